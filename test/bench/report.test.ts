import { copyFileSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect } from 'chai';
import { publish } from './report/publish.ts';
import { figureOf } from './report/results.ts';
import { tables } from './report/tables.ts';
import { verdicts } from './report/targets.ts';

const of = (value, faults = {}) => figureOf([{ value, ...faults }]);
const section = (rows, scale = 1) => ({
  setup: { machine: 'a laptop', scale, duration: 1 },
  date: '2026-01-01',
  data: 'Some data.',
  versions: {},
  rows,
});
const judged = (rows) => verdicts('campus', { campus: section(rows) }).map(({ ratio, outcome }) => [ratio, outcome]);

describe("the benchmark's report", () => {
  it('takes the median of each measure, and the sum of the faults', () => {
    const runs = [
      { value: 9, p50: 1, failed: 2 },
      { value: 100, p50: 3 },
      { value: 10, p50: 2, failed: 1 },
    ];
    expect(figureOf(runs)).to.deep.include({ value: 10, p50: 2, failed: 3, wrong: 0, runs: [9, 100, 10] });
  });

  it('judges a rate against the highest peer, and a time against the lowest', () => {
    const peers = { openfga: of(10), spicedb: of(20) };
    expect(judged({ cold: { grantgraph: of(200), ...peers } })).to.deep.equal([[10, 'met']]);
    expect(judged({ cold: { grantgraph: of(180), ...peers } })).to.deep.equal([[9, 'missed']]);
    expect(judged({ load: { grantgraph: of(5), ...peers } })).to.deep.equal([[0.5, 'met']]);
    expect(judged({ load: { grantgraph: of(6), ...peers } })).to.deep.equal([[0.6, 'missed']]);
  });

  it('passes over a peer whose list was wrong', () => {
    const listFirst = { grantgraph: of(10), openfga: of(20, { wrong: 1 }), spicedb: of(100) };
    expect(judged({ listFirst })).to.deep.equal([[0.1, 'met']]);
  });

  it('meets no target with a fault, or without a baseline', () => {
    expect(judged({ cold: { grantgraph: of(900, { failed: 1 }), openfga: of(1) } })).to.deep.equal([[900, 'missed']]);
    expect(judged({ cold: { grantgraph: of(900, { wrong: 1 }), openfga: of(1) } })).to.deep.equal([[900, 'missed']]);
    expect(judged({ cold: { grantgraph: of(900) } })).to.deep.equal([[undefined, 'no baseline']]);
  });

  it('says where a peer wins', () => {
    const text = tables({ campus: section({ grants: { grantgraph: of(100), spicedb: of(250) } }) });
    expect(text).to.include('- Single grants from 16 writers: SpiceDB, by 2.5 times');
  });

  describe('when published', () => {
    const docs = join(import.meta.dirname, '../../docs');
    let folder: string;
    const read = (name) => readFileSync(join(folder, name), 'utf8');
    beforeEach(() => {
      folder = mkdtempSync(join(tmpdir(), 'grantgraph-docs-'));
      copyFileSync(join(docs, 'performance.md'), join(folder, 'performance.md'));
    });
    afterEach(() => rmSync(folder, { recursive: true }));

    it('replaces the earlier figures and keeps the method', () => {
      publish({ campus: section({ cold: { grantgraph: of(1230) } }) }, folder);
      publish({ campus: section({ cold: { grantgraph: of(4560) } }) }, folder);
      expect(read('performance.md')).to.include('4,560/s').and.include('## Method').and.not.include('1,230/s');
      expect(read('performance.svg')).to.include('4,560/s');
      expect(JSON.parse(read('performance.json')).campus.rows.cold.grantgraph.value).to.equal(4560);
    });

    it('refuses figures from scaled data', () => {
      const before = read('performance.md');
      expect(() => publish({ campus: section({}, 0.1) }, folder)).to.throw('only scale 1 is published');
      expect(read('performance.md')).to.equal(before);
    });
  });
});
