import { setTimeout as sleep, setImmediate as yieldTurn } from 'node:timers/promises';
import { type Bookmarks, codeOf, type Database, type Transaction } from '../../graph/database.ts';
import { lock } from '../../graph/locked-reads.ts';
import { appendChanges } from '../../graph/log.ts';
import { FORMAT } from '../../graph/migrations.ts';
import { saveDeltas } from '../../graph/save.ts';
import { messageOf, Refusal } from '../../model/errors.ts';
import { LIMITS } from '../../model/limits.ts';
import { MAX_ITEMS } from '../../model/schemas/fields.ts';
import type { Feed } from '../feed.ts';
import { type Deferred, deferred } from '../waiting.ts';
import { anticipate, type Outcome, type Plan, plan, type Write } from './plan.ts';
import { Stored } from './stored.ts';

export type Written = Exclude<Outcome, Refusal>;

interface Waiting extends Deferred<Written> {
  write: Write;
}

/** The state of one try at a transaction, from which the next try learns. */
interface Attempt {
  leaseMs: number;
  locked: boolean;
  /** The lease that the plan turned out to need, if more than it had. */
  neededMs?: number;
}

const GATHER_MS = 2;
const ATTEMPTS_WITH_LOCK = 5;
/** Errors by which Neo4j says that it did not commit. After any other, it may have. */
const NOT_COMMITTED =
  /\.(NotALeader|DeadlockDetected|Terminated|LockClientStopped|TransactionTimedOut\w*|ForbiddenOnReadOnlyDatabase)$/;

/**
 * The one write path. The lock admits one transaction at a time, so the writes that wait here share the next one.
 * Each is still judged on its own, succeeds or fails on its own, and has its own revision.
 */
export class Writer {
  readonly #database: Database;
  readonly #feed: Feed;
  readonly #queue: Waiting[] = [];
  #queuedOperations = 0;
  #running = false;

  constructor(database: Database, feed: Feed) {
    this.#database = database;
    this.#feed = feed;
  }

  write(write: Write): Promise<Written> {
    if (this.#queue.length >= LIMITS.waitingWrites || this.#queuedOperations >= LIMITS.waitingOperations) {
      throw new Refusal('overloaded', 'too many writes are waiting for the database; try again');
    }
    const waiting = { ...deferred<Written>(), write };
    this.#queue.push(waiting);
    this.#queuedOperations += write.commands.length;
    if (!this.#running) void this.#drain();
    return waiting.promise;
  }

  async #drain(): Promise<void> {
    this.#running = true;
    for (let expected = 0; this.#queue.length > 0; ) {
      await this.#gather(expected);
      const batch = this.#nextBatch();
      try {
        const outcomes = await this.#persist(batch.map(({ write }) => write));
        for (const [i, outcome] of outcomes.entries()) {
          if (outcome instanceof Refusal) batch[i]?.reject(outcome);
          else batch[i]?.resolve(outcome);
        }
      } catch (error) {
        for (const waiting of batch) waiting.reject(error);
      }
      expected = batch.length + this.#queue.length;
    }
    this.#running = false;
  }

  /** Callers who were just answered get a moment to write again. Otherwise they form two halves that take turns. */
  async #gather(expected: number): Promise<void> {
    await yieldTurn();
    for (let ms = 0; ms < GATHER_MS && this.#queue.length < expected; ms++) await sleep(1);
  }

  #nextBatch(): Waiting[] {
    let [count, operations] = [0, 0];
    for (const { write } of this.#queue) {
      if (count > 0 && operations + write.commands.length > MAX_ITEMS) break;
      count++;
      operations += write.commands.length;
    }
    this.#queuedOperations -= operations;
    return this.#queue.splice(0, count);
  }

  async #persist(writes: Write[]): Promise<Outcome[]> {
    const started = performance.now();
    let leaseMs = leaseFor(writes.reduce((sum, { commands }) => sum + commands.length, 0));
    for (let failures = 0; ; ) {
      this.#feed.requireUp();
      const attempt: Attempt = { leaseMs, locked: false };
      try {
        const outcomes = await this.#transact(writes, attempt);
        if (outcomes !== undefined) return outcomes;
        leaseMs = attempt.neededMs ?? leaseMs;
      } catch (error) {
        if (error instanceof Refusal || error instanceof TypeError) throw error;
        if (attempt.locked) [failures, leaseMs] = [failures + 1, leaseMs * 2];
        if (attempt.locked ? failures === ATTEMPTS_WITH_LOCK : performance.now() - started > LIMITS.lockWaitMs) {
          throw new Refusal('unavailable', `nothing was written: ${messageOf(error)}`);
        }
        await sleep(50);
      }
    }
  }

  /** Undefined if the writes need a longer lease than this transaction has. */
  async #transact(writes: Write[], attempt: Attempt): Promise<Outcome[] | undefined> {
    const stored = new Stored();
    anticipate(stored, writes);
    const transaction = this.#database.begin(attempt.leaseMs);
    try {
      const locked = lock(transaction).then((head) => {
        attempt.locked = true;
        return head;
      });
      const [{ format, stamp }] = await Promise.all([locked, stored.loadMissed(transaction)]);
      if (format !== FORMAT) throw new Refusal('unavailable', `the database is not at storage format ${FORMAT}`);

      let planned: Plan | undefined = plan(stored, writes, stamp);
      while (planned === undefined) {
        await stored.loadMissed(transaction);
        planned = plan(stored, writes, stamp);
      }
      const { outcomes, changes } = planned;
      if (changes.length === 0) {
        this.#feed.saw(stamp);
        return outcomes;
      }

      const neededMs = leaseFor(changes.reduce((sum, { deltas }) => sum + deltas.length, 0));
      if (neededMs > 2 * attempt.leaseMs) {
        attempt.neededMs = neededMs;
        return undefined;
      }
      await Promise.all([saveDeltas(transaction, changes), appendChanges(transaction, changes)]);
      this.#feed.committed(changes, await this.#commit(transaction));
      return outcomes;
    } finally {
      transaction.close();
    }
  }

  async #commit(transaction: Transaction): Promise<Bookmarks> {
    try {
      return await transaction.commit();
    } catch (error) {
      if (NOT_COMMITTED.test(codeOf(error))) throw error;
      this.#feed.saw();
      throw new Refusal(
        'outcome_unknown',
        'the database did not confirm the write, which may have been kept; it is safe to repeat',
      );
    }
  }
}

function leaseFor(deltas: number): number {
  return LIMITS.leaseMs + deltas * LIMITS.leaseMsPerDelta;
}
