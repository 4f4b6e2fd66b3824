import { isUtf8 } from 'node:buffer';
import type { IncomingHttpHeaders } from 'node:http';
import type { Engine } from '../engine/engine.ts';
import { type Caller, unauthenticated } from '../engine/rights.ts';
import { digestOf, looksLikeToken } from '../engine/tokens.ts';
import { quote, Refusal } from '../model/errors.ts';
import { principalFault } from '../model/reference.ts';
import { type OidcSettings, oidcVerifier } from './oidc.ts';

export type Authenticate = (headers: IncomingHttpHeaders) => Promise<Caller>;

export function authenticator(
  engine: Engine,
  operatorToken: string | undefined,
  oidc: OidcSettings | undefined,
): Authenticate {
  // Hashes are compared, so the time that it takes says nothing about the token.
  const operatorHash = operatorToken && digestOf(operatorToken).hash;
  const verifyJwt = oidc && oidcVerifier(oidc);

  return async (headers) => {
    const { authorization = '' } = headers;
    const secret = /^bearer /i.test(authorization) ? authorization.slice('bearer '.length).trim() : '';
    if (secret === '') throw new Refusal('unauthenticated', 'send a token in the header "Authorization: Bearer TOKEN"');

    const token = digestOf(secret);
    if (token.hash === operatorHash) return { subject: undefined, actor: actorOf(headers) };
    if (looksLikeToken(secret)) return { subject: await engine.holderOf(token), token, actor: actorOf(headers) };
    if (verifyJwt === undefined) throw unauthenticated();
    const { subject, name } = await verifyJwt(secret);
    await engine.signIn(subject, name);
    return { subject, actor: actorOf(headers) };
  };
}

/** The header is UTF-8, or wholly percent-encoded for an id that a header cannot carry, such as one ending in a space. */
function actorOf({ 'grantgraph-actor': header }: IncomingHttpHeaders): string | undefined {
  if (header === undefined) return undefined;
  const actor = decodeActor(String(header));
  if (actor?.startsWith('user:') && principalFault(actor) === undefined) return actor;
  throw new Refusal('invalid_request', `Grantgraph-Actor must name one user, as user:ID, not ${quote(header)}`);
}

function decodeActor(header: string): string | undefined {
  // Node gives each byte of a header as one character.
  const bytes = Buffer.from(header, 'latin1');
  if (!/^user%3a/i.test(header)) return isUtf8(bytes) ? bytes.toString() : undefined;
  try {
    return decodeURIComponent(header);
  } catch {
    return undefined;
  }
}
