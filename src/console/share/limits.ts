import type { ResourceItem } from '../../client/index.ts';
import type { ResourceType } from '../../model/classes.ts';
import { SYSTEM } from '../../model/reference.ts';
import type { Session } from '../session/session.ts';

/** A resource, and what the person who shares it holds there. */
export interface Target extends ResourceItem {
  type: ResourceType;
  held: readonly string[];
}

// Each `whyNot…` gives the reason that the sidecar would refuse, or nothing. Limits in time are left to a dry run.

export function whyNotShare(session: Session, resource: string, held: readonly string[]): string | undefined {
  if (session.manages(resource)) return undefined;
  if (resource === SYSTEM) return 'Only administrators grant these actions.';
  const needed = session.typeOf(resource)?.requires.share;
  if (needed === undefined) return 'Only its application or an administrator shares this type of resource.';
  return held.includes(needed) ? undefined : `Sharing this needs the action ${needed}, which you do not hold.`;
}

export function whyNotGive(session: Session, { resource, type, held }: Target, right: string): string | undefined {
  if (session.manages(resource)) return undefined;
  const missing = (type.rights.get(right) ?? []).filter((action) => !held.includes(action));
  const lacking = missing.length > 0 ? `You do not hold ${missing.join(', ')}.` : undefined;
  return whyNotShare(session, resource, held) ?? lacking;
}

export function whyNotTake(session: Session, target: Target, subject: string, right: string): string | undefined {
  if (session.manages(target.resource) || subject === session.me.subject) return undefined;
  if (subject === target.owner) return "You may not take away the owner's access.";
  return whyNotGive(session, target, right);
}
