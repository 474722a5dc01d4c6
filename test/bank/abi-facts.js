// Our side of pioctl.h: C expressions, and the values that the TypeScript gives them.
const abi = require('../../dist/bank/abi');
const { layoutFacts, snake } = require('../support/compile-c');

const constants = (prefix, entries) =>
  Object.fromEntries(entries.map(([name, value]) => [prefix + snake(name).toUpperCase(), value]));

/** `system` is 'linux' or 'windows'. */
function abiFacts(system) {
  const commands = Object.values(abi).filter((item) => item.direction);
  return {
    PIOCTL_ABI_VERSION: abi.ABI_VERSION,
    PIOCTL_MAX_OPS: abi.MAX_OPS,
    PIOCTL_MAX_WAIT_US: abi.MAX_WAIT_US,
    ...constants('PIOCTL_CAP_', Object.entries(abi.CAPABILITY)),
    ...constants('PIOCTL_FAULT_', Object.entries(abi.FAULT_FLAG)),
    ...constants('PIOCTL_OP_', Object.entries(abi.OP_CODE)),
    ...constants(
      'PIOCTL_',
      abi.STATUSES.map((name, value) => [name.toLowerCase(), value]),
    ),
    ...constants(
      'PIOCTL_IOC_',
      commands.map((command) => [command.name, command[system]]),
    ),
    ...Object.assign(
      ...Object.entries(abi)
        .filter(([, item]) => item.offsets)
        .map(([name, layout]) => layoutFacts(`struct pioctl_${snake(name)}`, layout)),
    ),
  };
}

module.exports = { abiFacts };
