import { setImmediate as yieldTurn } from 'node:timers/promises';
import { under } from '../../model/errors.ts';
import { contextOf } from '../../model/reference.ts';
import { Access } from '../../model/rule.ts';
import type { Decision } from '../../model/schemas/answers.ts';
import type { ActionsRequest, BatchRequest, Check } from '../../model/schemas/questions.ts';
import type { Rights } from '../rights.ts';
import { actionsOf } from './items.ts';
import type { Question } from './question.ts';
import { mayAsk } from './rules.ts';

/** The decision on a check that has passed `mayAsk`. */
export function decide(rights: Rights, { subject, action, resource }: Check): Decision {
  const { facts } = rights;
  if (new Access(facts, subject).holds(action, resource)) return { allowed: true };
  const principal = facts.record('principal', subject);
  if (principal === undefined) return { allowed: false, reason: 'unknown_subject' };
  if (principal.disabled) return { allowed: false, reason: 'disabled_subject' };
  // Somebody who cannot see everything must not learn which resources exist.
  const unknown = facts.record('resource', resource) === undefined && rights.seesAllOf(contextOf(resource));
  return { allowed: false, reason: unknown ? 'unknown_resource' : 'no_grant' };
}

export const check: Question<Check, Decision> = {
  rule: mayAsk,
  answer: decide,
  decisions: (request, answer) => [[request, answer]],
};

export const listActions: Question<ActionsRequest, { actions: string[] }> = {
  rule: mayAsk,
  answer: ({ facts }, { subject, resource }) => ({
    actions: actionsOf(new Access(facts, subject).on(resource)),
  }),
};

type Batch = Question<BatchRequest, { results: Decision[] }>;

/** A batch up to this size is as urgent as a check. A larger one is decided in steps of this size. */
const BATCH_STEP = 500;

const anyBatch: Pick<Batch, 'rule' | 'decisions'> = {
  rule(rights, { checks }) {
    for (const [i, item] of checks.entries()) {
      try {
        mayAsk(rights, item);
      } catch (error) {
        throw under(`/checks/${i}`, error);
      }
    }
  },
  decisions: ({ checks }, { results }) => checks.map((item, i) => [item, results[i] as Decision]),
};

const smallBatch: Batch = {
  ...anyBatch,
  answer: (rights, { checks }) => ({ results: checks.map((item) => decide(rights, item)) }),
};

const largeBatch: Batch = {
  ...anyBatch,
  async gather(reading, { checks }) {
    const results: Decision[] = [];
    for (let start = 0; start < checks.length; start += BATCH_STEP) {
      const step = checks.slice(start, start + BATCH_STEP);
      results.push(...(await reading.read((rights) => step.map((item) => decide(rights, item)))));
      await yieldTurn();
    }
    return { results };
  },
};

export function batchOf({ checks }: BatchRequest): Batch {
  return checks.length <= BATCH_STEP ? smallBatch : largeBatch;
}
