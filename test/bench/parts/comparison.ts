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
const SECONDS = { priming: 4, cold: 10, uncached: 3, warmingUp: 30, random: 4, repeated: 3, grants: 3 };
/** Bounds the requests that are prepared for a run. A faster system starts again at the first. */
const MOST_A_SECOND = 20_000;
const QUESTIONS = 200_000;
const LISTS_A_RUN = 2;

const WARM: RowName[] = ['warm', 'busyMemory', 'databaseMemory', 'warmMisses'];
const LISTS: RowName[] = ['listFirst', 'listRepeat', 'listSize'];
const SMALL_CACHE: RowName[] = ['smallCache', 'smallCacheMemory'];
const AFTER_WARMING: RowName[] = [...WARM, ...SMALL_CACHE, 'cacheSize', 'writing', 'writingWrite', ...LISTS];

/** The rows on which systems are compared. Each system gets the same questions in the same order. */
export class Comparison {
  readonly #dataset: Dataset;
  readonly #questions: Question[];
  #listings: ReturnType<Dataset['listings']> = [];
  #asked = 0;

  constructor(dataset: Dataset, questions = QUESTIONS) {
    this.#dataset = dataset;
    this.#questions = dataset.questions(questions);
  }

  describe(): string {
    const allowed = this.#questions.filter((question) => question.allowed).length / this.#questions.length;
    return `${this.#dataset.describe()} ${Math.round(allowed * 100)}% of the random pairs are allowed.`;
  }

  async echo(trial: Trial<Echo>): Promise<void> {
    if (!trial.wants('repeated')) return;
    const { system } = trial;
    const calls = this.#questions.slice(0, 100).map((question) => system.check(question));
    await system.restart();
    await rateOf(system, calls, { seconds: trial.seconds(SECONDS.repeated) });
    await trial.measure(['repeated'], () => rateOf(system, calls, { seconds: trial.seconds(SECONDS.repeated) }));
  }

  async run(trial: Trial): Promise<void> {
    this.#asked = 0;
    await trial.load(this.#dataset.operations);
    await this.#fromStart(trial);
    const workingSet = trial.wants(...AFTER_WARMING) ? await this.#warmedUp(trial) : 0;
    await this.#repeated(trial);
    await this.#grants(trial);
    if (trial.system instanceof Grantgraph) await this.#smallCache(trial, trial.system, workingSet);
  }

  /** Goes on where the last run stopped, so that no system can answer from a cache of decisions. */
  async #random(trial: Trial, usualSeconds: number): Promise<Sample> {
    const seconds = trial.seconds(usualSeconds);
    const length = Math.min(this.#questions.length, seconds * MOST_A_SECOND);
    const questions = Array.from({ length }, (_, i) => nth(this.#questions, this.#asked + i));
    const sample = await rateOfChecks(trial.system, questions, { seconds });
    this.#asked += sample.sent;
    return sample;
  }

  /** The server's caches are empty, and the database's are not. */
  async #fromStart(trial: Trial): Promise<void> {
    const { system } = trial;
    if (trial.wants('cold', 'uncached')) await this.#random(trial, SECONDS.priming);
    await trial.measure(['cold'], async () => {
      await system.restart();
      return this.#random(trial, SECONDS.cold);
    });
    const unseen = strangers(this.#questions).slice(0, 1_000);
    await trial.measure(['uncached'], async () => {
      await system.restart();
      const pace = { seconds: trial.seconds(SECONDS.uncached), connections: 1, once: true };
      const sample = await rateOfChecks(system, unseen, pace);
      return { ...sample, value: sample.p50 };
    });
    await trial.measure(['idleMemory'], async () => {
      await system.restart();
      await sleep(1_000);
      return { value: residentOf(system.pid) };
    });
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

    await trial.measure(ours ? WARM : WARM.slice(0, -1), async () => {
      const before = (await ours?.misses()) ?? 0;
      const sample = await this.#random(trial, SECONDS.random);
      const misses = ((await ours?.misses()) ?? 0) - before;
      return [sample, ...[sample.memory, system.database?.memory(), misses].map((value = 0) => ({ value }))];
    });
    await trial.measure(['writing', 'writingWrite'], async () => {
      const { operations, grants } = scratch(10_000);
      await system.load(operations);
      const write = (i: number): Call => system.grant(nth(grants, i));
      return whileWriting(system, write, () => this.#random(trial, SECONDS.random));
    });
    if (trial.wants(...LISTS)) await this.#lists(trial);
    return cacheBytes;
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

  async #repeated(trial: Trial): Promise<void> {
    const { system } = trial;
    const ours = system instanceof Grantgraph ? system : undefined;
    const rows: RowName[] = ours ? ['repeated', 'repeatedQueries'] : ['repeated'];
    if (!trial.wants(...rows)) return;
    const pace = { seconds: trial.seconds(SECONDS.repeated) };
    const questions = this.#questions.slice(0, 100);
    await rateOfChecks(system, questions, pace);
    await trial.measure(rows, async () => {
      const before = (await ours?.queries()) ?? 0;
      const sample = await rateOfChecks(system, questions, pace);
      return [sample, { value: ((await ours?.queries()) ?? 0) - before }];
    });
  }

  async #grants(trial: Trial): Promise<void> {
    const { system } = trial;
    const seconds = trial.seconds(SECONDS.grants);
    await trial.measure(['grants'], async (run) => {
      const { operations, grants } = scratch(seconds * MOST_A_SECOND);
      await system.load(operations);
      const calls = grants.map((grant) => system.grant(grant));
      const sample = await rateOf(system, calls, { seconds, connections: 16, once: true });
      if (run < trial.runs - 1) return sample;
      // A peer's caches would hide the grants. wrk tries out its first request without sending it.
      await system.restart();
      const made = grants.slice(1, 11).map((grant) => ({ ...grant, action: 'read', allowed: true }));
      return { ...sample, wrong: (await ask(system, made)).wrong };
    });
  }
}
