const { execFileSync } = require('node:child_process');
const path = require('node:path');

const SOURCES = path.join(__dirname, '../../native/agent');

/** Builds the agent for this machine, as `output`. */
function buildAgent(output, ...variables) {
  execFileSync('make', ['-s', '-C', SOURCES, `OUTPUT=${output}`, ...variables]);
  return output;
}

module.exports = { buildAgent };
