import { setTimeout as sleep } from 'node:timers/promises';
import type { Database, Row } from '../graph/database.ts';
import { TABLE_OF } from '../graph/entries.ts';
import { type Scan, scanQuery } from '../graph/scans.ts';
import { messageOf, Refusal } from '../model/errors.ts';
import type { Facts, RecordKind } from '../model/facts.ts';
import { LIMITS } from '../model/limits.ts';
import { byCodePoint, principalFault, resourceFault, sorted } from '../model/reference.ts';
import type { Cache } from './cache/cache.ts';
import type { Hold } from './cache/history.ts';
import type { Loader } from './cache/loader.ts';
import { type Kept, View } from './cache/view.ts';
import type { Feed } from './feed.ts';

/** The snapshot's revision can no longer be read. The whole question starts again at a newer one. */
export class Overtaken extends Error {}

/** The next references of a sorted list. If `more`, the list goes on after the last of them. */
export interface Stretch {
  refs: string[];
  more: boolean;
}

/** A read that meets a concurrent write can fail inside Neo4j, and a cluster member can go away. */
const ATTEMPTS = 8;
/** A read that still misses something after this many loads is taken to be on a long chain of groups or folders. */
const SHORT_LOADS = 2;

export const MISSED: unique symbol = Symbol('missed');

/** One pass of a reader over a view. Whatever it returns or throws after missing a fact is discarded. */
export function pass<Value>(view: View, reader: (facts: Facts) => Value): Value | typeof MISSED {
  try {
    const value = reader(view);
    return view.missed === undefined ? value : MISSED;
  } catch (error) {
    if (view.missed === undefined) throw error;
    return MISSED;
  }
}

export interface Sources {
  database: Database;
  feed: Feed;
  cache: Cache;
  loader: Loader;
}

/** The policy at the revision when a question began to wait, for as long as it takes to load what it needs. */
export class Snapshot {
  tablesRead = 0;
  tablesMissed = 0;

  readonly #sources: Sources;
  readonly #deadline: { passed: boolean };
  readonly #hold: Hold;

  constructor(sources: Sources, deadline: { passed: boolean }) {
    this.#sources = sources;
    this.#deadline = deadline;
    this.#hold = sources.cache.history.hold(sources.cache.stamp);
  }

  get revision(): number {
    return this.#hold.revision;
  }

  close(): void {
    this.#sources.cache.history.release(this.#hold);
  }

  /** Runs the reader again and again, loading what it misses, until it misses nothing. */
  async read<Value>(reader: (facts: Facts) => Value): Promise<Value> {
    const { cache, loader } = this.#sources;
    // Most first passes miss nothing, and need keep nothing.
    let kept: Kept | undefined;
    for (let loads = 0; ; loads++) {
      this.#requireUsable();
      const view = new View(cache, this.revision, Date.now(), kept);
      const value = pass(view, reader);
      this.tablesRead |= view.tablesRead;
      this.tablesMissed |= view.tablesMissed;
      const { missed } = view;
      if (missed === undefined) return value as Value;
      kept ??= { used: new Map(), loaded: [] };
      const soFar = kept.loaded;
      await this.#persist(async () => {
        const loaded = await loader.load(missed, loads >= SHORT_LOADS);
        soFar.push(...loaded);
        for (const key of missed.keys()) if (loaded.some((entries) => entries.has(key))) return;
        throw new Error('what was read kept changing');
      });
    }
  }

  /** Starts to load records that a later read may want. */
  expect(kind: RecordKind, refs: readonly string[]): void {
    this.#sources.loader.offer(TABLE_OF[kind], refs);
  }

  /** Every reference of the scan at this revision, and perhaps some that `read` will show not to belong. */
  async scan(scan: Scan, after: string, count: number): Promise<Stretch> {
    const found = (await this.query(...scanQuery(scan, after, count))).map(([ref]) => ref as string);
    const end = found.length === count ? found.at(-1) : undefined;
    // An index misses nothing that stays, so only what was edited meanwhile can have escaped the scan.
    const edited = this.#sources.cache.history
      .keysSince(this.revision)
      .flatMap((key) => refOfKey(scan.of, key) ?? [])
      .filter((ref) => byCodePoint(ref, after) > 0 && (end === undefined || byCodePoint(ref, end) < 0));
    return { refs: edited.length === 0 ? found : sorted(new Set([...found, ...edited])), more: end !== undefined };
  }

  /** Runs a query that sees this revision whole, and perhaps parts of later ones, which the history then holds. */
  query(query: string, parameters: object): Promise<Row[]> {
    const { database, feed } = this.#sources;
    return this.#persist(async () => {
      const { bookmarks } = feed;
      const result = await database.run(query, parameters, { on: 'any', bookmarks, timeoutMs: LIMITS.loadMs });
      await feed.catchUp(result.bookmarks);
      this.#requireUsable();
      return result.rows;
    });
  }

  async #persist<Value>(work: () => Promise<Value>): Promise<Value> {
    const started = performance.now();
    for (let attempt = 1; ; attempt++) {
      this.#sources.feed.requireUp();
      try {
        return await work();
      } catch (error) {
        this.#requireUsable();
        if (error instanceof Refusal) throw error;
        if (attempt === ATTEMPTS || performance.now() - started > LIMITS.loadMs) {
          throw new Refusal('unavailable', `the database could not be read: ${messageOf(error)}`);
        }
        if (attempt > 2) await sleep(attempt * 20);
      }
    }
  }

  #requireUsable(): void {
    if (this.#deadline.passed) throw new Refusal('unavailable', 'the database did not answer in time');
    if (this.#hold.lost) throw new Overtaken();
  }
}

function refOfKey(kind: Scan['of'], key: string): string | undefined {
  if (kind === 'token') return key.startsWith('token ') ? key.slice('token '.length) : undefined;
  return (kind === 'principal' ? principalFault : resourceFault)(key) === undefined ? key : undefined;
}
