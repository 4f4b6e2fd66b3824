import { copyFileSync, existsSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect } from 'chai';
import { ANY_PORTS, cleanUp, type Program, REPOSITORY, scratchFolder, startProgram } from '../support/serve-process.ts';

async function output(command: string[], cwd: string, env = {}) {
  const program = startProgram(command, { cwd, env });
  expect(await program.exited, `${command.join(' ')}\n${program.everything()}`).to.equal(0);
  return program.output.stdout;
}

/** Both ways install what is committed, so that a file which was never added shows as missing. */
const SOURCES = {
  'npm pack': async () => {
    const clone = scratchFolder();
    await output(['git', 'clone', '--quiet', REPOSITORY, '.'], clone);
    await output(['npm', 'ci', '--ignore-scripts', '--prefer-offline', '--no-audit'], clone);
    await output(['npm', 'pack'], clone);
    return join(clone, `${readdirSync(clone).find((name) => name.endsWith('.tgz'))}`);
  },
  'a git URL': async () => `git+${pathToFileURL(REPOSITORY).href.replace(/\/$/, '')}`,
};

for (const [name, source] of Object.entries(SOURCES)) {
  describe(`the package, installed from ${name}`, function () {
    this.timeout(600_000);
    let project: string;
    let bin: string;
    let serve: Program;
    let url: string;
    const installed = (path: string) => join(project, 'node_modules/grantgraph', path);
    const grantgraph = (...args: string[]) => output([bin, ...args], project, { GRANTGRAPH_URL: url });

    before(async () => {
      project = scratchFolder();
      bin = join(project, 'node_modules/.bin/grantgraph');
      writeFileSync(join(project, 'package.json'), '{"private": true, "type": "module"}');
      await output(['npm', 'install', '--prefer-offline', '--no-audit', await source()], project);
      serve = startProgram([bin, 'serve', ...ANY_PORTS, '--import', installed('examples/science-platform.yaml')], {
        cwd: project,
      });
      ({ url } = await serve.logged('listening'));
      await serve.logged('ready');
    });
    after(cleanUp);

    it('serves from its own Neo4j, and answers a check', async () => {
      expect(await grantgraph('check', 'user:ada', 'read', 'files/Folder:maps')).to.equal('allowed\n');
      expect(await grantgraph('test', installed('examples/science-platform.yaml'))).to.match(/^\d+ tests passed\n$/);
    });

    it('has the console and the schema for editors', async () => {
      const page = await (await fetch(`${url}/console/`)).text();
      const [, script] = /<script[^>]* src="([^"]+)"/.exec(page) ?? expect.fail(`no script in ${page}`);
      expect((await fetch(new URL(script, `${url}/console/`))).status).to.equal(200);
      expect(existsSync(installed('policy.schema.json'))).to.equal(true);
    });

    it("runs a program of the user's on the client", async () => {
      await grantgraph('import', installed('examples/courseware/register.yaml'));
      const token = (await grantgraph('token', 'create', 'service:courseware')).trim();
      copyFileSync(installed('examples/courseware/term.js'), join(project, 'term.js'));
      const env = { GRANTGRAPH_URL: url, GRANTGRAPH_TOKEN: token };
      expect(await output([process.execPath, 'term.js'], project, env)).to.include('jonas may not read the lectures');
      const required = ['--print', "typeof require('grantgraph/client').createClient"];
      expect(await output([process.execPath, '--input-type=commonjs', ...required], project)).to.equal('function\n');
    });

    it('has types that resolve without those of Node or Express', async () => {
      expect(existsSync(join(project, 'node_modules/@types/express'))).to.equal(false);
      copyFileSync(new URL('consumer.ts', import.meta.url), join(project, 'consumer.ts'));
      const settings = [
        { module: 'nodenext', lib: ['es2022', 'dom'], skipLibCheck: false },
        { module: 'preserve', lib: ['es2022'], skipLibCheck: true },
      ];
      for (const setting of settings) {
        const compilerOptions = { ...setting, strict: true, noEmit: true, types: [] };
        writeFileSync(join(project, 'tsconfig.json'), JSON.stringify({ compilerOptions, files: ['consumer.ts'] }));
        expect(await output([join(REPOSITORY, 'node_modules/.bin/tsc')], project)).to.equal('');
      }
    });

    it('stops cleanly', async () => {
      expect(await serve.stop('SIGINT')).to.equal(0);
    });
  });
}
