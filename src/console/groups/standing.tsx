import type { VNode } from 'preact';
import type { MemberItem } from '../../client/index.ts';
import { Badge, type Tone } from '../parts/notice.tsx';

const TONES: Record<MemberItem['role'], Tone> = { owner: 'accent', admin: 'good', member: 'plain' };

/** OWNER, ADMIN, MEMBER or INVITED. */
export function Standing({ role, status }: MemberItem): VNode {
  if (status === 'active') return <Badge tone={TONES[role]}>{role.toUpperCase()}</Badge>;
  return (
    <span class="badges">
      <Badge tone="warn">INVITED</Badge> <small>as {role}</small>
    </span>
  );
}
