import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { codeOf } from '../database.ts';
import { readIfPresent, writePrivate } from './files.ts';

/** Records a process with its start time, because a bare id may later belong to somebody else's process. */
export function recordProcess(file: string, pid: number): void {
  writePrivate(file, `${pid}\n${startOf(pid)}\n`);
}

/** The id of the recorded process, if that very process still runs. */
export function runningProcess(file: string): number | undefined {
  const [id = '', start] = (readIfPresent(file) ?? '').split('\n');
  return /^[1-9]\d*$/.test(id) && start && startOf(Number(id)) === start ? Number(id) : undefined;
}

/** Asks the recorded process to stop, kills it after `graceMs`, and resolves once it is gone. */
export async function stopProcess(file: string, graceMs: number): Promise<void> {
  const pid = runningProcess(file);
  if (pid === undefined) return;
  const deadline = performance.now() + graceMs;
  send(pid, 'SIGTERM');
  // A suspended process would not act on the request.
  send(pid, 'SIGCONT');
  while (runningProcess(file) === pid) {
    if (performance.now() >= deadline) send(pid, 'SIGKILL');
    await sleep(50);
  }
}

function send(pid: number, signal: NodeJS.Signals): void {
  try {
    process.kill(pid, signal);
  } catch (error) {
    if (codeOf(error) !== 'ESRCH') throw error;
  }
}

/** When a process began, in the system's own terms. A zombie counts as gone. */
function startOf(pid: number): string | undefined {
  if (process.platform !== 'linux') {
    const env = { PATH: process.env.PATH, TZ: 'UTC', LC_ALL: 'C' };
    const { stdout } = spawnSync('ps', ['-o', 'stat=', '-o', 'lstart=', '-p', String(pid)], { encoding: 'utf8', env });
    return /^\s*[^Z\s]\S*\s+(.*\S)/.exec(stdout ?? '')?.[1];
  }
  try {
    const stat = readFileSync(`/proc/${pid}/stat`, 'utf8');
    const fields = stat.slice(stat.lastIndexOf(')') + 2).split(' ');
    // The first thread of a killed JVM is a zombie while the others still hold its port and files.
    if (fields[0] === 'Z' && fields[17] === '1') return undefined;
    return `${readIfPresent('/proc/sys/kernel/random/boot_id')?.trim()} ${fields[19]}`;
  } catch (error) {
    if (codeOf(error) === 'ENOENT' || codeOf(error) === 'ESRCH') return undefined;
    throw error;
  }
}
