import { once } from 'node:events';
import { createServer } from 'node:http';
import { connect } from 'node:net';
import { expect } from 'chai';
import { sendJson } from '../../src/http/respond.ts';
import { LIMITS } from '../../src/model/limits.ts';

describe('a large answer', () => {
  const { stalledAnswerMs } = LIMITS;
  before(() => Object.assign(LIMITS, { stalledAnswerMs: 100 }));
  after(() => Object.assign(LIMITS, { stalledAnswerMs }));

  it('is dropped when its caller stops reading', async () => {
    const answer = 'x'.repeat(32 * 2 ** 20);
    const server = createServer((_, response) => sendJson(response, answer));
    await once(server.listen(0, '127.0.0.1'), 'listening');
    const caller = connect(server.address().port, '127.0.0.1').pause();
    try {
      caller.write('GET / HTTP/1.1\r\nhost: test\r\n\r\n');
      const [socket] = await once(server, 'connection');
      await once(socket, 'close');

      let received = 0;
      for await (const chunk of caller) received += chunk.length;
      expect(received).to.be.within(1, answer.length - 1);
    } finally {
      caller.destroy();
      server.close();
    }
  });
});
