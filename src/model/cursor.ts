import { createHash } from 'node:crypto';
import { quote, Refusal } from './errors.ts';

// A cursor is the last key of a page and a digest of that key and its list. It holds no secret and no state, so it
// works on any sidecar. The digest only catches mistakes: a forged cursor merely starts the caller's own list elsewhere.

const DIGEST_BYTES = 9;

export function encodeCursor(list: string, after: string): string {
  const digest = createHash('sha256').update(`${list}\n${after}`).digest().subarray(0, DIGEST_BYTES);
  return Buffer.concat([digest, Buffer.from(after)]).toString('base64url');
}

/** The key after which the page starts: the empty string for a first page. */
export function decodeCursor(list: string, cursor: string | null | undefined): string {
  if (cursor === undefined || cursor === null) return '';
  const after = Buffer.from(cursor, 'base64url').subarray(DIGEST_BYTES).toString();
  if (encodeCursor(list, after) === cursor) return after;
  throw new Refusal(
    'invalid_request',
    `${quote(cursor)} is not a cursor of this list; send the previous page's cursor with the same filters`,
    '/cursor',
  );
}
