import { isUtf8 } from 'node:buffer';
import type { IncomingMessage } from 'node:http';
import { Refusal } from '../model/errors.ts';
import { LIMITS } from '../model/limits.ts';

/** A body this small is always let in, so that bulk traffic cannot crowd out checks. */
const SMALL_BYTES = 4096;

/** Reads request bodies, and bounds the bytes of all those that are being read or worked on. */
export class Bodies {
  readonly #reserved = new Map<IncomingMessage, number>();
  #total = 0;

  read(request: IncomingMessage, limit: number): Buffer | Promise<Buffer> {
    const { 'content-encoding': encoding, 'content-length': declared } = request.headers;
    if (encoding !== undefined && encoding !== 'identity') throw invalid('send the body without Content-Encoding');
    // A small body usually came with its headers, and then needs no listeners.
    const arrived = request.readableLength;
    if (arrived > 0 && arrived <= SMALL_BYTES && arrived === Number(declared)) return request.read();

    return new Promise((resolve, reject) => {
      if (request.destroyed) throw cutShort();
      this.#reserve(request, Number(declared ?? 0), limit);
      let chunks: Buffer[] | undefined = [];
      let bytes = 0;
      request.on('data', (chunk: Buffer) => {
        if (chunks === undefined) return;
        bytes += chunk.length;
        try {
          this.#reserve(request, bytes, limit);
          chunks.push(chunk);
        } catch (error) {
          chunks = undefined;
          reject(error);
        }
      });
      request.on('end', () => {
        if (chunks !== undefined) resolve(chunks.length === 1 ? (chunks[0] as Buffer) : Buffer.concat(chunks));
        chunks = undefined;
      });
      request.on('close', () => {
        if (chunks !== undefined) reject(cutShort());
      });
    });
  }

  /** Call it once the request has been answered. */
  release(request: IncomingMessage): void {
    if (this.#total === 0) return;
    this.#total -= this.#reserved.get(request) ?? 0;
    this.#reserved.delete(request);
  }

  #reserve(request: IncomingMessage, bytes: number, limit: number): void {
    if (bytes <= SMALL_BYTES) return;
    if (bytes > limit) throw new Refusal('too_large', `the body of this route may have at most ${limit} bytes`);
    const more = bytes - (this.#reserved.get(request) ?? 0);
    if (more <= 0) return;
    if (this.#total + more > LIMITS.bodyBytesInFlight) {
      throw new Refusal('overloaded', 'too many large requests are in progress; try again');
    }
    this.#total += more;
    this.#reserved.set(request, bytes);
  }
}

/** Reads JSON whatever the content type says. */
export function parseJson(body: Buffer): unknown {
  const text = decode(body);
  if (text.length > SMALL_BYTES) checkShape(text);
  try {
    return JSON.parse(text);
  } catch (error) {
    if (text.trim() === '') throw invalid('the body is empty; send a JSON object');
    throw invalid(`the body is not JSON: ${(error as Error).message.toWellFormed()}`);
  }
}

function decode(body: Buffer): string {
  if (body[0] === 0xff && body[1] === 0xfe) return body.toString('utf16le', 2);
  // Decoding would turn every bad byte into U+FFFD, so different ids would collide.
  if (!isUtf8(body)) throw invalid('the body is not valid UTF-8');
  return body.toString('utf8', body[0] === 0xef && body[1] === 0xbb && body[2] === 0xbf ? 3 : 0);
}

/** 16 MiB of `[[[[` or `[{},{},` would take hundreds of megabytes once parsed. */
function checkShape(text: string): void {
  let [depth, values, inString] = [0, 0, false];
  for (let i = 0; i < text.length; i++) {
    const char = text[i];
    if (inString) {
      if (char === '\\') i++;
      else if (char === '"') inString = false;
    } else if (char === '"') inString = true;
    else if (char === ']' || char === '}') depth--;
    else if (char === ',' || char === '[' || char === '{') {
      if (char !== ',' && ++depth > LIMITS.bodyDepth)
        throw invalid(`the body nests deeper than ${LIMITS.bodyDepth} levels`);
      if (++values > LIMITS.bodyValues)
        throw new Refusal('too_large', `the body has more than ${LIMITS.bodyValues} values`);
    }
  }
}

function invalid(detail: string): Refusal {
  return new Refusal('invalid_request', detail);
}

function cutShort(): Refusal {
  return invalid('the connection closed before the whole body arrived');
}
