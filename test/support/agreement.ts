import { expect } from 'chai';
import { allItems } from './asking.ts';

// Compares a sidecar's answers with the reference model's.

/** Every check on these subjects and resources that names a type and an action which exist. */
export function checksOn(model, subjects, resources) {
  return subjects.flatMap((subject) =>
    resources.flatMap((resource) =>
      (model.typeOf(resource)?.actions ?? []).map((action) => ({ subject, action, resource })),
    ),
  );
}

export async function expectSameChecks(sidecar, model, checks) {
  const { results, revision } = await sidecar.post('/check/batch', { checks, atLeast: model.revision });
  expect(revision).to.equal(model.revision);
  expect(results).to.have.length(checks.length);
  for (const [i, { subject, action, resource }] of checks.entries()) {
    expect(results[i], `${subject} ${action} ${resource}`).to.eql(model.check(subject, action, resource));
  }
}

const LISTS = { '/list/resources': 'listResources', '/list/subjects': 'listSubjects', '/list/groups': 'listGroups' };

export async function expectSameList(sidecar, model, path, question) {
  const items = await allItems(sidecar, path, { ...question, atLeast: model.revision });
  expect(items, `${path} ${JSON.stringify(question)}`).to.eql(model[LISTS[path]](question));
}

export async function expectSameExplanation(sidecar, model, check) {
  const { subject, action, resource } = check;
  const { path, nearMiss, ...answer } = await sidecar.post('/explain', { ...check, atLeast: model.revision });
  const about = JSON.stringify({ check, path, nearMiss });
  const expected = model.check(subject, action, resource);
  expect(answer, about).to.eql({ ...expected, revision: model.revision });
  expect(path !== undefined, about).to.equal(expected.allowed);
  expect(nearMiss !== undefined, about).to.equal(!expected.allowed && model.wouldHold(subject, action, resource));

  const steps = path ?? nearMiss;
  if (steps === undefined) return;
  expect([subject, ...steps.map(({ to }) => to)], about).to.eql([...steps.map(({ from }) => from), resource]);
  expect(steps.map(({ via }) => via).join(), about).to.match(/^(membership,)*grant(,inheritance)*$/);
  for (const step of steps) expect(step.blocked, about).to.be.oneOf(blocksOf(model, step, action, about));
  expect(
    steps.some(({ blocked }) => blocked),
    about,
  ).to.equal(!expected.allowed);
}

/** Asserts that the step is stored, and gives the values that its `blocked` may have. */
function blocksOf(model, step, action, about) {
  const link = linkOf(model, step, action);
  expect(link, `no such step in ${about}`).to.be.an('object');
  const blocks = [link.status === 'invited' && 'invited', link.expiresAt <= Date.now() && 'expired'].filter(Boolean);
  return blocks.length > 0 ? blocks : [undefined];
}

function linkOf(model, { from, via, to, action: given, role }, action) {
  if (via === 'inheritance') return model.resources.get(to).parent === from && model.inherits(to, action) && {};
  if (via === 'membership') {
    return to === 'group:public' ? from.startsWith('user:') && {} : model.memberships.get(from)?.get(to);
  }
  return [...model.grants.get(to).values()].find(
    (grant) =>
      grant.subject === from &&
      grant.action === given &&
      grant.role === role &&
      model.given(to, grant).includes(action),
  );
}
