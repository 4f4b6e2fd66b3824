import { spawn } from 'node:child_process';
import { createInterface } from 'node:readline';

interface RunOptions {
  env: NodeJS.ProcessEnv;
  cwd?: string;
  signal?: AbortSignal;
  onLine?: (line: string) => void;
}

/** Runs a program to its end. Rejects if it cannot start, or, once it has stopped, if `signal` was aborted. */
export async function runProgram(
  command: string,
  args: string[],
  { env, cwd, signal, onLine }: RunOptions,
): Promise<{ succeeded: boolean; output: string }> {
  signal?.throwIfAborted();
  const child = spawn(command, args, { env, cwd, signal, stdio: ['ignore', 'pipe', 'pipe'] });
  const lines: string[] = [];
  for (const input of [child.stdout, child.stderr]) {
    createInterface({ input }).on('line', (line) => {
      lines.push(line);
      onLine?.(line);
    });
  }
  const code = await new Promise<number | null>((resolve, reject) => {
    child.on('close', resolve).on('error', (error) => {
      if (!signal?.aborted) reject(error);
    });
  });
  signal?.throwIfAborted();
  return { succeeded: code === 0, output: lines.join('\n') };
}
