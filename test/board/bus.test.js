// The promise, as QEMU's bus sees it.
const { fastPathCases } = require('./cases/fast-paths');
const { useGuest } = require('./rig/guest');

const guest = useGuest('insmod /modules/pioctl.ko');

describe.each([{}, { mmap: true }, { via: 'exec:pioctl-agent' }])('with %j', (options) => {
  // An SPI flash's window takes a read of any width.
  const narrow = options.mmap && { base: 0x30000000, target: 'mem:0x30000000+0x1000' };
  const board = { base: 0x1e780000, at: 0xc, narrow };
  fastPathCases(guest, board, 'dev:gpio', options);
});

describe.each([
  ['the driver', 'dev:gpio', {}],
  ["the driver's mmap", 'dev:gpio', { mmap: true }],
  ['/dev/mem', 'mem:0x1e780000+0x20', {}],
])('through %s', (_, target, options) => {
  beforeAll(() =>
    guest.run(
      ({ pioctl, state }, target, options) => {
        state.bank = pioctl.openBank(target, options);
        state.bank.write32(4, 0xffffffff);
      },
      target,
      options,
    ),
  );
  afterAll(() => guest.run(({ state }) => state.bank.close()));

  test('each call is exactly its accesses, in order', async () => {
    const trace = await guest.traceGpio(({ state: { bank } }) => {
      bank.write32(0, 0xdeadbeef);
      bank.read32(0);
      bank.modify32(0, 0xff, 0x42);
      bank.writeFifo(0, [1]);
      bank.writeBlock(0x0c, Buffer.alloc(12));
      bank.batch([
        { op: 'read', offset: 4 },
        { op: 'write', offset: 0, value: 2 },
      ]);
    });
    expect(trace).toEqual([
      ...['write32 0x0 0xdeadbeef', 'read32 0x0 0xdeadbeef'],
      ...['read32 0x0 0xdeadbeef', 'write32 0x0 0xdeadbe42', 'write32 0x0 0x1'],
      ...['write32 0xc 0x0', 'write32 0x10 0x0', 'write32 0x14 0x0'],
      ...['read32 0x4 0xffffffff', 'write32 0x0 0x2'],
    ]);
  });

  test('an optimised loop of 100,000 loses and adds nothing', async () => {
    await guest.run(({ load, state, assert }) => {
      load('node:v8').setFlagsFromString('--allow-natives-syntax');
      const native = (text) => new Function('f', `return %${text}(f)`);
      // The reads are unused, so a compiler that may drop them will.
      state.loop = new Function(
        'bank',
        'n',
        `
        for (let i = 0; i < n; i++) { bank.write32(0, i); bank.read32(0); bank.read32(0); }`,
      );
      native('PrepareFunctionForOptimization')(state.loop);
      state.loop(state.bank, 2000);
      native('OptimizeFunctionOnNextCall')(state.loop);
      state.loop(state.bank, 10);
      state.isOptimised = () => native('ActiveTierIsTurbofan')(state.loop);
      assert.ok(state.isOptimised());
    });
    const trace = await guest.traceGpio(({ state, assert }) => {
      state.loop(state.bank, 100_000);
      assert.ok(state.isOptimised());
    });
    expect(trace).toHaveLength(300_000);
    const expected = (i) => `${i % 3 ? 'read' : 'write'}32 0x0 0x${Math.floor(i / 3).toString(16)}`;
    expect(trace.findIndex((access, i) => access !== expected(i))).toBe(-1);
  });
});

test('two processes on two cores, each modifying its own bits 20,000 times, lose none', async () => {
  // Each checks that its half still holds what it last put there, and counts the other's turns.
  // Neither gets more than 8 ahead, so they interleave however the host schedules the two cores.
  const script = `
    const fs = require('fs');
    const bank = require('pioctl').openBank('dev:gpio');
    const shift = Number(process.argv[2]);
    fs.writeFileSync('/tmp/ready' + shift, '');
    while (!fs.existsSync('/tmp/ready' + (16 - shift)));
    let lost = 0, interleaved = 0, other = 0;
    for (let i = 1; i <= 20000; i++) {
      if (other < i - 8) while (((bank.read32(0) >>> (16 - shift)) & 0xffff) < i - 8);
      const old = bank.modify32(0, 0xffff << shift, i << shift);
      if (((old >>> shift) & 0xffff) !== i - 1) lost++;
      const seen = (old >>> (16 - shift)) & 0xffff;
      if (seen !== other) interleaved++;
      other = seen;
    }
    console.log(JSON.stringify({ lost, interleaved }));`;
  await guest.run(({ fs }, text) => fs.writeFileSync('/opt/race.js', text), script);
  await guest.cli('write -t dev:gpio 4=0xffffffff 0=0');

  const out = await guest.sh('taskset 1 node race.js 0 & taskset 2 node race.js 16; wait');
  const results = out.split('\n').map((line) => JSON.parse(line));
  expect(results.map(({ lost }) => lost)).toEqual([0, 0]);
  expect(Math.min(...results.map(({ interleaved }) => interleaved))).toBeGreaterThan(1000);
  expect(Number(await guest.sh('devmem 0x1e780000'))).toBe(20000 * 0x10001);
});

test('the installed program, busybox devmem, od and dd agree', async () => {
  await guest.sh('pioctl write -t dev:gpio 4=0xffffffff 0=0x8bad_f00d');
  expect(await guest.sh('devmem 0x1e780000')).toBe('0x8BADF00D');
  expect(await guest.sh('od -A n -t x4 -N 8 /dev/pioctl/gpio')).toBe(' 8badf00d ffffffff');

  await guest.sh('devmem 0x1e780000 32 0x12345678');
  expect(await guest.sh('pioctl read -t dev:gpio 0')).toBe('0x12345678');

  const trace = await guest.traceGpio(({ sh }) => {
    sh('printf ABCD | dd of=/dev/pioctl/gpio bs=4 conv=notrunc');
    sh('dd if=/dev/pioctl/gpio of=/dev/null bs=4 skip=1 count=1');
  });
  expect(trace).toEqual(['write32 0x0 0x44434241', 'read32 0x4 0xffffffff']);
});

test('bad input on the command line reaches no register', async () => {
  const trace = await guest.traceGpio(async ({ cli, assert }) => {
    for (const last of ['2=1', '0x20=1', '0=0x100000000', '0=zzz']) {
      assert.equal((await cli(`write -t dev:gpio 0=1 ${last}`)).status, 2);
    }
    assert.equal((await cli('write -t dev:gpio -w 8 0=1')).status, 2);
    assert.equal((await cli('list')).status, 0);
  });
  expect(trace).toEqual([]);
});
