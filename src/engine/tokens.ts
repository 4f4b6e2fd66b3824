import { hash, randomBytes } from 'node:crypto';

const PREFIX = 'ggt_';
const ID_LENGTH = 20;

/** What is stored of a token. A token is 256 random bits, so a plain hash is enough, and its start can be the id. */
export interface TokenDigest {
  id: string;
  hash: string;
}

export function newToken(): string {
  return PREFIX + randomBytes(32).toString('base64url');
}

export function looksLikeToken(text: string): boolean {
  return text.startsWith(PREFIX);
}

export function digestOf(token: string): TokenDigest {
  const digest = hash('sha256', token, 'hex');
  return { id: digest.slice(0, ID_LENGTH), hash: digest };
}
