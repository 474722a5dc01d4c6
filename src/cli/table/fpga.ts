import type { Command } from '../command.js';
import { IMPORT, JSON_OUTPUT, load, VIA } from './options.js';

const REGION = ['--region <path>', "the region's node, if the board has several"] as const;

export const FPGA: readonly Command[] = [
  {
    name: 'fpga load',
    bypassesTarget: true,
    arguments: '<bitstream> [block...]',
    summary: "load an .rbf, .bit, .bin or .xsa, and bind the map's banks or the blocks named",
    options: [
      ['-m, --map <file>', 'the map of the design; an .xsa is its own'],
      ...IMPORT,
      ...VIA,
      REGION,
      ['--allow-mmap', 'let the banks be mapped'],
      ['--strict', "refuse unless the board's clocks and AXI widths are the design's"],
      ['--force', 'load although Linux cannot take the bridges down'],
      JSON_OUTPUT,
    ],
    where: 'anywhere',
    examples: ['fpga load design.xsa', 'fpga load soc_system.rbf -m board.yaml'],
    load: load('fpga', 'load'),
  },
  {
    name: 'fpga status',
    summary: 'show the FPGA manager, regions and bridges, and the banks of the last load',
    options: [...VIA, JSON_OUTPUT],
    where: 'anywhere',
    examples: ['fpga status'],
    load: load('fpga', 'status'),
  },
  {
    name: 'fpga unload',
    bypassesTarget: true,
    summary: 'take the banks off the fabric, and its bridges down',
    options: [...VIA, REGION],
    where: 'anywhere',
    examples: ['fpga unload'],
    load: load('fpga', 'unload'),
  },
  {
    name: 'fpga convert',
    arguments: '<bitstream>',
    summary: 'turn a .bit or .xsa into the .bin that Linux loads',
    options: [['-o, --output <file>', 'the new file']],
    examples: ['fpga convert design.bit -o design.bin'],
    load: load('fpga', 'convert'),
  },
];
