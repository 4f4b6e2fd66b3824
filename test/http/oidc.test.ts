import { setTimeout as sleep } from 'node:timers/promises';
import { expect } from 'chai';
import { SignJWT, UnsecuredJWT } from 'jose';
import { AUDIENCE, newKey, startIssuer } from '../support/issuer.ts';
import { emptyDatabase, startTestSidecar, type TestSidecar } from '../support/sidecar.ts';

describe('tokens of an OIDC issuer', () => {
  let issuer: Awaited<ReturnType<typeof startIssuer>>;
  let foreign: typeof issuer;
  let sidecar: TestSidecar;

  const me = (token, at = sidecar) => at.request('GET', '/me', undefined, { token });
  const revision = async () => (await me(sidecar.token)).body.revision;
  const now = () => Math.floor(Date.now() / 1000);

  before(async () => {
    await emptyDatabase();
    [issuer, foreign] = await Promise.all([startIssuer(), startIssuer()]);
    sidecar = await startTestSidecar({ oidc: issuer.settings });
  });
  after(() => Promise.all([issuer.close(), foreign.close()]));

  it('registers a user at the first sign-in, and only then', async () => {
    const before = await revision();
    const token = await issuer.accessToken('ada');
    for (const { body } of await Promise.all([me(token), me(token), me(token)])) {
      expect(body).to.include({ subject: 'user:ada', name: 'Ada Example', administrator: false });
    }
    await me(await issuer.sign({ sub: 'ada', name: 'Another name' }));
    expect((await sidecar.request('GET', '/users/ada')).body).to.deep.equal({ id: 'ada', name: 'Ada Example' });
    expect(await revision()).to.equal(before + 1);
  });

  it("gives a user's rights and no more", async () => {
    const token = await issuer.accessToken('ada');
    const write = await sidecar.request('PUT', '/services/mine', {}, { token });
    const acting = await sidecar.request('GET', '/me', undefined, { token, actor: 'user:ada' });
    expect([write.body.code, acting.body.code]).to.deep.equal(['forbidden', 'forbidden']);
  });

  it('reads a subject that looks like a reference as a user id', async () => {
    const { body } = await me(await issuer.sign({ sub: 'group:admins', email: 'g@example.org' }));
    expect(body).to.include({ subject: 'user:group:admins', name: 'g@example.org', administrator: false });
  });

  it('registers a user whose name is too long or ill-formed', async () => {
    const { body } = await me(await issuer.sign({ sub: 'long', name: `${'n'.repeat(511)}😀 and more` }));
    expect(body.name).to.equal(`${'n'.repeat(511)}\ufffd`);
  });

  it("accepts one audience among several, and an issuer's clock that is a little ahead", async () => {
    const { status } = await me(await issuer.sign({ aud: ['other', AUDIENCE], nbf: now() + 5 }));
    expect(status).to.equal(200);
  });

  const sub = 'mallory';
  const claims = () => ({ iss: issuer.settings.issuer, aud: AUDIENCE, sub, exp: now() + 600 });
  const refused = {
    'that expired long ago': [() => issuer.accessToken(sub, { expiresIn: -3600 }), 'it has expired'],
    'that has just expired': [() => issuer.sign({ sub, exp: now() }), 'it has expired'],
    'that never expires': [() => issuer.sign({ sub, exp: undefined }), '"exp"'],
    'that is not valid yet': [() => issuer.sign({ sub, nbf: now() + 300 }), '"nbf"'],
    'of another issuer': [() => foreign.accessToken(sub), 'its issuer is'],
    "with our issuer's name and another's key": [() => issuer.sign({ sub }, foreign.keys[0]), 'signature'],
    'for another audience': [() => issuer.accessToken(sub, { audience: 'https://other.example' }), '"aud"'],
    'without an audience': [() => issuer.sign({ sub, aud: undefined }), '"aud"'],
    'without a subject': [() => issuer.sign({ sub: undefined }), '"sub"'],
    'whose subject is a number': [() => issuer.sign({ sub: 7 }), '"sub"'],
    'whose subject is no id': [() => issuer.sign({ sub: 'a\nb' }), 'control character'],
    'that reports a logout': [() => issuer.sign({ sub, events: {} }), 'event'],
    'that is unsigned': [() => new UnsecuredJWT(claims()).encode(), ''],
    'that is signed with the public key as a secret': [
      () =>
        new SignJWT(claims()).setProtectedHeader({ alg: 'HS256', kid: 'first' }).sign(Buffer.from(issuer.keys[0].x)),
      '"alg"',
    ],
    'that is no JWT': [() => 'eyJ.not.one', ''],
  };
  for (const [what, [make, cause]] of Object.entries(refused)) {
    it(`refuses a token ${what}, and registers nobody`, async () => {
      const [token, before] = [await make(), await revision()];
      const { status, body } = await me(token);
      expect([status, body.code]).to.deep.equal([401, 'unauthenticated']);
      expect(body.detail).to.include(cause);
      expect(await revision()).to.equal(before);
      expect(JSON.stringify([body, sidecar.logs])).not.to.include(token);
    });
  }

  it('refuses a disabled user, whom signing in does not enable', async () => {
    const token = await issuer.accessToken('bo');
    expect((await me(token)).status).to.equal(200);
    await sidecar.write({ op: 'putUser', id: 'bo', disabled: true });
    expect((await me(token)).status).to.equal(401);
    expect((await me(await issuer.accessToken('bo'))).status).to.equal(401);
    expect((await sidecar.request('GET', '/users/bo')).body.disabled).to.equal(true);
  });

  it('follows a rotation of the keys, and drops the withdrawn one', async () => {
    const old = await issuer.accessToken('ada');
    expect((await me(old)).status).to.equal(200);
    issuer.configure({ keys: [await newKey('second')] });
    // The keys are fetched at most once a second.
    await sleep(1050);
    expect((await me(await issuer.accessToken('ada'))).status).to.equal(200);
    expect((await me(old)).status).to.equal(401);
  });

  it('answers 503 while the issuer is down, and recovers', async () => {
    const other = await startTestSidecar({ oidc: issuer.settings });
    const token = await issuer.accessToken('ada');
    issuer.down = true;
    const [down, operator, stranger] = [
      await me(token, other),
      await me(other.token, other),
      await me(await foreign.accessToken('ada'), other),
    ];
    issuer.down = false;
    expect([down.body.code, operator.status, stranger.status]).to.deep.equal(['unavailable', 200, 401]);
    expect((await me(token, other)).status).to.equal(200);
  });

  it('says so when the issuer calls itself something else', async () => {
    const misspelt = `${issuer.settings.issuer}/`;
    const other = await startTestSidecar({ oidc: { ...issuer.settings, issuer: misspelt } });
    const { status, body } = await me(await issuer.sign({ iss: misspelt }), other);
    expect(status).to.equal(503);
    expect(body.detail).to.include(`it calls itself "${issuer.settings.issuer}"`);
  });

  it('accepts no JWT without an issuer', async () => {
    expect((await me(await issuer.accessToken('ada'), await startTestSidecar())).status).to.equal(401);
  });
});
