// Short forms of operations, and the class that most tests of the engine use.

export const FILE_TYPES = {
  __rootcontext__: { actions: ['createVolume', 'read'] },
  Volume: {
    actions: ['read', 'write', 'grant'],
    roles: { guest: ['read'], admin: ['read', 'write', 'grant'] },
    requires: { share: 'grant' },
  },
  Folder: { actions: ['read', 'write'], parents: ['Volume', 'Folder'], inherits: ['read', 'write'] },
};

export const FILES = [
  { op: 'putClass', name: 'Files', types: FILE_TYPES },
  { op: 'putContext', name: 'files', class: 'Files' },
];

export const VOLUME = 'files/Volume:v';

export const user = (id, fields = {}) => ({ op: 'putUser', id, ...fields });
export const group = (id, fields = {}) => ({ op: 'putGroup', id, ...fields });
export const resource = (ref, fields = {}) => ({ op: 'putResource', resource: ref, ...fields });
export const member = (ref, id, fields = {}) => ({ op: 'putMember', member: ref, group: `group:${id}`, ...fields });
export const grant = (subject, action, on = VOLUME, fields = {}) => ({
  op: 'putGrant',
  subject,
  action,
  resource: on,
  ...fields,
});
export const grantRole = (subject, role, on = VOLUME, fields = {}) =>
  grant(subject, undefined, on, { role, ...fields });
export const revoke = (...link) => ({ ...grant(...link), op: 'deleteGrant' });
export const leave = (ref, id) => ({ ...member(ref, id), op: 'deleteMember' });

/** Ada is in eng, eng is in staff, and staff reads the volume. Bo has nothing. */
export const STAFF_READS = [
  ...FILES,
  user('ada'),
  user('bo'),
  group('eng'),
  group('staff'),
  member('user:ada', 'eng'),
  member('group:eng', 'staff'),
  resource(VOLUME),
  grant('group:staff', 'read'),
];

export const reads = (subject, on = VOLUME, fields = {}) => ({ subject, action: 'read', resource: on, ...fields });

export const times = (count, make) => Array.from({ length: count }, (_, i) => make(i)).flat();
