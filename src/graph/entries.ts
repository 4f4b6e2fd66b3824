import { CATALOG, type RecordKind, type Side } from '../model/facts.ts';
import type { Row } from './database.ts';
import { decodeLink, decodeRecord } from './encoding.ts';

/** What can be loaded about one node: one of its sides, or a token. */
export type Table = Side | 'token';

/** The table whose entry also carries each kind of record. */
export const TABLE_OF: Readonly<Record<RecordKind, Table>> = {
  principal: 'groups',
  resource: 'grants',
  token: 'token',
};

const RECORD_IN: Partial<Record<Table, RecordKind>> = { groups: 'principal', grants: 'resource', token: 'token' };

export type Wanted = Iterable<readonly [Table, string]>;

export interface LoadedEntry {
  table: Table;
  ref: string;
  record: object | undefined;
  links: [string, unknown][];
  /** How many links the node says that it has. The catalog has no count. */
  count: number | undefined;
}

export interface Load {
  query: string;
  parameters: object;
  wanted: (readonly [Table, string])[];
}

export const QUERY_OF: Readonly<Record<Table, string>> = {
  groups: 'load-upward',
  grants: 'load-upward',
  members: 'load-members',
  holdings: 'load-holdings',
  children: 'load-children',
  classes: 'load-catalog',
  contexts: 'load-catalog',
  token: 'load-tokens',
};

/** What to bring with an entry: a resource's parent, or all of its ancestors, or all the groups that a principal reaches. */
export type Beyond = 'nothing' | 'parent' | 'everything';

/** The queries that load these entries, and with them the ones that a traversal is likely to want next. */
export function loadsFor(all: Wanted, beyond: (table: Table, ref: string) => Beyond): Load[] {
  const byQuery = new Map<string, Load['wanted']>();
  for (const one of all) {
    const query = QUERY_OF[one[0]];
    const wanted = byQuery.get(query) ?? [];
    wanted.push(one);
    byQuery.set(query, wanted);
  }
  return Array.from(byQuery, ([query, wanted]) => {
    const refs = (side: Table): string[] => wanted.filter(([table]) => table === side).map(([, ref]) => ref);
    if (query !== 'load-upward') return { query, wanted, parameters: { refs: wanted.map(([, ref]) => ref) } };
    const [principals, resources] = [refs('groups'), refs('grants')];
    const parameters = {
      principals,
      resources,
      reachFrom: principals.filter((ref) => beyond('groups', ref) === 'everything'),
      parentsOf: resources.filter((ref) => beyond('grants', ref) === 'parent'),
      lineageOf: resources.filter((ref) => beyond('grants', ref) === 'everything'),
    };
    return { query, wanted, parameters };
  });
}

/** Every wanted entry, empty where the node does not exist, and the head's stamp when the query ended. */
export function decodeEntries(load: Load, rows: Row[]): { entries: LoadedEntry[]; stamp: string | undefined } {
  const tables = new Map<Table, Map<string, LoadedEntry>>();
  const entries: LoadedEntry[] = [];
  const entryOf = (table: Table, ref: string): LoadedEntry => {
    const byRef = tables.get(table) ?? new Map<string, LoadedEntry>();
    tables.set(table, byRef);
    let entry = byRef.get(ref);
    if (entry === undefined) {
      entry = { table, ref, record: undefined, links: [], count: ref === CATALOG ? undefined : 0 };
      byRef.set(ref, entry);
      entries.push(entry);
    }
    return entry;
  };
  for (const [table, ref] of load.wanted) entryOf(table, ref);

  let stamp: string | undefined;
  for (const [table, ref, record, count, links] of rows as [Table | 'head', string | null, Row, number, Row[]][]) {
    // A node that a write is changing may have no reference for a moment.
    if (ref === null) continue;
    if (table === 'head') {
      stamp = ref;
      continue;
    }
    const entry = entryOf(table, ref);
    const kind = RECORD_IN[table];
    if (kind !== undefined) entry.record = decodeRecord(kind, record);
    if (ref !== CATALOG) entry.count = count;
    for (const link of links) {
      const other = link[0] as string | null;
      if (other === null) continue;
      entry.links.push([other, decodeLink(table as Side, link)]);
      if (table === 'children' && link[1] === 0) entryOf(table, other);
    }
  }
  return { entries, stamp };
}
