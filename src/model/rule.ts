import { findType, type ResourceType } from './classes.ts';
import { type Facts, type Grant, isActive, isExpired, type Membership } from './facts.ts';
import { isRoot, kindOf, PUBLIC } from './reference.ts';

/** Why an action is held: this grant, to this principal, on this resource or an ancestor of it. */
export interface Source {
  readonly grant: Grant;
  readonly to: string;
  readonly on: string;
}

/** The actions held on one resource. */
export type Held = ReadonlyMap<string, Source>;

/** A subject and the groups that it reaches, each with the member through which it was reached. */
export type Reach = ReadonlyMap<string, string | undefined>;

/** A moment at which nothing has expired and invitations count. It finds near misses, and never decides. */
export const IF_UNBLOCKED = Number.NEGATIVE_INFINITY;

const NOTHING: Held = new Map();

/** What one subject holds at one moment. This is the only place where anything is allowed. */
export class Access {
  readonly reach: Reach;
  readonly #facts: Facts;
  readonly #at: number;
  readonly #held = new Map<string, Held>();
  #last: { prefix: string; type: ResourceType | undefined } | undefined;

  constructor(facts: Facts, subject: string, at: number = facts.now) {
    this.#facts = facts;
    this.#at = at;
    this.reach = reachOf(facts, subject, at);
  }

  holds(action: string | undefined, resource: string): boolean {
    return action !== undefined && this.on(resource).has(action);
  }

  on(resource: string): Held {
    // A loop rather than recursion, since folders nest to any depth.
    const undecided: [string, ResourceType | undefined][] = [];
    let held: Held | undefined;
    for (let ref: string | undefined = resource; ref !== undefined; ) {
      held = this.#held.get(ref);
      if (held !== undefined) break;
      const type = this.#typeOf(ref);
      undecided.push([ref, type]);
      this.#held.set(ref, NOTHING);
      ref = type?.inherits.length ? this.#facts.record('resource', ref)?.parent : undefined;
    }
    for (const [ref, type] of undecided.reverse()) {
      held = type === undefined ? NOTHING : this.#decide(ref, type, held ?? NOTHING);
      this.#held.set(ref, held);
    }
    return held ?? NOTHING;
  }

  /** The rule. */
  #decide(resource: string, type: ResourceType, onParent: Held): Held {
    // An action that the type inherits, and that is held on the parent.
    let held = only(type.inherits, onParent);

    // An unexpired grant of the action, or of a role with it, to the subject or a group that it reaches.
    for (const [to, grants] of this.#grantsInReach(resource)) {
      const more = new Map(held);
      for (const grant of grants) {
        if (isExpired(grant, this.#at)) continue;
        for (const action of type.rights.get(grant.right) ?? []) more.set(action, { grant, to, on: resource });
      }
      held = more;
    }
    return held;
  }

  /** Neighbours in a list or a lineage are mostly of one type. */
  #typeOf(resource: string): ResourceType | undefined {
    if (this.#last === undefined || !resource.startsWith(this.#last.prefix)) {
      const type = findType(this.#facts, resource);
      if (isRoot(resource)) return type;
      this.#last = { prefix: resource.slice(0, resource.indexOf(':') + 1), type };
    }
    return this.#last.type;
  }

  /** Walks the smaller of the two sets, so that neither a crowded resource nor a busy user is slow. */
  #grantsInReach(resource: string): [string, readonly Grant[]][] {
    const grants = this.#facts.links('grants', resource);
    const found: [string, readonly Grant[]][] = [];
    if (grants.size <= this.reach.size) {
      for (const [principal, own] of grants) if (this.reach.has(principal)) found.push([principal, own]);
    } else {
      for (const principal of this.reach.keys()) {
        const own = grants.get(principal);
        if (own !== undefined) found.push([principal, own]);
      }
    }
    return found;
  }
}

/** The part of `held` that is one of the actions. Most often that is all of it, and needs no copy. */
function only(actions: readonly string[], held: Held): Held {
  for (const action of held.keys()) {
    if (!actions.includes(action)) return new Map([...held].filter(([other]) => actions.includes(other)));
  }
  return held;
}

function reachOf(facts: Facts, subject: string, at: number): Reach {
  const counts = (membership: Membership): boolean => at === IF_UNBLOCKED || isActive(membership, at);
  const walk = (): { value: Reach; size: number; until: number } => {
    const reach = new Map<string, string | undefined>();
    let until = Number.POSITIVE_INFINITY;
    const principal = facts.record('principal', subject);
    if (principal !== undefined && !principal.disabled) reach.set(subject, undefined);
    // A Map visits what is added while it is walked, which makes this a breadth-first search.
    for (const member of reach.keys()) {
      for (const [group, membership] of facts.links('groups', member)) {
        if (reach.has(group) || !counts(membership)) continue;
        reach.set(group, member);
        until = Math.min(until, membership.expiresAt ?? until);
      }
    }
    if (reach.size > 0 && kindOf(subject) === 'user') reach.set(PUBLIC, subject);
    return { value: reach, size: reach.size, until };
  };
  return at === facts.now ? facts.derive(`reach ${subject}`, walk) : walk().value;
}
