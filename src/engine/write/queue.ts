import { setImmediate as yieldTurn } from 'node:timers/promises';
import { Refusal } from '../../model/errors.ts';
import { LIMITS } from '../../model/limits.ts';
import { MAX_ITEMS } from '../../model/schemas/fields.ts';
import { type Deferred, deferred } from '../waiting.ts';
import type { Outcome, Write } from './plan.ts';

export type Written = Exclude<Outcome, Refusal>;

interface Waiting extends Deferred<Written> {
  write: Write;
}

/** How long after a commit the next one waits for the callers who were just answered. */
const GATHER_MS = 4;

/** The lock admits one transaction at a time, so the writes that wait here share the next one. */
export class Queue {
  readonly #persist: (writes: Write[]) => Promise<Outcome[]>;
  readonly #waiting: Waiting[] = [];
  #operations = 0;
  #running = false;
  /** How many were writing when the last transaction ended, and when that was. */
  #last = { writers: 0, at: 0 };
  #arrived = (): void => {};

  constructor(persist: (writes: Write[]) => Promise<Outcome[]>) {
    this.#persist = persist;
  }

  add(write: Write): Promise<Written> {
    if (this.#waiting.length >= LIMITS.waitingWrites || this.#operations >= LIMITS.waitingOperations) {
      throw new Refusal('overloaded', 'too many writes are waiting for the database; try again');
    }
    const waiting = { ...deferred<Written>(), write };
    this.#waiting.push(waiting);
    this.#operations += write.commands.length;
    if (this.#waiting.length >= this.#last.writers) this.#arrived();
    if (!this.#running) void this.#drain();
    return waiting.promise;
  }

  async #drain(): Promise<void> {
    this.#running = true;
    while (this.#waiting.length > 0) {
      await this.#gather();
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
      this.#last = { writers: batch.length + this.#waiting.length, at: performance.now() };
    }
    this.#running = false;
  }

  /** Without this wait, busy callers form two halves that take turns. */
  async #gather(): Promise<void> {
    await yieldTurn();
    const ms = this.#last.at + GATHER_MS - performance.now();
    if (ms <= 0 || this.#waiting.length >= this.#last.writers) return;
    await new Promise<void>((resolve) => {
      const timer = setTimeout(resolve, ms);
      this.#arrived = (): void => {
        clearTimeout(timer);
        resolve();
      };
    });
  }

  #nextBatch(): Waiting[] {
    let [count, operations] = [0, 0];
    for (const { write } of this.#waiting) {
      if (count > 0 && operations + write.commands.length > MAX_ITEMS) break;
      count++;
      operations += write.commands.length;
    }
    this.#operations -= operations;
    return this.#waiting.splice(0, count);
  }
}
