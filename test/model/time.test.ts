import { expect } from 'chai';
import fc from 'fast-check';
import { formatTime, parseTime, timeFault } from '../../src/model/time.ts';
import { runs } from '../support/scale.ts';

const two = (number) => String(number).padStart(2, '0');

describe('times', () => {
  it('reads the same instant whatever the offset', () => {
    const date = fc.date({ min: new Date('0001-01-01Z'), max: new Date('9998-12-31Z'), noInvalidDate: true });
    fc.assert(
      fc.property(date, fc.integer({ min: -1439, max: 1439 }), (instant, minutes) => {
        const wall = new Date(instant.getTime() + minutes * 60_000).toISOString().slice(0, -1);
        const offset = `${minutes < 0 ? '-' : '+'}${two(Math.floor(Math.abs(minutes) / 60))}:${two(Math.abs(minutes) % 60)}`;
        expect(parseTime(wall + offset)).to.equal(instant.getTime());
        expect(parseTime(formatTime(instant.getTime()))).to.equal(instant.getTime());
      }),
      runs(1000),
    );
  });

  it('accepts exactly the days that the calendar has', () => {
    for (const [year, february] of [
      [2027, 28],
      [2028, 29],
      [2100, 28],
      [2400, 29],
    ]) {
      const lengths = [0, 31, february, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31, 0];
      for (const [month, length] of lengths.entries()) {
        for (let day = 0; day <= 32; day++) {
          const text = `${year}-${two(month)}-${two(day)}T00:00:00Z`;
          expect(timeFault(text) === undefined, text).to.equal(day >= 1 && day <= length);
        }
      }
    }
  });

  it('never rounds an expiry up', () => {
    expect(formatTime(parseTime('2027-06-30t17:00:00.999999999z'))).to.equal('2027-06-30T17:00:00.999Z');
    expect(formatTime(parseTime('2027-06-30T17:00:00.5Z'))).to.equal('2027-06-30T17:00:00.500Z');
  });

  it('refuses anything else, with an example', () => {
    for (const text of [
      '',
      'tomorrow',
      '2027-06-30',
      '2027-06-30T17:00:00',
      '2027-06-30T17:00Z',
      '2027-06-30T24:00:00Z',
      '2027-06-30T17:60:00Z',
      '2027-06-30T17:00:00+24:00',
      '2027-06-30T17:00:00+0100',
      '2027-06-30T17:00:00Z\n',
      '+012027-06-30T17:00:00Z',
      '9999-12-31T23:59:59-01:00',
    ]) {
      expect(timeFault(text), text).to.include('such as 2027-06-30T17:00:00Z');
    }
  });
});
