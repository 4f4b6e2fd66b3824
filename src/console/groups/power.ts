import type { MemberItem } from '../../client/index.ts';
import type { Session } from '../session/session.ts';

export type Role = MemberItem['role'];

/** The role whose powers the caller has in a group. An administrator has an owner's in all of them. */
export function powerOver(session: Session, group: string): Role | undefined {
  return session.administers ? 'owner' : session.membershipIn(group)?.role;
}

/** The roles that somebody with this power may give, change and remove. */
export function rolesUnder(power: Role | undefined): Role[] {
  if (power === 'owner') return ['member', 'admin', 'owner'];
  return power === 'admin' ? ['member'] : [];
}
