import pLimit from 'p-limit';
import type { Database } from '../graph/database.ts';
import { Refusal } from '../model/errors.ts';
import type { Facts } from '../model/facts.ts';
import { LIMITS } from '../model/limits.ts';
import type { AtLeast } from '../model/schemas/questions.ts';
import type { Cache } from './cache/cache.ts';
import { Loader } from './cache/loader.ts';
import { View } from './cache/view.ts';
import type { Feed } from './feed.ts';
import { MISSED, Overtaken, pass, Snapshot, type Sources } from './snapshot.ts';
import { withinDeadline } from './waiting.ts';

/** Told, for each question, which tables it read and in which it missed something: see `BIT_OF`. */
export type LookupObserver = (tablesRead: number, tablesMissed: number) => void;

const RESTARTS = 5;

/** Answers each question at one revision that is new enough, or not at all. */
export class Reader {
  readonly #feed: Feed;
  readonly #cache: Cache;
  readonly #observe: LookupObserver;
  /** Lists load on their own, so that a check never waits behind one. */
  readonly #quick: Sources;
  readonly #bulk: Sources;
  readonly #lists = pLimit(LIMITS.runningLists);
  #waiting = 0;

  constructor(database: Database, feed: Feed, cache: Cache, observe: LookupObserver) {
    this.#feed = feed;
    this.#cache = cache;
    this.#observe = observe;
    this.#quick = { database, feed, cache, loader: new Loader(database, feed, cache) };
    this.#bulk = { database, feed, cache, loader: new Loader(database, feed, cache) };
  }

  /** A short read. If the cache has all that it needs, it is over before this returns. */
  read<Value>(atLeast: AtLeast | undefined, reader: (facts: Facts, revision: number) => Value): Value | Promise<Value> {
    const now = Date.now();
    if (this.#isCurrent(atLeast, now)) {
      const { revision } = this.#cache;
      const view = new View(this.#cache, revision, now);
      const value = pass(view, (facts) => reader(facts, revision));
      if (value !== MISSED) {
        this.#observe(view.tablesRead, 0);
        return value;
      }
    }
    if (this.#waiting >= LIMITS.waitingQuestions) throw overloaded('questions');
    this.#waiting++;
    return withinDeadline((deadline) =>
      this.#snapshot(this.#quick, atLeast, deadline, (snapshot) =>
        snapshot.read((facts) => reader(facts, snapshot.revision)),
      ).finally(() => this.#waiting--),
    );
  }

  /** A long read. It has no deadline of its own, but fails as soon as a poll misses its one. */
  gather<Value>(atLeast: AtLeast | undefined, work: (snapshot: Snapshot) => Promise<Value>): Promise<Value> {
    if (this.#lists.pendingCount >= LIMITS.waitingLists) throw overloaded('lists');
    return this.#lists(() => this.#snapshot(this.#bulk, atLeast, { passed: false }, work));
  }

  #isCurrent(atLeast: AtLeast | undefined, now: number): boolean {
    return atLeast !== 'latest' && (atLeast ?? 0) <= this.#cache.revision && this.#feed.isFresh(now);
  }

  async #snapshot<Value>(
    sources: Sources,
    atLeast: AtLeast | undefined,
    deadline: { passed: boolean },
    work: (snapshot: Snapshot) => Promise<Value>,
  ): Promise<Value> {
    for (let restarts = 0; restarts <= RESTARTS; restarts++) {
      if (!this.#isCurrent(atLeast, Date.now())) await withinDeadline(() => this.#feed.confirm());
      const { revision } = this.#cache;
      if (typeof atLeast === 'number' && atLeast > revision) {
        throw new Refusal('revision_ahead', `the database is at revision ${revision}, not ${atLeast}`, '/atLeast');
      }
      const snapshot = new Snapshot(sources, deadline);
      try {
        return await work(snapshot);
      } catch (error) {
        if (!(error instanceof Overtaken)) throw error;
      } finally {
        snapshot.close();
        this.#observe(snapshot.tablesRead, snapshot.tablesMissed);
      }
    }
    throw new Refusal('overloaded', 'bulk writes keep overtaking this question; try again');
  }
}

function overloaded(what: string): Refusal {
  return new Refusal('overloaded', `too many ${what} are waiting for the database; try again`);
}
