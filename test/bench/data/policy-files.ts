import { readdirSync, statSync } from 'node:fs';
import { join, parse, resolve } from 'node:path';
import type { Operation } from '../../../src/model/schemas/operations.ts';
import { loadPolicy } from '../../../src/policy/load.ts';

/** The name of the first path, in characters that are safe in a folder's name and in Markdown. */
export function policyName(paths: string[]): string {
  return parse(resolve(paths[0] ?? '')).name.replace(/[^\w.-]/g, '-');
}

/** Reads files as `import --create-missing` does. A folder stands for the policy files in it. */
export async function policyOperations(paths: string[]): Promise<Operation[]> {
  const files = paths.flatMap((path) => {
    if (!statSync(path).isDirectory()) return path;
    return readdirSync(path).flatMap((name) => (/\.(ya?ml|json|csv)$/.test(name) ? join(path, name) : []));
  });
  return (await loadPolicy(files, { createMissing: true })).chunks.flat();
}
