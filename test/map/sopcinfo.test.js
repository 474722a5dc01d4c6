const { checkMap, loadMap } = require('pioctl');
const { scratchFolder } = require('../support/scratch');
const { at, badInput } = require('./helpers');
const { connect, design, nios, parameters, pio, port, reaches, unit } = require('./sopcinfo-parts');

const file = scratchFolder();

const load = (parts, options) => loadMap(file('design', design(parts)), options);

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

describe('a PCI Express core', () => {
  const card = (kind) => [
    unit(
      'pcie',
      kind,
      port('dma_rd_master', 'master', reaches('io', 0)) +
        port('Rxm_BAR0', 'master', reaches('io', 0)) +
        port('Rxm_BAR2', 'master', reaches('mine', 0)),
    ),
    pio({}),
    unit('mine', 'my_core'),
  ];

  test.each(['altera_pcie_cv_hip_avmm', 'altera_pcie_s10_hip_avmm_bridge', 'my_endpoint'])(
    '%s has an address space for each BAR',
    (kind) => {
      const map = load(card(kind));
      expect(map.blocks).toMatchObject([
        {
          name: 'io',
          space: 'Rxm_BAR0',
          unplaced: expect.stringMatching(/--master pcie.Rxm_BAR0/),
        },
        { name: 'mine', space: 'Rxm_BAR2', unplaced: expect.stringMatching(/pcie.Rxm_BAR2/) },
      ]);
      expect(checkMap(map)).toEqual([]);
    },
  );

  test('one BAR can be chosen', () => {
    expect(load(card('altera_pcie_hard_ip'), { master: 'pcie.rxm_bar2' })).toMatchObject({
      blocks: [{ name: 'mine', address: 0n, space: 'Rxm_BAR2', unplaced: undefined }],
      warnings: [],
    });
  });
});

describe('interrupts', () => {
  const line = (sender, number) =>
    `<interrupt><moduleName>usb</moduleName><slaveName>${sender}</slaveName><interruptNumber>${number}</interruptNumber></interrupt>`;
  const receiver = (name, inside = '') =>
    `<interface name="${name}" kind="interrupt_receiver">${inside}</interface>`;
  const sender = (name, slave) =>
    `<interface name="${name}" kind="interrupt_sender">${parameters({ associatedAddressablePoint: slave })}</interface>`;
  const usb = unit(
    'usb',
    'my_usb',
    port('dev', 'slave') +
      port('host', 'slave') +
      sender('a', 'inner.dev') +
      sender('b', 'inner.host') +
      sender('c', ''),
  );
  const both = reaches('usb', 0, 'dev') + reaches('usb', 16, 'host');
  const cpu = (slaves, lines) =>
    unit('cpu', 'altera_nios2', port('data_master', 'master', slaves) + receiver('irq', lines));
  const numbers = (parts) => load([usb, ...parts]).blocks.map(({ interrupts }) => interrupts);

  test('each goes to the slave that its sender names', () => {
    expect(numbers([cpu(both, line('c', 7) + line('b', 2) + line('a', 1))])).toEqual([[1], [2]]);
    expect(numbers([cpu(both, line('c', 7))])).toEqual([[7], undefined]);
    expect(numbers([cpu(reaches('usb', 0, 'dev'), line('b', 2))])).toEqual([undefined]);
  });

  test('connections serve where the receiver lists none', () => {
    const wire = `<connection start="cpu.irq" end="usb.b">${parameters({ irqNumber: 5 })}</connection>`;
    expect(numbers([cpu(both), wire])).toEqual([undefined, [5]]);
  });

  test("an HPS's lines are numbered from its first in the GIC", () => {
    const ports = port('h2f_lw_axi_master', 'master', both) + receiver('f2h_irq1', line('a', 3));
    expect(numbers([unit('hps', 'altera_hps', ports)])).toEqual([[0, 75, 4], undefined]);
  });
});

test('a wide master does not widen a native slave', () => {
  const wide = reaches('io', 0x40, 's1', 64) + reaches('mine', 0x50, 's1', 64);
  const native = parameters({ addressSpan: 2, addressAlignment: 'NATIVE' });
  const data = '<port><role>readdata</role><width>64</width></port>';
  const map = load([
    nios('cpu', wide),
    pio({}),
    unit('mine', 'x', port('s1', 'slave', native + data)),
  ]);
  expect(map.blocks.map(({ size }) => size)).toEqual([16, 16]);
  expect(checkMap(map)).toEqual([]);
});

test('a wrapped component has the type of what is inside', () => {
  const componentDefinition =
    '<![CDATA[<originalModuleInfo> <className>my_pwm</className></originalModuleInfo>]]>';
  const wrapper = unit('pwm', 'altera_generic_component', parameters({ componentDefinition }));
  expect(at(load([nios('cpu', reaches('pwm', 0)), wrapper]), 'pwm').type).toBe('my_pwm');
});
