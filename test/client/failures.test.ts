import { readdirSync, readFileSync } from 'node:fs';
import { json } from 'node:stream/consumers';
import { inspect } from 'node:util';
import { expect } from 'chai';
import { createClient } from '../../src/client/index.ts';
import { answering, closeStandIns, failureOf, standIn } from './stand-in.ts';

const QUESTION = { subject: 'user:ada', action: 'read', resource: 'files' };
const clientOf = (url: string, timeoutMs?: number) => createClient({ url, token: 'secret', timeoutMs });

describe('the client, without a proper answer', () => {
  afterEach(closeStandIns);

  it('never makes a decision of something else', async () => {
    const elsewhere = await answering(200, '{"allowed":true}');
    const answers: Parameters<typeof answering>[] = [
      [200, '<html>Sign in</html>'],
      [200, 'true'],
      [200, '{}'],
      [200, '{"allowed":"false"}'],
      [502, '{"allowed":true}'],
      [307, '', { location: `${elsewhere}/check` }],
    ];
    for (const answer of answers) {
      const error = await failureOf(clientOf(await answering(...answer)).check(QUESTION));
      expect(error).to.include({ code: 'invalid_response', status: answer[0] });
    }
    const short = clientOf(await answering(200, '{"results":[{"allowed":true}]}'));
    expect((await failureOf(short.decideBatch({ checks: [QUESTION, QUESTION] }))).code).to.equal('invalid_response');
  });

  it('throws rather than cut a list short', async () => {
    const pages = ['{"items":[{"id":"a"}],"cursor":"next"}', '{"items":[]}'];
    const url = await standIn((_request, response) => response.end(pages.shift()));
    expect((await failureOf(clientOf(url).users.list().all())).code).to.equal('invalid_response');
  });

  it('times out, also in the middle of a body', async () => {
    const silent = await standIn(() => {});
    const stalled = await standIn((_request, response) => response.write('{"allowed":'));
    expect((await failureOf(clientOf(silent, 30).check(QUESTION))).code).to.equal('timeout');
    expect((await failureOf(clientOf(stalled).check(QUESTION, { timeoutMs: 30 }))).code).to.equal('timeout');
  });

  it("rejects with the signal's reason when it is cancelled", async () => {
    const controller = new AbortController();
    const url = await standIn(() => controller.abort('enough'));
    expect(
      await clientOf(url)
        .check(QUESTION, { signal: controller.signal })
        .catch((reason) => reason),
    ).to.equal('enough');
  });

  it('names a sidecar that is not there', async () => {
    const url = await standIn(() => {});
    closeStandIns();
    const error = await failureOf(clientOf(url).check(QUESTION));
    expect(error.code).to.equal('unreachable');
    expect(error.message).to.include(url).and.include('ECONNREFUSED');
  });

  it('keeps secrets out of its errors', async () => {
    const url = await answering(200, '{}');
    const error = await failureOf(createClient({ url, token: 'hunter2\nx' }).me());
    expect(error.code).to.equal('unauthenticated');
    expect(inspect(error)).not.to.include('hunter2');
    expect(() => clientOf(url.replace('//', '//ada:hunter2@'))).to.throw(
      /^the sidecar's address must look like [^@]*$/,
    );
  });

  it("refuses a missing actor, who would have the caller's rights, and a key that would reach another route", async () => {
    const client = clientOf(await answering(200, '{}'));
    for (const actor of [undefined, null, '']) expect(() => client.actingAs(actor as string)).to.throw('is not a name');
    for (const key of ['', '.', '..', '\ud800']) {
      expect((await failureOf(client.users.get(key))).code).to.equal('invalid_request');
    }
  });
});

describe('the revision that the client asks for', () => {
  after(closeStandIns);

  it('is that of its last real write, until a restore has lost it', async () => {
    let revision = 7;
    const asked: unknown[] = [];
    const url = await standIn(async (request, response) => {
      const { atLeast, dryRun } = (await json(request)) as { atLeast?: number; dryRun?: boolean };
      if (request.url === '/behind/check') asked.push(atLeast);
      if (Number(atLeast) > revision) response.writeHead(409).end('{"code":"revision_ahead","detail":"ahead"}');
      else response.end(JSON.stringify({ allowed: true, revision: dryRun ? 99 : revision }));
    });
    const client = clientOf(`${url}/behind/`);
    await client.check(QUESTION);
    await client.actingAs('user:ada').write([]);
    await client.write([], { dryRun: true });
    await client.check(QUESTION);
    await client.check({ ...QUESTION, atLeast: 3 });
    expect(asked.splice(0)).to.deep.equal([undefined, 7, 3]);

    revision = 2;
    await client.write([]);
    await client.check(QUESTION);
    await client.check(QUESTION);
    expect(asked).to.deep.equal([7, 'latest', 2]);
    expect((await failureOf(client.check({ ...QUESTION, atLeast: 7 }))).code).to.equal('revision_ahead');
  });
});

describe("the client's source", () => {
  it('imports only types from outside its folder, so that it runs in a browser', () => {
    const folder = new URL('../../src/client/', import.meta.url);
    const imported = readdirSync(folder).flatMap((file) =>
      [...readFileSync(new URL(file, folder), 'utf8').matchAll(/^(?:import|export) (?!type)[^;]*from '(.*)';/gm)].map(
        ([, path]) => path,
      ),
    );
    expect(imported).to.include('./session.ts');
    expect(imported.filter((path) => !path.startsWith('./'))).to.deep.equal([]);
  });
});
