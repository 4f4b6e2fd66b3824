import { idOf } from '../../../src/model/reference.ts';
import type { Operation, OperationName, OperationOf } from '../../../src/model/schemas/operations.ts';

export const SERVICE = 'service:bench';

/** Declares a context of nested folders, managed by the benchmark's service. */
export function folderContext(name: string): Operation[] {
  const actions = ['read', 'write', 'delete', 'grant'];
  const roles = { guest: ['read'], user: ['read', 'write'], admin: actions };
  return [
    { op: 'putService', id: idOf(SERVICE) },
    {
      op: 'putClass',
      name: 'BenchFolders',
      types: { Folder: { actions, roles, parents: ['Folder'], inherits: actions } },
    },
    { op: 'putContext', name, class: 'BenchFolders', managedBy: SERVICE },
  ];
}

export const putUser = (user: string): Operation => ({ op: 'putUser', id: idOf(user) });
export const putGroup = (group: string): Operation => ({ op: 'putGroup', id: idOf(group) });
export const putMember = (group: string, member: string): OperationOf<'putMember'> => ({
  op: 'putMember',
  group,
  member,
});
export const putResource = (resource: string, parent?: string): Operation => ({
  op: 'putResource',
  resource,
  ...(parent && { parent }),
});
export const putGrant = (subject: string, resource: string, role = 'guest'): OperationOf<'putGrant'> => ({
  op: 'putGrant',
  subject,
  resource,
  role,
});

/** The operation that takes back a put. */
export function undo(put: Operation): Operation {
  return { ...put, op: put.op.replace('put', 'delete') } as Operation;
}

/** `count` references: the prefix, followed by a number. */
export function numbered(prefix: string, count: number): string[] {
  return Array.from({ length: Math.max(1, Math.round(count)) }, (_, i) => `${prefix}${i}`);
}

export function only<Op extends OperationName>(operations: readonly Operation[], op: Op): OperationOf<Op>[] {
  return operations.filter((operation) => operation.op === op) as OperationOf<Op>[];
}

export function chunked<Item>(items: readonly Item[], size: number): Item[][] {
  return Array.from({ length: Math.ceil(items.length / size) }, (_, i) => items.slice(i * size, (i + 1) * size));
}

/** Goes round the list as often as needed. */
export function nth<Item>(items: readonly Item[], i: number): Item {
  return items[i % items.length] as Item;
}
