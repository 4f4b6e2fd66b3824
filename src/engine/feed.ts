import type { Logger } from 'pino';
import { type Bookmarks, codeOf, type Database, Timeout } from '../graph/database.ts';
import { followLog, type Tail } from '../graph/log.ts';
import { FORMAT, migrate, NewerFormat } from '../graph/migrations.ts';
import { type Change, revisionOf } from '../model/change.ts';
import { messageOf, Refusal } from '../model/errors.ts';
import { LIMITS } from '../model/limits.ts';
import type { Cache } from './cache/cache.ts';
import { type Deferred, deferred } from './waiting.ts';

export interface FeedOptions {
  readOnly: boolean;
  maxStalenessMs: number;
  log: Logger;
}

const RETRY_MS = 250;
/** Three failed logins lock the Neo4j user for everybody, for five seconds. */
const RETRY_LOGIN_MS = 1500;
/** A Neo4j that has just started takes a while over its first login and its first plan. */
const FIRST_CONTACT_MS = 3500;

/** Keeps the cache at the newest revision by following the change log, and knows how recently it was there. */
export class Feed {
  /** Settles at the first contact with a usable database. */
  readonly contact: Promise<void>;
  /** Names every commit up to the cache's revision. */
  bookmarks: Bookmarks = [];
  /** When the newest revision was last confirmed, by the wall clock. */
  confirmedAt = 0;

  readonly #database: Database;
  readonly #cache: Cache;
  readonly #options: FeedOptions;
  readonly #contact = deferred<void>();
  /** By the monotonic clock: the start of the last good poll, and the last sign that the cache is behind. */
  #confirmed = Number.NEGATIVE_INFINITY;
  #doubted = Number.NEGATIVE_INFINITY;
  #outage: string | undefined;
  #nextPoll: Deferred<void> | undefined;
  #wake = (): void => {};
  #stopped = false;

  constructor(database: Database, cache: Cache, options: FeedOptions) {
    this.#database = database;
    this.#cache = cache;
    this.#options = options;
    this.contact = this.#contact.promise;
    void this.#follow();
  }

  get up(): boolean {
    return this.#outage === undefined && this.confirmedAt > 0;
  }

  /** The newest state of the database that the cache has reached. */
  get stamp(): string {
    return this.#cache.stamp;
  }

