/** Every command. The command line, the shell and scripts all go by this table. */
import type { Command } from '../command.js';
import { BUSES } from './buses.js';
import { FILES } from './files.js';
import { FPGA } from './fpga.js';
import { OVERLAYS } from './overlays.js';
import { REGISTERS } from './registers.js';
import { SCRIPTS } from './scripts.js';
import { STORAGE } from './storage.js';
import { TESTS } from './tests.js';
import { TRANSFERS } from './transfers.js';

export const COMMANDS: readonly Command[] = [
  ...REGISTERS,
  ...TRANSFERS,
  ...TESTS,
  ...SCRIPTS,
  ...BUSES,
  ...FILES,
  ...FPGA,
  ...OVERLAYS,
  ...STORAGE,
];

/** The first words of the commands that have two. */
export const GROUPS: Readonly<Record<string, string>> = {
  test: 'test registers, memory and latency, with no test to write',
  disk: 'list, read and write disks and boot media',
  volume: 'list volumes',
  fpga: 'load an FPGA, and bind its banks',
  gpio: 'read, drive and watch GPIO lines',
  i2c: 'find I2C chips',
  pci: 'hand PCI cards to our driver',
  ioctl: 'explain and send raw ioctls',
  overlay: 'generate, apply and remove device-tree overlays',
  map: 'show, check and export register maps',
};
