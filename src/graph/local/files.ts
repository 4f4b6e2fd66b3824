import { readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { lock } from 'proper-lockfile';
import { codeOf } from '../database.ts';

export function readIfPresent(path: string): string | undefined {
  try {
    return readFileSync(path, 'utf8');
  } catch (error) {
    if (codeOf(error) === 'ENOENT') return undefined;
    throw error;
  }
}

/** Replaces a file whole or not at all. Only its owner can ever read it. */
export function writePrivate(path: string, text: string): void {
  const draft = `${path}.new`;
  rmSync(draft, { force: true });
  writeFileSync(draft, text, { mode: 0o600, flag: 'wx', flush: true });
  renameSync(draft, path);
}

/** Runs `work` while no other process does so for `path`. The lock of a killed process lapses after five seconds. */
export async function exclusively<Result>(
  path: string,
  work: () => Result | Promise<Result>,
  { signal, onWait }: { signal?: AbortSignal; onWait?: () => void } = {},
): Promise<Result> {
  for (let attempt = 0; ; attempt++) {
    // The lock also lapses while a laptop sleeps. All work under it ends in one rename, so carrying on is safe.
    const release = await lock(path, { realpath: false, stale: 5000, update: 1000, onCompromised: () => {} }).catch(
      (error: unknown) => {
        if (codeOf(error) !== 'ELOCKED') throw error;
      },
    );
    if (release) {
      try {
        return await work();
      } finally {
        await release().catch(() => {});
      }
    }
    if (attempt === 0) onWait?.();
    await sleep(200, undefined, { signal });
  }
}
