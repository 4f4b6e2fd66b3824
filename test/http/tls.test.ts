import { execFileSync } from 'node:child_process';
import { generateKeyPairSync } from 'node:crypto';
import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { get } from 'node:https';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { json } from 'node:stream/consumers';
import { expect } from 'chai';
import { emptyDatabase, startTestSidecar } from '../support/sidecar.ts';

function selfSigned() {
  const folder = mkdtempSync(join(tmpdir(), 'grantgraph-tls-'));
  try {
    const { privateKey } = generateKeyPairSync('ec', { namedCurve: 'P-256' });
    const key = privateKey.export({ type: 'pkcs8', format: 'pem' });
    writeFileSync(join(folder, 'key.pem'), key);
    const flags = 'req -x509 -key key.pem -days 1 -subj /CN=grantgraph -addext subjectAltName=IP:127.0.0.1';
    return { key, cert: execFileSync('openssl', flags.split(' '), { cwd: folder, encoding: 'utf8' }) };
  } finally {
    rmSync(folder, { recursive: true });
  }
}

describe('TLS', () => {
  let [sidecar, tls] = [];
  before(async () => {
    tls = selfSigned();
    await emptyDatabase();
    sidecar = await startTestSidecar({ tls });
  });

  async function read(path) {
    const headers = { authorization: `Bearer ${sidecar.token}` };
    const [response] = await once(get(sidecar.url + path, { ca: tls.cert, headers, agent: false }), 'response');
    return json(response);
  }

  it('serves the API under the given certificate', async () => {
    expect(sidecar.url).to.match(/^https:/);
    expect(await read('/me')).to.include({ administrator: true });
    expect(await read('/.well-known/authzen-configuration')).to.include({ policy_decision_point: sidecar.url });
  });

  it('gives no answer in the clear, and goes on serving', async () => {
    const outcome = await fetch(`${sidecar.url.replace('https', 'http')}/openapi.json`).catch((error) => error);
    expect(outcome).to.be.instanceOf(TypeError);
    expect(await read('/me')).to.include({ administrator: true });
  });

  it('leaves the probes on plain HTTP', async () => {
    expect(sidecar.opsUrl).to.match(/^http:/);
    expect((await fetch(`${sidecar.opsUrl}/readyz`)).status).to.equal(200);
  });
});
