const { loadMap } = require('pioctl');
const { scratchFolder } = require('../support/scratch');
const { at, badInput } = require('./helpers');

const file = scratchFolder();

const parameters = (values) =>
  Object.entries(values)
    .map(([name, value]) => `<parameter name="${name}"><value>${value}</value></parameter>`)
    .join('');
const unit = (name, kind, inside = '') =>
  `<module name="${name}" kind="${kind}" path="${name}">${inside}</module>`;
const port = (name, kind, inside = '') =>
  `<interface name="${name}" kind="avalon_${kind}">${inside}</interface>`;
const reaches = (name, address) =>
  `<memoryBlock><moduleName>${name}</moduleName><slaveName>s1</slaveName><baseAddress>${address}</baseAddress><span>16</span></memoryBlock>`;
const connect = (start, end, baseAddress) =>
  `<connection start="${start}" end="${end}">${parameters({ baseAddress })}</connection>`;
const pio = (options) =>
  unit(
    'io',
    'altera_avalon_pio',
    parameters({ width: 8, direction: 'Output', ...options }) +
      port('s1', 'slave', parameters({ addressSpan: 4, addressAlignment: 'NATIVE' })),
  );
const nios = (name, inside) => unit(name, 'altera_nios2', port('data_master', 'master', inside));
const load = (parts, options) =>
  loadMap(file('design', `<EnsembleReport>${parts.join('\n')}</EnsembleReport>`), options);

const EVERYTHING = {
  captureEdge: true,
  edgeType: 'ANY',
  generateIRQ: true,
  irqType: 'EDGE',
  bitModifyingOutReg: true,
};

test.each([
  [{}, 'data'],
  [{ direction: 'Input' }, 'data'],
  [{ direction: 'Bidir' }, 'data direction'],
  [{ direction: 'InOut', generateIRQ: true, irqType: 'LEVEL' }, 'data interruptmask'],
  [EVERYTHING, 'data outset outclear'],
  [{ ...EVERYTHING, direction: 'Input' }, 'data interruptmask edgecapture'],
  [
    { ...EVERYTHING, direction: 'Bidir' },
    'data direction interruptmask edgecapture outset outclear',
  ],
])('a PIO with %j has: %s', (options, names) => {
  const { registers } = at(load([nios('cpu', reaches('io', 16)), pio(options)]), 'io');
  expect(registers.map(({ name }) => name).join(' ')).toBe(names);
});

test('without memory blocks, connections are followed through bridges', () => {
  const bridge = unit(
    'br',
    'altera_avalon_pipeline_bridge',
    port('s1', 'slave', parameters({ bridgesToMaster: 'br.m1', addressSpan: 256 })) +
      port('m1', 'master'),
  );
  const map = load([
    nios('cpu'),
    bridge,
    pio({}),
    connect('cpu.data_master', 'br.s1', '0x08000000'),
    connect('br.m1', 'io.s1', '0x40'),
  ]);
  expect(map.blocks).toMatchObject([{ name: 'io', address: 0x08000040n, size: 16 }]);
});

test('an HPS with no ARM cores in the file adds its bridge addresses', () => {
  const hps = unit(
    'hps',
    'altera_hps',
    port('h2f_lw_axi_master', 'master', reaches('io', 0x30)) +
      port('h2f_axi_master', 'master', reaches('mine', 0)),
  );
  expect(load([hps, pio({}), unit('mine', 'my_core')]).blocks).toMatchObject([
    { name: 'mine', address: 0xc0000000n, owner: undefined },
    { name: 'io', address: 0xff200030n },
  ]);
});

test('two CPUs that disagree need a choice', () => {
  const parts = [nios('a', reaches('io', 16)), nios('b', reaches('io', -16)), pio({})];
  expect(() => load(parts)).toThrow(badInput(/--master: a, b/));
  expect(at(load(parts, { master: 'b' }), 'io').address).toBe(0xfffffff0n);
  expect(() => load(parts, { master: 'c' })).toThrow(badInput(/the masters are a, b/));
});
