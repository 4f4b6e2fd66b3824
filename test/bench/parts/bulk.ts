import type { Operation } from '../../../src/model/schemas/operations.ts';
import {
  folderContext,
  nth,
  numbered,
  putGrant,
  putGroup,
  putMember,
  putResource,
  putUser,
  undo,
} from '../data/operations.ts';
import { ask, withMemory } from '../load/measure.ts';
import type { Sample } from '../report/results.ts';
import type { RowName } from '../report/rows.ts';
import type { Grantgraph } from '../systems/grantgraph.ts';
import type { Trial } from './trial.ts';

/** Writes 100,000 operations and takes them back, once each. */
export async function bulkWrites(trial: Trial<Grantgraph>, scale: number): Promise<void> {
  const { system } = trial;
  /** The first and the last user may read the folder after the puts, and not after the deletes. */
  const thereAndBack = (rows: RowName[], users: string[], resource: string, puts: Operation[]): Promise<void> => {
    const write = async (operations: Operation[], allowed: boolean): Promise<Sample> => {
      const sample = await withMemory(system, async () => ({ value: (await system.load(operations)) / 1000 }));
      const questions = [nth(users, 0), nth(users, users.length - 1)].map((subject) => ({
        subject,
        action: 'read',
        resource,
        allowed,
      }));
      return { ...(await ask(system, questions)), ...sample };
    };
    return trial.measure(rows, async () => [await write(puts, true), await write(puts.map(undo).reverse(), false)], 1);
  };

  const shared = 'bulk/Folder:shared';
  const groups = numbered('group:bulk', 100);
  await system.load([
    ...folderContext('bulk'),
    putResource(shared),
    ...groups.flatMap((group) => [putGroup(group), putGrant(group, shared)]),
  ]);

  const users = numbered('user:mixed', 25_000 * scale);
  const folders = numbered('bulk/Folder:f', users.length);
  await thereAndBack(['putMixed', 'deleteMixed'], users, shared, [
    ...users.map(putUser),
    ...folders.map((folder) => putResource(folder)),
    ...users.map((user, i) => putMember(nth(groups, i), user)),
    ...users.map((user, i) => putGrant(user, nth(folders, i))),
  ]);

  if (!trial.wants('putMembers', 'deleteMembers')) return;
  const members = numbered('user:member', 100_000 * scale);
  await system.load(members.map(putUser));
  const memberships = members.map((member) => putMember(nth(groups, 0), member));
  await thereAndBack(['putMembers', 'deleteMembers'], members, shared, memberships);
}
