import { expect } from 'chai';
import { allItems, expectProblem, get, mayRead } from '../support/asking.ts';
import {
  FILES,
  grant,
  grantRole,
  group,
  member,
  reads,
  resource,
  STAFF_READS,
  times,
  user,
  VOLUME,
} from '../support/operations.ts';
import { emptyDatabase, startTestSidecar } from '../support/sidecar.ts';

const FOLDER = 'files/Folder:f';
const PAST = '2001-01-01T00:00:00.000Z';

describe('questions', () => {
  let sidecar = null;
  const ask = (path, body) => sidecar.request('POST', path, body);

  before(async () => {
    await emptyDatabase();
    sidecar = await startTestSidecar();
    await sidecar.write(
      ...STAFF_READS,
      resource(FOLDER, { parent: VOLUME, name: 'Sky Maps', owner: 'user:bo' }),
      resource('files/Volume:open'),
      grantRole('group:public', 'guest', 'files/Volume:open'),
      { op: 'putService', id: 'robot' },
      user('off', { disabled: true }),
      grant('user:off', 'read'),
      user('invited'),
      member('user:invited', 'staff', { status: 'invited' }),
      user('late'),
      grant('user:late', 'read', VOLUME, { expiresAt: PAST }),
    );
  });

  it('gives the reason for a denial', async () => {
    const checks = [
      reads('user:ada'),
      reads('user:bo'),
      reads('user:nope'),
      reads('user:off'),
      reads('user:ada', 'files/Volume:nope'),
    ];
    const reasons = ['no_grant', 'unknown_subject', 'disabled_subject', 'unknown_resource'];
    const results = [{ allowed: true }, ...reasons.map((reason) => ({ allowed: false, reason }))];
    expect(await sidecar.post('/check/batch', { checks })).to.eql({ results, revision: 1 });
    for (const [i, check] of checks.entries()) {
      expect(await sidecar.post('/check', check)).to.eql({ ...results[i], revision: 1 });
    }
  });

  it('counts only enabled users as the public', async () => {
    const checks = ['user:bo', 'user:off', 'user:nope', 'service:robot', 'group:eng'].map((s) =>
      reads(s, 'files/Volume:open'),
    );
    const { results } = await sidecar.post('/check/batch', { checks });
    expect(results.map(({ allowed }) => allowed)).to.eql([true, false, false, false, false]);
  });

  it('refuses an unknown context, type or action on every route, even for an unknown subject', async () => {
    const subject = 'user:nope';
    for (const [code, on, action, filter] of [
      ['unknown_context', 'nope/Volume:v', 'read', { context: 'nope' }],
      ['unknown_type', 'files/Nope:v', 'read', { context: 'files', type: 'Nope' }],
      ['unknown_action', VOLUME, 'nope', { context: 'files', type: 'Volume', action: 'nope' }],
    ]) {
      const check = { subject, action, resource: on };
      for (const [path, body] of [
        ['/check', check],
        ['/explain', check],
        ['/list/subjects', { resource: on, action }],
        ['/list/resources', { subject, ...filter }],
      ]) {
        expectProblem(await ask(path, body), 400, code, /nope/i);
      }
      const batch = await ask('/check/batch', { checks: [reads('user:ada'), check] });
      expectProblem(batch, 400, code);
      expect(batch.body.pointer).to.match(/^\/checks\/1\//);
    }
    expectProblem(await ask('/list/actions', { subject, resource: 'files/Nope:v' }), 400, 'unknown_type');
  });

  it('lists nothing for an unknown subject or resource', async () => {
    const empty = { items: [], cursor: null, revision: 1 };
    expect(await sidecar.post('/list/resources', { subject: 'user:nope' })).to.eql(empty);
    expect(await sidecar.post('/list/groups', { subject: 'user:nope' })).to.eql(empty);
    expect(await sidecar.post('/list/subjects', { resource: 'files/Volume:nope' })).to.eql(empty);
    expect(await sidecar.post('/list/actions', { subject: 'user:nope', resource: VOLUME })).to.eql({
      actions: [],
      revision: 1,
    });
  });

  it('explains an allowed check step by step', async () => {
    expect((await sidecar.post('/explain', reads('user:ada', FOLDER))).path).to.eql([
      { from: 'user:ada', via: 'membership', to: 'group:eng' },
      { from: 'group:eng', via: 'membership', to: 'group:staff' },
      { from: 'group:staff', via: 'grant', action: 'read', to: VOLUME },
      { from: VOLUME, via: 'inheritance', to: FOLDER },
    ]);
  });

  it('explains a denial by the invitation or the expiry in its way', async () => {
    const nearMiss = async (subject) => (await sidecar.post('/explain', reads(subject))).nearMiss;
    expect((await nearMiss('user:invited')).map(({ blocked }) => blocked)).to.eql(['invited', undefined]);
    expect((await nearMiss('user:late')).map(({ blocked }) => blocked)).to.eql(['expired']);
    expect([await nearMiss('user:bo'), await nearMiss('user:off')]).to.eql([undefined, undefined]);
  });

  it('searches ids and names ignoring case, with no wildcards', async () => {
    const found = async (search) => (await sidecar.post('/list/resources', { subject: 'user:ada', search })).items;
    expect(await found('y mAP')).to.eql([
      { resource: FOLDER, name: 'Sky Maps', parent: VOLUME, owner: 'user:bo', actions: ['read'] },
    ]);
    expect((await found('PE')).map((item) => item.resource)).to.eql(['files/Volume:open']);
    for (const search of ['.*', '%', '_', "'"]) expect(await found(search), search).to.eql([]);
  });

  it('refuses a revision that the database has not reached', async () => {
    expectProblem(await ask('/check', reads('user:ada', VOLUME, { atLeast: 2 })), 409, 'revision_ahead', /2/);
    for (const atLeast of [0, 1, 'latest'])
      expect(await mayRead(sidecar, 'user:ada', VOLUME, { atLeast })).to.equal(true);
  });
});

describe('lists', () => {
  let sidecar = null;
  const refs = async (path, body) =>
    (await allItems(sidecar, path, body)).map((item) => item.resource ?? item.subject ?? item.group);

  beforeEach(async () => {
    await emptyDatabase();
    sidecar = await startTestSidecar();
  });

  it('show once what is reached directly and through two groups', async () => {
    await sidecar.write(
      ...STAFF_READS,
      grant('user:ada', 'read'),
      grantRole('group:eng', 'guest'),
      member('user:ada', 'staff'),
    );
    expect(await refs('/list/resources', { subject: 'user:ada', limit: 1 })).to.eql([VOLUME]);
    expect(await refs('/list/subjects', { resource: VOLUME, limit: 1 })).to.eql(['user:ada']);
    expect(await refs('/list/groups', { subject: 'user:ada', limit: 1 })).to.eql([
      'group:eng',
      'group:public',
      'group:staff',
    ]);
  });

  it('show exactly once whatever stays accessible while they are paged, on any sidecar', async () => {
    const shared = (id) => [resource(`files/Volume:${id}`), grant('user:ada', 'read', `files/Volume:${id}`)];
    await sidecar.write(...FILES, user('ada'), ...[...'bcdefg'].flatMap(shared));
    const question = { subject: 'user:ada', limit: 2 };
    const first = await sidecar.post('/list/resources', question);
    const atLeast = await sidecar.write(
      ...['b', 'c'].map((id) => ({ op: 'deleteResource', resource: `files/Volume:${id}` })),
      ...shared('a'),
    );
    const other = await startTestSidecar();
    const rest = await other.post('/list/resources', { ...question, limit: 10, cursor: first.cursor, atLeast });
    expect([...first.items, ...rest.items].map((item) => item.resource.at(-1))).to.eql([...'bcdefg']);
  });

  it('are sorted by code point, and keep ids apart that only look alike', async () => {
    const ids = ['*', '50%', 'Ada', 'a/b', 'a@b.com', 'ada', 'ada ', 'e\u0301', 'urn:x:1', '\u00e9', '\uffee', '😀'];
    const volume = (id) => `files/Volume:${id}`;
    const own = (id) => [
      user(id),
      group(id),
      resource(volume(id)),
      member(`user:${id}`, id),
      grant(`group:${id}`, 'write', volume(id)),
    ];
    await sidecar.write(...FILES, ...ids.toReversed().flatMap(own));

    const checks = ids.flatMap((a) => ids.map((b) => ({ subject: `user:${a}`, action: 'write', resource: volume(b) })));
    const { results } = await sidecar.post('/check/batch', { checks });
    expect(results.map(({ allowed }) => allowed)).to.eql(ids.flatMap((a) => ids.map((b) => a === b)));
    for (const id of ids) {
      const [subject, on] = [`user:${id}`, volume(id)];
      expect(await refs('/list/resources', { subject })).to.eql([on]);
      expect(await refs('/list/subjects', { resource: on })).to.eql([subject]);
      expect(await refs('/list/groups', { subject })).to.have.members([`group:${id}`, 'group:public']);
      expect((await sidecar.post('/list/actions', { subject, resource: on })).actions).to.eql(['write']);
      const { path } = await sidecar.post('/explain', { subject, action: 'write', resource: on });
      expect(path.map(({ to }) => to)).to.eql([`group:${id}`, on]);
      expect(await get(sidecar, `/users/${encodeURIComponent(id)}`)).to.include({ id });
      expect((await get(sidecar, `/groups/${encodeURIComponent(id)}/members`)).items.map((item) => item.member)).to.eql(
        [subject],
      );
      expect(
        (await get(sidecar, `/resources/${encodeURIComponent(on)}/grants`)).items.map((item) => item.subject),
      ).to.eql([`group:${id}`]);
    }

    await sidecar.write(...ids.map((id) => grant('group:public', 'read', volume(id))));
    expect(await refs('/list/resources', { subject: 'user:*', limit: 1 })).to.eql(ids.map(volume));
    expect(await refs('/list/subjects', { resource: volume('*'), limit: 1 })).to.eql(ids.map((id) => `user:${id}`));
    const users = [];
    for (let page = { cursor: '' }; page.cursor !== null; users.push(...page.items)) {
      page = await get(sidecar, `/users?limit=1${page.cursor && `&cursor=${page.cursor}`}`);
    }
    expect(users.map(({ id }) => id)).to.eql(ids);

    await sidecar.request('DELETE', '/users/*');
    await sidecar.request('DELETE', '/users/Ada');
    expect(await refs('/list/subjects', { resource: volume('*') })).to.have.length(ids.length - 2);
  });

  it('default to pages of 100', async () => {
    await sidecar.write(...STAFF_READS, ...times(100, (i) => [user(`u${i}`), member(`user:u${i}`, 'eng')]));
    const first = await sidecar.post('/list/subjects', { resource: VOLUME });
    const second = await sidecar.post('/list/subjects', { resource: VOLUME, cursor: first.cursor });
    expect([first.items.length, second.items.length, second.cursor]).to.eql([100, 1, null]);
  });
});
