import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, utimesSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { expect } from 'chai';
import { LaunchError } from '../../../src/graph/local/errors.ts';
import { type LocalNeo4j, launchNeo4j } from '../../../src/graph/local/launch.ts';
import { runningProcess } from '../../../src/graph/local/pid-file.ts';
import { cleanUp, scratchFolder, until } from '../../support/serve-process.ts';

// Scripts stand in for Java and Maven, to reach what the real ones rarely do. The tests of serve run the real ones.
const JAVA = `case "$*" in
  -version) echo 'openjdk version "17.0.2"' >&2 ;;
  *--console-mode) echo "INFO  Started."; exec sleep 120 ;;
esac`;
const MAVEN = 'mkdir lib; touch lib/first.jar; sleep 0.2; touch lib/last.jar';

describe('the local Neo4j launcher', () => {
  let root: string;
  let reports: string[];
  const launched: LocalNeo4j[] = [];

  const calls = (name: string) =>
    readFileSync(join(root, `${name}.calls`), 'utf8')
      .trimEnd()
      .split('\n');
  const jars = () => readdirSync(join(root, 'cache'), { recursive: true }).sort();
  const ALL_JARS = ['neo4j-5.26.30', 'neo4j-5.26.30/first.jar', 'neo4j-5.26.30/last.jar'];

  function install(name: string, script: string) {
    const header = `#!/bin/sh\nPATH=/usr/bin:/bin\necho "$*" >> '${root}/${name}.calls'\n`;
    writeFileSync(join(root, 'bin', name), header + script, { mode: 0o755 });
  }

  async function launch({ folder = 'data', env = {}, signal = undefined } = {}) {
    const neo4j = await launchNeo4j({
      dataDir: join(root, folder),
      env: { PATH: join(root, 'bin'), GRANTGRAPH_DOWNLOAD_DIR: join(root, 'cache'), ...env },
      report: (message) => reports.push(message),
      signal,
    });
    launched.push(neo4j);
    return neo4j;
  }

  async function refusal(options = {}) {
    const error = await launch(options).catch((error) => error);
    expect(error).to.be.instanceOf(LaunchError);
    return error.message;
  }

  beforeEach(() => {
    root = scratchFolder();
    reports = [];
    mkdirSync(join(root, 'bin'));
    install('java', JAVA);
    install('mvn', MAVEN);
  });

  afterEach(async () => {
    for (const neo4j of launched.splice(0)) await neo4j.stop(0);
    await cleanUp();
  });

  it('says what to do without Java, and fetches nothing', async () => {
    rmSync(join(root, 'bin/java'));
    expect(await refusal()).to.match(/none on the PATH\. Install Java 17 or 21.*NEO4J_URI/);
    expect(await refusal({ env: { JAVA_HOME: root } })).to.include(`none in JAVA_HOME (${root})`);
    expect(readdirSync(root)).to.deep.equal(['bin']);
  });

  it('refuses a Java that is too old for the release', async () => {
    expect(await refusal({ env: { GRANTGRAPH_NEO4J_VERSION: '2026.08.1' } })).to.match(/Java 17 is too old.*Java 21/);
    install('java', `echo 'java version "1.8.0_402"'`);
    expect(await refusal()).to.match(/Java 8 is too old/);
  });

  it('refuses a version or a size that is none', async () => {
    expect(await refusal({ env: { GRANTGRAPH_NEO4J_VERSION: '../5.26.30' } })).to.include('GRANTGRAPH_NEO4J_VERSION');
    expect(await refusal({ env: { GRANTGRAPH_NEO4J_HEAP: '4' } })).to.include('GRANTGRAPH_NEO4J_HEAP');
  });

  it('needs Maven only until the jars are there', async () => {
    rmSync(join(root, 'bin/mvn'));
    expect(await refusal()).to.match(/no mvn on the PATH\. Install Maven.*NEO4J_URI/);
    install('mvn', MAVEN);
    await (await launch()).stop();
    rmSync(join(root, 'bin/mvn'));
    await launch();
    expect(reports.filter((report) => report.startsWith('fetching Neo4j 5.26.30'))).to.have.length(2);
  });

  it('passes on why Maven failed, without the repository’s password, and keeps nothing', async () => {
    install('mvn', 'mkdir lib; echo "[ERROR] No route to https://me:hunter2@repo.example/a"; exit 1');
    expect(await refusal())
      .to.include('No route to https://repo.example/a')
      .and.not.include('hunter2');
    expect(jars()).to.deep.equal([]);
  });

  it('fetches once for two starts at the same time', async () => {
    await Promise.all([launch({ folder: 'a' }), launch({ folder: 'b' })]);
    expect(calls('mvn')).to.have.length(1);
    expect(jars()).to.deep.equal(ALL_JARS);
    expect(reports).to.include('waiting for another process that is fetching Neo4j 5.26.30');
  });

  it('keeps nothing of an interrupted fetch', async () => {
    install('mvn', 'mkdir lib; touch lib/first.jar ../../fetching; exec sleep 120');
    const interrupt = new AbortController();
    const outcome = launch({ signal: interrupt.signal }).catch((error) => error);
    await until(
      () => 'Maven',
      () => existsSync(join(root, 'fetching')),
    );
    interrupt.abort();
    expect((await outcome).name).to.equal('AbortError');
    expect(jars()).to.deep.equal([]);
  });

  it('clears away the lock and the files of a fetch that was killed', async () => {
    mkdirSync(join(root, 'cache/neo4j-5.26.30.partial-abc/lib'), { recursive: true });
    mkdirSync(join(root, 'cache/neo4j-5.26.30.lock'));
    utimesSync(join(root, 'cache/neo4j-5.26.30.lock'), 1, 1);
    await launch();
    expect(jars()).to.deep.equal(ALL_JARS);
  });

  it('gives each folder its own password, sets it once, and never puts it on a command line', async () => {
    const first = await launch();
    await first.stop();
    const [again, other] = [await launch(), await launch({ folder: 'other' })];
    expect(again.connection).to.deep.equal(first.connection);
    expect(other.connection.password)
      .to.match(/^[\da-f]{48}$/)
      .and.not.equal(first.connection.password);
    expect(calls('java').filter((call) => call.includes('set-password.args'))).to.have.length(2);
    expect(calls('java').join()).to.not.include(first.connection.password);
  });

  it('moves to another port when its old one is taken', async () => {
    const first = await launch();
    await first.stop();
    const squatter = createServer().listen(Number(new URL(first.connection.uri).port), '127.0.0.1');
    await once(squatter, 'listening');
    const { uri } = (await launch().finally(() => squatter.close())).connection;
    expect(uri).to.not.equal(first.connection.uri);
    expect(readFileSync(join(root, 'data/neo4j.env'), 'utf8')).to.include(`NEO4J_URI=${uri}\n`);
  });

  it('sizes the heap and the page cache from their variables', async () => {
    await launch({ env: { GRANTGRAPH_NEO4J_HEAP: '8GB', GRANTGRAPH_NEO4J_PAGE_CACHE: '4096MB' } });
    expect(calls('java').at(-1)).to.include(' -Xmx8g ');
    expect(readFileSync(join(root, 'data/neo4j/conf/neo4j.conf'), 'utf8')).to.include('pagecache.size=4096m\n');
  });

  it('lets one of two starts on the same folder win', async () => {
    const outcomes = await Promise.allSettled([launch(), launch()]);
    expect(outcomes.map(({ status }) => status)).to.have.members(['fulfilled', 'rejected']);
    expect(await refusal()).to.include(`is in use by process ${process.pid}`);
  });

  it('leaves alone a process that only has the id of a dead one', async () => {
    const bystander = spawn('sleep', ['120']);
    mkdirSync(join(root, 'data'));
    for (const file of ['serve.pid', 'neo4j.pid'])
      writeFileSync(join(root, 'data', file), `${bystander.pid}\nlong ago\n`);
    await launch().finally(() => bystander.kill('SIGINT'));
    expect(await once(bystander, 'exit')).to.deep.equal([null, 'SIGINT']);
  });

  it('shows the end of the log when Neo4j does not start, and frees the folder', async () => {
    install('java', JAVA.replace('echo "INFO  Started."; exec sleep 120', 'echo "ERROR No space left"; exit 3'));
    expect(await refusal()).to.match(/exit code 3.*console\.log, ends:\n {2}ERROR No space left/);
    expect(existsSync(join(root, 'data/serve.pid'))).to.equal(false);
  });

  it('leaves no process when it is interrupted while Neo4j starts', async () => {
    install('java', JAVA.replace('Started.', 'Starting...'));
    const interrupt = new AbortController();
    const outcome = launch({ signal: interrupt.signal }).catch((error) => error);
    const pid = await until(
      () => 'Java',
      () => runningProcess(join(root, 'data/neo4j.pid')),
    );
    interrupt.abort();
    expect((await outcome).name).to.equal('AbortError');
    expect(runningProcess(join(root, 'data/neo4j.pid')), `process ${pid}`).to.equal(undefined);
  });

  it('kills a Neo4j that does not stop in time', async () => {
    install('java', JAVA.replace('echo "INFO', 'trap "" TERM; echo "INFO'));
    const neo4j = await launch();
    await neo4j.stop(100);
    expect(await neo4j.jvm.exited).to.equal('SIGKILL');
  });
});
