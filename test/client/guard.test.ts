import { expect } from 'chai';
import express from 'express';
import { createClient, createGuard } from '../../src/client/index.ts';
import { answering, closeStandIns, standIn } from './stand-in.ts';

// The notes example's test runs the guard against a real sidecar. These are the ways of getting no decision.
describe('the Express guard', () => {
  afterEach(closeStandIns);

  async function visit(url: string, subject: () => string | undefined = () => 'user:ada') {
    const errors: unknown[] = [];
    const guard = createGuard(createClient({ url, token: 'secret', timeoutMs: 500 }), {
      subject,
      onError: (error) => errors.push(error),
    });
    let reached = false;
    const app = express().get(
      '/',
      guard('read', async () => 'notes'),
      (_request, response) => {
        reached = true;
        response.end();
      },
    );
    const response = await fetch(await standIn(app));
    expect(await response.text()).not.to.include(url);
    return { status: response.status, reached, errors: errors.length };
  }

  it('lets only "allowed" through', async () => {
    const allowing = await answering(200, '{"allowed":true}');
    expect(await visit(allowing)).to.deep.equal({ status: 200, reached: true, errors: 0 });
    expect(await visit(await answering(200, '{"allowed":false}'))).to.deep.equal({
      status: 403,
      reached: false,
      errors: 0,
    });
    expect(await visit(allowing, () => undefined)).to.deep.equal({ status: 403, reached: false, errors: 0 });
  });

  it('answers 503 whenever there is no decision', async () => {
    const refusing = (status: number, code: string) => answering(status, JSON.stringify({ code, detail: code }));
    const sidecars = [
      await refusing(503, 'unavailable'),
      await refusing(401, 'unauthenticated'),
      await refusing(403, 'forbidden'),
      await refusing(400, 'unknown_action'),
      await answering(200, '{"allowed":1}'),
      await standIn((request) => request.destroy()),
      await standIn(() => {}),
    ];
    for (const url of sidecars) expect(await visit(url)).to.deep.equal({ status: 503, reached: false, errors: 1 });
  });

  it('stays closed when finding the subject throws, even what Express would take for "go on"', async () => {
    const allowing = await answering(200, '{"allowed":true}');
    for (const thrown of [new Error('no session'), undefined, 'route']) {
      const subject = () => {
        throw thrown;
      };
      expect(await visit(allowing, subject)).to.deep.equal({ status: 503, reached: false, errors: 1 });
    }
  });
});
