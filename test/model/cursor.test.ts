import { expect } from 'chai';
import fc from 'fast-check';
import { decodeCursor, encodeCursor } from '../../src/model/cursor.ts';
import { Refusal } from '../../src/model/errors.ts';
import { runs } from '../support/scale.ts';

const key = fc.string({ unit: 'binary' });

function expectRefused(list, cursor) {
  expect(() => decodeCursor(list, cursor))
    .to.throw(Refusal, 'is not a cursor of this list')
    .that.includes({ code: 'invalid_request', pointer: '/cursor' });
}

describe('cursors', () => {
  it('starts at the beginning without one', () => {
    expect([decodeCursor('users', undefined), decodeCursor('users', null)]).to.eql(['', '']);
  });

  it('carries any key in characters that a URL leaves alone', () => {
    fc.assert(
      fc.property(fc.string(), fc.oneof(key, fc.constant('\ufeffa')), (list, after) => {
        const cursor = encodeCursor(list, after);
        expect(encodeURIComponent(cursor)).to.equal(cursor);
        expect(decodeCursor(list, cursor)).to.equal(after);
      }),
      runs(500),
    );
  });

  it("refuses another list's cursor", () => {
    fc.assert(
      fc.property(key, (after) => expectRefused('groups', encodeCursor('users', after))),
      runs(200),
    );
  });

  it('refuses a cursor that was cut short, extended or altered', () => {
    fc.assert(
      fc.property(key, fc.nat(), (after, position) => {
        const cursor = encodeCursor('users', after);
        const at = position % cursor.length;
        expectRefused('users', cursor.slice(0, at));
        expectRefused('users', `${cursor}=`);
        expectRefused('users', cursor.slice(0, at) + (cursor[at] === 'A' ? 'B' : 'A') + cursor.slice(at + 1));
      }),
      runs(300),
    );
  });

  it('refuses a made-up cursor', () => {
    fc.assert(
      fc.property(fc.oneof(key, fc.base64String()), (cursor) => expectRefused('users', cursor)),
      runs(500),
    );
  });
});
