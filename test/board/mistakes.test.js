// The ordinary mistakes of a bring-up, on the kernels that have lockdep.
const { busErrorCases } = require('./cases/bus-errors');
const { edgeCases } = require('./cases/edges');
const { BANKS, defineTake } = require('./cases/helpers');
const { wiringCases } = require('./cases/wiring');
const { useGuest } = require('./rig/guest');

const dtb = 'mistakes.dtb';
const load = (folder) =>
  `insmod ${folder}/pioctl.ko banks=${BANKS}; insmod ${folder}/pioctl-overlay.ko`;

describe('ARM', () => {
  const guest = useGuest(load('/modules'), { dtb });
  beforeAll(() => defineTake(guest));

  describe('wiring', () => wiringCases(guest));
  describe('fast edges', () => edgeCases(guest));
  describe('a bus error', () => busErrorCases(guest, { machine: 'arm' }));
});

describe('arm64', () => {
  const machine = 'arm64';
  const guest = useGuest(load('/modules/arm64'), { machine, dtb, kernelArgs: 'NODE=node64' });
  beforeAll(() => defineTake(guest));

  describe('a bus error', () => busErrorCases(guest, { machine }));
});
