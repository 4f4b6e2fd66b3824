import { type LoadedEntry, TABLE_OF, type Table } from '../../graph/entries.ts';
import { type Change, ENDS, isLinkDelta, revisionOf } from '../../model/change.ts';
import type { Grant, Membership } from '../../model/facts.ts';

/**
 * Keys are security code: two things must never share one. A principal has a colon before any slash, a resource has
 * a slash before any colon, and neither has a space before them, so the two busiest tables need no prefix.
 */
export function keyOf(table: Table, ref: string): string {
  if (table === 'groups' || table === 'grants') return ref;
  // Every step of a decision reads the catalog, and constants need no hashing.
  return table === 'classes' ? 'classes ' : table === 'contexts' ? 'contexts ' : `${table} ${ref}`;
}

/** What one change did to one entry: to a link, or without `link` to its record. */
export interface Edit {
  readonly revision: number;
  readonly link: string | undefined;
  readonly before: unknown;
  readonly after: unknown;
  /** How many links the entry has after the change. */
  readonly count: number;
}

export function* editsOf({ stamp, deltas }: Change): Iterable<[key: string, edit: Edit]> {
  const revision = revisionOf(stamp);
  for (const delta of deltas) {
    if (isLinkDelta(delta)) {
      const [kind, from, to, , , fromCount, toCount] = delta;
      const [before, after] = [delta[3] ?? undefined, delta[4] ?? undefined];
      const ends = ENDS[kind];
      if (ends.from) yield [keyOf(ends.from, from), { revision, link: to, before, after, count: fromCount }];
      if (ends.to) yield [keyOf(ends.to, to), { revision, link: from, before, after, count: toCount }];
    } else {
      const [kind, ref, before, after] = delta;
      const edit = { revision, link: undefined, before: before ?? undefined, after: after ?? undefined, count: 0 };
      yield [keyOf(TABLE_OF[kind], ref), edit];
    }
  }
}

// What V8 spends on each part, in bytes. test/engine/cache-size.test.ts compares the sum with the heap.
const ENTRY_BYTES = 170;
const MAP_BYTES = 130;
const LINK_BYTES = 36;

const NO_LINKS: ReadonlyMap<string, unknown> = new Map();

/** One node's record and one of its sides. A node that does not exist has an entry too, with neither. */
export class Entry {
  record: object | undefined;
  links: ReadonlyMap<string, unknown> = NO_LINKS;
  bytes: number;

  constructor(key: string, loaded?: LoadedEntry) {
    this.record = loaded?.record;
    this.bytes = ENTRY_BYTES + bytesOf(key) + bytesOf(this.record);
    for (const [other, value] of loaded?.links ?? []) this.#setLink(other, value);
  }

  /** Applying an edit twice, or to an entry that already shows part of it, does no harm. */
  apply({ link, after }: Edit): void {
    if (link !== undefined) {
      this.#setLink(link, after);
    } else {
      this.bytes += bytesOf(after) - bytesOf(this.record);
      this.record = after as object | undefined;
    }
  }

  #setLink(other: string, value: unknown): void {
    if (this.links === NO_LINKS) {
      this.links = new Map();
      this.bytes += MAP_BYTES;
    }
    const links = this.links as Map<string, unknown>;
    this.bytes -= linkBytes(other, links.get(other));
    if (value === undefined) links.delete(other);
    else links.set(other, shared(value));
    this.bytes += linkBytes(other, links.get(other));
  }
}

// Nearly all links hold one of a few values, such as "active member" or "role:guest", so they share one copy.
const copies = new Map<string, unknown>();
const isCopy = new WeakSet<object>();
const MAX_COPIES = 1000;

function shared(value: unknown): unknown {
  const only = (Array.isArray(value) && value.length === 1 ? value[0] : value) as Partial<Grant & Membership>;
  if (only.expiresAt !== undefined) return value;
  const name = only.right ?? (only.status && `${only.status} ${only.role}`);
  if (name === undefined) return value;
  if (!copies.has(name) && copies.size < MAX_COPIES) {
    copies.set(name, value);
    isCopy.add(value as object);
  }
  return copies.get(name) ?? value;
}

function linkBytes(other: string, value: unknown): number {
  if (value === undefined) return 0;
  return LINK_BYTES + bytesOf(other) + (isCopy.has(value as object) ? 0 : bytesOf(value));
}

const WIDE = /[\u0100-\uffff]/;

function bytesOf(value: unknown): number {
  if (typeof value === 'string') return 20 + value.length * (WIDE.test(value) ? 2 : 1);
  if (typeof value === 'number') return 16;
  if (typeof value !== 'object' || value === null) return 0;
  let bytes = 48;
  for (const part of Object.values(value)) bytes += 8 + bytesOf(part);
  return bytes;
}
