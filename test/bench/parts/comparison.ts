import { setTimeout as sleep } from 'node:timers/promises';
import { type Dataset, type Question, strangers } from '../data/dataset.ts';
import { chunked, nth } from '../data/operations.ts';
import { scratch } from '../data/scratch.ts';
import { ask, rateOf, rateOfChecks, whileWriting, wrongList } from '../load/measure.ts';
import type { Sample } from '../report/results.ts';
import type { RowName } from '../report/rows.ts';
import type { Echo } from '../systems/echo.ts';
import { Grantgraph } from '../systems/grantgraph.ts';
import { residentOf } from '../systems/process.ts';
import type { Call } from '../systems/system.ts';
import type { Trial } from './trial.ts';

/** Seconds for one run of each kind. */
const SECONDS = {
  priming: 4,
  cold: 10,
  uncached: 3,
  warmingUp: 30,
  random: 4,
  repeated: 3,
  primingGrants: 10,
  grants: 3,
};
/** Bounds the requests that are prepared for a run. A faster system starts again at the first. */
const MOST_A_SECOND = 40_000;
const MOST_GRANTS_A_SECOND = 10_000;
const QUESTIONS = 200_000;
const LISTS_A_RUN = 2;
const UNSEEN_A_RUN = 1_000;
/** How many runs' worth of uncached checks a server answers before it counts as running. */
const SETTLING_RUNS = 4;

const WARM: RowName[] = ['warm', 'busyMemory', 'databaseMemory', 'writing', 'writingWrite', 'warmMisses'];
const LISTS: RowName[] = ['listFirst', 'listRepeat', 'listSize'];
const SMALL_CACHE: RowName[] = ['smallCache', 'smallCacheMemory'];
const AFTER_WARMING: RowName[] = [...WARM, ...SMALL_CACHE, 'cacheSize', ...LISTS];

/** The rows on which systems are compared. Each system gets the same questions in the same order. */
export class Comparison {
  readonly #dataset: Dataset;
  readonly #questions: Question[];
  #listings: ReturnType<Dataset['listings']> = [];
  readonly #asked = new Map<Trial, number>();

  constructor(dataset: Dataset, questions = QUESTIONS) {
    this.#dataset = dataset;
    this.#questions = dataset.questions(questions);
  }

  describe(): string {
    const allowed = this.#questions.filter((question) => question.allowed).length / this.#questions.length;
    return `${this.#dataset.describe()} ${Math.round(allowed * 100)}% of the random pairs are allowed.`;
  }

