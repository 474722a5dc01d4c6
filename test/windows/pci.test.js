// The driver as a card's function driver, under fake-pci.
const { caseNames } = require('../bank/contract');
const { loadDriver, useWindows } = require('./wine');

const windows = useWindows(() => loadDriver('fake-pci', { Cards: '1', Banks: 'scratch:16' }));
const [BAR0, BAR2] = ['dev:pci-1234-11e8-bar0', 'dev:pci-1234-11e8-bar2'];
const ORDERS = {
  start: 0,
  queryRemove: 1,
  remove: 2,
  cancelRemove: 3,
  stop: 4,
  queryStop: 5,
  cancelStop: 6,
  capabilities: 9,
  surprise: 0x17,
  add: 0x100,
  power: 0x101,
  limit: 0x102,
  notes: 0x103,
};
const MAPPED = 'bus:0 map:100000 map:200000000 =0';
const UNMAPPED = 'unmap:100000 unmap:200000000';

/** Gives what the bus and the cards saw since the last order, and then "=" and the status. */
const order = (name, { slot = 0, value = 0 } = {}) =>
  windows.run(
    ({ pioctl: { c, defineIoctl, openDevice } }, fields) => {
      const layout = c.struct({ what: c.u32, slot: c.u32, value: c.u32 });
      const read = ({ buffer, byteOffset, byteLength }) =>
        Buffer.from(buffer, byteOffset, byteLength).toString().trim();
      const device = openDevice('\\\\.\\FakePci');
      const notes = device.call(
        defineIoctl({
          direction: 'read-write',
          type: 1,
          number: 1,
          layout,
          reply: { size: 8192, read },
        }),
        fields,
      );
      device.close();
      return notes;
    },
    { what: ORDERS[name], slot, value },
  );
const banks = () => windows.run(({ pioctl }) => pioctl.listBanks().map(({ target }) => target));

describe('a card that has started', () => {
  beforeAll(async () => {
    await order('add');
    expect(await order('start')).toBe(MAPPED);
  });
  afterAll(async () => {
    await order('notes');
    expect(await order('queryRemove')).toBe('bus:1 =0');
    expect(await order('remove')).toBe(`${UNMAPPED} bus:2 =0`);
  });

  test("has a bank for each memory BAR, by the BAR's number, beside the memory banks", async () => {
    expect(await banks()).toEqual([BAR0, BAR2, 'dev:scratch']);
    expect((await windows.cli(`info -t ${BAR2}`)).out).toMatch(/0x1800000000\nsize +0x200000000/);
  });

  test('gets one access of each width', async () => {
    await order('notes');
    for (const width of [8, 16, 32, 64]) await windows.cli(`write -t ${BAR2} -w ${width} 8:0=1`);
    const expected = [8, 16, 32, 64].map(
      (width) => `read${width}:800000008 write${width}:800000008`,
    );
    expect(await order('notes')).toBe(expected.join(' '));
  });

  test.each(caseNames)('%s', (name) => windows.runContract(name, BAR2));

  test('gives the script what it gives on Linux', async () => {
    const folder = 'node_modules/pioctl/examples/edu';
    const { out } = await windows.cli(
      `run ${folder}/check.pioctl -m ${folder}/edu.yaml -t ${BAR0}`,
    );
    expect(out).toBe('0x010000ED\n0xEDCBA987\n0x00375F00\n');
  });

  test('is not touched while the system sleeps, and passes on what is not its business', async () => {
    await order('notes');
    expect(await order('power', { value: 4 })).toBe('S3 D3 =0');
    expect((await windows.cli(`read -t ${BAR0} 0`)).status).toBe(1);
    expect(await order('power', { value: 1 })).toBe('S0 D0 =0');
    expect((await windows.cli(`read -t ${BAR0} 0`)).status).toBe(0);
    expect(await order('capabilities')).toBe('read32:c0000000 untouched:9 =0');
  });

  test.each([
    ['queryStop', 'cancelStop'],
    ['queryRemove', 'cancelRemove'],
  ])('refuses %s while a bank is open, and opens none after agreeing', async (query, cancel) => {
    await windows.run(({ pioctl, state }, name) => void (state.bank = pioctl.openBank(name)), BAR2);
    expect(await order(query)).toMatch(/^=c0000001$/);
    await order(cancel);
    await windows.run(({ state }) => state.bank.close());
    expect(await order(query)).toMatch(/=0$/);
    expect((await windows.cli(`info -t ${BAR0}`)).status).toBe(1);
    await order(cancel);
    expect((await windows.cli(`info -t ${BAR0}`)).status).toBe(0);
  });

  test('keeps its names when a second one comes', async () => {
    await order('add', { slot: 1 });
    await order('start', { slot: 1 });
    expect(await banks()).toEqual(expect.arrayContaining([BAR0, 'dev:pci-1234-11e8-2-bar0']));
    await order('remove', { slot: 1 });
    expect(await banks()).toEqual([BAR0, BAR2, 'dev:scratch']);
  });
});

test.each(['stop', 'surprise', 'remove'])(
  '%s ends a waiting batch, and an open bank answers GONE',
  async (name) => {
    await order('add');
    await order('start');
    await windows.run(
      async (
        { pioctl: { c, defineIoctl, openBank, openDevice }, internal, state, sleep },
        target,
      ) => {
        const abi = internal('bank/abi');
        const layout = c.struct({ header: abi.batch, op: abi.op });
        const command = defineIoctl({
          direction: 'read-write',
          layout,
          windows: abi.BATCH.windows,
        });
        state.bank = openBank(target);
        state.device = openDevice(`\\\\.\\pioctl\\${target.slice(4)}`);
        state.waiting = state.device
          .callAsync(command, { header: { count: 1 }, op: { code: 5, waitUs: 10e6 } })
          .then(
            ({ header }) => abi.STATUSES[header.status],
            ({ code }) => code,
          );
        await sleep(300);
      },
      BAR0,
    );
    expect(await order(name)).toBe(`${UNMAPPED} bus:${ORDERS[name].toString(16)} =0`);
    await windows.run(async ({ state, assert }) => {
      assert.equal(await state.waiting, 'GONE');
      assert.throws(() => state.bank.read32(0), { code: 'GONE' });
    });
    expect(await banks()).toEqual(['dev:scratch']);
    if (name === 'stop') {
      expect(await order('start')).toBe(MAPPED);
      expect((await windows.cli(`read -t ${BAR0} 0`)).out).toBe('0x010000ED\n');
    }
    if (name !== 'remove') expect(await order('remove')).toMatch(/bus:2 =0$/);
    await windows.run(({ state }) => [state.bank, state.device].forEach((item) => item.close()));
  },
);

test('a mapping that fails undoes the others, and fails the start', async () => {
  await order('add');
  await order('limit', { value: 1 });
  expect(await order('start')).toBe('bus:0 map:100000 unmap:100000 =c000009a');
  expect(await banks()).toEqual(['dev:scratch']);
  expect(await order('remove')).toBe('bus:2 =0');
});
