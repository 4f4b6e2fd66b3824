import { findType } from '../../model/classes.ts';
import { type Facts, isActive } from '../../model/facts.ts';
import { idOf, kindOf, type PrincipalKind, PUBLIC } from '../../model/reference.ts';
import { Access } from '../../model/rule.ts';
import type { Holder, ReachedGroup } from '../../model/schemas/answers.ts';
import type { GroupsRequest, SubjectsRequest } from '../../model/schemas/questions.ts';
import { actionsOf, matches } from './items.ts';
import { candidates, fromList, fromScan, fromSearch, type Items, page } from './paging.ts';
import type { Question } from './question.ts';
import { mayAsk, mayListGroups } from './rules.ts';

export const listSubjects: Question<SubjectsRequest, Items<Holder>> = {
  rule: mayAsk,
  async gather(reading, request) {
    const { resource, action, search, kind = 'user' } = request;
    const refs = await reading.read(({ facts }) => {
      const everyUser = kind === 'user' && new Access(facts, PUBLIC).on(resource);
      const isPublic = everyUser && (action === undefined ? everyUser.size > 0 : everyUser.has(action));
      return isPublic ? undefined : subjectCandidates(facts, resource, action, kind);
    });
    const scan = { of: 'principal', kind, search } as const;
    const source = refs === undefined ? fromScan(reading, scan) : fromSearch(reading, refs, scan);
    return page(reading, 'list/subjects', request, source, ({ facts }) => (subject) => {
      const name = facts.record('principal', subject)?.name;
      if (kindOf(subject) !== kind || !matches(search, idOf(subject), name)) return;
      const held = new Access(facts, subject).on(resource);
      if (held.size === 0 || (action !== undefined && !held.has(action))) return;
      return { subject, name, actions: actionsOf(held) };
    });
  },
};

/** Whoever has a grant on the resource or on an ancestor that it inherits from, and all the members of those. */
function subjectCandidates(facts: Facts, resource: string, action: string | undefined, kind: PrincipalKind): string[] {
  return candidates(facts, `subjects ${JSON.stringify([resource, action, kind])}`, () => {
    const found = new Set<string>();
    let actions = action === undefined ? [...(findType(facts, resource)?.actions ?? [])] : [action];
    for (let ref: string | undefined = resource; ref !== undefined && actions.length > 0; ) {
      const type = findType(facts, ref);
      const matters = (right: string): boolean => actions.some((given) => type?.rights.get(right)?.includes(given));
      for (const [subject, grants] of facts.links('grants', ref)) {
        if (grants.some(({ right }) => matters(right))) found.add(subject);
      }
      actions = actions.filter((given) => type?.inherits.includes(given));
      ref = facts.record('resource', ref)?.parent;
    }
    for (const group of found) {
      if (kindOf(group) !== 'group') continue;
      for (const [member, { status }] of facts.links('members', group)) if (status === 'active') found.add(member);
    }
    return [...found].filter((subject) => kindOf(subject) === kind);
  });
}

export const listGroups: Question<GroupsRequest, Items<ReachedGroup>> = {
  rule: mayListGroups,
  async gather(reading, request) {
    const { subject } = request;
    const refs = await reading.read(({ facts }) =>
      candidates(facts, `groups-of ${subject}`, () => new Access(facts, subject).reach.keys()),
    );
    return page(reading, 'list/groups', request, fromList(refs), ({ facts }) => (group) => {
      if (group === subject) return;
      const direct = group === PUBLIC || isActive(facts.links('groups', subject).get(group), facts.now);
      return { group, name: facts.record('principal', group)?.name, direct };
    });
  },
};
