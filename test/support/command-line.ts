import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { run } from '../../src/cli/program.ts';
import { REPOSITORY, scratchFolder } from './serve-process.ts';

export const SCIENCE_PLATFORM = join(REPOSITORY, 'examples/science-platform.yaml');

/** Writes files into a new folder, and gives their paths. */
export function saved(files: Record<string, string | Buffer>) {
  const folder = scratchFolder();
  return Object.entries(files).map(([name, content]) => {
    writeFileSync(join(folder, name), content);
    return join(folder, name);
  });
}

/** Runs `grantgraph` inside this process, which is many times quicker than starting one. */
export async function commandLine(args: string[], env: NodeJS.ProcessEnv, { terminal = false } = {}) {
  const output = { stdout: '', stderr: '' };
  const before = { env: process.env, exitCode: process.exitCode };
  const restore = (['stdout', 'stderr'] as const).map((name) => {
    const stream = process[name];
    const replaced = {
      isTTY: terminal && name === 'stdout',
      hasColors: () => terminal,
      getColorDepth: () => (terminal ? 8 : 1),
      write(text: string, done?: () => void) {
        output[name] += text;
        done?.();
        return true;
      },
    };
    const originals = Object.keys(replaced).map((key) => [key, Reflect.get(stream, key)]);
    Object.assign(stream, replaced);
    return () => Object.assign(stream, Object.fromEntries(originals));
  });
  process.env = env;
  process.exitCode = 0;
  try {
    await run(args);
    return { code: process.exitCode, ...output };
  } finally {
    Object.assign(process, before);
    for (const undo of restore) undo();
  }
}

/** The command line of the operator of this sidecar. */
export function commandsFor({ url, token }: { url: string; token: string }) {
  return (...args: string[]) => commandLine(args, { GRANTGRAPH_URL: url, GRANTGRAPH_TOKEN: token });
}
