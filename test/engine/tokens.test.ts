import { createHash } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect } from 'chai';
import { eventually, expectProblem, get, loadsDuring } from '../support/asking.ts';
import { expectOutcome, PAST, SOON, service, withCallers } from '../support/callers.ts';
import { cypher } from '../support/neo4j.ts';
import { reads, user } from '../support/operations.ts';
import { startTestSidecar } from '../support/sidecar.ts';

describe('tokens', () => {
  const world = withCallers([], { logDecisions: true });
  let [sidecar, other] = [];
  before(async () => {
    [sidecar, other] = [world.sidecar, await startTestSidecar()];
  });
  const make = (subject, fields = {}) => sidecar.post('/tokens', { subject, ...fields });
  const me = (token, on = sidecar, query = '') => on.request('GET', `/me${query}`, undefined, { token });

  async function expectRefused(token, on = sidecar) {
    for (const answer of [
      await me(token, on),
      await on.request('POST', '/check', reads('user:cy'), { token }),
      await on.request('POST', '/write', { operations: [] }, { token }),
    ]) {
      expectProblem(answer, 401, 'unauthenticated');
      expect(answer.headers.get('www-authenticate')).to.match(/^Bearer/);
    }
  }

  it('are random, have a prefix, and name their holder', async () => {
    const made = await make('user:cy', { name: 'Laptop', expiresAt: '2101-01-01T01:00:00+01:00' });
    expect(made).to.include({ subject: 'user:cy', name: 'Laptop', expiresAt: SOON });
    const all = [made.token, ...Object.values(world.tokens)];
    for (const token of all) expect(token).to.match(/^ggt_[\w-]{43}$/);
    expect(new Set(all).size).to.equal(all.length);
    expect((await me(made.token)).body.subject).to.equal('user:cy');
  });

  it('are only for users and services that exist', async () => {
    expectProblem(await sidecar.request('POST', '/tokens', { subject: 'group:team' }), 400, 'invalid_request');
    expectProblem(await sidecar.request('POST', '/tokens', { subject: 'user:nobody' }), 422, 'unknown_reference');
  });

  it('are stored as hashes, and never shown or logged again', async () => {
    const { token } = await make('service:files');
    await sidecar.post('/check', reads('user:cy'), { token });
    const hash = createHash('sha256').update(token).digest('hex');
    const stored = JSON.stringify(await cypher('MATCH (n) RETURN properties(n)'));
    expect(stored).to.include(hash).and.not.include(token.slice(4));
    const shown = [
      sidecar.logs,
      ...(await Promise.all(['/tokens', '/changes', '/export'].map((p) => get(sidecar, p)))),
    ];
    expect(JSON.stringify(shown)).to.not.include(token.slice(4)).and.not.include(hash).and.not.include(sidecar.token);
  });

  it('are not stood in for by their id, their hash or a near miss', async () => {
    const { id, token } = await make('user:cy');
    const hash = createHash('sha256').update(token).digest('hex');
    for (const wrong of [null, id, `ggt_${id}`, hash, `ggt_${hash}`, token.slice(0, -1), `${sidecar.token}x`]) {
      await expectRefused(wrong);
    }
  });

  it('cost a check no query once they are cached', async () => {
    const checks = async () => {
      for (const options of [world.as('files'), world.as('asker'), world.as('cy'), world.as('files', 'cy')]) {
        expect((await sidecar.post('/check', reads('user:cy'), options)).allowed).to.equal(true);
      }
    };
    await checks();
    await make('user:dee');
    expect(await loadsDuring(sidecar, checks)).to.equal(0);
  });

  it('work on another sidecar at once, and stop there when revoked', async () => {
    const { id, token } = await make('user:cy');
    expect((await me(token, other)).status).to.equal(200);
    await sidecar.request('DELETE', `/tokens/${id}`);
    await expectRefused(token);
    await eventually(() => expectRefused(token, other));
  });

  it('never answer at the revision of their revocation, or write after it', async () => {
    for (const late of [
      (token, revision) => me(token, other, `?atLeast=${revision}`),
      (token) => other.request('POST', '/write', { operations: [user('late')] }, { token }),
    ]) {
      const { id, token } = await make('user:boss');
      expect((await me(token, other)).status).to.equal(200);
      const { body } = await sidecar.request('DELETE', `/tokens/${id}`);
      expectProblem(await late(token, body.revision), 401, 'unauthenticated');
    }
  });

  it('expire while they are cached', async () => {
    await expectRefused((await make('user:cy', { expiresAt: PAST })).token);
    // On a slow machine a token may expire before its first use, so the next one gets longer.
    for (let life = 300; ; life *= 2) {
      const end = Date.now() + life;
      const { token } = await make('user:cy', { expiresAt: new Date(end).toISOString() });
      const { status } = await me(token);
      if (Date.now() >= end) continue;
      expect(status).to.equal(200);
      await sleep(end - Date.now() + 5);
      return expectRefused(token);
    }
  });

  for (const [kind, put] of Object.entries({ user, service })) {
    it(`stop while their ${kind} is disabled, and for good when it is deleted`, async () => {
      await sidecar.write(put('holder'));
      const { token } = await make(`${kind}:holder`);
      await sidecar.write(put('holder', { disabled: true }));
      await expectRefused(token);
      await sidecar.write(put('holder', { disabled: false }));
      expect((await me(token)).status).to.equal(200);
      await sidecar.write({ op: put().op.replace('put', 'delete'), id: 'holder' }, put('holder'));
      await expectRefused(token);
    });
  }

  it('are listed and revoked by their holder or an administrator alone', async () => {
    const { id, token } = await make('user:ed', { name: 'Spare' });
    const send = (method, path, ...caller) => sidecar.request(method, path, undefined, world.as(...caller));
    const holders = (expected) => (body) => expect(body.items.map((item) => item.subject)).to.eql(expected);

    expectOutcome(await send('GET', '/tokens', 'ed'), holders(['user:ed', 'user:ed']));
    expectOutcome(await send('GET', '/tokens?search=spare', 'boss', 'ed'), holders(['user:ed']));
    expectOutcome(await send('GET', '/tokens?search=spare', 'auditor'), holders([]));
    expectOutcome(await send('GET', '/tokens?subject=service:jobs', 'boss'), holders(['service:jobs']));
    expectOutcome(await send('GET', '/tokens?subject=user:ed', 'auditor'), /administrator/);
    expectOutcome(await send('GET', '/tokens', 'files', 'ed'), /actor's tokens/);
    expectOutcome(await send('DELETE', `/tokens/${id}`, 'files', 'ed'), /actor's tokens/);
    expectOutcome(await send('DELETE', `/tokens/${id}`, 'ada'), /administrator/);
    const [item] = (await get(sidecar, '/tokens?search=spare')).items;
    expect(item).to.have.keys('id', 'subject', 'name', 'createdAt').and.include({ id });

    for (const _ of ['once', 'again']) expectOutcome(await send('DELETE', `/tokens/${id}`, 'ed'), 200);
    await expectRefused(token);
  });
});
