import type { RecordKind, Side } from './facts.ts';

export type LinkKind = 'membership' | 'grant' | 'parent' | 'class' | 'context';

/** The side under which each end of a link files it. Classes and contexts are links from the `CATALOG`. */
export const ENDS: Readonly<Record<LinkKind, { from?: Side; to?: Side }>> = {
  membership: { from: 'groups', to: 'members' },
  grant: { from: 'holdings', to: 'grants' },
  parent: { to: 'children' },
  class: { from: 'classes' },
  context: { from: 'contexts' },
};

// Deltas are stored in the change log as JSON, so their shape is part of the storage format. `null` is absence.

export type RecordDelta = [kind: RecordKind, ref: string, before: unknown, after: unknown];

/** The counts are the sizes of the two ends' sides after the write. */
export type LinkDelta = [
  kind: LinkKind,
  from: string,
  to: string,
  before: unknown,
  after: unknown,
  fromCount: number,
  toCount: number,
];

export type Delta = RecordDelta | LinkDelta;

export function isLinkDelta(delta: Delta): delta is LinkDelta {
  return delta.length > 4;
}

/**
 * A stamp is a revision and a random suffix, such as `7:1f0c…`. Two databases at revision 7 have different stamps
 * unless one is a copy of the other, which is how a restore is noticed.
 */
export function revisionOf(stamp: string): number {
  return Number.parseInt(stamp, 10) || 0;
}

export interface Change {
  stamp: string;
  previous: string;
  deltas: Delta[];
  /** What the change counts for against the limits on deltas. */
  size: number;
}

/** The number of deltas, with every 200 characters counting as one when they are long. */
export function sizeOf(deltas: Delta[], json: string): number {
  return Math.max(deltas.length, Math.ceil(json.length / 200));
}
