import { expect } from 'chai';
import fc from 'fast-check';
import { Refusal } from '../../src/model/errors.ts';
import { OPERATIONS, WriteRequest } from '../../src/model/schemas/operations.ts';
import { CheckRequest, ResourcesRequest } from '../../src/model/schemas/questions.ts';
import { validator } from '../../src/model/validate.ts';
import { runs } from '../support/scale.ts';

const asCheck = validator(CheckRequest);
const asList = validator(ResourcesRequest);
const asWrite = validator(WriteRequest);
const asOperation = (operation) => asWrite({ operations: [{ op: 'putUser', id: 'ada' }, operation] });

const check = { subject: 'user:ada', action: 'read', resource: 'files/Volume:a' };
const grant = { op: 'putGrant', ...check };
const member = { op: 'putMember', group: 'group:a', member: 'user:ada' };
const putClass = (types) => ({ op: 'putClass', name: 'Files', types });

describe('validation', () => {
  const cases = [
    ['a body that is no object', asCheck, [], '', /must be of type object, not an array/],
    ['a missing field', asCheck, { subject: 'user:ada', action: 'read' }, '/resource', /"resource" is missing/],
    ['a misspelt field', asCheck, { subjcet: 'user:ada' }, '/subjcet', /"subjcet".*subject, action, resource/],
    ['a field that needs escaping', asCheck, { ...check, 'a/b~': 1 }, '/a~1b~0', /not a field/],
    ['a wrong type', asCheck, { ...check, action: 7 }, '/action', /string, not 7/],
    ['a bare id', asCheck, { ...check, subject: 'ada' }, '/subject', /"ada" is not a principal: write user:ID/],
    ['a negative revision', asCheck, { ...check, atLeast: -1 }, '/atLeast', /a revision, or "latest", not -1/],
    ['a revision in quotes', asCheck, { ...check, atLeast: '7' }, '/atLeast', /not "7"/],
    ['an empty page', asList, { subject: 'user:a', limit: 0 }, '/limit', />= 1, but is 0/],
    ['a page too long', asList, { subject: 'user:a', limit: 10_001 }, '/limit', /<= 10000, but is 10001/],
    ['too many operations', asWrite, { operations: Array(10_001).fill(grant) }, '/operations', /most is 10000/],
    ['an unknown operation', asOperation, { op: 'grant' }, '/operations/1/op', /"grant".*putGrant/],
    ['an operation named constructor', asOperation, { op: 'constructor' }, '/operations/1/op', /not an operation/],
    ['no operation', asOperation, {}, '/operations/1/op', /"op" is missing/],
    ['a misspelt expiry', asOperation, { ...grant, expires: 'x' }, '/operations/1/expires', /expiresAt/],
    ['a null expiry', asOperation, { ...grant, expiresAt: null }, '/operations/1/expiresAt', /not null/],
    ['an action and a role', asOperation, { ...grant, role: 'guest' }, '/operations/1', /exactly one/],
    ['no action or role', asOperation, { ...grant, action: undefined }, '/operations/1', /exactly one/],
    ['a user as a group', asOperation, { ...member, group: 'user:a' }, '/operations/1/group', /write group:ID/],
    ['an unknown status', asOperation, { ...member, status: 'x' }, '/operations/1/status', /active, invited, not "x"/],
    ['a broken name', asOperation, { op: 'putUser', id: 'a', name: '\ud800' }, '/operations/1/name', /well-formed/],
    ['a type with a space', asOperation, putClass({ 'a b': { actions: [] } }), '/operations/1/types', /not a name/],
  ];
  for (const [what, validate, value, pointer, detail] of cases) {
    it(`names and points at ${what}`, () => {
      expect(() => validate(value))
        .to.throw(Refusal, detail)
        .that.includes({ code: 'invalid_request', pointer });
    });
  }

  it('validates a type named __proto__ like any other', () => {
    const valid = putClass(JSON.parse('{"__proto__":{"actions":["read"]}}'));
    expect(asOperation(valid).operations[1]).to.equal(valid);
    expect(() => asOperation(putClass(JSON.parse('{"__proto__":{"actions":7}}')))).to.throw(Refusal, 'array');
  });

  it('keeps a message short, and on one line', () => {
    expect(() => asCheck({ ...check, subject: 'a\n'.repeat(100_000) }))
      .to.throw(Refusal)
      .with.property('message')
      .that.matches(/^.{1,400}$/);
  });

  it('meets any JSON in any field with a refusal that points there, or accepts it', () => {
    const operation = fc.constantFrom(...Object.entries(OPERATIONS)).chain(([op, { properties }]) => {
      const value = fc.oneof(fc.jsonValue({ maxDepth: 2 }), fc.constantFrom('a', 'group:a', 'files/Volume:a'));
      const fields = Object.keys(properties).map((field) => [field, value]);
      return fc.record({ ...Object.fromEntries(fields), op: fc.constant(op) }, { requiredKeys: ['op'] });
    });
    fc.assert(
      fc.property(fc.oneof(operation, fc.jsonValue()), (value) => {
        try {
          asOperation(value);
        } catch (error) {
          expect(error).to.be.instanceOf(Refusal);
          expect(error.pointer).to.match(/^\/operations\/1/);
        }
      }),
      runs(1000),
    );
  });
});
