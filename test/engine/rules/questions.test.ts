import { expect } from 'chai';
import { asking, at, getting, OK, OUT_OF_REACH, PAST, withCallers, writing } from '../../support/callers.ts';
import { grant, reads, resource, revoke, VOLUME } from '../../support/operations.ts';

const SECRET = 'files/Volume:secret';
const SHOWN = 'files/Folder:shown';
const NEEDS_ASK = /needs ask on system/;
const listing = (field, expected) => (body) => expect(body.items.map((item) => item[field])).to.eql(expected);

describe('who may ask and see', () => {
  const world = withCallers([
    resource('files/Volume:shared'),
    grant('group:team', 'read', 'files/Volume:shared'),
    grant('group:team', 'read', 'open/Log:l'),
    grant('group:team', 'read', SECRET, { expiresAt: PAST }),
    grant('user:old', 'read', VOLUME),
    grant('user:ed', 'delete', SECRET, { expiresAt: PAST }),
  ]);
  const { rule, as } = world;

  const about = (subject) => ({
    '/check': reads(subject),
    '/check/batch': { checks: [reads(subject)] },
    '/explain': reads(subject),
    '/list/actions': { subject, resource: VOLUME },
    '/list/resources': { subject, context: 'files' },
  });
  for (const [path, body] of Object.entries({ ...about('user:ada'), '/list/subjects': { resource: VOLUME } })) {
    describe(path, () => {
      const request = asking(path, body);
      rule('answers the managing service', 'files', request, OK);
      rule('answers a holder of ask', 'asker', request, OK, NEEDS_ASK);
      rule('answers an administrator', 'boss', request, OK, NEEDS_ASK);
      rule('refuses another service', 'jobs', request, NEEDS_ASK);
      rule('refuses an auditor', 'auditor', request, NEEDS_ASK);
      if (path === '/list/subjects') rule('refuses even the owner', 'ada', request, NEEDS_ASK);
      else rule('answers anyone about themselves', 'dee', asking(path, about('user:dee')[path]), OK);
    });
  }

  for (const size of [1, 600]) {
    const checks = [...Array(size).fill(reads('user:cy')), reads('user:ada')];
    rule(`one forbidden item after ${size} fails a batch`, 'cy', asking('/check/batch', { checks }), NEEDS_ASK);
  }
  rule('a member may not ask about their group', 'cy', asking('/check', reads('group:team')), NEEDS_ASK);

  describe('a list without a context', () => {
    const ofAda = asking('/list/resources', { subject: 'user:ada', type: 'Log' });
    const all = listing('resource', ['files/Log:l', 'jobs/Log:l', 'open/Log:l']);
    rule("covers a service's own contexts", 'jobs', ofAda, listing('resource', ['jobs/Log:l']));
    rule('covers all for oneself, and those of the service', 'ada', ofAda, all, listing('resource', ['files/Log:l']));
    rule('covers all for a holder of ask', 'asker', ofAda, all, OUT_OF_REACH);
    rule('is refused when it would cover none', 'bo', ofAda, NEEDS_ASK, OUT_OF_REACH);
  });

  describe('/list/groups', () => {
    const ofEd = asking('/list/groups', { subject: 'user:ed' });
    const groups = listing('group', ['group:crew', 'group:public', 'group:team']);
    rule('answers about oneself', 'ed', ofEd, groups);
    rule('answers any managing service', 'jobs', ofEd, groups);
    rule('answers a holder of ask', 'asker', ofEd, groups, OUT_OF_REACH);
    rule('refuses a service that manages nothing', 'robot', ofEd, NEEDS_ASK);
    rule('refuses other users', 'ada', ofEd, NEEDS_ASK, OUT_OF_REACH);
  });

  describe('a resource', () => {
    const read = getting(at`/resources/${VOLUME}`);
    rule('is seen by its managing service', 'files', read, OK);
    rule('is seen by a holder of any action', 'cy', read, OK);
    rule('is seen by a holder of ask', 'asker', read, OK, 404);
    rule('is seen by a holder of audit', 'auditor', read, OK, 404);
    rule('is hidden from others', 'dee', read, 404);
    rule('is hidden from another service', 'jobs', read, 404);
    rule('is hidden from a service that acts elsewhere', 'cy', getting(at`/resources/${'open/Volume:v'}`), OK, 404);

    const volumes = (...contexts) =>
      listing(
        'resource',
        contexts.map((context) => `${context}/Volume:v`),
      );
    const search = getting('/resources?search=v');
    rule('is listed only to those who see it', 'cy', search, volumes('files', 'jobs', 'open'), volumes('files'));
    rule('is listed to nobody else', 'dee', getting('/resources'), listing('resource', []));
    rule(
      'is listed to its service',
      'jobs',
      getting('/resources?search=secret'),
      listing('resource', ['jobs/Volume:secret']),
    );
  });

  describe("a resource's grants", () => {
    const read = getting(at`/resources/${VOLUME}/grants`);
    rule('are seen by its managing service', 'files', read, OK);
    rule('are seen by a holder of audit', 'auditor', read, OK, 404);
    rule('are seen by a holder of requires.share', 'bo', read, OK);
    rule('are not seen by a reader', 'cy', read, /needs grant on it, or audit/);
    rule('are not seen by a holder of ask', 'asker', read, /needs grant on it, or audit/, 404);
    rule('are not seen without requires.share', 'ada', getting(at`/resources/${'files/Log:l'}/grants`), /needs audit/);
  });

  for (const path of ['/groups/team/members', '/groups/team/grants']) {
    describe(path, () => {
      const NEEDS = /needs to be a member of group:team/;
      rule('answers a member', 'cy', getting(path), OK);
      rule('answers a member of a nested group', 'ed', getting(path), OK);
      rule('answers a holder of audit', 'auditor', getting(path), OK, NEEDS);
      rule('refuses somebody invited', 'dee', getting(path), NEEDS);
      rule('refuses a former member', 'old', getting(path), NEEDS);
      rule('refuses a holder of ask', 'asker', getting(path), NEEDS);
      rule('refuses a managing service', 'files', getting(path), NEEDS);
    });
  }

  for (const path of ['/changes', '/export']) {
    rule(`${path} answers a holder of audit`, 'auditor', getting(path), OK, OUT_OF_REACH);
    rule(`${path} refuses a holder of ask`, 'asker', getting(path), /needs audit on system/, OUT_OF_REACH);
    rule(`${path} refuses a managing service`, 'files', getting(path), /needs audit on system/);
  }

  for (const path of ['/classes/Files', '/contexts/jobs', '/users/ada', '/services/jobs', '/groups/crew']) {
    rule(`anyone reads ${path}`, 'dee', getting(path), OK);
    const [, collection, id] = path.split('/');
    const found = (body) => expect(body.items).to.have.length(1);
    rule(`anyone searches /${collection}`, 'dee', getting(`/${collection}?search=${id}`), found);
  }

  describe('a hidden resource', () => {
    const hidesSecret = (body) => expect(JSON.stringify(body)).to.not.include('secret');
    const showsOnlyTheChild = (body) => {
      expect(JSON.stringify(body)).to.include(SHOWN);
      hidesSecret(body);
    };
    rule("is not given as its child's parent", 'ed', getting(at`/resources/${SHOWN}`), showsOnlyTheChild);
    rule('nor in a list', 'ed', asking('/list/resources', { subject: 'user:ed' }), showsOnlyTheChild);
    rule('nor in a search', 'ed', getting('/resources'), showsOnlyTheChild);
    rule('nor in a near miss', 'ed', asking('/explain', reads('user:ed', SHOWN, { action: 'delete' })), hidesSecret);
    const nearMiss = (body) => expect(body.nearMiss[0]).to.include({ role: 'admin', blocked: 'expired' });
    const lapsed = asking('/explain', reads('user:old', VOLUME, { action: 'write' }));
    rule('is unlike a visible one, which has its near miss', 'old', lapsed, nearMiss);
    rule(
      "is not among a group's grants",
      'cy',
      getting('/groups/team/grants'),
      listing('resource', ['files/Volume:shared', 'open/Log:l']),
      listing('resource', ['files/Volume:shared']),
    );

    const attempts = (ref) => [
      asking('/check', reads('user:ed', ref)),
      asking('/explain', reads('user:ed', ref)),
      asking('/list/actions', { subject: 'user:ed', resource: ref }),
      asking('/list/subjects', { resource: ref }),
      getting(at`/resources/${ref}`),
      getting(at`/resources/${ref}/grants`),
      writing(resource(ref, { name: 'Mine' })),
      writing(resource(ref.replace(/\/.*/, '/Folder:new'), { parent: ref })),
      writing(resource(ref.replace(/\/.*/, '/Folder:shown'), { parent: ref })),
      writing({ op: 'deleteResource', resource: ref }),
      writing(grant('user:nobody', 'read', ref)),
      writing(revoke('user:ada', 'read', ref)),
      writing(revoke('user:ed', 'read', ref)),
    ];
    for (const [context, ...caller] of [
      ['files', 'ed'],
      ['open', 'ed'],
      ['files', 'files', 'ed'],
      ['files', 'jobs', 'ed'],
      ['files', 'jobs'],
    ]) {
      it(`in ${context} answers ${caller.join(' for ')} just as an absent one does`, async () => {
        const answersFor = (id) =>
          Promise.all(
            attempts(`${context}/Volume:${id}`).map(async ([method, path, body]) => {
              const answer = await world.sidecar.request(method, path, body, as(...caller));
              return `${answer.status} ${JSON.stringify(answer.body).replaceAll(id, 'ID')}`;
            }),
          );
        const hidden = await answersFor('secret');
        expect(hidden).to.eql(await answersFor('absent'));
        expect(hidden.slice(4, 12).map((line) => Number.parseInt(line, 10))).to.eql([404, 404, ...Array(6).fill(403)]);
      });
    }

    const reason = (expected) => (body) => expect(body.reason).to.equal(expected);
    const absent = (subject) => asking('/check', reads(subject, 'files/Volume:absent'));
    rule('leaves a user with no_grant for what is absent', 'ed', absent('user:ed'), reason('no_grant'));
    rule('leaves its service with unknown_resource', 'files', absent('user:ed'), reason('unknown_resource'));
  });
});
