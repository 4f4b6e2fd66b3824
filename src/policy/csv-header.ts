import { choices, quote } from '../model/errors.ts';
import { fieldsOf, PARTS, type Part } from './rows.ts';

export interface Column {
  heading: string;
  field: string;
  /** What turns a bare id into a reference. */
  prefix: string;
}

export interface Header {
  part: Part;
  /** A column without a heading has no entry. */
  columns: (Column | undefined)[];
}

const KINDS = ['user', 'group', 'service'];
const KEYS = [...KINDS, 'member', 'subject', 'resource'];

/** The field of a column that is for people, and is not imported. */
export const REMARK = '';
export const EXPECTED_HEADERS = '"group,user", "resource,role,group" or "user,name"';

/** Headings match whatever their case and spacing: `Expires At` is `expiresAt`. */
export function spelling(heading: string): string {
  return heading.toLowerCase().replace(/[\s_-]+/g, '');
}

/** How much a row looks like a header: the number of different headings in it, provided that one is a key. */
export function likeness(cells: readonly string[]): number {
  const headings = new Set(cells.map(spelling));
  if (!KEYS.some((key) => headings.has(key))) return 0;
  const known = [...KINDS, ...PARTS.flatMap((part) => [...fieldsOf(part).keys()].map(spelling))];
  return [...headings].filter((heading) => known.includes(heading)).length;
}

/** The section that a header tells, and the field of each column. Throws on a column that it would have to ignore. */
export function readHeader(cells: readonly string[]): Header {
  const headings = cells.map(spelling);
  const part = partOf(new Set(headings));
  const possible = columnsOf(part);
  const columns = headings.map((heading, index) => {
    if (heading === '') return undefined;
    if (/^(?:comment|note|remark)s?$/.test(heading)) return { heading, field: REMARK, prefix: '' };
    if (headings.indexOf(heading) < index) throw new Error(`the column ${quote(cells[index])} appears twice`);
    const column = possible.find((candidate) => spelling(candidate.heading) === heading);
    if (column !== undefined) return column;
    const known = choices(possible.map((candidate) => candidate.heading));
    throw new Error(`${quote(cells[index])} is not a column of a file of ${part}; the columns are ${known}`);
  });
  if (part === 'grants' && !headings.includes('action') && !headings.includes('role')) {
    throw new Error('a file of grants needs an "action" or a "role" column');
  }
  return { part, columns };
}

function partOf(headings: ReadonlySet<string>): Part {
  const hasAny = (...names: string[]): boolean => names.some((name) => headings.has(name));
  if (hasAny('resource')) {
    if (hasAny('allowed')) return 'tests';
    return hasAny('action', 'role', 'subject', ...KINDS) ? 'grants' : 'resources';
  }
  if (hasAny('action', 'subject')) throw new Error('a file of grants needs a "resource" column');
  if (hasAny('group')) return hasAny('user', 'service', 'member') ? 'members' : 'groups';
  if (hasAny('member')) throw new Error('a file of members needs a "group" column');
  return hasAny('user') ? 'users' : 'services';
}

function columnsOf(part: Part): Column[] {
  const bare = (kind: string, field: string): Column => ({ heading: kind, field, prefix: `${kind}:` });
  return [...fieldsOf(part).keys()].flatMap((field): Column[] => {
    const own = { heading: field, field, prefix: '' };
    if (field === 'id') return [{ ...own, heading: part.slice(0, -1) }];
    if (field === 'group') return [bare('group', field)];
    if (field === 'member') return [bare('user', field), bare('service', field), own];
    return field === 'subject' ? [...KINDS.map((kind) => bare(kind, field)), own] : [own];
  });
}
