import { expect } from 'chai';
import {
  ALICE_READS,
  alice,
  bob,
  expectMessage,
  read,
  record1,
  record2,
  withRecords,
  write,
} from '../../support/authzen.ts';
import { grant, resource, times } from '../../support/operations.ts';

describe('AuthZEN searches', () => {
  const folders = times(1001, (i) => `n${String(i).padStart(4, '0')}`);
  const world = withRecords([
    resource('open/Volume:big'),
    grant('user:bob', 'read', 'open/Volume:big'),
    ...folders.map((id) => resource(`open/Folder:${id}`, { parent: 'open/Volume:big' })),
    grant('group:team', 'read', 'records/record:record-2'),
  ]);
  const { send, ask } = world;
  const results = async (route, body) => (await ask(`search/${route}`, body)).results;
  const ids = async (...request) => (await results(...request)).map(({ id }) => id);

  it('answer with just the text that clients compare', async () => {
    const text = async (route, body) => JSON.stringify(await ask(`search/${route}`, body));
    expect(await text('subject', { ...ALICE_READS, subject: { type: 'user' } })).to.equal(
      '{"page":{"next_token":""},"results":[{"type":"user","id":"alice"},{"type":"user","id":"bob"}]}',
    );
    expect(await text('resource', { ...ALICE_READS, resource: { type: 'record' } })).to.equal(
      '{"page":{"next_token":""},"results":[{"type":"record","id":"record-1"}]}',
    );
    expect(await text('action', { subject: alice, resource: record1 })).to.equal(
      '{"results":[{"name":"read"},{"name":"write"}]}',
    );
  });

  it('ignore the id of what is searched for', async () => {
    expect(await ids('subject', { subject: bob, action: write, resource: record1 })).to.eql(['alice']);
    expect(await ids('resource', { subject: bob, action: read, resource: record2 })).to.eql(['record-1']);
  });

  it('find each kind of subject, through nested groups', async () => {
    const readers = (type) => ids('subject', { subject: { type }, action: read, resource: record2 });
    expect(await readers('user')).to.eql(['ada', 'bo', 'cy', 'ed', 'tem']);
    expect(await readers('group')).to.eql(['crew', 'team']);
    expect(await readers('service')).to.eql(['robot']);
  });

  it('repeat the type as it was asked', async () => {
    const identities = await results('subject', { subject: { type: 'identity' }, action: write, resource: record1 });
    expect(identities).to.eql([{ type: 'identity', id: 'alice' }]);
    for (const [type, name, id] of [
      ['records/record', 'read', 'record-1'],
      ['records/__rootcontext__', 'create', 'records'],
      ['__rootcontext__', 'create', 'records'],
    ]) {
      expect(await results('resource', { subject: alice, action: { name }, resource: { type } })).to.eql([
        { type, id },
      ]);
    }
  });

  describe('pages', () => {
    const ofBob = { subject: bob, action: read, resource: { type: 'open/Folder' } };
    const readers = { subject: { type: 'user' }, action: read, resource: record2, context: { a: 1, b: 2 } };
    const next = async (body, page) => ask('search/subject', { ...body, page });

    it('have 1,000 results unless a limit is set', async () => {
      for (const page of [undefined, { token: '', limit: 0 }]) {
        const first = await ask('search/resource', { ...ofBob, page });
        expect(first.results).to.have.length(1000);
        const second = await ask('search/resource', { ...ofBob, page: { token: first.page.next_token } });
        expect([...first.results, ...second.results].map(({ id }) => id)).to.eql(folders);
        expect(second.page).to.eql({ next_token: '' });
      }
      expect(await ids('resource', { ...ofBob, page: { limit: 1e6 } })).to.eql(folders);
    });

    it('keep their size when a follow-up repeats or omits the limit', async () => {
      const first = await next(readers, { limit: 2 });
      const reordered = { ...readers, subject: bob, context: { b: 2, a: 1 } };
      const second = await next(reordered, { token: first.page.next_token });
      const third = await next(readers, { token: second.page.next_token, limit: 2 });
      const pages = [first, second, third].map((page) => page.results.map(({ id }) => id));
      expect(pages).to.eql([['ada', 'bo'], ['cy', 'ed'], ['tem']]);
      expect(third.page.next_token).to.equal('');
    });

    it('refuse any other change, and a bad token or limit', async () => {
      const token = (await next(readers, { limit: 2 })).page.next_token;
      for (const change of [
        { subject: { type: 'identity' } },
        { action: write },
        { action: { name: 'no name' } },
        { resource: record1 },
        { resource: { ...record2, properties: { a: 1 } } },
        { context: { a: 1 } },
        { page: { token, limit: 3 } },
        { page: { token: token.slice(0, -4) } },
        { page: { token: 'x' } },
        { page: { token: 7 } },
        { page: { limit: -1 } },
        { page: { limit: '2' } },
      ]) {
        expectMessage(await send('search/subject', { ...readers, page: { token }, ...change }), 400, /at \/page\//);
      }
      expectMessage(await send('search/resource', { ...ofBob, page: { token } }), 400, /not a token of this search/);
    });
  });
});
