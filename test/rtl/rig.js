const path = require('node:path');
const { scratchFolder } = require('../support/scratch');

const design = (name) => path.join(__dirname, 'designs', name);
const PWM = path.join(__dirname, '../../examples/pwm');

/** A scratch folder, which also holds this file's builds. */
function useScratch() {
  const file = scratchFolder();
  process.env.PIOCTL_CACHE = file('cache');
  return file;
}

module.exports = { design, PWM, useScratch };
