import { expect } from 'chai';
import { eventually, expectProblem, mayRead } from '../support/asking.ts';
import { member, reads, STAFF_READS, times, user, VOLUME } from '../support/operations.ts';
import { closeProxies, startProxy } from '../support/proxy.ts';
import { emptyDatabase, startTestSidecar } from '../support/sidecar.ts';

describe('a sidecar with more work than Neo4j takes', () => {
  let proxy = null;
  let sidecar = null;

  beforeEach(async () => {
    proxy = await startProxy(await emptyDatabase());
    sidecar = await startTestSidecar({ connection: proxy.connection, maxStalenessMs: 60_000 });
    await sidecar.write(...STAFF_READS);
    expect(await mayRead(sidecar, 'user:ada')).to.equal(true);
  });
  afterEach(closeProxies);

  for (const [limit, path, bodyOf] of [
    ['waitingQuestions', '/check', (i) => reads(`user:u${i}`)],
    ['waitingLists', '/list/groups', (i) => ({ subject: `user:u${i}` })],
    ['waitingWrites', '/write', (i) => ({ operations: [user(`u${i}`)] })],
  ]) {
    it(`refuses what is beyond ${limit}, answers cached checks, and recovers`, async () => {
      // The real queues take thousands of connections to fill.
      const { LIMITS } = await import('../../src/model/limits.ts');
      const real = LIMITS[limit];
      LIMITS[limit] = 5;
      proxy.freeze();
      const answers = times(30, (i) => sidecar.request('POST', path, bodyOf(i)));
      const first = await Promise.race(answers).finally(() => Object.assign(LIMITS, { [limit]: real }));
      expectProblem(first, 503, 'overloaded');
      expect(first.headers.get('retry-after')).to.match(/^\d+$/);
      expect(await mayRead(sidecar, 'user:ada')).to.equal(true);
      proxy.restore();
      for (const { status } of await Promise.all(answers)) expect(status).to.be.oneOf([200, 503]);
      await eventually(() => sidecar.post(path, bodyOf(30)));
    });
  }

  it('answers checks, cached or not, while a write and a list wait for Neo4j', async () => {
    const committing = proxy.holdCommit();
    const write = sidecar.write(...times(1000, (i) => [user(`u${i}`), member(`user:u${i}`, 'eng')]));
    await committing;
    const loading = proxy.holdRequest("'members' AS side");
    const list = sidecar.post('/list/subjects', { resource: VOLUME });
    await loading;
    expect([await mayRead(sidecar, 'user:ada'), await mayRead(sidecar, 'user:u0')]).to.eql([true, false]);
    proxy.restore();
    expect([await write, (await list).items.length]).to.eql([2, 1]);
  });
});
