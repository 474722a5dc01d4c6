// The drivers are held against each other in test/board/release.test.js.
const { spawnSync } = require('node:child_process');
const { randomBytes } = require('node:crypto');
const fs = require('node:fs');
const path = require('node:path');
const { buildAgent } = require('../support/agent');
const { MAIN } = require('../support/cli');
const { scratchFolder } = require('../support/scratch');

const file = scratchFolder();
const released = (name) => path.join(process.env.RELEASE, name);
const [now, then] = [require('pioctl'), require(released('.'))];
const runner =
  (main) =>
  (...words) => {
    const { status, stdout, stderr } = spawnSync(process.execPath, [main, ...words], {
      encoding: 'utf8',
    });
    return { status, stdout, trace: stderr.match(/^(read|write)\d.*/gm) };
  };
const [ours, theirs] = [MAIN, released('dist/cli/main.js')].map(runner);

test.each([
  ['pioctl', now, then],
  ['pioctl/storage', require('pioctl/storage'), require(released('dist/storage'))],
])('%s still exports every name, and every method', (_, library, old) => {
  const names = (exports) =>
    Object.entries(exports).flatMap(([name, value]) => [
      name,
      ...Object.getOwnPropertyNames(value?.prototype ?? {}).map((method) => `${name}.${method}`),
    ]);
  expect(names(old).filter((name) => !names(library).includes(name))).toEqual([]);
});

test('every command keeps every flag', () => {
  const flags = (table) =>
    table.flatMap(({ name, options }) => [
      name,
      ...options.flatMap(([text]) =>
        text.match(/(?<![\w<])--?[a-z][\w-]*/g).map((flag) => `${name} ${flag}`),
      ),
    ]);
  const kept = flags(require('../../dist/cli/table').COMMANDS);
  expect(
    flags(require(released('dist/cli/table')).COMMANDS).filter((flag) => !kept.includes(flag)),
  ).toEqual([]);
});

test('ioctl numbers and structs are as they were', () => {
  const facts = (abi) =>
    Object.fromEntries(
      Object.entries(abi)
        .map(([name, item]) => [
          name,
          item.linux ? [item.linux, item.windows] : (item.offsets ?? item),
        ])
        .filter(([, item]) => typeof item !== 'function'),
    );
  expect(JSON.parse(JSON.stringify(facts(require('../../dist/bank/abi'))))).toMatchObject(
    JSON.parse(JSON.stringify(facts(require(released('dist/bank/abi'))))),
  );
});

describe.each([
  'examples/uart.yaml',
  'examples/de10-nano/board.yaml',
  'test/map/fixtures/chip.svd',
  'test/map/fixtures/uart.csv',
])('its %s', (name) => {
  const places = ({ blocks }) =>
    blocks.flatMap((block) =>
      block.registers.flatMap(({ name, offset, width, fields }) => [
        `${block.name}.${name} ${block.address} ${offset} ${width}`,
        ...fields.map((field) => `${block.name}.${name}.${field.name} ${field.lsb} ${field.width}`),
      ]),
    );

  test('has the same registers and fields, and so has its export', () => {
    const old = then.loadMap(released(name));
    expect(places(now.loadMap(released(name)))).toEqual(places(old));
    expect(places(now.loadMap(file('exported.yaml', then.exportMap(old, 'yaml'))))).toEqual(
      places(old),
    );
  });

  test('gives a snapshot that opens whole', () => {
    const snapshot = file('snapshot.json');
    expect(theirs('snapshot', '-t', 'sim:', '-m', released(name), '-o', snapshot).status).toBe(0);
    expect([...now.loadSnapshot(snapshot).values]).toEqual([...then.loadSnapshot(snapshot).values]);
  });
});

test('its script makes the same accesses', () => {
  const words = [
    'run',
    '-t',
    'sim:',
    '--trace',
    '-m',
    ...['board.yaml', 'bringup.pioctl'].map((name) => released(`examples/de10-nano/${name}`)),
  ];
  const { trace } = theirs(...words);
  expect(trace.length).toBeGreaterThan(10);
  expect(ours(...words)).toMatchObject({ status: 0, trace });
});

describe.each([
  [
    'its library, and our agent',
    then,
    require(released('test/bank/contract')),
    () => buildAgent(file('agent')),
  ],
  [
    'its contract, on our library and its agent',
    now,
    require(released('test/bank/contract')),
    () => released('native/agent/pioctl-agent'),
  ],
])('%s', (_, library, contract, agent) => {
  let via;
  beforeAll(() => (via = `exec:${agent()}`));
  const open = (options) => library.openBank(`file:${file('bank')}`, { via, ...options });
  beforeEach(() => file('bank', Buffer.alloc(4096)));

  test.each(contract.caseNames)('%s', (name) => contract.runCase(name, open));

  test('a block of random bytes goes there and back', () => {
    const [bank, bytes] = [open(), randomBytes(4096)];
    bank.writeBlock(0, bytes);
    expect([fs.readFileSync(file('bank')), Buffer.from(bank.readBlock(0, 1024).buffer)]).toEqual([
      bytes,
      bytes,
    ]);
    bank.close();
  });
});

test('its agent gives system files one by one', () => {
  const via = `exec:${released('native/agent/pioctl-agent')}`;
  const host = require('../../dist/remote/via').hostFor({ via });
  const iomem = fs.readFileSync('/proc/iomem');
  expect(host.readEach('/proc', ['iomem', 'version', 'iomem'])).toEqual([iomem, undefined, iomem]);
  host.release();
});
