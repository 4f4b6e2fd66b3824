import type { Database } from '../../graph/database.ts';
import { decodeEntries, type Load, type LoadedEntry, loadsFor, QUERY_OF, type Table } from '../../graph/entries.ts';
import { LIMITS } from '../../model/limits.ts';
import type { Feed } from '../feed.ts';
import { type Deferred, deferred } from '../waiting.ts';
import type { Cache } from './cache.ts';
import { Entry, keyOf } from './entry.ts';
import type { Hold } from './history.ts';
import { ReadAhead } from './read-ahead.ts';

export type Loaded = ReadonlyMap<string, Entry>;

/** The misses that one query will load. */
interface Batch extends Deferred<Loaded> {
  readonly query: string;
  readonly wanted: Map<string, readonly [Table, string]>;
  /** The keys of those that are steps of a long climb. */
  readonly climbing: Set<string>;
  /** Others should not wait for it: it has been running for a while, or nobody needs it yet. */
  aside?: true;
}

const MAX_BATCH = 2500;
const RUNNING_BATCHES = 2;
/** A query costs as much as thirty entries, so a small batch waits this long for the one before it, and grows. */
const PATIENCE_MS = 20;
const SMALL_BATCH = 200;

/**
 * Loads missing entries, with one query for all the misses that arrive together.
 *
 * A read in Neo4j is no snapshot: it may show any part of the commits that overlap it, and may even skip a link
 * beside one that is changing. So a load that overlapped a write is repaired from the change log, and counted.
 * What comes out is right for the revision at which the load ends, so a read may join a load that began before it.
 */
export class Loader {
  readonly #database: Database;
  readonly #feed: Feed;
  readonly #cache: Cache;
  readonly #readAhead: ReadAhead;
  readonly #batchOf = new Map<string, Batch>();
  readonly #waiting: Batch[] = [];
  readonly #running = new Set<Batch>();

  constructor(database: Database, feed: Feed, cache: Cache) {
    this.#database = database;
    this.#feed = feed;
    this.#cache = cache;
    this.#readAhead = new ReadAhead(cache);
  }

  /**
   * An entry that could not be trusted is left out, and will be missed again. A read that is `climbing` gets
   * everything above what it missed, unless that is being loaded already, since groups and folders nest to any depth.
   */
  load(missed: ReadonlyMap<string, readonly [Table, string]>, climbing: boolean): Promise<Loaded[]> {
    const batches = new Set<Batch>();
    for (const [key, wanted] of missed) {
      let batch = this.#batchOf.get(key);
      if (batch === undefined) {
        batch = this.#openBatch(QUERY_OF[wanted[0]]);
        batch.wanted.set(key, wanted);
        this.#batchOf.set(key, batch);
        if (batch.wanted.size === SMALL_BATCH) setImmediate(() => this.#startNext());
      }
      if (climbing) batch.climbing.add(key);
      batches.add(batch);
    }
    return Promise.all(Array.from(batches, (batch) => batch.promise));
  }

  /** Loads what nobody waits for yet, if it can start at once. A failure is left for a read to meet. */
  offer(table: Table, refs: readonly string[]): void {
    if (this.#waiting.length > 0 || this.#running.size === RUNNING_BATCHES) return;
    const missed = new Map<string, readonly [Table, string]>();
    for (const ref of refs) {
      const key = keyOf(table, ref);
      if (this.#cache.entry(key) === undefined) missed.set(key, [table, ref]);
    }
    this.load(missed, false).catch(() => {});
    for (const batch of this.#waiting) batch.aside = true;
    // Started now, it cannot take in a miss that somebody does wait for.
    this.#startNext();
  }

  #openBatch(query: string): Batch {
    const last = this.#waiting.findLast((batch) => batch.query === query);
    if (last !== undefined && last.wanted.size < MAX_BATCH) return last;
    const batch: Batch = { ...deferred<Loaded>(), query, wanted: new Map(), climbing: new Set() };
    this.#waiting.push(batch);
    setImmediate(() => this.#startNext());
    return batch;
  }

  #startNext(): void {
    while (this.#running.size < RUNNING_BATCHES) {
      const next = this.#waiting.findIndex((batch) => !this.#shouldGrow(batch));
      if (next < 0) return;
      const [batch] = this.#waiting.splice(next, 1) as [Batch];
      this.#running.add(batch);
      this.#fetch(batch).then(batch.resolve, batch.reject);
    }
  }

  #shouldGrow({ query, wanted, aside }: Batch): boolean {
    if (aside || wanted.size >= SMALL_BATCH) return false;
    return [...this.#running].some((other) => other.query === query && !other.aside);
  }

  /** From now on, a miss of the same entry starts another load. */
  #retire(batch: Batch): void {
    if (!this.#running.delete(batch)) return;
    for (const key of batch.wanted.keys()) this.#batchOf.delete(key);
    if (this.#waiting.length > 0) setImmediate(() => this.#startNext());
  }

  async #fetch(batch: Batch): Promise<Loaded> {
    const { history } = this.#cache;
    const hold = history.hold(this.#cache.stamp);
    let overdue = setTimeout(() => {
      batch.aside = true;
      // A batch on a dead connection must not hold up the others. It goes on, in case it is only large.
      overdue = setTimeout(() => this.#retire(batch), LIMITS.deadlineMs - PATIENCE_MS).unref();
      this.#startNext();
    }, PATIENCE_MS).unref();
    try {
      this.#feed.requireUp();
      const [load] = loadsFor(batch.wanted.values(), (table, ref) =>
        batch.climbing.has(keyOf(table, ref)) ? 'everything' : this.#readAhead.beyond(table, ref, batch.wanted.size),
      ) as [Load];
      const { bookmarks } = this.#feed;
      const options = { on: 'any', bookmarks, timeoutMs: LIMITS.loadMs } as const;
      const result = await this.#database.run(load.query, load.parameters, options);
      const { entries, stamp } = decodeEntries(load, result.rows);
      this.#readAhead.learn(entries);
      // The bookmark moves as soon as a commit is logged, before any part of it shows.
      const undisturbed = stamp === hold.stamp && result.bookmarks.join() === bookmarks.join();
      if (!undisturbed) await this.#feed.catchUp(result.bookmarks);

      const trusted = new Map<string, Entry>();
      for (const loaded of history.continues(hold, stamp) ? entries : []) {
        const key = keyOf(loaded.table, loaded.ref);
        const entry = this.repair(key, loaded, hold);
        if (entry === undefined) continue;
        trusted.set(key, entry);
        this.#cache.add(key, entry);
      }
      return trusted;
    } finally {
      // In the same synchronous step as the repair: a read that joined any later could be newer than the entries.
      this.#retire(batch);
      clearTimeout(overdue);
      history.release(hold);
    }
  }

  /** Replaying the edits puts every changed link right. The count then proves that no unchanged one was skipped. */
  repair(key: string, loaded: LoadedEntry, hold: Hold): Entry | undefined {
    const entry = new Entry(key, loaded);
    if (hold.revision === this.#cache.revision) return entry;
    let { count } = loaded;
    for (const edit of this.#cache.history.since(hold.revision, key)) {
      entry.apply(edit);
      if (edit.link !== undefined) count = edit.count;
    }
    return loaded.count === undefined || entry.links.size === count ? entry : undefined;
  }
}
