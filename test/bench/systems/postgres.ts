import { randomUUID } from 'node:crypto';
import { chownSync, existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { childrenOf, findOnPath, freePort, run, Server, sharedResidentOf } from './process.ts';
import type { Database } from './system.ts';

const DEBIAN_HOME = '/usr/lib/postgresql';

/** Sized for data that fits in memory. Commits stay durable, as they are in Neo4j. */
const SETTINGS = [
  'listen_addresses=127.0.0.1',
  'unix_socket_directories=',
  'shared_buffers=1GB',
  'work_mem=32MB',
  'max_wal_size=4GB',
  'random_page_cost=1.1',
  'jit=off',
];

export interface Postgres extends Database {
  uri: string;
  analyze(): void;
}

export function postgresVersion(): string {
  return /\d+\.\d+/.exec(run(tool('postgres'), ['--version']))?.[0] ?? 'unknown';
}

/** Runs a cluster of the benchmark's own in a folder, and creates it if there is none. */
export async function startPostgres(folder: string): Promise<Postgres> {
  const [data, passwordFile] = [join(folder, 'postgres'), join(folder, 'password')];
  const owner = unprivileged();
  const options = { ...owner, cwd: folder };
  if (!existsSync(data)) {
    writeFileSync(passwordFile, randomUUID(), { mode: 0o600 });
    if (owner) for (const path of [folder, passwordFile]) chownSync(path, owner.uid, owner.gid);
    const login = ['--username=bench', `--pwfile=${passwordFile}`, '--auth=scram-sha-256'];
    run(tool('initdb'), [data, ...login, '--locale=C', '--encoding=UTF8', '--no-sync'], options);
  }

  const port = await freePort();
  const uri = `postgres://bench:${readFileSync(passwordFile, 'utf8')}@127.0.0.1:${port}/postgres?sslmode=disable`;
  const sql = (...statements: string[]): string => run(tool('psql'), [uri, ...statements.flatMap((s) => ['-c', s])]);
  const args = ['-D', data, '-p', String(port), ...SETTINGS.flatMap((setting) => ['-c', setting])];
  const server = await Server.start(tool('postgres'), args, async () => Boolean(sql('SELECT 1')), options);
  return {
    uri,
    analyze: () => sql('VACUUM ANALYZE', 'CHECKPOINT'),
    memory: () => sharedResidentOf([server.pid, ...childrenOf(server.pid, 'postgres')]),
    stop: () => server.stop(),
  };
}

/** Debian keeps the server's programs off PATH. */
function tool(name: string): string {
  if (findOnPath('initdb')) return name;
  const versions = existsSync(DEBIAN_HOME) ? readdirSync(DEBIAN_HOME).map(Number) : [];
  if (versions.length === 0) throw new Error('the peers need PostgreSQL: install it, or put initdb on PATH');
  return join(DEBIAN_HOME, String(Math.max(...versions)), 'bin', name);
}

/** PostgreSQL does not run as root. */
function unprivileged(): { uid: number; gid: number } | undefined {
  if (process.getuid?.() !== 0) return undefined;
  return { uid: Number(run('id', ['-u', 'postgres'])), gid: Number(run('id', ['-g', 'postgres'])) };
}
