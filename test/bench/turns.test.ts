import { setImmediate as yieldTurn } from 'node:timers/promises';
import { expect } from 'chai';
import { Turns } from './parts/turns.ts';

describe("the benchmark's turns", () => {
  async function play(stepsOf) {
    const turns = new Turns(async () => {});
    const log = [];
    const trials = Object.entries(stepsOf).map(([name, steps]) =>
      turns.take(async () => {
        for (const step of steps) {
          await turns.pass(step);
          if (step === 9) throw new Error('the system died');
          log.push(name);
          await yieldTurn();
          log.push(step);
        }
      }),
    );
    await Promise.allSettled(trials);
    return log.join('');
  }

  it('go step by step, the longest waiting first, and never overlap', async () => {
    expect(await play({ a: [1, 2, 3], b: [1, 3], c: [2, 3, 4] })).to.equal('a1b1a2c2b3a3c3c4');
  });

  it('go on after a trial fails', async () => {
    expect(await play({ a: [1, 9], b: [1, 10] })).to.equal('a1b1b10');
  });
});
