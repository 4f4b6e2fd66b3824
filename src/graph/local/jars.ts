import { existsSync } from 'node:fs';
import { mkdir, mkdtemp, readdir, rename, rm, writeFile } from 'node:fs/promises';
import { basename, join } from 'node:path';
import { codeOf } from '../database.ts';
import { LaunchError, lastLines, OR_YOUR_OWN } from './errors.ts';
import { exclusively } from './files.ts';
import type { LocalOptions } from './options.ts';
import { runProgram } from './program.ts';

export interface Progress {
  report: (message: string) => void;
  signal?: AbortSignal;
}

const COPY_DEPENDENCIES = 'org.apache.maven.plugins:maven-dependency-plugin:3.8.1:copy-dependencies';

/** The folder of Neo4j's jars, fetched on first use. It appears by one rename, so if it exists it is complete. */
export async function neo4jJars(options: LocalOptions, progress: Progress): Promise<string> {
  const { cacheDir, version } = options;
  const jars = join(cacheDir, `neo4j-${version}`);
  if (existsSync(jars)) return jars;
  await mkdir(cacheDir, { recursive: true });
  const fetchOnce = async (): Promise<void> => {
    if (existsSync(jars)) return;
    const prefix = `${basename(jars)}.partial-`;
    for (const name of await readdir(cacheDir)) if (name.startsWith(prefix)) await discard(join(cacheDir, name));
    const draft = await mkdtemp(join(cacheDir, prefix));
    try {
      progress.report(`fetching Neo4j ${version} with Maven into ${cacheDir}; this happens once`);
      await runMaven(draft, options, progress);
      if (!existsSync(jars)) await rename(join(draft, 'lib'), jars);
    } finally {
      await discard(draft);
    }
  };
  await exclusively(jars, fetchOnce, {
    signal: progress.signal,
    onWait: () => progress.report(`waiting for another process that is fetching Neo4j ${version}`),
  });
  return jars;
}

/** Moves a draft away first, so that its owner, if it is alive after all, cannot publish what is left of it. */
async function discard(draft: string): Promise<void> {
  const discarded = `${draft}-old`;
  await rename(draft, discarded)
    .then(() => rm(discarded, { recursive: true, force: true }))
    .catch(() => {});
}

async function runMaven(cwd: string, { version, env }: LocalOptions, { report, signal }: Progress): Promise<void> {
  await writeFile(join(cwd, 'pom.xml'), pom(version));
  const args = ['-B', '--strict-checksums', COPY_DEPENDENCIES, '-DincludeScope=runtime', '-DoutputDirectory=lib'];
  const began = performance.now();
  let files = 0;
  const ticker = setInterval(() => {
    report(`fetching Neo4j: ${files} files after ${Math.round((performance.now() - began) / 1000)} s`);
  }, 3000);
  const onLine = (line: string): void => {
    if (line.includes('Downloaded from')) files++;
  };
  const { succeeded, output } = await runProgram('mvn', args, { cwd, env, signal, onLine })
    .catch((error: unknown) => {
      if (codeOf(error) !== 'ENOENT') throw error;
      throw new LaunchError(
        `Neo4j is fetched with Maven, and there is no mvn on the PATH. Install Maven (apt install maven, brew install maven), ${OR_YOUR_OWN}.`,
      );
    })
    .finally(() => clearInterval(ticker));
  if (succeeded) return;
  // Maven quotes the repository's address, which may hold a password.
  const cause = (/^\[ERROR].*/m.exec(output)?.[0] ?? output).replaceAll(/\/\/[^/\s]*@/g, '//');
  throw new LaunchError(
    `Maven could not fetch Neo4j ${version}. Check the network and Maven's proxy settings, then try again, ${OR_YOUR_OWN}.\n${lastLines(cause, 5)}`,
  );
}

function pom(version: string): string {
  return `<project>
  <modelVersion>4.0.0</modelVersion>
  <groupId>grantgraph</groupId>
  <artifactId>local-neo4j</artifactId>
  <version>1</version>
  <packaging>pom</packaging>
  <dependencies>
    <dependency><groupId>org.neo4j</groupId><artifactId>neo4j</artifactId><version>${version}</version></dependency>
  </dependencies>
</project>
`;
}