  /** Whether the cache may answer. The monotonic clock stops while a machine sleeps, so both clocks must agree. */
  isFresh(now: number): boolean {
    const age = Math.max(performance.now() - this.#confirmed, now - this.confirmedAt);
    return this.#confirmed > this.#doubted && age <= this.#options.maxStalenessMs;
  }

  /** Fails at once during an outage, rather than adding to the load on Neo4j. */
  requireUp(): void {
    if (this.#outage !== undefined) throw new Refusal('unavailable', this.#outage);
  }

  /** Waits for a poll that starts after this call. */
  async confirm(): Promise<void> {
    this.requireUp();
    this.#nextPoll ??= deferred();
    this.#wake();
    await this.#nextPoll.promise;
  }

  /** Brings the cache up to every commit that the bookmarks name. */
  async catchUp(bookmarks: Bookmarks): Promise<void> {
    const format = await this.#read(bookmarks, LIMITS.loadMs);
    if (format !== FORMAT) throw new Refusal('unavailable', 'the database was replaced; try again');
  }

  /** Takes this sidecar's own commit, so that its next answer shows it. */
  committed(changes: Change[], bookmarks: Bookmarks): void {
    for (const change of changes) {
      if (change.previous !== this.#cache.stamp) continue;
      if (change.size <= LIMITS.catchUpDeltas) this.#cache.apply(change);
      else this.#cache.reset(change.stamp);
      this.bookmarks = bookmarks;
    }
    this.saw((changes.at(-1) as Change).stamp);
  }

  /** Notes a state that the database has reached, or with no stamp may have. Answers wait for it if need be. */
  saw(stamp?: string): void {
    if (stamp !== this.#cache.stamp) this.#doubted = performance.now();
  }

  stop(): void {
    this.#stopped = true;
    this.#outage = 'the sidecar is stopping';
    this.#nextPoll?.reject(new Refusal('unavailable', this.#outage));
    this.#wake();
  }

  async #follow(): Promise<void> {
    while (!this.#stopped) {
      const poll = this.#nextPoll;
      this.#nextPoll = undefined;
      let pauseMs: number = LIMITS.pollMs;
      try {
        await this.#poll();
        poll?.resolve();
      } catch (error) {
        const refusal = this.#fail(error);
        poll?.reject(refusal);
        pauseMs = codeOf(error).includes('.Security.') ? RETRY_LOGIN_MS : RETRY_MS;
      }
      if (this.#nextPoll === undefined && !this.#stopped) await this.#pause(pauseMs);
    }
  }

  #pause(ms: number): Promise<void> {
    return new Promise((resolve) => {
      const timer = setTimeout(resolve, ms);
      this.#wake = (): void => {
        clearTimeout(timer);
        resolve();
      };
    });
  }

  async #poll(): Promise<void> {
    const [started, startedAt] = [performance.now(), Date.now()];
    // No bookmark: a restored database would wait for ever for a commit that it does not have.
    const read = (): Promise<number> => this.#read([], this.confirmedAt > 0 ? LIMITS.deadlineMs : FIRST_CONTACT_MS);
    const format = await read().catch((error) => {
      // One closed connection, or a new leader, is no outage.
      if (error instanceof Timeout || !this.up) throw error;
      return read();
    });
    if (format !== FORMAT) {
      await this.#prepare(format);
      return this.#poll();
    }
    if (this.#stopped) throw new Error('the sidecar is stopping');
    [this.#confirmed, this.confirmedAt] = [started, startedAt];
    if (this.#outage !== undefined) this.#options.log.info('Neo4j is available again');
    this.#outage = undefined;
    this.#contact.resolve();
  }

  async #prepare(format: number): Promise<void> {
    this.#cache.reset('');
    this.saw();
    if (format > FORMAT) throw new NewerFormat(format);
    if (this.#options.readOnly) {
      throw new Error(`the database is not at storage format ${FORMAT} yet: start a sidecar without --read-only on it`);
    }
    await migrate(this.#database, format);
  }

  /** Reads the log from the leader, since only it knows the newest revision. Returns the storage format. */
  async #read(bookmarks: Bookmarks, timeoutMs: number, lacking?: string): Promise<number> {
    const cache = this.#cache;
    // After an outage, a slow link must not be asked for the same large backlog again and again.
    const maxDeltas = this.#outage === undefined ? LIMITS.catchUpDeltas : LIMITS.catchUpDeltas / 25;
    const hold = cache.history.hold(cache.stamp);
    let tail: Tail;
    try {
      tail = await followLog(this.#database, hold.revision, maxDeltas, { on: 'leader', bookmarks, timeoutMs });
      if (tail.format !== FORMAT) return tail.format;
      for (const change of tail.changes) {
        if (change.previous !== cache.stamp) continue;
        cache.apply(change);
        this.bookmarks = tail.bookmarks;
      }
      if (tail.head === cache.stamp) this.bookmarks = tail.bookmarks;
      if (tail.head === cache.stamp || cache.history.continues(hold, tail.head)) return FORMAT;
      if (cache.history.continues(hold, lacking)) return FORMAT;
    } finally {
      cache.history.release(hold);
    }

    // The head may belong to a commit that was still appearing. Under its bookmark, that commit is whole.
    if (lacking === undefined || cache.stamp !== hold.stamp) return this.#read(tail.bookmarks, timeoutMs, tail.head);

    if (cache.stamp !== '') {
      const revisions = { from: cache.revision, to: revisionOf(tail.head) };
      this.#options.log.info(revisions, 'emptied the cache: the database was restored or replaced, or is far ahead');
    }
    cache.reset(tail.head);
    this.bookmarks = tail.bookmarks;
    return FORMAT;
  }

  #fail(error: unknown): Refusal {
    const cause = codeOf(error).includes('.Security.') ? 'Neo4j refused the username or password' : messageOf(error);
    const refusal = new Refusal('unavailable', `the database is unavailable: ${cause}`);
    if (this.#stopped) return refusal;
    if (error instanceof NewerFormat) this.#contact.reject(error);
    if (this.#outage === undefined) this.#options.log.warn({ cause }, 'Neo4j is unavailable');
    // One late poll may be only a pause, which a write in progress can sit out.
    this.#database.disconnect(refusal, { spareTransactions: this.#outage === undefined });
    this.#outage = refusal.message;
    this.#nextPoll?.reject(refusal);
    this.#nextPoll = undefined;
    return refusal;
  }
}
