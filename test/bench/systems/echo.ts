import { join } from 'node:path';
import type { Check } from '../../../src/model/schemas/questions.ts';
import { freePort, Server } from './process.ts';
import { type Call, Checker, call } from './system.ts';

export class Echo extends Checker {
  readonly name = 'echo';
  readonly allowedPattern = '"allowed":true';

  check({ subject, action, resource }: Check): Call {
    return call('/check', { subject, action, resource });
  }

  protected async start(): Promise<Server> {
    const port = await freePort();
    this.url = `http://127.0.0.1:${port}`;
    const args = [join(import.meta.dirname, 'echo-server.js'), String(port)];
    return Server.start(process.execPath, args, async () => Boolean(await this.send(call('/', {}))));
  }
}
