import { deflateSync, inflateSync } from 'node:zlib';
import type { Grant, Membership, RecordKind, Side } from '../model/facts.ts';
import type { Row } from './database.ts';

// Records and links travel to and from Cypher as lists, in these orders.

const FIELDS: Record<RecordKind, readonly string[]> = {
  principal: ['name', 'description', 'disabled'],
  resource: ['name', 'description', 'parent', 'owner'],
  token: ['hash', 'subject', 'name', 'createdAt', 'expiresAt'],
};

export function decodeRecord(kind: RecordKind, values: Row): object {
  const record: Record<string, unknown> = {};
  const fields = FIELDS[kind];
  for (let i = 0; i < fields.length; i++) if (values[i] !== null) record[fields[i] as string] = values[i];
  return record;
}

export function encodeRecord(kind: RecordKind, record: unknown): Row {
  return FIELDS[kind].map((field) => (record as Record<string, unknown>)[field] ?? null);
}

/** What a link holds, from `[the other end, …its properties]`. */
export function decodeLink(side: Side, [, first, status, expiresAt]: Row): unknown {
  switch (side) {
    case 'groups':
    case 'members':
      return expiresAt === null ? { role: first, status } : { role: first, status, expiresAt };
    case 'grants':
    case 'holdings':
      // A link that a write is deleting may have lost its properties. The change log then corrects it.
      return first === null ? [] : decodeGrants(first as string);
    case 'children':
      return true;
    default:
      return JSON.parse(first as string);
  }
}

export function encodeMembership({ role, status, expiresAt }: Membership): Row {
  return [role, status, expiresAt ?? null];
}

/** All grants between a subject and a resource share one relationship: `action:write@1798761600000 role:guest`. */
export function encodeGrants(grants: readonly Grant[]): string {
  return grants.map(({ right, expiresAt }) => (expiresAt === undefined ? right : `${right}@${expiresAt}`)).join(' ');
}

function decodeGrants(rights: string): Grant[] {
  return rights.split(' ').map((word) => {
    const at = word.indexOf('@');
    return at < 0 ? { right: word } : { right: word.slice(0, at), expiresAt: Number(word.slice(at + 1)) };
  });
}

export type StoredText = string | Int8Array;

const MAX_PLAIN_LENGTH = 4096;

/** Neo4j stores text in records of 120 bytes, so a bulk write's log would cost as much as its links if left plain. */
export function packText(text: string): StoredText {
  if (text.length <= MAX_PLAIN_LENGTH) return text;
  const bytes = deflateSync(text, { level: 1 });
  return new Int8Array(bytes.buffer, bytes.byteOffset, bytes.length);
}

export function unpackText(stored: StoredText): string {
  return typeof stored === 'string' ? stored : inflateSync(stored).toString();
}
