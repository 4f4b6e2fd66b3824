import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { request } from 'node:http';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { expect } from 'chai';
import type { Connection } from '../../src/graph/connection.ts';
import { shortLivedJava } from './neo4j.ts';

export const REPOSITORY = fileURLToPath(new URL('../..', import.meta.url));
export const FROM_SOURCE = [
  process.execPath,
  '--import',
  import.meta.resolve('tsx'),
  join(REPOSITORY, 'src/cli/main.ts'),
];
export const ANY_PORTS = ['--port', '0', '--ops-port', '0'];

export type Program = ReturnType<typeof startProgram>;

const running = new Set<() => Promise<unknown>>();
const folders: string[] = [];

/** Stops the programs and removes the folders that were made here. */
export async function cleanUp() {
  await Promise.all([...running].map((stop) => stop()));
  for (const folder of folders.splice(0)) rmSync(folder, { recursive: true, force: true, maxRetries: 5 });
}

export function scratchFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'grantgraph-test-'));
  folders.push(folder);
  return folder;
}

export async function until<Value>(what: () => string, probe: () => Value | Promise<Value>) {
  for (const deadline = Date.now() + 100_000; Date.now() < deadline; await sleep(50)) {
    const value = await probe();
    if (value) return value as NonNullable<Value>;
  }
  return expect.fail(`Gave up waiting for ${what()}`);
}

export function variablesOf({ uri, username, password, database }: Connection) {
  return { NEO4J_URI: uri, NEO4J_USERNAME: username, NEO4J_PASSWORD: password, NEO4J_DATABASE: database };
}

interface ProgramOptions {
  env?: NodeJS.ProcessEnv;
  cwd?: string;
  uid?: number;
  gid?: number;
}

/** A program in a process group of its own. It inherits nothing that names a database or a sidecar. */
export function startProgram([command, ...args]: string[], { env, ...options }: ProgramOptions = {}) {
  const inherited = Object.entries(shortLivedJava()).filter(
    ([name]) => !/^(NEO4J|GRANTGRAPH)_/.test(name) || /^GRANTGRAPH_(NEO4J_VERSION|DOWNLOAD_DIR)$/.test(name),
  );
  const child = spawn(command, args, {
    ...options,
    env: { ...Object.fromEntries(inherited), ...env },
    detached: true,
    stdio: ['ignore', 'pipe', 'pipe'],
  });
  const output = { stdout: '', stderr: '' };
  child.stdout.setEncoding('utf8').on('data', (chunk) => (output.stdout += chunk));
  child.stderr.setEncoding('utf8').on('data', (chunk) => (output.stderr += chunk));
  const exited: Promise<number | string> = once(child, 'close')
    .then(([code, signal]) => code ?? signal)
    .finally(() => running.delete(stop));
  const stop = (signal: NodeJS.Signals = 'SIGTERM') => {
    child.kill(signal);
    return exited;
  };
  running.add(stop);

  const everything = () => output.stdout + output.stderr;
  async function printed(pattern: RegExp) {
    return until(
      () => `${pattern} in:\n${everything()}`,
      () => {
        const match = pattern.exec(everything());
        if (!match && !running.has(stop)) expect.fail(`${command} ended without ${pattern}:\n${everything()}`);
        return match;
      },
    );
  }
  /** The first JSON log line with this message. */
  async function logged(message: string) {
    return JSON.parse((await printed(new RegExp(`^\\{.*"msg":"${message}".*\\}$`, 'm')))[0]);
  }
  return { pid: child.pid as number, output, everything, exited, stop, printed, logged };
}

export function startServe(args: string[], env: NodeJS.ProcessEnv = {}) {
  return startProgram([...FROM_SOURCE, 'serve', ...args], { env, cwd: scratchFolder() });
}

/** Begins a write, and resolves once the server has its headers. The result sends the body and gives the answer. */
export async function holdWrite(url: string, token: string, operations: object[]) {
  const body = JSON.stringify({ operations });
  const held = request(`${url}/write`, {
    method: 'POST',
    agent: false,
    headers: { authorization: `Bearer ${token}`, expect: '100-continue', 'content-length': Buffer.byteLength(body) },
  });
  await once(held, 'continue');
  const answered = once(held, 'response');
  answered.catch(() => {});
  return async () => {
    held.end(body);
    const [response] = await answered;
    return { status: response.statusCode, body: JSON.parse(await text(response)) };
  };
}
