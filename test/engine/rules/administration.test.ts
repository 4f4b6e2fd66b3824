import { expect } from 'chai';
import { expectProblem } from '../../support/asking.ts';
import {
  asking,
  expectOutcome,
  getting,
  OK,
  OUT_OF_REACH,
  SHARED_TYPES,
  service,
  withCallers,
  writing,
} from '../../support/callers.ts';
import { grant, group, leave, member, reads, resource, revoke, user } from '../../support/operations.ts';

const ADMIN = /administrator/;
const putClass = (name) => ({ op: 'putClass', name, types: SHARED_TYPES, description: 'Changed' });

describe('who may administer', () => {
  const world = withCallers();
  const { rule, as } = world;

  const forAdministrators = {
    'write a class': putClass('Files'),
    'add a class': putClass('New'),
    'delete a class': { op: 'deleteClass', name: 'Absent' },
    'write a context': { op: 'putContext', name: 'files', class: 'Files', managedBy: 'service:files' },
    'delete a context': { op: 'deleteContext', name: 'files', cascade: true },
    'write a service': service('files'),
    'delete a service': { op: 'deleteService', id: 'robot' },
    'rename a user': user('cy', { name: 'Cy' }),
    'disable a user': user('cy', { disabled: true }),
    'enable a user': user('off', { disabled: false }),
    'delete a user': { op: 'deleteUser', id: 'cy' },
    'grant on system': grant('user:cy', 'createUser', 'system'),
    'revoke on system': revoke('user:asker', 'ask', 'system'),
    'add an administrator': member('user:cy', 'admins'),
    'invite an administrator': member('user:cy', 'admins', { status: 'invited' }),
    'remove an administrator': leave('service:root', 'admins'),
    'rename the administrators': group('admins', { name: 'Us' }),
  };
  const NOT_THROUGH_SERVICE = /nobody is one through service:files|only in the contexts that it manages/;
  for (const [what, operation] of Object.entries(forAdministrators)) {
    const request = writing(operation);
    rule(`an administrator may ${what}, but not through a service`, 'boss', request, OK, NOT_THROUGH_SERVICE);
    rule(`the operator may ${what}`, 'operator', request, OK);
    rule(`the holder of another right may not ${what}`, 'registrar', request, ADMIN, NOT_THROUGH_SERVICE);
    rule(`a managing service may not ${what}`, 'files', request, /administrator|createUser/);
  }
  rule('a service may be an administrator', 'root', writing(putClass('Files'), user('cy', { name: 'C' })), OK);

  const token = asking('/tokens', { subject: 'user:cy' });
  rule('an administrator makes tokens', 'boss', token, OK, ADMIN);
  rule('a user makes none, even for themselves', 'cy', token, ADMIN);
  rule('a service makes none', 'files', token, ADMIN);

  describe('registering', () => {
    rule('takes createUser', 'registrar', writing(user('new', { name: 'New' })), OK, OUT_OF_REACH);
    rule('is refused without it', 'ada', writing(user('new')), /needs createUser on system/, OUT_OF_REACH);
    rule('is refused without it when nothing changes', 'ada', writing(user('ada')), /createUser/, OUT_OF_REACH);
    rule('may be repeated', 'registrar', writing(user('cy'), user('off')), OK, OUT_OF_REACH);
    rule('makes no disabled user', 'registrar', writing(user('new', { disabled: true })), ADMIN, OUT_OF_REACH);
  });

  describe('a class', () => {
    rule('is replaced by the service that manages all its contexts', 'jobs', writing(putClass('Jobs')), OK);
    rule('is not replaced by another service', 'files', writing(putClass('Jobs')), /every context/);
    rule('is never System', 'jobs', writing(putClass('System')), /every context/);
  });

  describe('an administrator', () => {
    const denied = (body) => expect(body).to.include({ allowed: false, reason: 'no_grant' });
    rule('passes no check', 'boss', asking('/check', reads('user:boss', 'files/Volume:v')), denied);
    const leaveFirst = writing(leave('user:boss', 'admins'), user('new'));
    rule('is none for the operations after leaving', 'boss', leaveFirst, 403);
  });

  describe('an actor', () => {
    const send = ([method, path, body], options) => world.sidecar.request(method, path, body, options);
    const requests = [getting('/me'), asking('/check', reads('user:ada')), writing(resource('files/Volume:v'))];

    it('may not be sent by an ordinary user, even for themselves', async () => {
      for (const request of requests) {
        for (const name of ['cy', 'ada'])
          expectOutcome(await send(request, as(name, 'ada')), /may send Grantgraph-Actor/);
      }
    });

    it('must be an enabled user', async () => {
      for (const request of requests) {
        for (const actor of ['off', 'nobody']) expectOutcome(await send(request, as('files', actor)), /not an enabled/);
      }
      for (const actor of ['service:root', 'group:admins', 'ada', 'user:']) {
        expectProblem(await send(getting('/me'), { ...as('files'), actor }), 400, 'invalid_request', /one user/);
      }
    });

    it("has none of the service's own rights", async () => {
      const operation = writing(grant('user:dee', 'read', 'files/Volume:v'));
      expectOutcome(await send(operation, as('files')), OK);
      expectOutcome(await send(operation, as('files', 'dee')), /user:dee needs grant/);
    });

    it('is confined even by a service that is an administrator', async () => {
      expectOutcome(await send(writing(user('new')), as('root', 'boss')), OUT_OF_REACH);
      expectOutcome(await send(writing(resource('open/Volume:v')), as('root', 'ada')), OUT_OF_REACH);
    });

    it('reaches only the contexts of the service', async () => {
      for (const [context, outcome] of [
        ['jobs', OK],
        ['files', OUT_OF_REACH],
        ['open', OUT_OF_REACH],
      ]) {
        const volume = `${context}/Volume:v`;
        for (const request of [
          writing(grant('user:dee', 'read', volume)),
          writing(revoke('user:ada', 'read', volume)),
          writing(resource(`${context}/Volume:new`)),
          writing({ op: 'deleteResource', resource: `${context}/Folder:f` }),
          asking('/check', reads('user:ada', volume)),
          asking('/list/resources', { subject: 'user:ada', context }),
        ]) {
          expectOutcome(await send(request, as('jobs', 'ada')), outcome, JSON.stringify(request));
        }
      }
    });

    it('reaches groups only through a service with actForUsers', async () => {
      for (const request of [
        writing(group('new')),
        writing(group('team')),
        writing({ op: 'deleteGroup', id: 'team' }),
        writing(member('user:ed', 'team', { status: 'invited' })),
        writing({ op: 'acceptInvitation', group: 'group:team', member: 'user:ada' }),
        writing(leave('user:cy', 'team')),
        getting('/groups/team/members'),
        getting('/groups/team/grants'),
        asking('/list/groups', { subject: 'user:ada' }),
      ]) {
        expectOutcome(await send(request, as('files', 'ada')), OK, JSON.stringify(request));
        expectOutcome(await send(request, as('jobs', 'ada')), /needs actForUsers/, JSON.stringify(request));
      }
    });
  });
});
