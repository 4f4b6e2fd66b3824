import { contextOf, live, own, ReferenceState, typeNameOf } from './reference-state.ts';

export { Refused } from './reference-state.ts';

// The rule, written the plain way and sharing no code with src/. Every list is derived from every possible check.

/** UTF-8 bytes sort as code points do. */
export const inOrder = (refs) => [...refs].sort((a, b) => Buffer.compare(Buffer.from(a), Buffer.from(b)));

const defined = (object) => Object.fromEntries(Object.entries(object).filter(([, value]) => value !== undefined));

function matches(search, ref, name = '') {
  const id = ref.slice(ref.indexOf(':') + 1);
  return search === undefined || [id, name].some((text) => text.toLowerCase().includes(search.toLowerCase()));
}

export class ReferenceModel extends ReferenceState {
  check(subject, action, resource, now = Date.now()) {
    if (!this.principals.has(subject)) return { allowed: false, reason: 'unknown_subject' };
    if (this.principals.get(subject).disabled) return { allowed: false, reason: 'disabled_subject' };
    if (!this.resources.has(resource)) return { allowed: false, reason: 'unknown_resource' };
    const counts = (link) => link.status !== 'invited' && live(link, now);
    return this.#holds(subject, action, resource, counts) ? { allowed: true } : { allowed: false, reason: 'no_grant' };
  }

  /** Whether the check would pass if invitations counted and nothing expired. */
  wouldHold(subject, action, resource) {
    return this.#holds(subject, action, resource, () => true);
  }

  actions(subject, resource, now = Date.now()) {
    const all = this.typeOf(resource)?.actions ?? [];
    return inOrder(all.filter((action) => this.check(subject, action, resource, now).allowed));
  }

  /** The items of /list/resources. */
  listResources({ subject, action, context, type, search, grantable }, now = Date.now()) {
    return inOrder(this.resources.keys()).flatMap((resource) => {
      const { name, parent, owner } = this.resources.get(resource);
      const actions = this.actions(subject, resource, now);
      const kept =
        (action === undefined ? actions.length > 0 : actions.includes(action)) &&
        (context === undefined || context === contextOf(resource)) &&
        (type === undefined || type === typeNameOf(resource)) &&
        (!grantable || actions.includes(this.typeOf(resource).requires?.share)) &&
        matches(search, resource, name);
      return kept ? [defined({ resource, name, parent, owner, actions })] : [];
    });
  }

  /** The items of /list/subjects. */
  listSubjects({ resource, action, kind = 'user', search }, now = Date.now()) {
    return inOrder(this.principals.keys()).flatMap((subject) => {
      const { name } = this.principals.get(subject);
      if (!subject.startsWith(`${kind}:`) || !matches(search, subject, name)) return [];
      const actions = this.actions(subject, resource, now);
      const kept = action === undefined ? actions.length > 0 : actions.includes(action);
      return kept ? [defined({ subject, name, actions })] : [];
    });
  }

  /** The items of /list/groups. */
  listGroups({ subject }, now = Date.now()) {
    const counts = (link) => link?.status === 'active' && live(link, now);
    const reached = [...this.#reach(subject, counts)].filter((group) => group !== subject);
    return inOrder(reached).map((group) => {
      const direct = group === 'group:public' || counts(this.memberships.get(subject)?.get(group));
      return defined({ group, name: this.principals.get(group).name, direct });
    });
  }

  /** The actions that a grant on this resource gives. */
  given(resource, { action, role }) {
    return role === undefined ? [action] : own(this.typeOf(resource).roles, role);
  }

  inherits(resource, action) {
    const { parent } = this.resources.get(resource);
    return Boolean(
      this.typeOf(resource).inherits?.includes(action) && this.typeOf(parent ?? '')?.actions.includes(action),
    );
  }

  #reach(subject, counts) {
    if (!this.principals.has(subject) || this.principals.get(subject).disabled) return new Set();
    const reach = this.above(subject, counts);
    return subject.startsWith('user:') ? reach.add('group:public') : reach;
  }

  #holds(subject, action, resource, counts) {
    const reach = this.#reach(subject, counts);
    for (let at = resource; this.resources.has(at); at = this.resources.get(at).parent) {
      for (const grant of this.grants.get(at)?.values() ?? []) {
        if (reach.has(grant.subject) && counts(grant) && this.given(at, grant).includes(action)) return true;
      }
      if (!this.inherits(at, action)) break;
    }
    return false;
  }
}
