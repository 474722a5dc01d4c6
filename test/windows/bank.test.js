const fs = require('node:fs');
const path = require('node:path');
const { abiFacts } = require('../bank/abi-facts');
const { caseNames } = require('../bank/contract');
const { onSimulator } = require('../bank/random-ops');
const { evaluateInMingw, loadDriver, RIG, useWindows, wine } = require('./wine');

const windows = useWindows(() => {
  loadDriver('pioctl', { Banks: 'scratch:4096,fresh:4096,frozen:16:ro,uart:32' });
  fs.writeFileSync(path.join(RIG, 'bänk-银行.bin'), Buffer.alloc(0x20000));
});

const pioctl = (...args) => wine('node.exe', 'node_modules/pioctl/dist/cli/main.js', ...args);

describe.each([
  ['dev:scratch', {}],
  ['dev:\\\\?\\GLOBALROOT\\Device\\pioctl_scratch', {}],
  ['file:C:\\rig\\bänk-银行.bin', { window: { address: 0xff84, size: 256 } }],
  ['sim:', { window: { address: 0x100, size: 256 } }],
])('%s', (target, base) => {
  test.each(caseNames)('%s', (name) =>
    windows.run(
      ({ load, pioctl }, name, target, base) => {
        const simulator = target === 'sim:' ? new pioctl.Simulator() : undefined;
        return load('bank/contract').runCase(name, (options) =>
          pioctl.openBank(target, { ...base, simulator, ...options }),
        );
      },
      name,
      target,
      base,
    ),
  );
});

test('a seeded random sequence, bad operations included, goes as it does on the simulator', async () => {
  const seen = await windows.run(({ load }) =>
    load('bank/random-ops').onDriver('\\\\.\\pioctl\\fresh'),
  );
  expect(seen).toEqual(onSimulator([8, 16, 32, 64]));
  const codes = new Set(seen.flatMap((line) => line.match(/^[A-Z_]+/) ?? []));
  expect([...codes].sort().join(' ')).toBe(
    'BAD_WIDTH INVALID MISALIGNED OUT_OF_RANGE TIMEOUT UNSUPPORTED VALUE_TOO_BIG',
  );
});

test("our codes and layouts match mingw's view of the header", () => {
  const facts = abiFacts('windows');
  expect(evaluateInMingw(['windows.h', 'winioctl.h', 'pioctl.h'], facts)).toEqual(facts);
});

test('the command line, and a bring-up script', () => {
  expect(pioctl('list').output).toMatch(
    /dev:frozen +- +0x10 +8,16,32,64 +read-only\n.*dev:scratch/,
  );
  expect(pioctl('write', '-t', '\\\\.\\pioctl\\scratch', '8=0xDEADBEEF')).toEqual({
    status: 0,
    output: '',
  });
  expect(pioctl('read', '-t', '/dev/pioctl/scratch', '8:15:8')).toEqual({
    status: 0,
    output: '0xBE\n',
  });
  expect(pioctl('write', '-t', 'dev:frozen', '0=1').status).toBe(2);
  expect(pioctl('read', '-t', 'dev:nope', '0').output).toMatch(/the banks are fresh, frozen/);

  const script =
    'write uart.ctrl.enable=1 uart.ctrl.mode=fast\r\npoll uart.ctrl=3\r\nsleep 2ms\r\nread uart.ctrl';
  fs.writeFileSync(path.join(RIG, 'notepad.txt'), Buffer.from(`\ufeff${script}`, 'utf16le'));
  const examples = 'node_modules\\pioctl\\examples';
  expect(pioctl('run', '-t', 'dev:', '-m', `${examples}\\uart.yaml`, 'notepad.txt')).toEqual({
    status: 0,
    output: '0x00000003\n',
  });
  expect(
    pioctl(
      'run',
      '-t',
      'sim:',
      '-m',
      `${examples}\\de10-nano\\board.yaml`,
      `${examples}\\de10-nano\\bringup.pioctl`,
    ).status,
  ).toBe(0);
});

