import { type Change, type Delta, revisionOf, sizeOf } from '../model/change.ts';
import { LIMITS } from '../model/limits.ts';
import type { ChangeItem, LoggedOperation } from '../model/schemas/answers.ts';
import { formatTime } from '../model/time.ts';
import type { Bookmarks, Database, Row, RunOptions, Transaction } from './database.ts';
import { packText, type StoredText, unpackText } from './encoding.ts';

/** A change as it is written: its deltas for the other sidecars, and the rest for the audit log. */
export interface NewChange extends Change {
  /** The deltas as JSON, unless they are too many for any sidecar to follow. */
  json: string | null;
  at: number;
  caller: string;
  actor: string | undefined;
  operations: LoggedOperation[];
  /** The principals and resources that the operations mention. */
  names: ReadonlySet<string>;
}

export function serialized(deltas: Delta[]): Pick<NewChange, 'deltas' | 'size' | 'json'> {
  const json = deltas.length <= LIMITS.catchUpDeltas ? JSON.stringify(deltas) : '';
  const size = sizeOf(deltas, json);
  return { deltas, size, json: size <= LIMITS.catchUpDeltas ? json : null };
}

/** Above this, a node for each name would double the cost of an import. */
const MAX_MENTIONS = 200;

export async function appendChanges(transaction: Transaction, changes: NewChange[]): Promise<void> {
  const { stamp } = changes.at(-1) as NewChange;
  const rows = changes.map(({ stamp, previous, size, json, at, caller, actor, names, operations }) => {
    const audit = JSON.stringify(operations);
    return {
      properties: {
        revision: BigInt(revisionOf(stamp)),
        stamp,
        previous,
        size,
        deltas: json && packText(json),
        at,
        caller,
        actor: actor ?? null,
        operations: packText(audit),
        length: audit.length,
        names: asLines([...names]),
      },
      mentions: names.size <= MAX_MENTIONS ? [...names] : ['*'],
    };
  });
  await transaction.run('append-changes', { changes: rows, stamp, revision: BigInt(revisionOf(stamp)) });
}

function asLines(names: string[]): string {
  return `\n${names.join('\n')}\n`;
}

export interface Tail {
  /** 0 for a database that grantgraph has not prepared. */
  format: number;
  head: string;
  /** Oldest first. Some may be missing: when there are too many, or while their commit is still appearing. */
  changes: Change[];
  bookmarks: Bookmarks;
}

export async function followLog(
  database: Database,
  after: number,
  maxDeltas: number,
  options: RunOptions,
): Promise<Tail> {
  const parameters = { after: BigInt(after), maxChanges: LIMITS.catchUpChanges, maxDeltas };
  const { rows, bookmarks } = await database.run('follow-log', parameters, options);
  const [format = 0, head = ''] = (rows[0] ?? []) as [number?, string?];
  const changes = (rows as [number, string, string, string, StoredText | null][])
    .flatMap(([, , previous, stamp, stored]) => {
      if (stored === null) return [];
      const json = unpackText(stored);
      const deltas = JSON.parse(json);
      return { previous, stamp, deltas, size: sizeOf(deltas, json) };
    })
    .sort((a, b) => revisionOf(a.stamp) - revisionOf(b.stamp));
  return { format, head, changes, bookmarks };
}

export interface ChangeSearch {
  /** The changes lie strictly between these revisions. */
  after: number;
  before: number;
  names: string[];
  newestFirst: boolean;
  limit: number;
}

/** A page of the audit log. The log only grows, so the page needs no repair. */
export async function readChanges(
  run: (query: string, parameters: object) => Promise<Row[]>,
  { after, before, names, newestFirst, limit }: ChangeSearch,
): Promise<{ items: ChangeItem[]; more: boolean }> {
  const direction = newestFirst ? -1 : 1;
  const inOrder = (rows: Row[]): Row[] => rows.sort((a, b) => ((a[0] as number) - (b[0] as number)) * direction);
  const first = newestFirst ? before - 1 : after + 1;
  const found = await (names.length === 0
    ? run('measure-changes', {
        revisions: Array.from({ length: Math.max(0, Math.min(limit + 1, before - after - 1)) }, (_, i) =>
          BigInt(first + i * direction),
        ),
      })
    : run('find-changes', {
        name: names[0],
        lines: names.map((name) => asLines([name])),
        after: BigInt(after),
        before: BigInt(before),
        direction,
        limit: BigInt(limit + 1),
      }));

  const revisions: bigint[] = [];
  let size = 0;
  for (const [revision, length] of inOrder(found) as [number, number][]) {
    if (revisions.length === limit || size >= LIMITS.changesPageSize) break;
    revisions.push(BigInt(revision));
    size += length;
  }
  const rows = inOrder(await run('read-changes', { revisions })) as [
    number,
    number,
    string,
    string | null,
    StoredText,
  ][];
  const items = rows.map(([revision, at, caller, actor, operations]) => ({
    revision,
    at: formatTime(at),
    caller,
    actor: actor ?? undefined,
    operations: JSON.parse(unpackText(operations)),
  }));
  return { items, more: found.length > revisions.length };
}
