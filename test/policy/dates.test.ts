import { expect } from 'chai';
import { readTime } from '../../src/policy/dates.ts';

describe('times in policy files', () => {
  const read = {
    '2027-06-30T00:00:00.000Z': [
      ...['2027-06-30', '2027/6/30', '30.06.2027', '30/6/2027', '6/30/2027', '30-Jun-2027', 'June 30, 2027'],
      ...['2027-06-30 00:00:00', '6/30/2027 12:00 AM'],
    ],
    '2027-03-03T00:00:00.000Z': ['03/03/2027'],
    '2027-08-04T00:00:00.000Z': ['4 August 2027'],
    '2027-06-30T17:00:00.000Z': [
      ...['2027-06-30T17:00:00Z', '2027-06-30t17:00z', '2027-06-30 19:00:00+02', '2027-06-30T11:30:00.0004-0530'],
      ...['2027-06-30 5:00 PM UTC'],
    ],
  };
  for (const [instant, spellings] of Object.entries(read)) {
    it(`reads ${spellings.join(' | ')}`, () => {
      for (const spelling of spellings) expect(readTime(spelling), spelling).to.equal(instant);
    });
  }

  it('says why a time is ambiguous', () => {
    expect(() => readTime('03/04/2027')).to.throw(/ambiguous.*2027-03-04 or 2027-04-03/);
    expect(() => readTime('3.4.2027')).to.throw(/ambiguous.*month/);
    expect(() => readTime('30/06/27')).to.throw(/ambiguous.*year/);
    expect(() => readTime('2027-06-30 17:00')).to.throw(/ambiguous.*time zone/);
  });

  it('refuses what is no date', () => {
    for (const text of ['', 'never', '46203', '2027-02-30', '13/13/2027', '2027-06', '2027-06-30T25:00Z', 'a b c']) {
      expect(() => readTime(text), text).to.throw('is not a date');
    }
  });
});
