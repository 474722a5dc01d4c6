const path = require('node:path');
const { lookUp } = require('../../dist/map/lookup');

const UART = path.join(__dirname, '../../examples/uart.yaml');
const fixture = (name) => path.join(__dirname, 'fixtures', name);

/** The block, register or field that a path names. */
function at(map, name) {
  const { block, register, field } = lookUp(map, name);
  return field ?? register ?? block;
}

/** A map's blocks, without what depends on the file that they came from. */
function meaning({ blocks }) {
  const keep = (key, value) =>
    ['line', 'source', 'array', 'slave', 'warnings'].includes(key)
      ? undefined
      : typeof value === 'bigint'
        ? `${value}`
        : value;
  return JSON.parse(JSON.stringify(blocks, keep));
}

const badInput = (pattern) =>
  expect.objectContaining({ code: 'BAD_INPUT', message: expect.stringMatching(pattern) });

module.exports = { at, badInput, fixture, meaning, UART };
