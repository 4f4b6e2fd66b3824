import { type Facts, fieldOf, isExpired, type Membership } from '../../model/facts.ts';
import { Access, IF_UNBLOCKED } from '../../model/rule.ts';
import type { Explanation, Step } from '../../model/schemas/answers.ts';
import type { Check } from '../../model/schemas/questions.ts';
import { decide } from './check.ts';
import { expiryOf } from './items.ts';
import type { Question } from './question.ts';
import { mayAsk } from './rules.ts';

export const explain: Question<Check, Omit<Explanation, 'revision'>> = {
  rule: mayAsk,
  answer(rights, check) {
    const { facts } = rights;
    const decision = decide(rights, check);
    if (decision.allowed) return { ...decision, path: pathOf(facts, check, facts.now) };
    const nearMiss = pathOf(facts, check, IF_UNBLOCKED);
    const namesHidden = nearMiss?.some((step) => step.via !== 'membership' && !rights.sees(step.to));
    return namesHidden ? decision : { ...decision, nearMiss };
  },
  decisions: (request, answer) => [[request, answer]],
};

/** Retraces what the rule found: from the subject to the grant, then down to the resource. */
function pathOf(facts: Facts, { subject, action, resource }: Check, at: number): Step[] | undefined {
  const access = new Access(facts, subject, at);
  const source = access.on(resource).get(action);
  if (source === undefined) return undefined;
  const marks = (link: Partial<Membership> = {}): Pick<Step, 'expiresAt' | 'blocked'> => ({
    expiresAt: expiryOf(link),
    blocked: isExpired(link, facts.now) ? 'expired' : link.status === 'invited' ? 'invited' : undefined,
  });

  const backwards: Step[] = [];
  for (let to = resource; to !== source.on; ) {
    const from = facts.record('resource', to)?.parent as string;
    backwards.push({ from, via: 'inheritance', to });
    to = from;
  }
  backwards.push({
    from: source.to,
    via: 'grant',
    ...fieldOf(source.grant.right),
    to: source.on,
    ...marks(source.grant),
  });
  for (let to = source.to; to !== subject; ) {
    const from = access.reach.get(to) as string;
    backwards.push({ from, via: 'membership', to, ...marks(facts.links('groups', from).get(to)) });
    to = from;
  }
  return backwards.reverse();
}
