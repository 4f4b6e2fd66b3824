import { randomBytes } from 'node:crypto';
import { existsSync, mkdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { LaunchError, lastLines } from './errors.ts';
import { readIfPresent, writePrivate } from './files.ts';
import type { LocalOptions } from './options.ts';
import { runProgram } from './program.ts';

/** One Neo4j server: its folder, its program and its port. */
export interface Installation extends LocalOptions {
  home: string;
  jars: string;
  port: number;
}

export function writeConfiguration({ home, port, pageCache }: Installation): void {
  const settings = {
    'server.bolt.listen_address': `127.0.0.1:${port}`,
    'server.bolt.advertised_address': `127.0.0.1:${port}`,
    'server.http.enabled': false,
    'server.memory.pagecache.size': pageCache,
    'db.tx_log.preallocate': false,
    'dbms.usage_report.enabled': false,
    // Later releases announce themselves on the network. Earlier ones do not know these two settings.
    'server.fleet_discovery.enabled': false,
    'dbms.fleet_manager.enabled': false,
    'server.config.strict_validation.enabled': false,
    // By default a stopping server idles for five seconds, twice.
    'internal.dbms.bolt.netty_server_shutdown_quiet_period': 0,
  };
  const lines = Object.entries(settings).map(([name, value]) => `${name}=${value}\n`);
  mkdirSync(join(home, 'conf'), { recursive: true, mode: 0o700 });
  writePrivate(join(home, 'conf', 'neo4j.conf'), `# Written by grantgraph at every start.\n${lines.join('')}`);
}

/** The server's password, which is made and set before its first start. */
export async function ensurePassword({ home, jars, java, env }: Installation, signal?: AbortSignal): Promise<string> {
  const file = join(home, 'password');
  const known = readIfPresent(file)?.trim();
  if (known) return known;
  if (existsSync(join(home, 'data', 'databases', 'system'))) {
    throw new LaunchError(
      `${file} is missing. Put the database's password back there (neo4j.env has a copy), or choose another folder with --data-dir.`,
    );
  }
  const password = randomBytes(24).toString('hex');
  // Any user can read a command line, so Java takes these arguments from a private file.
  const argumentFile = join(home, 'set-password.args');
  writePrivate(argumentFile, `org.neo4j.cli.AdminTool dbms set-initial-password ${password}\n`);
  const { succeeded, output } = await runProgram(
    java,
    ['-XX:TieredStopAtLevel=1', '-cp', join(jars, '*'), `@${argumentFile}`],
    { env: { ...env, NEO4J_HOME: home, NEO4J_CONF: join(home, 'conf') }, cwd: home, signal },
  ).finally(() => rmSync(argumentFile, { force: true }));
  if (!succeeded) {
    throw new LaunchError(
      `Neo4j could not set its password. If its files are damaged, delete ${jars} to fetch them again.\n${lastLines(output.replaceAll(password, '…'), 8)}`,
    );
  }
  writePrivate(file, `${password}\n`);
  return password;
}
