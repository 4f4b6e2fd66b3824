import { batchOf } from '../../engine/questions/check.ts';
import { quote, Refusal, STATUS_OF } from '../../model/errors.ts';
import type { Decision } from '../../model/schemas/answers.ts';
import type { Check } from '../../model/schemas/questions.ts';
import { validator } from '../../model/validate.ts';
import type { Call } from '../route.ts';
import { nameOf, placeOf, resourceOf, subjectOf } from './entities.ts';
import { lenient, type Scope } from './lenient.ts';
import { Entities, type Evaluation, type Evaluations, type EvaluationsRequest } from './schemas.ts';

/** The entities that were sent, translated. */
interface Parts {
  subject?: { ref: string | undefined };
  action?: { name: string | undefined };
  resource?: { ref: string | undefined; context: string };
}

/** Without a check, an item is a denial. */
interface Item {
  scope?: Scope;
  check?: Check;
  fault?: Refusal;
}

const NEEDED = ['subject', 'action', 'resource'] as const;
const LAST_DECISION = { execute_all: undefined, deny_on_first_deny: false, permit_on_first_permit: true };
const validEntities = validator(Entities);

export async function evaluate(call: Call, request: Entities, defaultContext?: string): Promise<Evaluation> {
  const item = itemOf(partsOf(request, defaultContext));
  if (item.fault !== undefined) throw item.fault;
  return (await decideAll(call, [item]))[0] as Evaluation;
}

export async function evaluateAll(
  call: Call,
  request: EvaluationsRequest,
  defaultContext?: string,
): Promise<Evaluations> {
  if (!request.evaluations?.length) return evaluate(call, request, defaultContext);
  const defaults = partsOf(request, defaultContext);
  const items = request.evaluations.map((sent) => overridden(defaults, sent, defaultContext));
  const last = LAST_DECISION[request.options?.evaluations_semantic ?? 'execute_all'];
  return { evaluations: await decideAll(call, items, last) };
}

/** One batch, and so one revision. The answer ends with the first decision that equals `last`. */
async function decideAll(call: Call, items: Item[], last?: boolean): Promise<Evaluation[]> {
  const request = { checks: items.flatMap(({ check }) => check ?? []) };
  const given = (results: Decision[]): [Item, Decision][] => {
    let next = 0;
    const all = items.map((item): [Item, Decision] => [item, (item.check && results[next++]) ?? { allowed: false }]);
    return all.slice(0, all.findIndex(([, { allowed }]) => allowed === last) + 1 || undefined);
  };
  const scopes = items.flatMap(({ scope }) => scope ?? []);
  const question = lenient(batchOf(request), scopes);
  question.decisions = (_, { results }) =>
    given(results).flatMap(([{ check }, decision]): [Check, Decision][] => (check ? [[check, decision]] : []));

  const { results } = await call.ask(question, request);
  return given(results).map(([{ fault }, { allowed }]) => ({
    decision: allowed,
    context: fault && { error: { status: STATUS_OF[fault.code], message: sentenceOf(fault.message, fault.pointer) } },
  }));
}

/** AuthZEN's errors are text alone, so the text says where the fault is. */
export function sentenceOf(detail: string, pointer: string | undefined): string {
  return pointer ? `${detail} (at ${pointer})` : detail;
}

function partsOf({ subject, action, resource }: Entities, defaultContext: string | undefined): Parts {
  const parts: Parts = {};
  if (subject !== undefined) parts.subject = { ref: subjectOf(subject) };
  if (action !== undefined) parts.action = { name: nameOf(action.name) };
  if (resource !== undefined) {
    const place = placeOf(resource, defaultContext);
    parts.resource = { ref: resourceOf(place, resource.id), context: place.context };
  }
  return parts;
}

/** Each entity is read on its own, so that a faulty action does not spare an item the rule on who may ask. */
function overridden(defaults: Parts, sent: unknown, defaultContext: string | undefined): Item {
  if (typeof sent !== 'object' || sent === null || Array.isArray(sent)) {
    return { fault: new Refusal('invalid_request', `an evaluation must be an object, not ${quote(sent)}`) };
  }
  const parts = { ...defaults };
  let fault: Refusal | undefined;
  for (const field of [...NEEDED, 'context'] as const) {
    try {
      Object.assign(parts, partsOf(validEntities({ [field]: (sent as Entities)[field] }), defaultContext));
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      fault ??= error;
      Object.assign(parts, { [field]: undefined });
    }
  }
  return itemOf(parts, fault);
}

function itemOf(parts: Parts, fault?: Refusal): Item {
  const { subject, action, resource } = parts;
  const scope = subject && resource && { subject: subject.ref, context: resource.context };
  const missing = NEEDED.find((field) => parts[field] === undefined);
  if (fault !== undefined || missing !== undefined) {
    return { scope, fault: fault ?? new Refusal('invalid_request', `${quote(missing)} is missing`, `/${missing}`) };
  }
  if (!subject?.ref || !action?.name || !resource?.ref) return { scope };
  return { scope, check: { subject: subject.ref, action: action.name, resource: resource.ref } };
}
