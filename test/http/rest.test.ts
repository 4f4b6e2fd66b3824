import { expect } from 'chai';
import { expectProblem, get, mayRead } from '../support/asking.ts';
import { at, expectOutcome, PAST, SOON, withCallers } from '../support/callers.ts';
import { group, member, resource, user, VOLUME } from '../support/operations.ts';

describe('the REST routes', () => {
  const world = withCallers([group('team', { name: 'The team' }), user('dee', { name: 'Dee' })]);
  const send = (...request) => world.sidecar.request(...request);
  const read = (path) => get(world.sidecar, path);
  const items = async (path) => (await read(path)).items;

  /** Sends a write, and returns the operation that it was logged as. */
  async function logged(...request) {
    const { status, body } = await send(...request);
    expect([status, Object.keys(body)], JSON.stringify(body)).to.eql([200, ['revision']]);
    return (await items(`/changes?after=${body.revision - 1}`))[0].operations[0];
  }

  for (const [collection, noun, key, name, fields] of [
    ['classes', 'Class', 'name', '__proto__', { types: { Note: { actions: ['read'] } }, description: 'Notes' }],
    ['contexts', 'Context', 'name', 'constructor', { class: 'Files', managedBy: 'service:jobs', endpoint: 'e' }],
    ['users', 'User', 'id', 'new/user', { name: 'New', disabled: true }],
    ['services', 'Service', 'id', 'new?service', { name: 'New' }],
    ['groups', 'Group', 'id', 'new#group', { name: 'New', description: 'D' }],
    ['resources', 'Resource', 'resource', 'files/Folder:a b/c', { parent: VOLUME, name: 'N', owner: 'user:bo' }],
  ]) {
    it(`put, get, search and delete one of /${collection}`, async () => {
      const path = at`/${collection}/${name}`;
      const search = at`/${collection}?search=${name.split(':').at(-1).toUpperCase()}`;
      const item = { [key]: name, ...fields };
      expectProblem(await send('GET', path), 404, 'not_found');
      expect(await logged('PUT', path, fields)).to.eql({ op: `put${noun}`, ...item });
      expect(await read(path)).to.eql(item);
      const { revision, ...page } = await read(search);
      expect(page).to.eql({ items: [item], cursor: null });
      expect((await send('PUT', path, item)).body).to.eql({ revision });

      expect(await logged('DELETE', path)).to.eql({ op: `delete${noun}`, [key]: name });
      expect((await send('DELETE', path)).body).to.eql({ revision: revision + 1 });
      expectProblem(await send('GET', path), 404, 'not_found');
      expect(await items(search)).to.eql([]);
    });
  }

  const lists = ['classes', 'contexts', 'users', 'services', 'groups', 'resources', 'tokens', 'groups/team/members'];
  for (const path of [...lists.map((list) => `/${list}`), at`/resources/${VOLUME}/grants`]) {
    it(`page through ${path}`, async () => {
      const paged = [];
      for (let cursor = ''; cursor !== null; ) {
        const page = await read(`${path}?limit=2${cursor}`);
        expect(page.items.length).to.be.within(1, 2);
        paged.push(...page.items);
        cursor = page.cursor && `&cursor=${page.cursor}`;
      }
      expect(paged)
        .to.have.length.above(2)
        .and.eql(await items(path));
    });
  }

  it('invite, accept, change and remove a member', async () => {
    const [path, link] = ['/groups/team/members/user:asker', { group: 'group:team', member: 'user:asker' }];
    const terms = { role: 'admin', status: 'invited', expiresAt: SOON };
    const stored = () => items('/groups/team/members?search=asker');
    expect(await logged('PUT', path, terms, world.as('ada'))).to.eql({ op: 'putMember', ...link, ...terms });
    const accepted = await logged('POST', `${path}/accept`, undefined, world.as('asker'));
    expect(accepted).to.eql({ op: 'acceptInvitation', ...link });
    expect(await stored()).to.eql([{ ...link, ...terms, status: 'active' }]);
    await send('PUT', path);
    expect(await stored()).to.eql([{ ...link, role: 'member', status: 'active' }]);
    expect(await logged('DELETE', path)).to.eql({ op: 'deleteMember', ...link });
    expect(await stored()).to.eql([]);
  });

  for (const right of [{ action: 'read' }, { role: 'guest' }]) {
    const [[field, name]] = Object.entries(right);
    it(`grant and revoke one ${field}`, async () => {
      const path = at`/resources/${VOLUME}/grants/group:team/${field}s/${name}`;
      const link = { subject: 'group:team', resource: VOLUME, ...right };
      const put = await logged('PUT', path, { expiresAt: SOON }, world.as('bo'));
      expect(put).to.eql({ op: 'putGrant', ...link, expiresAt: SOON });
      expect(await items('/groups/team/grants')).to.eql([{ ...link, expiresAt: SOON }]);
      const found = await items(at`/resources/${VOLUME}/grants?search=team`);
      expect(found).to.eql([{ ...link, expiresAt: SOON, name: 'The team' }]);
      expect(await logged('DELETE', path, undefined, world.as('bo'))).to.eql({ op: 'deleteGrant', ...link });
      expect(await items('/groups/team/grants')).to.eql([]);
    });
  }

  it('cascade only when asked', async () => {
    for (const path of [at`/resources/${'jobs/Volume:v'}`, '/contexts/jobs']) {
      expectProblem(await send('DELETE', `${path}?cascade=false`), 409, 'in_use');
      expect(await logged('DELETE', `${path}?cascade=true`)).to.include({ cascade: true });
    }
    expect(await items('/contexts?search=jobs')).to.eql([]);
  });

  it('are under the same rules as /write', async () => {
    const grants = at`/resources/${VOLUME}/grants/user:cy`;
    const { id } = await world.sidecar.post('/tokens', { subject: 'user:cy' });
    for (const path of [
      ...['/users/cy', '/services/files', '/groups/team', '/groups/team/members/user:cy'],
      ...[at`/resources/${VOLUME}`, `${grants}/actions/read`, `${grants}/roles/guest`],
    ]) {
      expectOutcome(await send('PUT', path, undefined, world.as('dee')), /user:dee needs|only through/, path);
      expectOutcome(await send('DELETE', path, undefined, world.as('dee')), /user:dee needs|only through/, path);
    }
    for (const [method, path, body] of [
      ['PUT', '/classes/Files', { types: {} }],
      ['DELETE', '/classes/Files'],
      ['PUT', '/contexts/files', { class: 'Files' }],
      ['DELETE', '/contexts/files'],
      ['POST', '/groups/team/members/user:dee/accept'],
      ['DELETE', `/tokens/${id}`],
    ]) {
      expectOutcome(await send(method, path, body, world.as('ed')), /administrator|only user:dee/, path);
    }
  });

  it('refuse what the operation does not have, and point to it', async () => {
    const grant = at`/resources/${VOLUME}/grants/user:dee/actions/read`;
    for (const [method, path, body, pointer] of [
      ['PUT', grant, { expires: SOON }, '/expires'],
      ['PUT', grant, { role: 'admin' }, '/role'],
      ['PUT', grant, { subject: 'user:cy' }, '/subject'],
      ['PUT', `${grant}?expiresAt=${SOON}`, undefined, '/expiresAt'],
      ['PUT', '/users/dee', { op: 'deleteUser' }, '/op'],
      ['DELETE', '/users/dee', { dryRun: true }, '/dryRun'],
      ['DELETE', '/users/dee?dryRun=true', undefined, '/dryRun'],
      ['PUT', '/groups/team/members/dee', undefined, '/member'],
      ['GET', '/users?limit=0', undefined, '/limit'],
    ]) {
      const answer = await send(method, path, body);
      expectProblem(answer, 400, 'invalid_request');
      expect(answer.body.pointer).to.equal(pointer);
    }
    const unknown = await send('PUT', at`/resources/${VOLUME}/grants/user:dee/roles/king`);
    expect(unknown.body).to.include({ code: 'unknown_role', pointer: '/role' });
    expectProblem(await send('GET', '/groups/absent/members'), 404, 'not_found');
    expect(await mayRead(world.sidecar, 'user:dee')).to.equal(false);
  });

  it('keep awkward ids apart', async () => {
    const ids = ['a@b.com', 'urn:x:1', 'a/b', 'a%2Fb', '*', '50%', 'Zoe', 'zoe', 'zoë 🙂 '];
    const refs = (id) => [`user:${id}`, `files/Volume:${id}`];
    await world.sidecar.write(...ids.flatMap((id) => [user(id, { name: id }), group(id), resource(refs(id)[1])]));
    await Promise.all(
      ids.map(async (id) => {
        const [subject, volume] = refs(id);
        await send('PUT', at`/groups/${id}/members/${subject}`);
        await send('PUT', at`/resources/${volume}/grants/${`group:${id}`}/actions/read`);
      }),
    );
    for (const id of ids) {
      const [subject, volume] = refs(id);
      expect(await read(at`/users/${id}`)).to.eql({ id, name: id });
      expect((await items(at`/groups/${id}/members`)).map((item) => item.member)).to.eql([subject]);
      const { body } = await send('GET', '/resources', undefined, { actor: subject });
      expect(body.items).to.eql([{ resource: volume }]);
    }
  });

  describe('/me', () => {
    const me = async (...caller) => {
      const { revision, ...rest } = (await send('GET', '/me', undefined, world.as(...caller))).body;
      expect(revision).to.be.above(0);
      return rest;
    };

    it('names nobody for the operator', async () => {
      expect(await me('operator')).to.eql({ subject: null, administrator: true, memberships: [] });
    });

    it('gives memberships, invitations and those that have expired', async () => {
      await world.sidecar.write(member('user:dee', 'crew', { expiresAt: PAST }));
      const memberships = [
        { group: 'group:crew', member: 'user:dee', role: 'member', status: 'active', expiresAt: PAST },
        { group: 'group:team', member: 'user:dee', role: 'member', status: 'invited', name: 'The team' },
      ];
      const dee = { subject: 'user:dee', name: 'Dee', administrator: false, memberships };
      for (const caller of [['dee'], ['boss', 'dee'], ['files', 'dee']]) expect(await me(...caller)).to.eql(dee);
      expect(await me('robot', 'dee')).to.eql({ ...dee, memberships: [] });
    });

    it('says who is an administrator', async () => {
      expect(await me('boss')).to.include({ administrator: true });
      expect(await me('root')).to.include({ subject: 'service:root', administrator: true });
      expect(await me('files', 'boss')).to.include({ subject: 'user:boss', administrator: false });
    });
  });
});
