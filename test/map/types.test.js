const { typeErrors } = require('../support/typescript');
const { fixture } = require('./helpers');

test('wrong names, values and rights are compile errors, and right ones are not', () => {
  expect(typeErrors(fixture('typed.ts'))).toEqual([]);
});
