import type { Operation } from '../../../src/model/schemas/operations.ts';
import { folderContext, nth, numbered, putGrant, putGroup, putMember, putResource, putUser } from './operations.ts';
import { Random } from './random.ts';

const USERS = 50_000;
const GROUPS_BY_DEPTH = [10, 40, 150, 500, 1_300, 3_000];
const FOLDERS_BY_DEPTH = [200, 1_800, 18_000, 80_000];
const USER_MEMBERSHIPS = 144_000;
const GRANTS = 140_000;
/** The share of grants at each depth of folders. With these, a typical user may read nearly 8,000 folders. */
const GRANTS_BY_DEPTH = [0.04, 0.1, 0.26, 0.6];

/** A university's file service. A larger scale has more of everything, and the same depths and fan-outs. */
export function campus(scale: number): Operation[] {
  const random = new Random(2026);
  const users = numbered('user:u', USERS * scale);
  const groupLevels = GROUPS_BY_DEPTH.map((count, depth) => numbered(`group:g${depth}-`, count * scale));
  const folderLevels = FOLDERS_BY_DEPTH.map((count, depth) => numbered(`files/Folder:f${depth}-`, count * scale));
  const groups = groupLevels.flat();

  const nestings = groupLevels.flatMap((level, depth) => {
    const above = groupLevels[depth - 1];
    if (above === undefined) return [];
    return level.flatMap((group, i) => {
      const parents = new Set([random.pick(above)]);
      if (i % 5 === 0) parents.add(random.pick(above));
      return [...parents].map((parent) => putMember(parent, group));
    });
  });

  const memberships = distinct(USER_MEMBERSHIPS * scale, (i) => [random.pick(groups), nth(users, i)]);

  const folders = folderLevels.flatMap((level, depth) => {
    const above = folderLevels[depth - 1];
    return level.map((folder) => putResource(folder, above && random.pick(above)));
  });

  const grants = distinct(GRANTS * scale, (i) => [
    random.pick(i % 2 === 0 ? groups : users),
    random.pick(random.weighted(folderLevels, GRANTS_BY_DEPTH)),
  ]);

  return [
    ...folderContext('files'),
    ...users.map(putUser),
    ...groups.map(putGroup),
    ...nestings,
    ...memberships.map(([group, user]) => putMember(group, user)),
    ...folders,
    ...grants.map(([to, folder]) => putGrant(to, folder, random.weighted(['guest', 'user', 'admin'], [0.6, 0.3, 0.1]))),
  ];
}

function distinct(draws: number, draw: (i: number) => [string, string]): [string, string][] {
  const pairs = Array.from({ length: draws }, (_, i) => draw(i));
  return [...new Map(pairs.map((pair) => [pair.join(), pair])).values()];
}
