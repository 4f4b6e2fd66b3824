import { expect } from 'chai';
import fc from 'fast-check';
import { checksOn, expectSameChecks, expectSameExplanation, expectSameList } from '../support/agreement.ts';
import { anyWrite, operationsOf, RESOURCES, SUBJECTS, WORLD } from '../support/random-policy.ts';
import { ReferenceModel, Refused } from '../support/reference-model.ts';
import { runs } from '../support/scale.ts';
import { emptyDatabase, startTestSidecar } from '../support/sidecar.ts';

const RESOURCE_FILTERS = [
  { action: 'write' },
  { context: 'one' },
  { type: 'Folder' },
  { search: 'V' },
  { grantable: true },
];
const SUBJECT_FILTERS = [{ kind: 'group' }, { kind: 'service' }, { action: 'read' }, { search: 'aD' }];

/** Sends a write to both, which must agree on its revision or on the operation at fault. */
async function writeToBoth(sidecar, model, operations, dryRun) {
  const { status, body } = await sidecar.request('POST', '/write', { operations, dryRun });
  const about = JSON.stringify({ operations, body });
  try {
    model.apply(operations, { dryRun });
  } catch (error) {
    if (!(error instanceof Refused)) throw error;
    expect(body.code, about).to.be.oneOf(error.codes);
    expect(body.pointer.split('/')[2], about).to.equal(String(error.index));
    return;
  }
  expect(status, about).to.equal(200);
  if (!dryRun) expect(body.revision, about).to.equal(model.revision);
}

/** Every question, as functions that ask it. `turn` varies the filters. */
function questions(sidecar, model, turn) {
  const resources = RESOURCES.filter((resource) => model.typeOf(resource));
  const list = (path, question) => () => expectSameList(sidecar, model, path, question);
  const actions = (subject, resource) => async () => {
    const answer = await sidecar.post('/list/actions', { subject, resource });
    expect(answer.actions, `${subject} on ${resource}`).to.eql(model.actions(subject, resource));
  };
  const valid = (filter, resource) =>
    (resource ? !filter.action || model.typeOf(resource).actions.includes(filter.action) : model.contexts.has('one'))
      ? filter
      : {};
  const pick = (all, i) => all[(turn + i) % all.length];
  return [
    ...SUBJECTS.flatMap((subject, i) => [
      list('/list/groups', { subject, limit: pick([2, 100], i) }),
      list('/list/resources', { subject }),
      list('/list/resources', { subject, limit: 2 }),
      list('/list/resources', { subject, limit: 2, ...valid(pick(RESOURCE_FILTERS, i)) }),
    ]),
    ...resources.flatMap((resource, i) => [
      list('/list/subjects', { resource }),
      list('/list/subjects', { resource, limit: 2 }),
      list('/list/subjects', { resource, limit: 2, ...valid(pick(SUBJECT_FILTERS, i), resource) }),
      actions(pick(SUBJECTS, i), resource),
    ]),
    ...checksOn(model, SUBJECTS, resources).map((check) => () => expectSameExplanation(sidecar, model, check)),
  ];
}

/** After each write: every check, and a changing share of the other questions. After the last: all of them. */
async function expectAgreement(writes, settings) {
  await emptyDatabase();
  const sidecars = [await startTestSidecar(settings), await startTestSidecar(settings)];
  const model = new ReferenceModel();
  await writeToBoth(sidecars[0], model, WORLD);
  for (const [turn, write] of writes.entries()) {
    await writeToBoth(sidecars[turn % 3 === 0 ? 1 : 0], model, operationsOf(write, model), write.dryRun);
    const checks = checksOn(model, SUBJECTS, RESOURCES);
    await Promise.all(sidecars.map((sidecar) => expectSameChecks(sidecar, model, checks)));
    const every = turn === writes.length - 1 ? 1 : 23;
    const asked = questions(sidecars[0], model, turn).filter((_, i) => (i + turn) % every === 0);
    while (asked.length > 0) await Promise.all(asked.splice(0, 16).map((ask) => ask()));
  }
}

describe('after random writes through two sidecars, answers agree with the reference model', function () {
  this.timeout(0);
  const writes = (count) => fc.array(anyWrite, { minLength: count, maxLength: count });
  // Each attempt needs a new database, which makes shrinking too slow. The message shows the failing question.
  const options = (count) => ({
    ...runs(count),
    endOnFailure: true,
    unbiased: true,
    timeout: 120_000,
    includeErrorInReport: true,
  });

  it('with a warm cache', () =>
    fc.assert(
      fc.asyncProperty(writes(40), (all) => expectAgreement(all)),
      options(2),
    ));

  it('with a cache too small for one question', () =>
    fc.assert(
      fc.asyncProperty(writes(20), (all) => expectAgreement(all, { cacheBytes: 2000 })),
      { ...options(1), seed: options(1).seed + 1 },
    ));
});
