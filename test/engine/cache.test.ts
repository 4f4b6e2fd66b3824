import { expect } from 'chai';
import { loadsDuring, mayRead } from '../support/asking.ts';
import {
  grant,
  leave,
  member,
  reads,
  resource,
  revoke,
  STAFF_READS,
  times,
  user,
  VOLUME,
} from '../support/operations.ts';
import { closeProxies, startProxy } from '../support/proxy.ts';
import { emptyDatabase, startTestSidecar } from '../support/sidecar.ts';

const USERS = times(10, (i) => `user:u${i}`);
const FOLDERS = times(10, (i) => `files/Folder:${i}`);
const PAIRS = USERS.flatMap((subject) => FOLDERS.map((folder) => reads(subject, folder)));

describe('the cache', () => {
  let connection = null;
  let writer = null;

  beforeEach(async () => {
    connection = await emptyDatabase();
    writer = await startTestSidecar();
    await writer.write(
      ...STAFF_READS,
      ...times(10, (i) => [user(`u${i}`), member(USERS[i], 'eng'), resource(FOLDERS[i], { parent: VOLUME })]),
      resource('files/Volume:other'),
    );
  });

  after(closeProxies);

  it('answers a check that it has seen without a query, also for unknown names', async () => {
    const sidecar = await startTestSidecar();
    const ask = async () => {
      for (const check of [reads('user:ada'), reads('user:nope'), reads('user:ada', 'files/Folder:nope')]) {
        await sidecar.post('/check', check);
      }
    };
    expect(await loadsDuring(sidecar, ask)).to.be.above(0);
    expect(await loadsDuring(sidecar, ask)).to.equal(0);
  });

  it('serves every pair of the subjects and resources that it has seen', async () => {
    const sidecar = await startTestSidecar();
    await sidecar.post('/check/batch', { checks: times(10, (i) => reads(USERS[i], FOLDERS[i])) });
    const loads = await loadsDuring(sidecar, async () => {
      const { results } = await sidecar.post('/check/batch', { checks: PAIRS });
      expect(results).to.eql(PAIRS.map(() => ({ allowed: true })));
    });
    expect(loads).to.equal(0);
  });

  it('shares queries between misses that arrive together', async () => {
    const proxy = await startProxy(connection);
    const sidecar = await startTestSidecar({ connection: proxy.connection });
    await mayRead(sidecar, 'user:ada');
    proxy.slow(100);
    for (const checks of [times(50, () => reads('user:bo')), PAIRS]) {
      const loads = await loadsDuring(sidecar, () => Promise.all(checks.map((check) => sidecar.post('/check', check))));
      expect(loads).to.be.within(1, checks.length / 5);
    }
  });

  it('stays warm while unrelated grants change, here or on another sidecar', async () => {
    const sidecar = await startTestSidecar();
    await sidecar.post('/check/batch', { checks: PAIRS });
    const misses = () => sidecar.metric('grantgraph_cache_requests_total', { result: 'miss' });
    for (let round = 0; round < 6; round++) {
      const change = (round % 2 ? revoke : grant)('group:eng', 'read', 'files/Volume:other');
      const atLeast = await (round < 3 ? writer : sidecar).write(change);
      const before = await misses();
      expect(await sidecar.post('/check/batch', { checks: PAIRS, atLeast })).to.include({ revision: atLeast });
      expect(await misses()).to.equal(before);
    }
  });

  it('shows a write at once, whatever it had cached', async () => {
    expect([
      await mayRead(writer, 'user:ada'),
      await mayRead(writer, 'user:bo'),
      await mayRead(writer, 'user:cy'),
    ]).to.eql([true, false, false]);
    await writer.write(grant('user:bo', 'read'));
    expect(await mayRead(writer, 'user:bo')).to.equal(true);
    await writer.write(user('cy'), member('user:cy', 'staff'));
    expect(await mayRead(writer, 'user:cy')).to.equal(true);
    await writer.write(leave('group:eng', 'staff'));
    expect(await mayRead(writer, 'user:ada')).to.equal(false);
    await writer.write(user('cy', { disabled: true }));
    expect(await mayRead(writer, 'user:cy')).to.equal(false);
  });

  it('lets cached grants, memberships and tokens expire at their instant', async () => {
    // The sidecar shares this process's clock. Moving it beats waiting, and cannot be late.
    const realNow = Date.now;
    const end = realNow() + 3_600_000;
    const expiresAt = new Date(end).toISOString();
    await writer.write(member('group:eng', 'staff', { expiresAt }), grant('user:bo', 'read', VOLUME, { expiresAt }));
    const { token } = await writer.post('/tokens', { subject: 'user:bo', expiresAt });
    const answersAt = async (instant) => {
      Date.now = () => instant;
      try {
        return [
          await mayRead(writer, 'user:ada', FOLDERS[0]),
          await mayRead(writer, 'user:bo', FOLDERS[0]),
          (await writer.post('/list/resources', { subject: 'user:ada' })).items.length,
          (await writer.post('/list/subjects', { resource: VOLUME })).items.length,
          (await writer.post('/list/groups', { subject: 'user:ada' })).items.length,
          (await writer.request('GET', '/me', undefined, { token })).status,
        ];
      } finally {
        Date.now = realNow;
      }
    };
    expect(await answersAt(realNow())).to.eql([true, true, 11, 12, 3, 200]);
    expect(await answersAt(end - 1)).to.eql([true, true, 11, 12, 3, 200]);
    expect(await answersAt(end)).to.eql([false, false, 0, 0, 2, 401]);
    // A clock that is set back brings the links back: nothing was deleted.
    expect(await answersAt(end - 1)).to.eql([true, true, 11, 12, 3, 200]);
  });

  it('stays within its size, and still answers', async () => {
    const cacheBytes = 50_000;
    const sidecar = await startTestSidecar({ cacheBytes });
    for (let round = 0; round < 3; round++) {
      const checks = [...PAIRS, ...times(1000, (i) => reads(`user:${round} ${i}`))];
      const { results } = await sidecar.post('/check/batch', { checks });
      expect(results.filter(({ allowed }) => allowed)).to.have.length(PAIRS.length);
      expect(await sidecar.metric('grantgraph_cache_size_bytes')).to.be.within(1, cacheBytes);
    }
  });
});
