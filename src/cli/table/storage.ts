/** Disks and volumes. */
import type { Command } from '../command.js';
import { JSON_OUTPUT, load } from './options.js';

const OFFSET = [
  '--offset <bytes>',
  'where to start on the disk; K, M and G are powers of 1024',
] as const;

const COMMANDS: readonly Command[] = [
  {
    name: 'disk list',
    summary: 'list the disks',
    options: [JSON_OUTPUT],
    examples: ['disk list'],
    load: load('disks', 'list'),
  },
  {
    name: 'disk info',
    arguments: '<disk>',
    summary: "show a disk's size, sectors, model, serial and partitions",
    options: [JSON_OUTPUT],
    examples: ['disk info /dev/sdb', 'disk info \\\\.\\PhysicalDrive2'],
    load: load('disks', 'info'),
  },
  {
    name: 'disk read',
    arguments: '<source> <file>',
    summary: 'copy a disk, or part of one, to a file',
    options: [
      OFFSET,
      ['--length <bytes>', 'how much to read (default: to the end)'],
      ['--skip-unallocated', 'leave zeros for the blocks that the system knows to be unused'],
      ['-y, --yes', 'replace the file without asking'],
      JSON_OUTPUT,
    ],
    examples: ['disk read /dev/sdb card.img --length 4M'],
    load: load('disk-images', 'read'),
  },
  {
    name: 'disk write',
    arguments: '<image> <disk>',
    summary: 'unpack an image, write it to a disk and verify it; - is standard input',
    options: [
      OFFSET,
      ['-y, --yes', 'do not ask first'],
      ['--no-verify', 'do not read it back'],
      ['--raw', 'write the bytes as they are, even if they are packed'],
      ['--bmap <file>', 'write only the ranges in this block map (default: one beside the image)'],
      ['--no-bmap', 'write all of it, whatever is beside it'],
      ['--force', 'write an image that has a partition table into a partition'],
      JSON_OUTPUT,
    ],
    examples: [
      'disk write sdcard.img.xz /dev/sdb',
      'disk write preloader.img /dev/sdb --offset 1M --yes',
    ],
    load: load('disk-images', 'write'),
  },
  {
    name: 'disk eject',
    arguments: '<disk>',
    summary: "eject a drive's medium",
    options: [['--load', 'load it instead']],
    examples: ['disk eject E:'],
    load: load('disks', 'eject'),
  },
  {
    name: 'volume list',
    summary: 'list the volumes, mounted or not',
    options: [JSON_OUTPUT],
    examples: ['volume list'],
    load: load('disks', 'volumes'),
  },
  {
    name: 'host-id',
    summary: 'print a stable identity of this machine, for test reports; it can be forged',
    options: [JSON_OUTPUT],
    where: 'anywhere',
    examples: ['host-id'],
    load: load('disks', 'identity'),
  },
];

export const STORAGE = COMMANDS.map((command) => ({ ...command, isLocal: true }));