  /** The echo's runs alternate with the system's, since a machine's speed drifts. */
  async run(trial: Trial, echo?: Trial<Echo>): Promise<void> {
    await trial.load(this.#dataset.operations);
    await this.#fromStart(trial);
    await this.#uncached(trial);
    const workingSet = trial.wants(...AFTER_WARMING) ? await this.#warmedUp(trial) : 0;
    await this.#repeated(trial, echo);
    await this.#grants(trial);
    if (trial.system instanceof Grantgraph) await this.#smallCache(trial, trial.system, workingSet);
  }

  /** Goes on where the last run stopped, so that no system can answer from a cache of decisions. */
  async #random(trial: Trial, usualSeconds: number): Promise<Sample> {
    const seconds = trial.seconds(usualSeconds);
    const length = Math.min(this.#questions.length, seconds * MOST_A_SECOND);
    const asked = this.#asked.get(trial) ?? 0;
    const questions = Array.from({ length }, (_, i) => nth(this.#questions, asked + i));
    const sample = await rateOfChecks(trial.system, questions, { seconds });
    this.#asked.set(trial, asked + sample.sent);
    return sample;
  }

  /** The server's caches are empty, and the database's are not. */
  async #fromStart(trial: Trial): Promise<void> {
    const { system } = trial;
    if (trial.wants('cold', 'uncached', 'uncachedNew')) await this.#random(trial, SECONDS.priming);
    await trial.measure(['cold'], async () => {
      await system.restart();
      return this.#random(trial, SECONDS.cold);
    });
    await trial.measure(['idleMemory'], async () => {
      await system.restart();
      await sleep(1_000);
      return { value: residentOf(system.pid) };
    });
  }

  async #uncached(trial: Trial): Promise<void> {
    const { system, runs } = trial;
    const unseen = strangers(this.#questions);
    const share = Math.min(UNSEEN_A_RUN, Math.floor(unseen.length / (SETTLING_RUNS + runs)));
    const run = async (i: number): Promise<Sample> => {
      const pace = { seconds: trial.seconds(SECONDS.uncached), connections: 1, once: true };
      const sample = await rateOfChecks(system, unseen.slice(i * share, (i + 1) * share), pace);
      return { ...sample, value: sample.p50 };
    };
    await trial.measure(['uncachedNew'], async () => {
      await system.restart();
      return run(0);
    });
    if (!trial.wants('uncached')) return;
    await system.restart();
    for (let i = 0; i < SETTLING_RUNS; i++) await run(i);
    await trial.measure(['uncached'], (i) => run(SETTLING_RUNS + i));
  }

  /** Gives the bytes that grantgraph's cache holds once it is warm. */
  async #warmedUp(trial: Trial): Promise<number> {
    const { system } = trial;
    const tour = chunked(this.#dataset.tour(), system.batchSize).map((checks) => system.batch(checks));
    await system.sendAll(tour, { connections: 4, seconds: trial.seconds(SECONDS.warmingUp) });
    await this.#random(trial, SECONDS.priming);

    const ours = system instanceof Grantgraph ? system : undefined;
    const cacheBytes = (await ours?.metric('cache_size_bytes')) ?? 0;
    if (ours) trial.record('cacheSize', { value: cacheBytes / 2 ** 20 });

    if (trial.wants(...WARM)) await this.#warm(trial, ours);
    if (trial.wants(...LISTS)) await this.#lists(trial);
    return cacheBytes;
  }

  /** Runs with and without writes alternate. */
  async #warm(trial: Trial, ours: Grantgraph | undefined): Promise<void> {
    const { system } = trial;
    const { operations, grants } = scratch(10_000);
    await system.load(operations);
    let written = 0;
    const write = (): Call => system.grant(nth(grants, written++));
    const writing = (): Promise<Sample[]> => whileWriting(system, write, () => this.#random(trial, SECONDS.random));
    await writing();
    await trial.measure(ours ? WARM : WARM.slice(0, -1), async () => {
      const before = (await ours?.misses()) ?? 0;
      const sample = await this.#random(trial, SECONDS.random);
      const misses = ((await ours?.misses()) ?? 0) - before;
      const memory = [sample.memory, system.database?.memory()].map((value = 0) => ({ value }));
      return [sample, ...memory, ...(await writing()), { value: misses }];
    });
  }

  async #lists(trial: Trial): Promise<void> {
    if (this.#listings.length === 0) this.#listings = this.#dataset.listings(1 + trial.runs * LISTS_A_RUN);
    const list = async (i: number): Promise<Sample & { size: number }> => {
      const { listing, resources: expected } = nth(this.#listings, i);
      const { resources, ms } = await trial.system.list(listing);
      return { value: ms, size: resources.length, wrong: wrongList(resources, expected) };
    };
    await list(0);
    const twice = async (i: number): Promise<Sample[]> => {
      const first = await list(i + 1);
      return [first, await list(i + 1), { value: first.size }];
    };
    await trial.measure(LISTS, twice, trial.runs * LISTS_A_RUN);
  }

  async #smallCache(trial: Trial, system: Grantgraph, workingSet: number): Promise<void> {
    if (!trial.wants(...SMALL_CACHE)) return;
    const kilobytes = Math.ceil(workingSet / 10 / 1024);
    system.cacheKilobytes = kilobytes;
    await system.restart();
    await this.#random(trial, SECONDS.priming);
    await trial.measure(SMALL_CACHE, async () => {
      const sample = await this.#random(trial, SECONDS.random);
      return [sample, { value: (sample.memory as number) - kilobytes / 1024 }];
    });
  }

  async #repeated(trial: Trial, echo: Trial<Echo> | undefined): Promise<void> {
    const { system } = trial;
    const ours = system instanceof Grantgraph ? system : undefined;
    const rows: RowName[] = ours ? ['repeated', 'repeatedQueries'] : ['repeated'];
    if (!trial.wants(...rows)) return;
    const pace = { seconds: trial.seconds(SECONDS.repeated) };
    const questions = this.#questions.slice(0, 100);
    const echoed: Sample[] = [];
    const run = async (): Promise<Sample[]> => {
      if (echo) echoed.push(await rateOf(echo.system, questions.map(echo.system.check), pace));
      const before = (await ours?.queries()) ?? 0;
      const sample = await rateOfChecks(system, questions, pace);
      return [sample, { value: ((await ours?.queries()) ?? 0) - before }];
    };
    await echo?.system.restart();
    await run();
    await trial.measure(rows, run);
    echo?.record('repeated', ...echoed.slice(1));
  }

  async #grants(trial: Trial): Promise<void> {
    if (!trial.wants('grants')) return;
    const { system } = trial;
    const run = async (usualSeconds: number, isLast = false): Promise<Sample> => {
      const seconds = trial.seconds(usualSeconds);
      const { operations, grants } = scratch(seconds * MOST_GRANTS_A_SECOND);
      await system.load(operations);
      const calls = grants.map((grant) => system.grant(grant));
      const sample = await rateOf(system, calls, { seconds, connections: 16, once: true });
      if (!isLast) return sample;
      // A peer's caches would hide the grants. wrk tries out its first request without sending it.
      await system.restart();
      const made = grants.slice(1, 11).map((grant) => ({ ...grant, action: 'read', allowed: true }));
      return { ...sample, wrong: (await ask(system, made)).wrong };
    };
    await run(SECONDS.primingGrants);
    await trial.measure(['grants'], (i) => run(SECONDS.grants, i === trial.runs - 1));
  }
}
