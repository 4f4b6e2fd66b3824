import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Ajv } from 'ajv';
import { expect } from 'chai';
import { load } from 'js-yaml';
import { policyJsonSchema } from '../../src/policy/json-schema.ts';
import { loadPolicy } from '../../src/policy/load.ts';
import { SCIENCE_PLATFORM, saved } from '../support/command-line.ts';
import { cleanUp, REPOSITORY } from '../support/serve-process.ts';
import { FILE_SERVICE, faultsIn, operationsIn } from './files.ts';

describe('loading policy files', () => {
  after(cleanUp);

  it('orders files, sections and rows so that each needs only what came before', async () => {
    const depth = 12_000;
    const folders = Array.from({ length: depth }, (_, i) => `files/Folder:${depth - i},files/Folder:${depth - i - 1}`);
    const files = { 'a.csv': `resource,parent\n${folders.join('\n')}\nfiles/Folder:0,`, 'b.yaml': FILE_SERVICE };
    const { chunks } = await loadPolicy(saved(files));
    expect(chunks.map(({ length }) => length)).to.deep.equal([10_000, 2003]);
    expect(
      chunks
        .flat()
        .map((operation) => ('resource' in operation ? operation.resource : operation.op))
        .join(),
    ).to.equal(['putClass', 'putContext', ...Array.from({ length: depth + 1 }, (_, i) => `files/Folder:${i}`)].join());
  });

  it('keeps a chunk of long rows within the size of a request', async () => {
    const groups = Array.from({ length: 1400 }, (_, id) => ({ id: `${id}`, description: '語'.repeat(4000) }));
    const { chunks } = await loadPolicy(saved({ 'a.json': JSON.stringify({ groups }) }));
    expect(chunks).to.have.length(2);
    expect(Buffer.byteLength(JSON.stringify({ operations: chunks[0] }))).to.be.below(16 * 2 ** 20);
  });

  it('joins rows about one thing, unless they disagree', async () => {
    expect(await operationsIn({ 'a.csv': 'user,name\nada,Ada', 'b.csv': 'user,disabled\nada,true' })).to.deep.equal([
      { op: 'putUser', id: 'ada', name: 'Ada', disabled: true },
    ]);
    const faults = await faultsIn({ 'a.csv': 'group,user,role,expiresAt\ng,ada\ng,ada,member\ng,ada,,2027-01-01' });
    expect(faults).to.have.length(1);
    expect(faults[0]).to.match(/^a.csv:4: this repeats .*a.csv:2 with another expiresAt/);
  });

  it('takes a role in another case only if it can be no other', async () => {
    const rest = 'contexts: [{name: c, class: C}]\ngrants: [{subject: "group:public", resource: c, role: GUEST}]';
    const withRoles = (roles: string) => ({
      'a.yaml': `classes: [{name: C, types: {__rootcontext__: {actions: [], roles: {${roles}}}}}]\n${rest}`,
    });
    expect((await loadPolicy(saved(withRoles('guest: []')))).chunks[0].at(-1)).to.include({ role: 'guest' });
    expect((await faultsIn(withRoles('guest: [], Guest: []')))[0]).to.include('has no role "GUEST"');
  });

  it('reports every kind of bad reference in one run', async () => {
    const rows = [
      ['contexts', '{name: c, class: Nope}', 'there is no class "Nope"'],
      ['contexts', '{name: d, class: Files, managedBy: "service:x"}', 'there is no "service:x"'],
      ['classes', '{name: System, types: {}}', 'built in'],
      ['members', '{group: "group:a", member: "user:nobody"}', 'there is no "user:nobody"'],
      ['members', '{group: "group:public", member: "user:ada"}', 'takes no members'],
      ['members', '{group: "group:admins", member: "group:a"}', 'takes only users and services'],
      ['members', '{group: "group:a", member: "group:b", role: owner}', 'role is always "member"'],
      ['members', '{group: "group:a", member: "group:a"}', 'cycle: group:a → group:a'],
      ['resources', '{resource: files}', 'files is a root'],
      ['resources', '{resource: "files/Disk:x"}', 'files has no type "Disk"'],
      ['resources', '{resource: "files/Volume:x", parent: "files/Volume:v"}', 'a Volume cannot be under a Volume'],
      ['resources', '{resource: "files/Folder:x", parent: system}', 'must be in the context files'],
      ['resources', '{resource: "files/Folder:y", parent: "files/Folder:y"}', 'cycle: files/Folder:y → files/Folder:y'],
      ['grants', '{subject: "user:ada", resource: "nope/T:x", role: guest}', 'there is no context "nope"'],
      ['grants', '{subject: "user:ada", resource: "files/Volume:v", role: boss}', 'its roles are: guest'],
      ['grants', '{subject: "user:ada", resource: "files/Volume:w", action: read}', 'there is no "files/Volume:w"'],
    ];
    const faults = await faultsIn({
      'a.yaml': `${FILE_SERVICE}users: [{id: ada}]\ngroups: [{id: a}, {id: b}]\nresources: [{resource: "files/Volume:v"}]`,
      'b.yaml': rows.map(([section, row]) => `${section}: [${row}]`).join('\n'),
    });
    expect(faults).to.have.length(rows.length);
    for (const [index, [, , cause]] of rows.entries()) {
      expect(faults[index])
        .to.include(`b.yaml:${index + 1}: `)
        .and.include(cause);
    }
  });

  it('shows twenty faults, counts the rest, and escapes what it quotes', async () => {
    const error = await loadPolicy(saved({ 'a.csv': `user\n${'a\u009b2J\n'.repeat(25)}` })).catch((thrown) => thrown);
    const lines = error.message.split('\n');
    expect(lines).to.have.length(21);
    expect(lines[0]).to.include('a.csv:2: the id "a\\u009b2J" has a control character');
    expect(lines[20]).to.equal('… and 5 more');
  });
});

describe('policy.schema.json', () => {
  const schema = JSON.parse(readFileSync(join(REPOSITORY, 'policy.schema.json'), 'utf8'));

  it('is current: "npm run schema" writes it', () => {
    expect(schema).to.deep.equal(policyJsonSchema());
  });

  it('accepts the example, and not a misspelt field', () => {
    const validate = new Ajv({ allowUnionTypes: true }).compile(schema);
    expect(validate(load(readFileSync(SCIENCE_PLATFORM, 'utf8'))), JSON.stringify(validate.errors)).to.equal(true);
    expect(validate({ users: [{ id: 7 }] })).to.equal(true);
    expect(validate({ users: [{ id: 'ada', nmae: 'Ada' }] })).to.equal(false);
  });
});
