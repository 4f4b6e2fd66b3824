import type { JWTPayload, JWTVerifyGetKey } from 'jose';
import { messageOf, quote, Refusal } from '../model/errors.ts';
import { idFault } from '../model/reference.ts';

export interface OidcSettings {
  issuer: string;
  audience: string;
  clientId: string;
}

export interface OidcUser {
  subject: string;
  name?: string;
}

export interface Endpoints {
  keys: URL;
  /** Absent when the issuer only signs tokens, and signs nobody in. */
  token?: URL;
}

const ISSUER_TIMEOUT_MS = 3000;
/** How long a key that the issuer has withdrawn may still be trusted. */
const KEYS_MAX_AGE_MS = 5 * 60_000;
/** A token with an unknown key fetches the keys again, but no more often than this. */
const KEYS_COOLDOWN_MS = 1000;
/** An issuer whose clock runs ahead dates new tokens in the future. Expiry gets no such grace. */
const NOT_BEFORE_GRACE_S = 30;
const ALGORITHMS = ['RS', 'PS', 'ES'].flatMap((family) => [256, 384, 512].map((bits) => family + bits));
const MAX_NAME_LENGTH = 512;

/** A function that gives the issuer's endpoints. It remembers a success, and tries again after a failure. */
export function oidcDiscovery(issuer: string): () => Promise<Endpoints> {
  let found: Promise<Endpoints> | undefined;
  return () => {
    found ??= discover(issuer).catch((error: unknown) => {
      found = undefined;
      throw unreachable(issuer, error);
    });
    return found;
  };
}

async function discover(issuer: string): Promise<Endpoints> {
  const url = `${issuer.replace(/\/$/, '')}/.well-known/openid-configuration`;
  const response = await fetch(url, { redirect: 'error', signal: AbortSignal.timeout(ISSUER_TIMEOUT_MS) });
  const text = await response.text();
  if (!response.ok) throw new Error(`its discovery document answered ${response.status}`);
  const document: Record<string, unknown> = JSON.parse(text);
  if (document.issuer !== issuer) throw new Error(`it calls itself ${quote(document.issuer)}`);

  const endpoint = (field: string): URL => {
    const value = document[field];
    const parsed = typeof value === 'string' && URL.canParse(value) ? new URL(value) : undefined;
    if (parsed?.protocol === 'https:' || parsed?.protocol === new URL(issuer).protocol) return parsed;
    throw new Error(`its ${field} is ${quote(value)}, which is not an https address`);
  };
  return { keys: endpoint('jwks_uri'), token: document.token_endpoint ? endpoint('token_endpoint') : undefined };
}

/** A function that says which user a JWT of the issuer names, or refuses it. */
export function oidcVerifier({ issuer, audience }: OidcSettings): (jwt: string) => Promise<OidcUser> {
  const endpoints = oidcDiscovery(issuer);
  let keys: JWTVerifyGetKey | undefined;

  return async (jwt) => {
    // Loaded here, so that a sidecar without an issuer does not hold it in memory.
    const { createRemoteJWKSet, decodeJwt, errors, jwtVerify } = await import('jose');

    const keyFor: JWTVerifyGetKey = async (header, token) => {
      // Another issuer's token is wrong whatever the keys are, so it costs no request.
      const { iss } = decodeJwt(jwt);
      if (iss !== issuer) throw refused(`its issuer is ${quote(iss)}, not ${quote(issuer)}`);
      const { keys: url } = await endpoints();
      keys ??= createRemoteJWKSet(url, {
        timeoutDuration: ISSUER_TIMEOUT_MS,
        cacheMaxAge: KEYS_MAX_AGE_MS,
        cooldownDuration: KEYS_COOLDOWN_MS,
      });
      try {
        return await keys(header, token);
      } catch (error) {
        const unknown = error instanceof errors.JWKSNoMatchingKey || error instanceof errors.JWKSMultipleMatchingKeys;
        throw unknown ? refused("it does not name one of the issuer's keys") : unreachable(issuer, error);
      }
    };

    const { payload } = await jwtVerify(jwt, keyFor, {
      issuer,
      audience,
      algorithms: [...ALGORITHMS, 'EdDSA', 'Ed25519'],
      requiredClaims: ['sub', 'exp'],
      clockTolerance: NOT_BEFORE_GRACE_S,
    }).catch((error: unknown) => {
      if (error instanceof Refusal) throw error;
      throw refused(error instanceof errors.JWTExpired ? 'it has expired' : messageOf(error));
    });
    return userOf(payload);
  };
}

function userOf({ sub, exp = 0, events, name, preferred_username, email }: JWTPayload): OidcUser {
  if (exp * 1000 <= Date.now()) throw refused('it has expired');
  // Issuers sign logout notices with the same keys, for the same audience.
  if (events !== undefined) throw refused('it reports an event, and signs nobody in');
  const fault = typeof sub === 'string' ? idFault(sub) : 'it is not text';
  if (fault !== undefined) throw refused(`its "sub" is not a user id: ${fault}`);

  const label = [name, preferred_username, email].find(
    (claim): claim is string => typeof claim === 'string' && !!claim,
  );
  const subject = `user:${sub}`;
  return label === undefined ? { subject } : { subject, name: label.slice(0, MAX_NAME_LENGTH).toWellFormed() };
}

function refused(cause: string): Refusal {
  return new Refusal('unauthenticated', `the token is refused: ${cause}`);
}

function unreachable(issuer: string, error: unknown): Refusal {
  // fetch says only "fetch failed", and keeps the reason in `cause`.
  const cause = error instanceof TypeError && error.cause !== undefined ? error.cause : error;
  return new Refusal('unavailable', `cannot get the keys of the issuer ${quote(issuer)}: ${messageOf(cause)}`);
}
