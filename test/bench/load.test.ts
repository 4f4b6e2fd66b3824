import { once } from 'node:events';
import { createServer } from 'node:http';
import { json } from 'node:stream/consumers';
import { expect } from 'chai';
import { campus } from './data/campus.ts';
import { Dataset, strangers } from './data/dataset.ts';
import { scratch } from './data/scratch.ts';
import { miscounted, rateOfChecks, wrongList } from './load/measure.ts';
import { Echo } from './systems/echo.ts';

describe("the benchmark's load", () => {
  let questions = [];
  before(() => {
    questions = new Dataset(campus(0.02)).questions(200);
  });

  it('is the same every time', () => {
    expect(new Dataset(campus(0.02)).questions(200)).to.deep.equal(questions);
  });

  it('names no user or resource twice among the uncached checks', () => {
    const named = strangers(questions).flatMap(({ subject, resource }) => [subject, resource]);
    expect(named.length).to.be.above(100).and.equal(new Set(named).size);
  });

  it('never repeats a grant', () => {
    expect(new Set(scratch(1_000).grants.map((grant) => JSON.stringify(grant))).size).to.equal(1_000);
  });

  it('lets the count of allowed answers fall short only by the unanswered', () => {
    const halves = [{ allowed: true }, { allowed: false }];
    const off = [47, 48, 50, 51].map((allowed) => miscounted(halves, { sent: 100, ok: 98, allowed }));
    expect(off).to.deep.equal([1, 0, 0, 1]);
  });

  it('takes a list with a gap, an extra or a duplicate for wrong', () => {
    const lists = [['b', 'a'], ['a'], ['a', 'b', 'c'], ['a', 'a']];
    expect(lists.map((found) => wrongList(found, ['a', 'b']))).to.deep.equal([0, 1, 1, 1]);
  });

  /** Runs wrk against a server that gives these answers. */
  async function measured(answer) {
    const server = createServer(async (request, response) => {
      const { subject, action, resource } = await json(request).catch(() => ({}));
      const [status, allowed] = answer(
        questions.find((q) => q.subject === subject && q.action === action && q.resource === resource),
      );
      response.writeHead(status).end(JSON.stringify({ allowed }));
    }).listen(0, '127.0.0.1');
    await once(server, 'listening');
    const checker = Object.defineProperty(new Echo(), 'pid', { value: process.pid });
    checker.url = `http://127.0.0.1:${server.address().port}`;
    return rateOfChecks(checker, questions, { seconds: 1, connections: 2 }).finally(() => server.close());
  }

  it('finds no fault in right answers', async () => {
    const { value, failed, wrong } = await measured((question) => [200, question?.allowed]);
    expect({ failed, wrong }).to.deep.equal({ failed: 0, wrong: 0 });
    expect(value).to.be.above(0);
  });

  it('notices a server that allows everything', async () => {
    expect((await measured(() => [200, true])).wrong).to.be.above(0);
  });

  it('counts any other status than 200 as failed, and not in the rate', async () => {
    const { value, failed } = await measured((question) => [202, question?.allowed]);
    expect(value).to.equal(0);
    expect(failed).to.be.above(30);
  });
});
