import { setTimeout as sleep } from 'node:timers/promises';
import { expect } from 'chai';
import { eventually, expectProblem, get, mayRead, queriesDuring } from '../support/asking.ts';
import { grant, group, leave, member, reads, revoke, STAFF_READS, times, user, VOLUME } from '../support/operations.ts';
import { emptyDatabase, startTestSidecar } from '../support/sidecar.ts';

describe('several sidecars on one database', () => {
  let connection = null;
  let a = null;
  let b = null;

  beforeEach(async () => {
    connection = await emptyDatabase();
    [a, b] = [await startTestSidecar(), await startTestSidecar()];
    await a.write(...STAFF_READS);
    expect(await mayRead(b, 'user:ada', VOLUME, { atLeast: 1 })).to.equal(true);
  });

  it('follow a revocation by themselves', async () => {
    await a.write(leave('group:eng', 'staff'));
    await eventually(async () =>
      expect(await b.post('/check', reads('user:ada'))).to.include({ allowed: false, revision: 2 }),
    );
  });

  it('show a write at once to a question with atLeast', async () => {
    for (let round = 0; round < 12; round++) {
      const allowed = round % 2 === 0;
      const revision = await a.write((allowed ? grant : revoke)('user:bo', 'read'));
      const atLeast = round % 4 < 2 ? revision : 'latest';
      expect(await b.post('/check', reads('user:bo', VOLUME, { atLeast }))).to.include({ allowed, revision });
    }
  });

  it('judge a write by the database, however stale their cache', async () => {
    for (let round = 0; round < 5; round++) {
      const revision = await a.write(grant('user:bo', 'read'));
      expect(await b.write(revoke('user:bo', 'read'))).to.equal(revision + 1);
      expect(await b.post('/check', reads('user:bo'))).to.include({ allowed: false, revision: revision + 1 });
    }
  });

  it('give concurrent writes one order without gaps', async () => {
    const revisions = await Promise.all(times(30, (i) => [a, b][i % 2].write(user(`u${i}`))));
    expect(revisions.toSorted((x, y) => x - y)).to.eql(times(30, (i) => i + 2));
    const { items } = await get(a, '/changes?after=1&atLeast=latest');
    for (const [i, revision] of revisions.entries()) expect(items[revision - 2].operations).to.eql([user(`u${i}`)]);
  });

  it('let exactly one of two racing writes close a cycle', async () => {
    await a.write(...times(8, (i) => [group(`x${i}`), group(`y${i}`)]));
    for (let i = 0; i < 8; i++) {
      const answers = await Promise.all([
        a.request('POST', '/write', { operations: [member(`group:x${i}`, `y${i}`)] }),
        b.request('POST', '/write', { operations: [member(`group:y${i}`, `x${i}`)] }),
      ]);
      const [won, lost] = answers.toSorted((x, y) => x.status - y.status);
      expect(won.status).to.equal(200);
      expectProblem(lost, 409, 'cycle', new RegExp(`group:x${i}.+group:y${i}`));
    }
  });

  it('poll with one query when idle, ten times a second at most', async () => {
    const start = performance.now();
    const counts = Object.values(await queriesDuring(b, () => sleep(600)));
    expect(counts).to.have.length(1);
    expect(counts[0]).to.be.at.most((performance.now() - start) / 100 + 2);
  });

  it('work through the routing scheme', async () => {
    const routed = await startTestSidecar({
      connection: { ...connection, uri: connection.uri.replace('bolt:', 'neo4j:') },
    });
    expect(await mayRead(routed, 'user:ada')).to.equal(true);
    await routed.write(grant('user:bo', 'read'));
    expect(await mayRead(routed, 'user:bo')).to.equal(true);
    await a.write(leave('user:ada', 'eng'));
    const { items } = await routed.post('/list/subjects', { resource: VOLUME, atLeast: 'latest' });
    expect(items).to.eql([{ subject: 'user:bo', actions: ['read'] }]);
  });

  it('refuse every kind of write when read-only, and follow the others', async () => {
    const reader = await startTestSidecar({ readOnly: true });
    for (const [method, path, body] of [
      ['POST', '/write', { operations: [user('cy')] }],
      ['POST', '/write', { operations: [user('cy')], dryRun: true }],
      ['PUT', '/users/cy', {}],
      ['DELETE', '/users/ada'],
      ['POST', '/tokens', { subject: 'user:ada' }],
      ['DELETE', '/tokens/any'],
    ]) {
      expectProblem(await reader.request(method, path, body), 403, 'read_only');
    }
    expect(await a.write(grant('user:bo', 'read'))).to.equal(2);
    expect(await mayRead(reader, 'user:bo', VOLUME, { atLeast: 2 })).to.equal(true);
  });
});
