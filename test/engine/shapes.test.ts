import { expect } from 'chai';
import { expectProblem, get, mayRead } from '../support/asking.ts';
import { FILES, grant, group, leave, member, reads, resource, times, user, VOLUME } from '../support/operations.ts';
import { emptyDatabase, startTestSidecar } from '../support/sidecar.ts';

// Each question goes to a sidecar that has not seen the graph, so that it is Neo4j that walks it.
async function coldSidecarWith(...operations) {
  await emptyDatabase();
  await (await startTestSidecar()).write(...FILES, user('ada'), user('bo'), resource(VOLUME), ...operations);
  return startTestSidecar();
}

const all = async (sidecar, path, body) => (await sidecar.post(path, { ...body, limit: 10_000 })).items;

describe('graphs of awkward shapes', () => {
  it('answers every route across forty stacked diamonds, which have a million million paths', async () => {
    const diamond = (i) => [
      ...[`left${i}`, `right${i}`, `top${i + 1}`].map((id) => group(id)),
      ...[`left${i}`, `right${i}`].flatMap((side) => [
        member(`group:top${i}`, side),
        member(`group:${side}`, `top${i + 1}`),
      ]),
    ];
    const sidecar = await coldSidecarWith(
      group('top0'),
      ...times(40, diamond),
      member('user:ada', 'top0'),
      member('user:bo', 'top0', { status: 'invited' }),
      grant('group:top40', 'read'),
    );
    expect(await all(sidecar, '/list/subjects', { resource: VOLUME, kind: 'group' })).to.have.length(121);
    expect(await all(sidecar, '/list/subjects', { resource: VOLUME })).to.have.length(1);
    expect(await mayRead(sidecar, 'user:ada')).to.equal(true);
    expect((await sidecar.post('/explain', reads('user:ada'))).path).to.have.length(82);
    expect((await sidecar.post('/explain', reads('user:bo'))).nearMiss).to.have.length(82);
    expect(await all(sidecar, '/list/groups', { subject: 'user:ada' })).to.have.length(122);
    expect(await all(sidecar, '/list/resources', { subject: 'user:ada' })).to.have.length(1);
    expect((await sidecar.post('/list/actions', { subject: 'user:ada', resource: VOLUME })).actions).to.eql(['read']);
    expect((await get(sidecar, '/export')).members).to.have.length(162);
    expectProblem(
      await sidecar.request('POST', '/write', { operations: [member('group:top40', 'top0')] }),
      409,
      'cycle',
    );
    await sidecar.write(group('below'), member('group:below', 'top0'), { op: 'deleteGroup', id: 'top20' });
    expect(await mayRead(sidecar, 'user:ada')).to.equal(false);
  });

  it('reaches the far end of a chain of 1,000 groups', async () => {
    const sidecar = await coldSidecarWith(
      ...times(1000, (i) => group(`g${i}`)),
      ...times(999, (i) => member(`group:g${i}`, `g${i + 1}`)),
      member('user:ada', 'g0'),
      grant('group:g999', 'read'),
    );
    expect(await all(sidecar, '/list/subjects', { resource: VOLUME })).to.eql([
      { subject: 'user:ada', actions: ['read'] },
    ]);
    expect((await sidecar.post('/explain', reads('user:ada'))).path).to.have.length(1001);
    expectProblem(await sidecar.request('POST', '/write', { operations: [member('group:g999', 'g0')] }), 409, 'cycle');
    await sidecar.write(leave('group:g500', 'g501'));
    expect(await mayRead(sidecar, 'user:ada')).to.equal(false);
  });

  it('reaches the far end of a chain of 1,000 folders', async () => {
    const folder = (i) => (i < 0 ? VOLUME : `files/Folder:${i}`);
    const sidecar = await coldSidecarWith(
      ...times(1000, (i) => resource(folder(i), { parent: folder(i - 1) })),
      grant('user:ada', 'read'),
    );
    expect(await mayRead(sidecar, 'user:ada', folder(999))).to.equal(true);
    expect(await all(await startTestSidecar(), '/list/resources', { subject: 'user:ada' })).to.have.length(1001);
    const ring = { operations: [resource(folder(0), { parent: folder(999) })] };
    expectProblem(await sidecar.request('POST', '/write', ring), 409, 'cycle');
    await sidecar.write({ op: 'deleteResource', resource: folder(0), cascade: true });
    expect(await sidecar.post('/check', reads('user:ada', folder(999)))).to.include({ reason: 'unknown_resource' });
  });
});
