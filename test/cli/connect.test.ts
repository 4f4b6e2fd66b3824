import { dirname } from 'node:path';
import { expect } from 'chai';
import { connect } from '../../src/cli/connect.ts';
import { saved } from '../support/command-line.ts';
import { cleanUp } from '../support/serve-process.ts';

// Making a client sends nothing.
describe("the command line's token", () => {
  after(cleanUp);

  it("comes from the data folder only for this machine's sidecar", () => {
    const dataDir = dirname(saved({ token: 'operator' })[0]);
    expect(() => connect({ dataDir, url: 'http://localhost:7400' }, {})).not.to.throw();
    expect(() => connect({ dataDir, url: 'https://sidecar.invalid' }, {})).to.throw('There is no token for');
  });

  it('has one source', () => {
    expect(() => connect({ tokenFile: 'token' }, { GRANTGRAPH_TOKEN: 'another' })).to.throw('not both');
  });
});
