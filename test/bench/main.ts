import { chmodSync, existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { cpus, tmpdir, totalmem } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { policyName } from './data/policy-files.ts';
import { watchSteal } from './load/steal.ts';
import { type Options, parseOptions } from './options.ts';
import { preparePart } from './parts/parts.ts';
import { Trial } from './parts/trial.ts';
import { Turns } from './parts/turns.ts';
import { figureText, TITLES } from './report/format.ts';
import { publish } from './report/publish.ts';
import type { Figure, Results, Section, Setup } from './report/results.ts';
import { PARTS, type PartName, ROWS, type RowName } from './report/rows.ts';
import { tables } from './report/tables.ts';
import { System } from './systems/system.ts';

function progress(message: string): void {
  console.error(`${process.uptime().toFixed(0).padStart(4)} s  ${message}`);
}

function fail(error: Error): void {
  console.error(`error: ${error.message}`, error.cause ?? '');
  process.exitCode = 1;
}

function setupOf({ scale, duration }: Options): Setup {
  const memory = Math.round(totalmem() / 2 ** 30);
  return { machine: `${cpus().length} cores of ${cpus()[0]?.model} with ${memory} GB of memory`, scale, duration };
}

/** Saves after each figure, so that an interrupted run can be completed with --merge. */
async function measure(part: PartName, options: Options, results: Results, dataFolder: string): Promise<void> {
  const rows = options.rows.filter((row) => (PARTS[part] as RowName[]).includes(row));
  if (rows.length === 0) return;
  const name = part === 'policy' ? policyName(options.paths) : part;
  if (part === 'policy' && name in PARTS) throw new Error(`"${name}" is the name of a part; rename the policy`);
  const [saved, setup] = [results[name], setupOf(options)];
  if (saved && !isDeepStrictEqual(saved.setup, setup)) {
    throw new Error(`cannot merge: the saved figures of "${name}" were taken with ${JSON.stringify(saved.setup)}`);
  }

  progress(`${name}: preparing the data`);
  const { data, run } = await preparePart(part, options);
  const date = new Date().toISOString().slice(0, 10);
  const section: Section = { versions: {}, rows: {}, ...saved, setup, date, data };

  const steal = watchSteal();
  const turns = new Turns();
  await run((system, baseline) => {
    if (!options.systems.includes(system.name)) return undefined;
    if (system instanceof System) section.versions[system.name] = system.version();
    const onFigure = (measured: RowName, figure: Figure): void => {
      const row = baseline?.[measured] ?? measured;
      progress(
        `  ${TITLES[system.name]}, ${ROWS[row].label}: ${figureText(row, figure)}, from ${figure.runs.join(', ')}`,
      );
      section.rows[row] = { ...section.rows[row], [system.name]: figure };
      section.steal = steal();
      results[name] = section;
      mkdirSync(dirname(options.results), { recursive: true });
      writeFileSync(options.results, JSON.stringify(results, null, 2));
    };
    const folder = join(dataFolder, `${name}-x${options.scale}-${system.name}${baseline ? '-baseline' : ''}`);
    return new Trial(system, { ...options, rows, folder, turns, onFigure, onFailure: fail });
  });
}

function temporaryFolder(): string {
  const folder = mkdtempSync(join(tmpdir(), 'grantgraph-bench-'));
  // Under root, PostgreSQL runs as another user, who must be able to pass through.
  chmodSync(folder, 0o711);
  process.on('exit', () => rmSync(folder, { recursive: true, force: true, maxRetries: 5 }));
  return folder;
}

async function main(options: Options): Promise<void> {
  const useSaved = options.report || (options.merge && existsSync(options.results));
  const results: Results = useSaved ? JSON.parse(readFileSync(options.results, 'utf8')) : {};
  if (!options.report) {
    const dataFolder = options.keep ? resolve(options.keep) : temporaryFolder();
    for (const part of options.parts) await measure(part, options, results, dataFolder);
    progress('done');
  }
  console.log(tables(results));
  if (options.publish) publish(results, join(import.meta.dirname, '../../docs'));

  const ours = Object.values(results).flatMap(({ rows }) => Object.values(rows).flatMap((row) => row.grantgraph ?? []));
  if (ours.some(({ failed, wrong }) => failed + wrong > 0))
    throw new Error('grantgraph failed requests or gave wrong answers');
}

// Exiting, unlike dying of a signal, stops the servers that were started.
for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => process.exit(130));

await main(parseOptions(process.argv)).catch(fail);
