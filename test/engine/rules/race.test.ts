import { setTimeout as sleep } from 'node:timers/promises';
import { expect } from 'chai';
import { expectProblem, get, mayRead } from '../../support/asking.ts';
import { at, withCallers } from '../../support/callers.ts';
import { grant, group, leave, member, resource, revoke, times } from '../../support/operations.ts';
import { SCALE } from '../../support/scale.ts';
import { startTestSidecar } from '../../support/sidecar.ts';

const ROUNDS = Math.ceil(10 * SCALE);
const volume = (i) => `open/Volume:race-${i}`;

describe('sharing while the right to share is taken away', () => {
  // Bo's right is his own in even rounds, and that of a group in odd ones.
  const world = withCallers(
    times(ROUNDS, (i) => [
      resource(volume(i)),
      group(`race-${i}`),
      member('user:bo', `race-${i}`),
      grant('user:bo', 'read', volume(i)),
      grant(i % 2 ? `group:race-${i}` : 'user:bo', 'grant', volume(i)),
    ]),
  );

  it('is either logged before the revocation, or refused', async () => {
    const other = await startTestSidecar();
    for (let i = 0; i < ROUNDS; i++) {
      // The sharing sidecar has the right in its cache, which a write must not trust.
      expect(await mayRead(other, 'user:bo', volume(i), { action: 'grant' })).to.equal(true);
      const share = { operations: [grant('user:dee', 'read', volume(i))] };
      const revocation = i % 2 ? leave('user:bo', `race-${i}`) : revoke('user:bo', 'grant', volume(i));
      const revoked = sleep(i % 5).then(() => world.sidecar.write(revocation));
      // The first two rounds fix the order, so that a refusal is always among the outcomes.
      await (i < 2 ? revoked : sleep(2));
      const answer = await other.request('POST', '/write', share, world.as('bo'));
      const revision = await revoked;

      const { items } = await get(other, at`/changes?after=1&atLeast=latest&subject=user:dee&resource=${volume(i)}`);
      if (answer.status === 200) {
        expect(items.map((change) => change.revision)).to.eql([answer.body.revision]);
        expect(answer.body.revision).to.be.below(revision);
      } else {
        expectProblem(answer, 403, 'forbidden', /user:bo needs grant on/);
        expect(items).to.eql([]);
      }
      expect(await mayRead(other, 'user:dee', volume(i))).to.equal(answer.status === 200);
    }
  });
});
