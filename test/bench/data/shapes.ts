import type { Operation, OperationOf } from '../../../src/model/schemas/operations.ts';
import type { Check } from '../../../src/model/schemas/questions.ts';
import { folderContext, nth, numbered, putGrant, putGroup, putMember, putResource, putUser } from './operations.ts';
import { Random } from './random.ts';

export const SHAPES = ['ordinary', 'crowdedResource', 'largeGroup', 'busyUser', 'largeFolder'] as const;

export interface Shape {
  /** Half of them are allowed. */
  checks: Check[];
  /** A link on the shape's crowded node, which changes the answer to none of the checks. */
  link: OperationOf<'putGrant' | 'putMember'>;
}

export const LARGE_GROUP_FOLDER = 'shapes/Folder:of-large-group';
export const LARGE_FOLDER_READER = 'user:reader';

/** Policies in which one node has a great many links, and an ordinary one to compare them with. */
export function shapes(scale: number): { operations: Operation[]; shapes: Record<(typeof SHAPES)[number], Shape> } {
  const random = new Random(5);
  const users = numbered('user:u', 100_000 * scale);
  const few = users.slice(0, 10);
  const groups = numbered('group:g', 5_000 * scale);
  const groupFolders = numbered('shapes/Folder:of-g', groups.length);
  const descendants = numbered('shapes/Folder:d', users.length);
  const [plain, crowded, top] = ['shapes/Folder:plain', 'shapes/Folder:crowded', 'shapes/Folder:top'];
  const [busy, bystander] = ['user:busy', 'service:bystander'];

  const operations: Operation[] = [
    ...folderContext('shapes'),
    { op: 'putService', id: 'bystander' },
    ...[...users, busy, LARGE_FOLDER_READER].map(putUser),
    ...[...groups, 'group:small', 'group:large', 'group:spare'].map(putGroup),
    ...few.map((user) => putMember('group:small', user)),
    ...users.map((user) => putMember('group:large', user)),
    ...groups.map((group) => putMember(group, busy)),
    ...[plain, crowded, top, LARGE_GROUP_FOLDER, ...groupFolders].map((folder) => putResource(folder)),
    // Each folder has a hundred children, until they run out.
    ...descendants.map((folder, i) => putResource(folder, descendants[Math.floor(i / 100) - 1] ?? top)),
    putGrant('group:small', plain),
    putGrant('group:large', LARGE_GROUP_FOLDER),
    putGrant(LARGE_FOLDER_READER, top),
    ...users.map((user) => putGrant(user, crowded)),
    ...groups.map((group, i) => putGrant(group, nth(groupFolders, i))),
  ];

  const checks = (subjects: string[], resources: string[]): Check[] =>
    Array.from({ length: 500 }, (_, i) => ({
      subject: random.pick(subjects),
      action: i % 2 === 0 ? 'read' : 'write',
      resource: random.pick(resources),
    }));
  return {
    operations,
    shapes: {
      ordinary: { checks: checks(few, [plain]), link: putGrant(bystander, plain) },
      crowdedResource: { checks: checks(users, [crowded]), link: putGrant(bystander, crowded) },
      largeGroup: { checks: checks(users, [LARGE_GROUP_FOLDER]), link: putMember('group:large', bystander) },
      busyUser: { checks: checks([busy], groupFolders), link: putMember('group:spare', busy) },
      largeFolder: { checks: checks([LARGE_FOLDER_READER], descendants), link: putGrant(bystander, top) },
    },
  };
}
