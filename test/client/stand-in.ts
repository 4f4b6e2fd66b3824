import { once } from 'node:events';
import { createServer, type RequestListener, type Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import { expect } from 'chai';
import { GrantgraphError } from '../../src/client/index.ts';

const servers: Server[] = [];

/** A server on loopback, for the answers that a healthy sidecar never gives. */
export async function standIn(listener: RequestListener) {
  const server = createServer(listener).listen(0, '127.0.0.1');
  servers.push(server);
  await once(server, 'listening');
  return `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
}

export function answering(status: number, body: string, headers = {}) {
  return standIn((_request, response) => response.writeHead(status, headers).end(body));
}

export function closeStandIns() {
  for (const server of servers.splice(0)) server.close().closeAllConnections();
}

export async function failureOf(call: Promise<unknown>) {
  const error = await call.then(
    (answer) => expect.fail(`the call gave ${JSON.stringify(answer)}`),
    (thrown) => thrown,
  );
  expect(error).to.be.instanceOf(GrantgraphError);
  return error as GrantgraphError;
}
