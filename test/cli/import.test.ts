import { text } from 'node:stream/consumers';
import { expect } from 'chai';
import { closeStandIns, standIn } from '../client/stand-in.ts';
import { FILE_SERVICE } from '../policy/files.ts';
import { commandsFor, SCIENCE_PLATFORM, saved } from '../support/command-line.ts';
import { cleanUp } from '../support/serve-process.ts';
import { emptyDatabase, startTestSidecar, type TestSidecar } from '../support/sidecar.ts';

/** Enough rows to fill the first chunk, so that what follows them is in the second. */
const CROWD = `user\n${Array.from({ length: 10_000 }, (_, i) => `u${i}`).join('\n')}`;

describe('import and export', () => {
  let sidecar: TestSidecar;
  let grantgraph: ReturnType<typeof commandsFor>;
  const revision = async () => (await sidecar.post('/write', { operations: [] })).revision;

  async function startEmpty() {
    await emptyDatabase();
    sidecar = await startTestSidecar();
    grantgraph = commandsFor(sidecar);
  }
  beforeEach(startEmpty);
  afterEach(closeStandIns);
  after(cleanUp);

  it('gives the same export after importing an export into an empty database', async () => {
    const awkward =
      'users: [{id: 007, name: " NO "}, {id: "null", name: "a\\nb\\u009b: #"}, {id: "😀"}, {id: "\\uE000", name: ""}]';
    await grantgraph('import', SCIENCE_PLATFORM, ...saved({ 'a.yaml': awkward }));
    const exports = async () => [(await grantgraph('export')).stdout, (await grantgraph('export', '--json')).stdout];
    const [yaml, json] = await exports();
    expect(yaml).to.include('  - {id: "007", name: " NO "}\n');
    for (const file of saved({ 'a.yaml': yaml, 'a.json': json })) {
      await startEmpty();
      expect(await grantgraph('import', file)).to.include({ code: 0 });
      expect(await exports()).to.deep.equal([yaml, json]);
    }
    expect((await grantgraph('test', SCIENCE_PLATFORM)).code).to.equal(0);
  });

  it('creates what rows name only when asked, and says which', async () => {
    const files = saved({
      'g.csv': 'group,resource,role\nlab,files/Volume:v,Guest',
      'm.csv': 'group,user\nlab,ada',
      'p.yaml': FILE_SERVICE,
    });
    const refused = await grantgraph('import', ...files);
    expect(refused.code).to.equal(2);
    expect(refused.stderr.trimEnd().split('\n')).to.have.length(3);
    expect(refused.stderr).to.include(`${files[1]}:2: there is no "user:ada"`);

    const tried = await grantgraph('import', ...files, '--create-missing', '--dry-run');
    expect(tried.stdout).to.include('would create user:ada\n').and.include('Nothing was written');
    expect(await revision()).to.equal(0);

    expect((await grantgraph('import', ...files, '--create-missing')).stdout).to.equal(
      'created group:lab\ncreated user:ada\ncreated files/Volume:v\n' +
        'Imported 1 class, 1 context, 1 member, 1 grant. The revision is 1.\n',
    );
    expect((await grantgraph('check', 'user:ada', 'read', 'files/Volume:v')).code).to.equal(0);
    expect(JSON.parse((await grantgraph('import', ...files, '--create-missing', '--json')).stdout)).to.deep.include({
      created: [],
      revision: 1,
    });
  });

  it('finds the faults of a later chunk, against what is stored, before it writes the first', async () => {
    await grantgraph('import', SCIENCE_PLATFORM);
    const files = saved({
      'users.csv': CROWD,
      'members.csv': 'group,member\nstudents,user:u1\nstudents,group:astronomy',
      'resources.csv': 'resource,parent\nfiles/Folder:maps,files/Folder:maps/north',
      'grants.csv': 'user,resource,role\nada,files/Folder:maps,guest\nada,files/Folder:maps,boss',
    });
    const { code, stderr } = await grantgraph('import', ...files);
    expect(code).to.equal(2);
    expect(stderr.trimEnd().split('\n')).to.have.length(3);
    expect(stderr).to.include('members.csv:3: this makes a cycle: group:');
    expect(stderr).to.include('resources.csv:2: this makes a cycle: files/Folder:maps → files/Folder:maps/north');
    expect(stderr).to.include('grants.csv:3: Folder has no role "boss"');
    expect(await revision()).to.equal(1);
  });

  it('swaps a stored parent and child, in either order of rows', async () => {
    await grantgraph('import', SCIENCE_PLATFORM);
    const rows = 'files/Folder:maps,files/Folder:maps/north\nfiles/Folder:maps/north,files/UserVolume:survey';
    expect(await grantgraph('import', ...saved({ 'a.csv': `resource,parent\n${rows}` }))).to.include({ code: 0 });
    expect((await sidecar.request('GET', '/resources/files%2FFolder:maps')).body.parent).to.equal(
      'files/Folder:maps/north',
    );
  });

  it('serves a managing service, which may not export, and places a refusal at its row', async () => {
    await grantgraph('import', SCIENCE_PLATFORM);
    const { token } = await sidecar.post('/tokens', { subject: 'service:files' });
    const service = commandsFor({ url: sidecar.url, token });
    const [own, other] = saved({
      'own.csv': 'user,resource,role\nada,files/Folder:maps,user\nada,files/Folder:new,user',
      'other.csv': 'user,resource,role\nada,files/Folder:maps,admin\nada,compute,admin',
    });
    expect((await service('import', own, '--create-missing')).stdout).to.match(/^created files\/Folder:new\nImported/);
    const refused = await service('import', other);
    expect(refused.code).to.equal(2);
    expect(refused.stderr).to.include(`${other}:3: `);
  });

  it('repeats a chunk that may have failed, says how far it came, and finishes when run again', async () => {
    const troubles = ['outcome_unknown', undefined, 'internal'];
    const url = await standIn(async (request, response) => {
      const body = request.method === 'POST' ? await text(request) : undefined;
      const code = request.url === '/write' ? troubles.shift() : undefined;
      const answer = code
        ? { status: 503, body: { code, detail: 'trouble' } }
        : await sidecar.request(`${request.method}`, `${request.url}`, body);
      response.writeHead(answer.status).end(JSON.stringify(answer.body));
    });
    const files = saved({ 'users.csv': CROWD, 'members.csv': 'group,user\nadmins,u7' });
    const stopped = await commandsFor({ url, token: sidecar.token })('import', ...files);
    expect(stopped.code).to.equal(2);
    expect(stopped.stderr).to.include('They take 2 chunks').and.include('trouble\n1 of 2 chunks were written');
    expect((await grantgraph('import', ...files)).stdout).to.equal(
      'Imported 10,000 users, 1 member, in 2 chunks. The revision is 2.\n',
    );
  });
});
