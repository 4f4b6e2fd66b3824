import { cpus } from 'node:os';
import { setTimeout as sleep } from 'node:timers/promises';

const QUIET = { sampleMs: 200, busyShare: 0.15, patienceMs: 5000 };

/**
 * Lets trials run one at a time, and gives the next turn to the one that is furthest behind. The systems then do each
 * run back to back, so a machine whose speed drifts treats them alike.
 */
export class Turns {
  readonly #waiting: { step: number; start(): void }[] = [];
  readonly #settle: () => Promise<void>;
  #taken = false;

  constructor(settle = untilQuiet) {
    this.#settle = settle;
  }

  /** Runs work that calls `pass` between its steps. */
  async take(work: () => Promise<unknown>): Promise<void> {
    if (this.#taken) await this.#wait(0);
    this.#taken = true;
    try {
      await work();
    } finally {
      this.#next();
    }
  }

  /** Ends the turn. Resolves once no other trial has an earlier step to do. */
  async pass(step: number): Promise<void> {
    if (this.#waiting.length === 0) return;
    const turn = this.#wait(step);
    this.#next();
    await turn;
  }

  async #wait(step: number): Promise<void> {
    await new Promise<void>((start) => this.#waiting.push({ step, start }));
    await this.#settle();
  }

  #next(): void {
    const next = this.#waiting.sort((a, b) => a.step - b.step).shift();
    this.#taken = next !== undefined;
    next?.start();
  }
}

/** A server may go on compiling, or collecting garbage, after its turn. */
async function untilQuiet(): Promise<void> {
  const busyMs = (): number => cpus().reduce((sum, { times }) => sum + times.user + times.nice + times.sys, 0);
  for (let waited = 0; waited < QUIET.patienceMs; waited += QUIET.sampleMs) {
    const before = busyMs();
    await sleep(QUIET.sampleMs);
    if (busyMs() - before <= QUIET.busyShare * QUIET.sampleMs) return;
  }
}