test('ioctl call grows its buffer until the reply fits', async () => {
  const info = await windows.cli('ioctl call \\\\.\\pioctl\\frozen 0x80BA2000');
  expect(info.out).toMatch(/^010000000a00000010(00){15}0f0{14}66726f7a656e(00){58}\n$/);
  expect((await windows.cli('ioctl call \\\\.\\pioctl\\frozen 0x80BA2000 --out 8')).err).toMatch(
    /does not fit in 8 bytes/,
  );
  await windows.run(({ pioctl: { defineIoctl, openDevice }, assert }) => {
    const device = openDevice('\\\\.\\pioctl\\scratch', { access: 'none' });
    const ask = (maxSize) =>
      device.call(
        defineIoctl({
          direction: 'read',
          windows: 0x80ba2000,
          reply: { size: 1, maxSize, read: (view) => view.byteLength },
        }),
      );
    assert.equal(ask(), 96);
    assert.throws(() => ask(95), { code: 'TOO_LONG' });
  });
});

test('refusals have the codes of Linux, and keep their Win32 number and text', () =>
  windows.run(({ pioctl: { c, defineIoctl, openDevice }, internal, assert }) => {
    const abi = internal('bank/abi');
    const reader = openDevice('\\\\.\\pioctl\\scratch', { access: 'read' });
    const device = openDevice('\\\\.\\pioctl\\scratch');
    const write = { code: 2, bytes: 4 };
    const layout = c.struct({ header: abi.batch, ops: c.array(abi.op, 1) });
    const batch = (count) => c.encode(layout, { header: { count }, ops: [write] });

    assert.throws(() => openDevice('C:\\rig\\none'), {
      code: 'NOT_FOUND',
      errno: 2,
      message: /File not found \(ERROR_FILE_NOT_FOUND\)/,
    });
    assert.throws(() => reader.call(abi.WRITE, write), { code: 'PERMISSION_DENIED', errno: 5 });
    assert.throws(() => reader.send(abi.BATCH, batch(1)), { code: 'PERMISSION_DENIED' });
    assert.throws(() => device.call(defineIoctl({ direction: 'none', type: 0xba, number: 99 })), {
      code: 'UNSUPPORTED',
    });
    assert.throws(() => device.send(abi.BATCH, batch(2)), { code: 'INVALID', errno: 122 });
    assert.throws(() => device.send(abi.READ, new Uint8Array(31)), { errno: 122 });
    assert.throws(() => device.send(abi.BATCH, batch(1), { outputSize: 24 }), { errno: 122 });

    const bytes = batch(1);
    reader.send(abi.READ_BATCH, bytes);
    assert.equal(abi.STATUSES[c.decode(abi.batch, bytes).status], 'NOT_WRITABLE');

    const alone = openDevice('C:\\rig\\bänk-银行.bin', { share: 'read' });
    openDevice('C:\\rig\\bänk-银行.bin', { access: 'read' }).close();
    assert.throws(() => openDevice('C:\\rig\\bänk-银行.bin'), { code: 'BUSY', errno: 32 });
    alone.close();
  }));

test('an overlapped call runs beside others, and can be cancelled', () =>
  windows.run(
    async ({ pioctl: { c, defineIoctl, openBank, openDevice }, internal, assert, sleep }) => {
      const abi = internal('bank/abi');
      const layout = c.struct({ header: abi.batch, op: abi.op });
      const command = defineIoctl({ direction: 'read-write', layout, windows: abi.BATCH.windows });
      const poll = (value) => ({
        header: { count: 1 },
        op: { code: 4, bytes: 4, offset: 64, mask: 0xff, value, waitUs: 10e6 },
      });
      const device = openDevice('\\\\.\\pioctl\\scratch');
      const start = Date.now();

      const waiting = device.callAsync(command, poll(0x5a));
      await sleep(100);
      openBank('dev:scratch').write32(64, 0x15a);
      assert.equal((await waiting).op.value, 0x15an);

      await assert.rejects(
        device.callAsync(command, poll(1), { signal: AbortSignal.timeout(100) }),
        { name: 'TimeoutError' },
      );
      const abandoned = device.callAsync(command, poll(1));
      await sleep(100);
      device.close();
      await assert.rejects(abandoned, { code: 'INTERRUPTED', errno: 995 });
      assert.ok(Date.now() - start < 9000);
    },
  ));

test.each([
  'read -t mem:0+4 0',
  'read -t uio:0 0',
  'read -t pci:1234:11e8 0',
  'read -t spi:0.0 0',
  'read -t i2c:0:0x48 0',
  'i2c scan 0',
  'gpio info',
  'overlay list',
  'doctor',
])('"%s" says that it is not on Windows', async (line) =>
  expect(await windows.cli(line)).toMatchObject({
    status: 1,
    err: expect.stringContaining('is not on Windows'),
  }),
);
