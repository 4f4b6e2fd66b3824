import { expect } from 'chai';
import { withCallers } from './callers.ts';
import { grant, resource, user } from './operations.ts';

export const [alice, bob] = ['alice', 'bob'].map((id) => ({ type: 'user', id }));
export const [read, write] = ['read', 'write'].map((name) => ({ name }));
export const [record1, record2] = ['record-1', 'record-2'].map((id) => ({ type: 'record', id }));
export const ALICE_READS = { subject: alice, action: read, resource: record1 };

/** The callers' policy, and that of AuthZEN's Core certification in the default context, which service:jobs manages. */
export function withRecords(more = [], overrides = {}) {
  const types = { __rootcontext__: { actions: ['create'] }, record: { actions: ['read', 'write', 'delete'] } };
  const world = withCallers(
    [
      { op: 'putClass', name: 'Records', types },
      { op: 'putContext', name: 'records', class: 'Records', managedBy: 'service:jobs' },
      user('alice'),
      user('bob'),
      resource('records/record:record-1'),
      resource('records/record:record-2'),
      grant('user:alice', 'read', 'records/record:record-1'),
      grant('user:alice', 'write', 'records/record:record-1'),
      grant('user:bob', 'read', 'records/record:record-1'),
      grant('user:alice', 'create', 'records'),
      ...more,
    ],
    { authzenContext: 'records', ...overrides },
  );
  return Object.assign(world, {
    send: (route, body, options?) => world.sidecar.request('POST', `/access/v1/${route}`, body, options),
    ask: (route, body, options?) => world.sidecar.post(`/access/v1/${route}`, body, options),
  });
}

export function expectMessage({ status, body }, expectedStatus, message = /./) {
  expect(status, JSON.stringify(body)).to.equal(expectedStatus);
  expect(body).to.be.a('string').and.match(message);
}
