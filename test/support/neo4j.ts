// The one Neo4j of a test run. NEO4J_URI is never read, so the tests cannot wipe anyone's data.
import { randomBytes } from 'node:crypto';
import { existsSync, mkdirSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Driver } from 'neo4j-driver';
import type { Connection } from '../../src/graph/connection.ts';
import { savedConnection } from '../../src/graph/local/data-folder.ts';
import { launchNeo4j } from '../../src/graph/local/launch.ts';
import { localOptions } from '../../src/graph/local/options.ts';
import { runningProcess } from '../../src/graph/local/pid-file.ts';

interface Server {
  connection: Connection;
  stop?(): Promise<unknown>;
}

let server: Promise<Server> | undefined;
let driver: Promise<Driver> | undefined;

export async function sharedNeo4j(): Promise<Connection> {
  server ??= start();
  return { ...(await server).connection };
}

/** Runs one auto-commit query on the shared database. Integers come back as numbers. */
export async function cypher(query: string, params: object = {}) {
  const { uri, username, password, database } = await sharedNeo4j();
  driver ??= import('neo4j-driver').then(({ default: neo4j }) =>
    neo4j.driver(uri, neo4j.auth.basic(username, password), { disableLosslessIntegers: true }),
  );
  const session = (await driver).session({ database });
  try {
    return (await session.run(query, params)).records.map((record) => record.toObject());
  } finally {
    await session.close();
  }
}

export async function releaseNeo4j() {
  await (await driver)?.close();
  await (await server?.catch(() => undefined))?.stop?.();
  driver = server = undefined;
}

/** The environment for a JVM that lives for minutes, in which the optimising compiler costs more than it gains. */
export function shortLivedJava(): NodeJS.ProcessEnv {
  return { JDK_JAVA_OPTIONS: '-XX:TieredStopAtLevel=1 -XX:+UseSerialGC -Xms512m', ...process.env };
}

async function start(): Promise<Server> {
  if (process.env.GRANTGRAPH_TEST_NEO4J_DIR) return kept(process.env.GRANTGRAPH_TEST_NEO4J_DIR);
  return (await dockerAnswers()) ? inContainer() : temporary();
}

function launch(dataDir: string) {
  return launchNeo4j({ dataDir, env: shortLivedJava(), report: (message) => console.error(`  (${message})`) });
}

/** A Neo4j that is left running, for the next run to use at once. */
async function kept(dataDir: string): Promise<Server> {
  const marker = join(dataDir, 'wiped-by-tests');
  mkdirSync(dataDir, { recursive: true, mode: 0o700 });
  if (!existsSync(marker) && readdirSync(dataDir).length > 0) {
    throw new Error(`GRANTGRAPH_TEST_NEO4J_DIR must name a new folder or one that the tests made, not ${dataDir}`);
  }
  writeFileSync(marker, '');
  const connection = runningProcess(join(dataDir, 'neo4j.pid')) && savedConnection(dataDir);
  return { connection: connection || (await launch(dataDir)).connection };
}

async function temporary(): Promise<Server> {
  const dataDir = mkdtempSync(join(tmpdir(), 'grantgraph-test-'));
  // Neo4j is in its own process group, so an interrupted run has to take it along.
  process.once('SIGTERM', () => process.exit(143)).once('SIGINT', () => process.exit(130));
  process.once('exit', () => {
    const pid = runningProcess(join(dataDir, 'neo4j.pid'));
    if (pid) process.kill(pid, 'SIGKILL');
    rmSync(dataDir, { recursive: true, force: true, maxRetries: 5 });
  });
  const neo4j = await launch(dataDir);
  return { connection: neo4j.connection, stop: () => neo4j.stop(0) };
}

async function dockerAnswers() {
  const { getContainerRuntimeClient } = await import('testcontainers');
  return getContainerRuntimeClient().then(
    () => true,
    () => false,
  );
}

async function inContainer(): Promise<Server> {
  const { Neo4jContainer } = await import('@testcontainers/neo4j');
  const container = await new Neo4jContainer(`neo4j:${localOptions(process.env).version}-community`)
    .withPassword(randomBytes(24).toString('hex'))
    .withEnvironment({ NEO4J_dbms_usage__report_enabled: 'false' })
    .start();
  const uri = container.getBoltUri().replace(/\/$/, '');
  return {
    connection: { uri, username: container.getUsername(), password: container.getPassword(), database: 'neo4j' },
    stop: () => container.stop(),
  };
}
