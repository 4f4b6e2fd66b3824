// Compiled against the installed package, by install.test.ts.
import { createClient, createGuard, GrantgraphError, type HeldResource, type Operation } from 'grantgraph/client';

const grantgraph = createClient({ token: 'secret' });

export const allowed: Promise<boolean> = grantgraph.check({ subject: 'user:ada', action: 'read', resource: 'files' });
export const held: Promise<HeldResource[]> = grantgraph.listResources({ subject: 'user:ada' }).all();
export const guard = createGuard(grantgraph, { subject: ({ headers }) => `user:${headers['x-user']}` });
export const isCycle = (error: unknown) => error instanceof GrantgraphError && error.code === 'cycle';

// Types that had silently become `any` would let these through.
// @ts-expect-error: a check needs a resource
grantgraph.check({ subject: 'user:ada', action: 'read' });
// @ts-expect-error: the field is expiresAt
export const misspelt: Operation = { op: 'putMember', group: 'group:a', member: 'user:ada', expires: 'soon' };
