import { once } from 'node:events';
import { type AddressInfo, createServer } from 'node:net';

/** Listens for an instant, and returns the port that it got. Port 0 finds a free one. Rejects with the listen error. */
export async function probePort(host: string, port: number): Promise<number> {
  const server = createServer((socket) => socket.destroy()).listen(port, host);
  await once(server, 'listening');
  const bound = (server.address() as AddressInfo).port;
  await once(server.close(), 'close');
  return bound;
}
