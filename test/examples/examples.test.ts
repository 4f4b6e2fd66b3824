import { join } from 'node:path';
import { expect } from 'chai';
import { commandsFor } from '../support/command-line.ts';
import { cleanUp, REPOSITORY, startProgram } from '../support/serve-process.ts';
import { emptyDatabase, startTestSidecar, type TestSidecar } from '../support/sidecar.ts';

describe('the example applications', () => {
  let sidecar: TestSidecar;

  before(async () => {
    await emptyDatabase();
    sidecar = await startTestSidecar();
  });
  after(cleanUp);

  /** Follows the steps at the top of the example, with "grantgraph/client" mapped to its source. */
  async function register(policy: string, service: string) {
    const grantgraph = commandsFor(sidecar);
    expect(await grantgraph('import', join(REPOSITORY, 'examples', policy))).to.include({ code: 0 });
    const env = {
      GRANTGRAPH_URL: sidecar.url,
      GRANTGRAPH_TOKEN: (await grantgraph('token', 'create', service)).stdout.trim(),
      PORT: '0',
      TSX_TSCONFIG_PATH: join(REPOSITORY, 'test/examples/tsconfig.json'),
    };
    return (script: string) =>
      startProgram([process.execPath, '--import', 'tsx', join('examples', script)], { env, cwd: REPOSITORY });
  }

  it("runs a course's term, and runs it again", async () => {
    const start = await register('courseware/register.yaml', 'service:courseware');
    for (let run = 0; run < 2; run++) {
      const term = start('courseware/term.js');
      expect(await term.exited, term.everything()).to.equal(0);
      expect(term.output.stdout).to.include(`During the term
  courses/Material:astro101/lectures: user:imani (read,write), user:jonas (read), user:keiko (read)
  courses/Homework:astro101/jonas: user:imani (grade,read), user:jonas (read,write)
  courses/Homework:astro101/keiko: user:imani (grade,read), user:keiko (read,write)
  jonas may read the lectures`);
      expect(term.output.stdout).to.include(`After the term
  courses/Material:astro101/lectures: user:imani (read,write)
  courses/Homework:astro101/jonas: user:imani (grade,read)
  courses/Homework:astro101/keiko: user:imani (grade,read)
  jonas may not read the lectures`);
    }
  });

  it('guards the notes, and stays closed without its sidecar', async () => {
    const start = await register('notes/policy.yaml', 'service:notes');
    const server = start('notes/server.js');
    const [url] = await server.printed(/http:\S+(?=\n)/);
    const ask = (user: string, method: string, path: string, body?: string) =>
      fetch(`${url}/notes${path}`, { method, body, headers: { 'x-user': user } });
    const status = async (...args: Parameters<typeof ask>) => (await ask(...args)).status;

    const { id } = await (await ask('ada', 'POST', '', 'Buy a telescope')).json();
    expect(await status('stranger', 'POST', '', 'Hello')).to.equal(403);
    expect(await status('', 'GET', `/${id}`)).to.equal(403);
    expect(await status('bo', 'GET', `/${id}`)).to.equal(403);
    expect(await status('bo', 'PUT', `/${id}/readers/bo`)).to.equal(403);
    expect(await status('ada', 'GET', '/%00')).to.equal(403);
    expect(await status('ada', 'PUT', `/${id}/readers/bo`)).to.equal(204);
    expect(await status('bo', 'PUT', `/${id}`, 'Sell it')).to.equal(403);
    expect(await status('ada', 'PUT', `/${id}`, 'Buy two')).to.equal(204);
    expect(await (await ask('bo', 'GET', `/${id}`)).json()).to.deep.equal({ text: 'Buy two' });

    await sidecar.close();
    expect(await status('ada', 'GET', `/${id}`)).to.equal(503);
  });
});
