import { rmSync } from 'node:fs';
import { join, resolve } from 'node:path';
import type { Connection } from '../connection.ts';
import { claimDataFolder, saveConnection, savedConnection } from './data-folder.ts';
import { LaunchError } from './errors.ts';
import { ensurePassword, writeConfiguration } from './home.ts';
import { neo4jJars } from './jars.ts';
import { requireJava } from './java.ts';
import { type Jvm, startJvm } from './jvm.ts';
import { localOptions } from './options.ts';
import { runningProcess, stopProcess } from './pid-file.ts';
import { probePort } from './port.ts';

export interface LaunchOptions {
  dataDir: string;
  /** Gives JAVA_HOME and the GRANTGRAPH_NEO4J_* variables. */
  env: NodeJS.ProcessEnv;
  report?: (message: string) => void;
  /** Gives up a download or a start that is under way. */
  signal?: AbortSignal;
}

export interface LocalNeo4j {
  connection: Connection;
  /** The process that was started last. It outlives this one unless it is stopped. */
  jvm: Jvm;
  /** Starts a new process on the same port, after stopping the old one if it still runs. */
  restart(): Promise<void>;
  /** Stops the process, by force after `graceMs`, and frees the data folder. */
  stop(graceMs?: number): Promise<void>;
}

const GRACE_MS = 30_000;

/** Runs Neo4j Community on a loopback port, with its data in `dataDir`, and resolves once it takes connections. */
export async function launchNeo4j({ dataDir, env, report = () => {}, signal }: LaunchOptions): Promise<LocalNeo4j> {
  if (process.platform === 'win32') {
    throw new LaunchError('grantgraph cannot start Neo4j on Windows. Run it under WSL, or set NEO4J_URI.');
  }
  const options = localOptions(env);
  await requireJava(options);
  const folder = resolve(dataDir);
  const pidFile = join(folder, 'neo4j.pid');
  const release = await claimDataFolder(folder);
  try {
    const jars = await neo4jJars(options, { report, signal });
    const orphan = runningProcess(pidFile);
    if (orphan !== undefined) report(`stopping the Neo4j that an earlier run left behind (process ${orphan})`);
    await stopProcess(pidFile, GRACE_MS);

    report(`starting Neo4j ${options.version} in ${folder}`);
    const installation = { ...options, jars, home: join(folder, 'neo4j'), port: await choosePort(folder) };
    writeConfiguration(installation);
    const password = await ensurePassword(installation, signal);
    const connection = { uri: `bolt://127.0.0.1:${installation.port}`, username: 'neo4j', password, database: 'neo4j' };
    saveConnection(folder, connection);
    const neo4j: LocalNeo4j = {
      connection,
      jvm: await startJvm(installation, pidFile, signal),
      async restart(): Promise<void> {
        await stopProcess(pidFile, GRACE_MS);
        neo4j.jvm = await startJvm(installation, pidFile, signal);
      },
      async stop(graceMs = GRACE_MS): Promise<void> {
        await stopProcess(pidFile, graceMs);
        rmSync(pidFile, { force: true });
        release();
      },
    };
    return neo4j;
  } catch (error) {
    release();
    throw error;
  }
}

/** Last time's port if it is free, so that other sidecars on this database find it again. */
function choosePort(dataDir: string): Promise<number> {
  const last = Number(/:(\d+)$/.exec(savedConnection(dataDir)?.uri ?? '')?.[1] ?? 0);
  return probePort('127.0.0.1', last).catch(() => probePort('127.0.0.1', 0));
}
