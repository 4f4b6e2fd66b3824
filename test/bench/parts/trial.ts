import { existsSync, mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Operation } from '../../../src/model/schemas/operations.ts';
import { withMemory } from '../load/measure.ts';
import { type Figure, figureOf, type Sample } from '../report/results.ts';
import type { RowName } from '../report/rows.ts';
import type { Checker, System } from '../systems/system.ts';

/** A load that takes longer is timed only once. */
const SLOW_LOAD_SECONDS = 40;

export interface TrialSettings {
  rows: readonly RowName[];
  runs: number;
  /** Multiplies the length of every run. */
  duration: number;
  /** The system's data. It is used as it is, if an earlier trial finished loading it. */
  folder: string;
  onFigure(row: RowName, figure: Figure): void;
}

/** One system's turn at one part of the benchmark. */
export class Trial<Tested extends Checker = System> {
  readonly system: Tested;
  readonly runs: number;
  readonly #settings: TrialSettings;

  constructor(system: Tested, settings: TrialSettings) {
    this.system = system;
    this.runs = settings.runs;
    this.#settings = settings;
  }

  wants(...rows: RowName[]): boolean {
    return rows.some((row) => this.#settings.rows.includes(row));
  }

  /** wrk takes whole seconds. */
  seconds(usual: number): number {
    return Math.max(1, Math.round(usual * this.#settings.duration));
  }

  record(row: RowName, ...samples: Sample[]): void {
    this.#settings.onFigure(row, figureOf(samples));
  }

  /** If any of these rows is wanted, repeats a run that gives a sample for each of them. */
  async measure(rows: RowName[], run: (i: number) => Promise<Sample | Sample[]>, runs = this.runs): Promise<void> {
    if (!this.wants(...rows)) return;
    const samples: Sample[][] = [];
    for (let i = 0; i < runs; i++) samples.push([await run(i)].flat());
    for (const [i, row] of rows.entries()) this.record(row, ...samples.map((ofRun) => ofRun[i] as Sample));
  }

  /** Leaves the system running on this policy. Each timed load goes into a new database, on new processes. */
  async load(this: Trial, operations: Operation[]): Promise<void> {
    const { system } = this;
    const { folder } = this.#settings;
    const loaded = join(folder, 'loaded');
    const loadAfresh = async (): Promise<Sample> => {
      await this.empty();
      return withMemory(system, async () => ({ value: (await system.load(operations)) / 1000 }));
    };
    if (!this.wants('load') && existsSync(loaded)) return system.open(folder);
    const first = await loadAfresh();
    const runs = first.value > SLOW_LOAD_SECONDS ? 1 : this.runs;
    await this.measure(['load'], async (run) => (run === 0 ? first : loadAfresh()), runs);
    system.settle();
    writeFileSync(loaded, '');
    await system.restart();
  }

  /** Leaves the system running on a new database. */
  async empty(this: Trial): Promise<void> {
    const { folder } = this.#settings;
    await this.system.close();
    rmSync(folder, { recursive: true, force: true });
    mkdirSync(folder, { recursive: true });
    await this.system.open(folder);
  }
}
