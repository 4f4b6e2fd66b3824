import { expect } from 'chai';
import { expectProblem, get, mayRead } from '../../support/asking.ts';
import { JUST_AFTER, LATER, OK, PAST, SOON, withCallers, writing } from '../../support/callers.ts';
import { grant, group, leave, member } from '../../support/operations.ts';

const OWNER = /needs to be an owner of/;
const OWNER_OR_ADMIN = /needs to be an owner or admin of/;
const BY_INVITATION = /joins .* by invitation/;
const invite = (ref, fields = {}, id = 'team') => member(ref, id, { status: 'invited', ...fields });
const accept = (ref, id = 'team') => ({ op: 'acceptInvitation', group: `group:${id}`, member: ref });

// In team, Ada is the owner, Bo an admin, Cy a member and Dee invited. Tem is an owner for a time, and Old was one.
// Ed and service:robot own crew, which is in team.
describe('who may write groups', () => {
  const world = withCallers([
    group('other'),
    member('user:cy', 'other', { role: 'owner', status: 'invited' }),
    member('service:robot', 'other', { role: 'admin' }),
    member('user:tem', 'other', { role: 'admin', expiresAt: SOON }),
    member('user:old', 'other', { expiresAt: PAST }),
    invite('user:dee', {}, 'admins'),
  ]);
  const { rule, as } = world;

  describe('a group', () => {
    const remove = writing({ op: 'deleteGroup', id: 'team' });
    rule('is created by a holder of createGroup', 'ada', writing(group('new'), invite('user:bo', {}, 'new')), OK);
    rule('is not created by others', 'bo', writing(group('new')), /needs createGroup on system/);
    rule('is not taken over by creating it again', 'ada', writing(group('crew')), OWNER);
    rule('is not taken over when it is built in', 'ada', writing(group('public')), OWNER);
    rule('is edited by its owner', 'ada', writing(group('team', { name: 'Team' })), OK);
    rule('is deleted by its owner', 'ada', remove, OK);
    for (const [name, who] of [
      ['bo', 'an admin'],
      ['old', 'a former owner'],
      ['ed', 'the owner of a group inside it'],
    ]) {
      rule(`is not edited by ${who}`, name, writing(group('team', { name: 'Mine' })), OWNER);
      rule(`is not deleted by ${who}`, name, remove, OWNER);
    }
    rule('is not edited by somebody invited to own it', 'cy', writing(group('other')), OWNER);
    rule('is edited by them once they accept', 'cy', writing(accept('user:cy', 'other'), group('other')), OK);
  });

  describe('owners and admins', () => {
    for (const [what, operation] of Object.entries({
      'promote a member to admin': member('user:cy', 'team', { role: 'admin' }),
      'promote an admin to owner': member('user:bo', 'team', { role: 'owner' }),
      'invite an owner': invite('user:ed', { role: 'owner' }),
      'add a service as admin': member('service:jobs', 'team', { role: 'admin' }),
      'demote an owner': member('user:tem', 'team'),
      'remove an owner': leave('user:tem', 'team'),
    })) {
      rule(`an owner may ${what}`, 'ada', writing(operation), OK);
      rule(`an admin may not ${what}`, 'bo', writing(operation), OWNER);
    }
    rule('an admin may not remove another', 'robot', writing(leave('user:tem', 'other')), OWNER);
  });

  describe('plain members', () => {
    for (const [what, operation] of Object.entries({
      'invite a user': invite('user:asker'),
      'nest a group': member('group:other', 'team'),
      'add a service': member('service:jobs', 'team'),
      'withdraw an invitation': leave('user:dee', 'team'),
      'remove a nested group': leave('group:crew', 'team'),
    })) {
      rule(`an admin may ${what}`, 'bo', writing(operation), OK);
      rule(`a member may not ${what}`, 'cy', writing(operation), OWNER_OR_ADMIN);
    }
    rule('an admin may remove a member', 'bo', writing(leave('user:cy', 'team')), OK);
    rule("an admin may end a member's time", 'bo', writing(member('user:cy', 'team', { expiresAt: SOON })), OK);
    rule('a member may not promote themselves', 'cy', writing(member('user:cy', 'team', { role: 'admin' })), 403);
    rule('an outsider may not join', 'asker', writing(member('user:asker', 'team')), OWNER_OR_ADMIN);
    rule('nor invite themselves', 'asker', writing(invite('user:asker')), OWNER_OR_ADMIN);
    rule('nor nest their own group', 'ada', writing(member('group:team', 'other')), OWNER_OR_ADMIN);
  });

  describe('a user joins', () => {
    rule('by invitation', 'ada', writing(member('user:ed', 'team')), BY_INVITATION);
    rule('by invitation in any role', 'ada', writing(member('user:ed', 'team', { role: 'owner' })), BY_INVITATION);
    rule('by their own acceptance', 'ada', writing(member('user:dee', 'team')), BY_INVITATION);
    rule('by invitation again after expiry', 'ada', writing(member('user:old', 'team')), BY_INVITATION);
    rule('at once when the owner is a service', 'robot', writing(member('user:dee', 'crew')), OK);
    rule('by invitation when the service is an admin', 'robot', writing(member('user:dee', 'other')), BY_INVITATION);
  });

  describe('accepting, declining and leaving', () => {
    rule('the invited user accepts', 'dee', writing(accept('user:dee')), OK);
    rule('the owner does not accept for them', 'ada', writing(accept('user:dee')), /only user:dee may accept/);
    rule('nobody accepts without an invitation', 'asker', writing(accept('user:asker')), 422);
    rule('nobody accepts their way into admins', 'dee', writing(accept('user:dee', 'admins')), /administrator/);
    const revive = writing(accept('user:old'), group('team'));
    rule('accepting does not revive what has expired', 'old', revive, OWNER);
    rule('the invited user declines', 'dee', writing(leave('user:dee', 'team')), OK);
    rule('a member leaves', 'cy', writing(leave('user:cy', 'team')), OK);
    rule('an admin leaves', 'bo', writing(leave('user:bo', 'team')), OK);
    rule('a nested group leaves by its owner', 'ed', writing(leave('group:crew', 'team')), OK);
  });

  describe('the last permanent owner', () => {
    const gone = leave('user:ada', 'team');
    rule('may not leave', 'ada', writing(gone), 409);
    rule('may not step down', 'ada', writing(member('user:ada', 'team', { role: 'admin' })), 409);
    rule(
      'may not take an expiry',
      'ada',
      writing(member('user:ada', 'team', { role: 'owner', expiresAt: LATER })),
      409,
    );
    rule('is not removed by an owner for a time', 'tem', writing(gone), 409);
    rule('is not replaced by an invitation', 'ada', writing(invite('user:ed', { role: 'owner' }), gone), 409);
    rule('may leave after making another', 'ada', writing(member('user:bo', 'team', { role: 'owner' }), gone), OK);
    rule('may be removed by an administrator', 'boss', writing(gone), OK, OWNER_OR_ADMIN);
  });

  describe('a role that ends', () => {
    const ENDS = new RegExp(`only until ${SOON}`);
    rule('gives a membership that ends with it', 'tem', writing(invite('user:ed', { expiresAt: SOON })), OK);
    rule('gives none that lasts longer', 'tem', writing(invite('user:ed', { expiresAt: JUST_AFTER })), ENDS);
    rule('nests no group for good', 'tem', writing(member('group:crew', 'other')), ENDS);
    rule('adds no service for good', 'tem', writing(member('service:jobs', 'other')), ENDS);
    rule('does not extend itself', 'tem', writing(member('user:tem', 'team', { role: 'owner' })), ENDS);
    rule('does not become a permanent membership', 'tem', writing(member('user:tem', 'team')), ENDS);
  });

  it('runs a group from its creation to its end', async () => {
    const { sidecar } = world;
    const write = (options, ...operations) => sidecar.post('/write', { operations }, options);
    const members = async () => (await get(sidecar, '/groups/club/members')).items;
    const owner = { group: 'group:club', member: 'user:ada', role: 'owner', status: 'active' };
    const dee = { group: 'group:club', member: 'user:dee', role: 'admin', expiresAt: SOON };

    await write(as('files', 'ada'), group('club'), grant('group:club', 'read'));
    await write(as('ada'), invite('user:dee', { role: 'admin', expiresAt: SOON }, 'club'));
    expect(await members()).to.eql([owner, { ...dee, status: 'invited' }]);
    expect(await mayRead(sidecar, 'user:dee')).to.equal(false);

    await write(as('dee'), accept('user:dee', 'club'));
    await write(as('ada'), invite('user:dee', {}, 'club'), invite('user:ada', {}, 'club'));
    expect(await members()).to.eql([owner, { ...dee, status: 'active' }]);
    expect(await mayRead(sidecar, 'user:dee')).to.equal(true);

    const last = await sidecar.request('DELETE', '/groups/club/members/user:ada', undefined, as('ada'));
    expectProblem(last, 409, 'last_owner', /user:ada is the last permanent owner of group:club/);
    await write(as('ada'), { op: 'deleteGroup', id: 'club' });
    expect(await mayRead(sidecar, 'user:dee')).to.equal(false);

    await write(as('boss'), group('club'));
    expect(await members()).to.eql([]);
  });
});
