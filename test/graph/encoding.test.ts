import { expect } from 'chai';
import { packText, unpackText } from '../../src/graph/encoding.ts';

describe('the text of a log entry', () => {
  it('stays plain when short, and comes back whole when long', () => {
    const long = JSON.stringify(Array.from({ length: 1000 }, (_, i) => `user:zoë😀${i}`));
    expect(packText('[]')).to.equal('[]');
    expect(packText(long)).to.be.instanceOf(Int8Array).with.length.below(long.length);
    expect(unpackText(packText(long))).to.equal(long);
  });

  it('is read from the zlib bytes of storage format 1', () => {
    expect(unpackText(new Int8Array(Buffer.from('78018b8e0500011500b9', 'hex')))).to.equal('[]');
  });
});
