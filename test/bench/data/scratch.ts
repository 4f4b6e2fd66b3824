import { randomUUID } from 'node:crypto';
import type { Operation, OperationOf } from '../../../src/model/schemas/operations.ts';
import { folderContext, nth, numbered, putGrant, putResource, putUser } from './operations.ts';

/** New users and folders, which no measured check names, and distinct grants between them. */
export function scratch(count: number): { operations: Operation[]; grants: OperationOf<'putGrant'>[] } {
  // Not seeded, since a kept database still has the grants of earlier runs.
  const run = randomUUID().slice(0, 8);
  const side = Math.ceil(Math.sqrt(count));
  const users = numbered(`user:${run}-`, side);
  const folders = numbered(`bench_scratch/Folder:${run}-`, side);
  return {
    operations: [...folderContext('bench_scratch'), ...users.map(putUser), ...folders.map((ref) => putResource(ref))],
    // Grants that follow one another share neither user nor folder.
    grants: Array.from({ length: count }, (_, i) => putGrant(nth(users, i), nth(folders, i + Math.floor(i / side)))),
  };
}
