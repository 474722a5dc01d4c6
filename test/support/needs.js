const { spawnSync } = require('node:child_process');

/** `describe`, or a skipped one whose title says what is missing. */
function describeIf(isThere, missing) {
  return (title, body) =>
    isThere ? describe(title, body) : describe.skip(`${title} (${missing})`, body);
}

const withProgram = (name) =>
  describeIf(!spawnSync(name, ['-V'], { input: '' }).error, `${name} is not installed`);

module.exports = { describeIf, withProgram };
