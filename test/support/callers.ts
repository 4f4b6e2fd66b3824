import { expect } from 'chai';
import { grant, grantRole, group, member, resource, user } from './operations.ts';
import { emptyDatabase, startTestSidecar } from './sidecar.ts';

// A policy with one caller of each standing, and a way to try a request as each of them.

const ALL = ['read', 'write', 'delete', 'grant'];
const shared = {
  actions: ALL,
  roles: { guest: ['read'], user: ['read', 'write'], admin: ALL },
  creatorRole: 'admin',
};
const requires = { edit: 'write', delete: 'delete', share: 'grant' };

export const SHARED_TYPES = {
  __rootcontext__: { actions: ['createVolume', 'grant'], requires: { share: 'grant' } },
  Volume: { ...shared, requires: { create: 'createVolume', ...requires } },
  Folder: { ...shared, requires: { create: 'write', ...requires }, parents: ['Volume', 'Folder'], inherits: ALL },
  Log: { actions: ALL, roles: shared.roles },
};

export const PAST = '2001-01-01T00:00:00.000Z';
export const SOON = '2101-01-01T00:00:00.000Z';
export const JUST_AFTER = '2101-01-01T00:00:00.001Z';
export const LATER = '2102-01-01T00:00:00.000Z';

export const service = (id, fields = {}) => ({ op: 'putService', id, ...fields });

const USERS = ['boss', 'ada', 'bo', 'cy', 'dee', 'ed', 'tem', 'old', 'auditor', 'asker', 'registrar'];
const SERVICES = ['files', 'jobs', 'robot', 'root'];

/** Ada owns the volume, Bo may share reading it, Cy reads, Ed writes, Tem has it all for a time and Old once had. */
const volumeIn = (context) => {
  const volume = `${context}/Volume:v`;
  return [
    grant('user:ada', 'createVolume', context),
    resource(volume, { owner: 'user:ada' }),
    resource(`${context}/Folder:f`, { parent: volume }),
    resource(`${context}/Volume:secret`),
    resource(`${context}/Folder:shown`, { parent: `${context}/Volume:secret` }),
    resource(`${context}/Log:l`),
    grantRole('user:ada', 'admin', volume),
    grantRole('user:ada', 'admin', `${context}/Log:l`),
    grant('user:bo', 'read', volume),
    grant('user:bo', 'grant', volume),
    grant('user:cy', 'read', volume),
    grantRole('user:ed', 'user', volume),
    grantRole('user:ed', 'user', `${context}/Folder:shown`),
    grantRole('user:tem', 'admin', volume, { expiresAt: SOON }),
    grantRole('user:old', 'admin', volume, { expiresAt: PAST }),
  ];
};

/** `files` and `jobs` have managing services, of which only the first holds actForUsers. `open` has none. */
export const POLICY = [
  ...USERS.map((id) => user(id)),
  user('off', { disabled: true }),
  ...SERVICES.map((id) => service(id)),
  { op: 'putClass', name: 'Files', types: SHARED_TYPES },
  { op: 'putClass', name: 'Jobs', types: SHARED_TYPES },
  { op: 'putContext', name: 'files', class: 'Files', managedBy: 'service:files' },
  { op: 'putContext', name: 'open', class: 'Files' },
  { op: 'putContext', name: 'jobs', class: 'Jobs', managedBy: 'service:jobs' },
  ...['files', 'open', 'jobs'].flatMap(volumeIn),
  member('user:boss', 'admins'),
  member('service:root', 'admins'),
  grant('service:files', 'actForUsers', 'system'),
  grant('user:ada', 'createGroup', 'system'),
  grant('user:auditor', 'audit', 'system'),
  grant('user:asker', 'ask', 'system'),
  grant('user:registrar', 'createUser', 'system'),
  group('team'),
  member('user:ada', 'team', { role: 'owner' }),
  member('user:bo', 'team', { role: 'admin' }),
  member('user:cy', 'team'),
  member('user:dee', 'team', { status: 'invited' }),
  member('user:tem', 'team', { role: 'owner', expiresAt: SOON }),
  member('user:old', 'team', { role: 'owner', expiresAt: PAST }),
  group('crew'),
  member('user:ed', 'crew', { role: 'owner' }),
  member('service:robot', 'crew', { role: 'owner' }),
  member('group:crew', 'team'),
];

export const refOf = (name) => `${SERVICES.includes(name) ? 'service' : 'user'}:${name}`;

export async function tokensFor(sidecar, names) {
  const made = await Promise.all(names.map((name) => sidecar.post('/tokens', { subject: refOf(name) })));
  return Object.fromEntries(names.map((name, i) => [name, made[i].token]));
}

/** Sets the policy up once for the enclosing suite. `as(name, actor?)` gives the options of a request. */
export function withCallers(more = [], overrides = {}) {
  const world = {
    as: (name, actor?) => ({ token: world.tokens[name], actor: actor && refOf(actor) }),

    /**
     * Declares a test of one request. A user sends it with their own token, and as the actor of the operator, of an
     * administrator and of service:files. The outcome is the same each time, unless `throughService` gives another.
     */
    rule(title, name, request, outcome, throughService = outcome) {
      it(title, async () => {
        const ways = [['directly', world.as(name), outcome]];
        if (USERS.includes(name)) {
          ways.push(['through the operator', world.as('operator', name), outcome]);
          ways.push(['through an administrator', world.as('boss', name), outcome]);
          ways.push(['through a service', world.as('files', name), throughService]);
        }
        const [method, path, body] = request;
        const answers = await Promise.all(ways.map(([, as]) => world.sidecar.request(method, path, body, as)));
        for (const [i, [way, , expected]] of ways.entries()) expectOutcome(answers[i], expected, `${name}, ${way}`);
      });
    },
  };
  before(async () => {
    await emptyDatabase();
    world.sidecar = await startTestSidecar(overrides);
    await world.sidecar.write(...POLICY, ...more);
    world.tokens = await tokensFor(world.sidecar, [...USERS, ...SERVICES]);
  });
  return world;
}

/** An outcome is a status, or the detail of a 403, or a function that is given the body of a 200. */
export function expectOutcome({ status, body }, outcome, who = '') {
  const message = `${who}: ${JSON.stringify(body)}`;
  if (outcome instanceof RegExp) {
    expect([status, body.code], message).to.eql([403, 'forbidden']);
    expect(body.detail, who).to.match(outcome);
  } else if (typeof outcome === 'function') {
    expect(status, message).to.equal(200);
    outcome(body);
  } else expect(status, message).to.equal(outcome);
}

export const OK = 200;
export const OUT_OF_REACH = /acts for users only in the contexts that it manages/;

export const writing = (...operations) => ['POST', '/write', { operations, dryRun: true }];
export const asking = (path, body) => ['POST', path, body];
export const getting = (path) => ['GET', path];

/** A path with its references percent-encoded. */
export const at = (parts, ...refs) => String.raw({ raw: parts }, ...refs.map(encodeURIComponent));
