import { existsSync, mkdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { parseEnv } from 'node:util';
import type { Connection } from '../connection.ts';
import { LaunchError } from './errors.ts';
import { exclusively, readIfPresent, writePrivate } from './files.ts';
import { recordProcess, runningProcess } from './pid-file.ts';

/** Takes the folder for this process, and returns the way to give it back. A dead owner's claim counts for nothing. */
export async function claimDataFolder(dataDir: string): Promise<() => void> {
  const isNew = !existsSync(dataDir);
  mkdirSync(dataDir, { recursive: true, mode: 0o700 });
  // The folder holds secrets, and often lies inside somebody's repository.
  if (isNew) writePrivate(join(dataDir, '.gitignore'), '*\n');
  const file = join(dataDir, 'serve.pid');
  await exclusively(file, () => {
    const owner = runningProcess(file);
    if (owner !== undefined) {
      throw new LaunchError(
        `The data folder ${dataDir} is in use by process ${owner}. Stop that process, or choose another folder with --data-dir. To share its database, set the variables in ${join(dataDir, 'neo4j.env')}.`,
      );
    }
    recordProcess(file, process.pid);
  });
  return () => {
    if (runningProcess(file) === process.pid) rmSync(file);
  };
}

export function saveConnection(dataDir: string, { uri, username, password, database }: Connection): void {
  writePrivate(
    join(dataDir, 'neo4j.env'),
    `NEO4J_URI=${uri}\nNEO4J_USERNAME=${username}\nNEO4J_PASSWORD=${password}\nNEO4J_DATABASE=${database}\n`,
  );
}

/** How the folder's Neo4j was reached when it last ran. */
export function savedConnection(dataDir: string): Connection | undefined {
  const saved = parseEnv(readIfPresent(join(dataDir, 'neo4j.env')) ?? '') as NodeJS.Dict<string>;
  const { NEO4J_URI: uri, NEO4J_USERNAME: username, NEO4J_PASSWORD: password, NEO4J_DATABASE: database } = saved;
  return uri && username && password && database ? { uri, username, password, database } : undefined;
}
