import { findType, type ResourceType, typesIn, unknownName } from '../../model/classes.ts';
import type { Facts } from '../../model/facts.ts';
import { contextOf, idOf, typeNameOf } from '../../model/reference.ts';
import { Access } from '../../model/rule.ts';
import type { HeldResource } from '../../model/schemas/answers.ts';
import type { ResourcesRequest } from '../../model/schemas/questions.ts';
import { actionsOf, matches, resourceItem } from './items.ts';
import { candidates, fromSearch, type Items, page } from './paging.ts';
import type { Question } from './question.ts';
import { askableContexts } from './rules.ts';

export const listResources: Question<ResourcesRequest, Items<HeldResource>> = {
  rule(rights, request) {
    const { context, type, action } = request;
    askableContexts(rights, request);
    const where = context ?? 'the policy';
    const declared = typesAcross(rights.facts, context === undefined ? rights.contexts() : [context]);
    const types = declared.filter(({ name }) => type === undefined || name === type);
    if (type !== undefined && types.length === 0) {
      throw unknownName('type', type, where, new Set(declared.map(({ name }) => name)), '/type');
    }
    const actions = new Set(types.flatMap((each) => [...each.actions]));
    if (action !== undefined && !actions.has(action))
      throw unknownName('action', action, type ?? where, actions, '/action');
  },

  async gather(reading, request) {
    const { subject, action, type, search, grantable } = request;
    const [contexts, refs] = await reading.read((rights) => {
      const contexts = askableContexts(rights, request);
      return [contexts, resourceCandidates(rights.facts, contexts, request)] as const;
    });
    const source = fromSearch(reading, refs, { of: 'resource', contexts, search });
    return page(reading, 'list/resources', request, source, (rights) => {
      const { facts } = rights;
      const access = new Access(facts, subject);
      return (resource) => {
        if (!contexts.includes(contextOf(resource)) || (type !== undefined && typeNameOf(resource) !== type)) return;
        const record = facts.record('resource', resource);
        const held = access.on(resource);
        if (record === undefined || held.size === 0 || (action !== undefined && !held.has(action))) return;
        if (grantable && !access.holds(findType(facts, resource)?.requires.share, resource)) return;
        if (!matches(search, idOf(resource), record.name)) return;
        const { name, parent, owner } = resourceItem(rights, resource, record);
        return { resource, name, parent, owner, actions: actionsOf(held) };
      };
    });
  },
};

function typesAcross(facts: Facts, contexts: string[]): ResourceType[] {
  return [...new Set(contexts.flatMap((context) => [...(typesIn(facts, context)?.values() ?? [])]))];
}

/** What is granted to the subject or its groups, and whatever may inherit from that. */
export function resourceCandidates(
  facts: Facts,
  contexts: string[],
  { subject, action, type, grantable }: Pick<ResourcesRequest, 'subject' | 'action' | 'type' | 'grantable'>,
): string[] {
  return candidates(facts, `resources ${JSON.stringify([subject, contexts, action, type, grantable])}`, () => {
    const types = typesAcross(facts, contexts);
    const shareActions = new Set(types.map(({ requires }) => requires.share));
    const matters = (given: string): boolean =>
      action === undefined ? !grantable || shareActions.has(given) : given === action;
    const heirs = types.filter(({ inherits }) => inherits.some(matters));
    const handsDown = (parent: ResourceType): boolean =>
      heirs.some((heir) => heir.parents.has(parent.name) && heir.inherits.some((given) => parent.actions.has(given)));
    // Types are compared by name alone, which across contexts can only add candidates.
    const heirNames = new Set(heirs.map(({ name }) => name));
    const parentNames = new Set(types.filter(handsDown).map(({ name }) => name));

    const found = new Set<string>();
    for (const principal of new Access(facts, subject).reach.keys()) {
      for (const [resource, grants] of facts.links('holdings', principal)) {
        const rights = contexts.includes(contextOf(resource)) ? findType(facts, resource)?.rights : undefined;
        if (grants.some(({ right }) => rights?.get(right)?.some(matters))) found.add(resource);
      }
    }
    for (const resource of found) {
      if (!parentNames.has(typeNameOf(resource))) continue;
      for (const [child] of facts.links('children', resource)) if (heirNames.has(typeNameOf(child))) found.add(child);
    }
    return type === undefined ? found : [...found].filter((resource) => typeNameOf(resource) === type);
  });
}
