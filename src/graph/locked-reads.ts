import type { RecordKind, Side } from '../model/facts.ts';
import type { Row, Transaction } from './database.ts';
import { decodeLink, decodeRecord } from './encoding.ts';

// What a write reads. It holds the lock, so nothing changes underneath it.

export async function lock(transaction: Transaction): Promise<{ format: number; stamp: string }> {
  const [row] = await transaction.run('lock');
  const [format = 0, stamp = ''] = (row ?? []) as [number?, string?];
  return { format, stamp };
}

/** The sides whose sizes each kind of node keeps, in the order of `read-records`. */
export const COUNTED: Readonly<Record<RecordKind, readonly Side[]>> = {
  principal: ['groups', 'members', 'holdings'],
  resource: ['grants', 'children'],
  token: [],
};

export interface StoredRecord {
  kind: RecordKind;
  ref: string;
  record: object;
  counts: number[];
}

export async function readRecords(
  transaction: Transaction,
  wanted: { principals: string[]; resources: string[]; lineageOf: string[]; tokens: string[] },
): Promise<StoredRecord[]> {
  const rows = (await transaction.run('read-records', wanted)) as [RecordKind, string, Row, number[]][];
  return rows.map(([kind, ref, record, counts]) => ({ kind, ref, record: decodeRecord(kind, record), counts }));
}

export type PairKind = 'membership' | 'grant';

export async function readLinks(
  transaction: Transaction,
  wanted: { memberships: [string, string][]; grants: [string, string][] },
): Promise<[kind: PairKind, from: string, to: string, value: unknown][]> {
  const rows = (await transaction.run('read-links', wanted)) as [PairKind, string, Row][];
  return rows.map(([kind, from, link]) => [
    kind,
    from,
    link[0] as string,
    decodeLink(kind === 'grant' ? 'holdings' : 'groups', link),
  ]);
}

/** A resource that a principal owns, or one of its tokens. */
export type Claim = [principal: string, kind: 'resource' | 'token', ref: string];

export async function readClaims(transaction: Transaction, principals: string[]): Promise<Claim[]> {
  return (await transaction.run('read-claims', { principals })) as Claim[];
}

/** A search for resources of one type, in one context, that use something which their class is dropping. */
export interface UseSearch {
  prefix: string;
  anyResource: boolean;
  parents: string[];
  rights: string[];
  limit: number;
}

export async function readUses(transaction: Transaction, search: UseSearch): Promise<string[]> {
  const rows = await transaction.run('read-uses', { ...search, limit: BigInt(search.limit) });
  return rows.map(([ref]) => ref as string);
}
