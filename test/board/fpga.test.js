// The kernel's own region, bridge and overlay code, over modules/fake-fpga.c.
const { gzipSync } = require('node:zlib');
const { zipSync } = require('fflate');
const sopc = require('../map/sopcinfo-parts');
const { bitFile, hwhFile, rbfFile, xilinxData } = require('../support/bitstreams');
const { commandsIn } = require('../support/manual');
const { useGuest } = require('./rig/guest');

const FAKE = '/sys/module/fake_fpga/parameters';
const REGION = '/sys/bus/platform/drivers/of-fpga-region';
const guest = useGuest(
  `cd /modules; for m in pioctl pioctl-overlay fake-fpga; do insmod $m.ko; done
  insmod uio_pdrv_genirq.ko of_id=generic-uio
  devmem 0x10008000 32 0x54; devmem 0x1e7800e8 32 0xACD5; mkdir -p /lib/firmware`,
  { dtb: 'fpga.dtb' },
);

const RBF = rbfFile(20_000);
const VIA = ' --via exec:pioctl-agent';
const LOAD = 'fpga load /tmp/a.rbf -m /tmp/board.json';
const BANKS = 'dev:core\ndev:sysid\n';
const design = (id, size = 0x20) =>
  JSON.stringify({
    blocks: {
      core: { address: 0x1e780000, size, interrupts: [0, 40, 4] },
      sysid: { address: 0x1e7800e8, from: { stock: 'altera_avalon_sysid', parameters: { id } } },
    },
  });
const put = (name, content) =>
  guest.run(
    ({ fs }, name, bytes) => fs.writeFileSync(`/tmp/${name}`, Buffer.from(bytes, 'base64')),
    name,
    Buffer.from(content).toString('base64'),
  );
const sent = (bytes) =>
  `${bytes.length} bytes ${gzipSync(bytes).subarray(-8, -4).reverse().toString('hex')}`;
const events = async () =>
  (await guest.sh(`cat ${FAKE}/events; echo >${FAKE}/events`)).trim().split(';').slice(0, -1);
const banks = async () => (await guest.sh('ls /dev/pioctl')).match(/^(core|sysid|gpio)$/gm) ?? [];

async function expectRefusal(line, status, message) {
  await events();
  expect(await guest.cli(line)).toEqual({ status, out: '', err: expect.stringMatching(message) });
  expect(await events()).toEqual([]);
}

/** Runs the README's commands that name a design, as they stand. Gives what each printed. */
async function followReadme(design) {
  const printed = [];
  await guest.run(() => process.chdir('/tmp'));
  for (const line of commandsIn('README.md', design)) {
    const { status, out, err } = await guest.cli(line);
    expect({ line, status, err }).toEqual({ line, status: 0, err: '' });
    printed.push(out);
  }
  await guest.cli('fpga unload');
  return printed;
}

/** Gives the fake another name, and leaves its region unbound or bound. */
const become = (parameters, bindsRegion) =>
  guest.sh(`echo fabric-region >${REGION}/unbind; rmmod fake_fpga
    insmod /modules/fake-fpga.ko ${parameters}
    echo fabric-region >${REGION}/bind; ${bindsRegion ? '' : `echo fabric-region >${REGION}/unbind`}`);

beforeAll(async () => {
  await put('a.rbf', RBF);
  await put('board.json', design(0xacd5));
  await put('z.bit', bitFile('7z010clg400', 1002));
});
afterEach(async () => expect(await guest.sh('ls /lib/firmware')).toBe(''));

describe('a Cyclone V', () => {
  test('before a load, doctor and overlay apply tell of the empty fabric', async () => {
    expect((await guest.cli('doctor')).out).toMatch(
      /note +fpga0 .*unknown[^]*note +br0 .*disabled/,
    );
    await put(
      'early.dtso',
      `/dts-v1/; /plugin/; &{/} { #address-cells = <1>; #size-cells = <1>;
      early@ff200000 { compatible = "pioctl,register-bank"; reg = <0xff200000 4>; }; };`,
    );
    expect((await guest.cli('overlay apply /tmp/early.dtso')).err).toMatch(
      /FPGA is not configured[^]*bridge lwhps2fpga is off/,
    );
    await events();
  });

  test("the first load takes off the boot tree's bank and that overlay's", async () => {
    expect(await guest.cli(LOAD)).toEqual({
      status: 0,
      out: BANKS,
      err: expect.stringMatching(/boot tree/),
    });
    expect(await events()).toEqual([
      'unbind 1e780000',
      'unbind ff200000',
      'bridge off',
      sent(RBF),
      'bridge on',
      'bind 1e780000',
      'bind 1e7800e8',
    ]);
    expect((await guest.cli('fpga status')).out).toMatch(
      /operating\nregion +.fabric-region\nbridge +lwhps2fpga +enabled\nbank +dev:core/,
    );
  });

  test.each(['', VIA])('a reload%s unbinds, loads with the bridge off, and binds', async (via) => {
    const trace = await guest.traceGpio(({ cli }, line) => cli(line), LOAD + via);
    expect(await events()).toEqual([
      'unbind 1e7800e8',
      'unbind 1e780000',
      'bridge off',
      'bridge off',
      sent(RBF),
      'bridge on',
      'bind 1e780000',
      'bind 1e7800e8',
    ]);
    expect(trace).toEqual([
      'write32 0xf4 0x0',
      'write32 0xf4 0x0',
      'write32 0xf4 0x1',
      'read32 0xe8 0xacd5',
    ]);
  });

  test('twenty reloads, with a file open, a reader waiting and a process reading all along', async () => {
    const trace = await guest.traceGpio(async ({ pioctl, assert, load }) => {
      const map = pioctl.loadMap('/tmp/board.json');
      const loop = 'while :; do dd if=/dev/pioctl/core bs=4 count=8 2>/dev/null; sleep 0.05; done';
      const busy = load('node:child_process').spawn('sh', ['-c', loop]);
      await new Promise((resolve) => busy.stdout.on('data', resolve));
      for (let round = 0; round < 20; round++) {
        const bank = pioctl.openBank('dev:core');
        const woken = assert.rejects(bank.events().next(), { code: 'GONE' });
        assert.deepEqual((await pioctl.loadFpga('/tmp/a.rbf', { map })).checked, ['sysid']);
        await woken;
        assert.throws(() => bank.read32(0), { code: 'GONE' });
        bank.close();
      }
      busy.kill();
    });
    const whileOff = trace.join().match(/write32 0xf4 0x0,.*?write32 0xf4 0x1/g);
    expect(whileOff).toEqual(Array(20).fill('write32 0xf4 0x0,write32 0xf4 0x0,write32 0xf4 0x1'));
    expect(trace).toContain('read32 0x4 0x0');
  });

  test('a script is checked against the banks to come, and not those that are there', async () => {
    await put('wider.json', design(0xacd5, 0x40));
    const run = async (map, line) => {
      await put('script', `fpga load a.rbf -m ${map}\n${line}`);
      return guest.cli('run /tmp/script');
    };
    expect((await run('wider.json', 'read -t dev:core 0x30')).status).toBe(0);
    await events();
    expect((await run('board.json', 'read -t dev:core 0x30')).status).toBe(2);
    await put('other.json', '{ "blocks": { "other": { "address": 268472320, "size": 4 } } }');
    expect((await run('other.json', 'read -t dev:core 0')).err).toMatch(/takes the bank core away/);
    expect(await events()).toEqual([]);
  });

  test('what is wrong beforehand leaves the running design alone', async () => {
    await expectRefusal(
      'fpga load /tmp/z.bit',
      2,
      /is for 7z010clg400, but this board is a Cyclone V/,
    );
    await guest.sh('devmem 0x10008000 32 0x94');
    await expectRefusal(LOAD, 1, /MSEL\[4:0\] is 10010.*switches/);
    await guest.sh('devmem 0x10008000 32 0x54');
    await put('uio.json', '{ "blocks": { "x": { "address": 268448000, "size": 4 } } }');
    await expectRefusal(
      'fpga load /tmp/a.rbf -m /tmp/uio.json',
      1,
      /uio_pdrv_genirq has 10003100.fabric; unbind it/,
    );
    await put('rival.dtso', '/dts-v1/; /plugin/; &{/fabric-region} { extra { }; };');
    await expectRefusal('overlay apply /tmp/rival.dtso', 1, /pioctl-fpga holds the region/);
    expect(await banks()).toEqual(['core', 'sysid']);
  });

  test('the agent needs the word "fpga", and keeps a name inside the folder', async () => {
    const guarded = (flags) => [...LOAD.split(' '), '--via', `exec:pioctl-agent ${flags}`];
    await expectRefusal(guarded('--allow overlay'), 1, /--allow/);
    await expectRefusal(guarded('--read-only'), 1, /read-only/);
    expect((await guest.cli(guarded('--allow fpga --allow dev:sysid'))).out).toBe(BANKS);
    await guest.run(({ internal, assert }) => {
      const host = internal('remote/via.js').hostFor({ via: 'exec:pioctl-agent' });
      for (const name of ['../x', 'pioctl-../../x', 'other.bin'])
        assert.throws(() => host.stageFirmware(name), { errnoName: 'EINVAL' });
      // The end of the link removes it.
      host.stageFirmware('pioctl-1.bin').write(Buffer.alloc(4));
      host.link.close();
    });
  });

  test('an abort while the file is sent changes nothing', async () => {
    await events();
    await guest.run(({ pioctl, assert }) => {
      const stop = new AbortController();
      const options = { signal: stop.signal, onProgress: () => stop.abort() };
      return assert.rejects(pioctl.loadFpga('/tmp/a.rbf', options), { name: 'AbortError' });
    });
    expect(await events()).toEqual([]);
  });

  test.each([
    ['copy', /unchanged/, ''],
    ['dev:core', /too late/, BANKS],
  ])('Ctrl-C when it has printed "%s" gives 130, and says how far it got', async (...args) => {
    const [word, message, out] = args;
    await events();
    const result = await guest.run(
      async ({ cli }, line, word) => {
        const seen = { out: '', err: '' };
        let interrupt;
        const note = (stream) => (text) => {
          seen[stream] += text;
          if (text.includes(word)) setImmediate(interrupt, 'ctrl-c');
        };
        const onInterrupt = (handler) => ((interrupt = handler), () => {});
        const terminal = { showsProgress: true, out: note('out'), err: note('err'), onInterrupt };
        const { status } = await cli(line, terminal);
        return { status, ...seen };
      },
      LOAD,
      word,
    );
    expect(result).toEqual({ status: 130, out, err: expect.stringMatching(message) });
    expect((await events()).includes('bridge on')).toBe(out !== '');
  });

  test.each([
    [1, /"parse header error": .*generate the bitstream again/],
    [2, /"write init error": .*mode pins/],
    [3, /"write error": .*whole/],
    [4, /"write complete error": .*01010, which takes only a compressed/],
  ])('a failure in step %i gives its reason, and leaves no bank', async (step, message) => {
    await guest.sh(`echo ${step} >${FAKE}/failing`);
    const result = await guest.cli(LOAD + (step % 2 ? VIA : ''));
    await guest.sh(`echo 0 >${FAKE}/failing`);
    expect(result).toEqual({ status: 1, out: '', err: expect.stringMatching(message) });
    expect([await banks(), (await guest.cli('overlay list')).out]).toEqual([[], '']);
    expect((await guest.cli('fpga status')).out).toMatch(/disabled/);
  });

  test('so does a file that the kernel cannot find', async () => {
    const message = await guest.run(({ pioctl, sh }) => {
      const onProgress = ({ done, total }) => done === total && sh('rm /lib/firmware/*');
      return pioctl.loadFpga('/tmp/a.rbf', { onProgress }).catch((error) => error.message);
    });
    expect(message).toMatch(/"firmware request error": the kernel could not read/);
  });

  test("so does another design's system ID", async () => {
    await put('stale.json', design(0x1234));
    const { status, err } = await guest.cli('fpga load /tmp/a.rbf -m /tmp/stale.json');
    expect([status, err, await banks()]).toEqual([
      1,
      expect.stringMatching(/sysid.id reads 0x0000ACD5/),
      [],
    ]);
  });

  test('unload takes the banks off and then the bridge, and may be repeated', async () => {
    await guest.cli(LOAD);
    await events();
    for (const via of [VIA, '']) expect((await guest.cli(`fpga unload${via}`)).status).toBe(0);
    expect(await events()).toEqual(['unbind 1e7800e8', 'unbind 1e780000', 'bridge off']);
  });

  test("the README's commands run", async () => {
    await put('soc_system.rbf', RBF);
    await put(
      'soc_system.sopcinfo',
      sopc.design([
        sopc.nios(
          'cpu',
          sopc.reaches('sysid_qsys', 0x1e7800e8, 's1', 8) + sopc.reaches('led_pio', 0x10009000),
        ),
        sopc.unit(
          'sysid_qsys',
          'altera_avalon_sysid_qsys',
          sopc.parameters({ id: 0xacd5, timestamp: 0 }),
        ),
        sopc.pio().replaceAll('"io"', '"led_pio"'),
      ]),
    );
    expect(await followReadme('soc_system')).toEqual([
      expect.stringMatching(/0x0000_?ACD5/),
      expect.stringMatching(/led_pio/),
      'dev:led_pio\ndev:sysid_qsys\n',
      '',
    ]);
    expect(await guest.sh('devmem 0x10009000')).toBe('0x000000A5');
  });

  test('a bridge or a region with no driver is refused', async () => {
    await guest.sh('echo 1e7800f4.bridge >/sys/bus/platform/drivers/fake-fpga/unbind');
    await expectRefusal(LOAD, 1, /none of the HPS bridges.*--force/);
    await become('', false);
    await expectRefusal(LOAD, 1, /no driver is bound to the region .fabric-region/);
  });
});

describe('a Zynq', () => {
  const NAME = `'name="Xilinx Zynq FPGA Manager"'`;
  // As bootgen does, it is padded with no-ops to a multiple of 32 bytes.
  const BIN = Buffer.concat([
    xilinxData('7z010clg400', 1002).swap32(),
    Buffer.alloc(24, '00000020', 'hex'),
  ]);
  const xsa = (hertz) =>
    put(
      'd.xsa',
      zipSync({
        'd.bit': bitFile('7z010clg400', 1002),
        'd.hwh': Buffer.from(hwhFile(0x10009000, hertz)),
      }),
    );

  test('an .xsa is its own map, and a clock that differs is told', async () => {
    await become(NAME, true);
    await xsa(50e6);
    await events();
    expect(await guest.cli('fpga load /tmp/d.xsa')).toEqual({
      status: 0,
      out: 'dev:core\n',
      err: '',
    });
    expect(await events()).toEqual(['bridge off', sent(BIN), 'bridge on', 'bind 10009000']);
    await xsa(100e6);
    await expectRefusal(
      'fpga load /tmp/d.xsa --strict',
      1,
      /fclk0 at 100 MHz, but it runs at 50 MHz/,
    );
    expect((await guest.cli(`fpga load /tmp/d.xsa${VIA}`)).err).toMatch(
      /warning: .*runs at 50 MHz/,
    );
    await guest.cli('fpga unload');
  });

  test("the README's commands run", async () => {
    const hwh = Buffer.from(hwhFile(0x10009000, 50e6, 'axi_gpio_0', 'axi_gpio'));
    await put('design.xsa', zipSync({ 'd.bit': bitFile('7z010clg400', 1002), 'd.hwh': hwh }));
    await guest.sh('devmem 0x10009000 32 0x3C');
    expect(await followReadme('design.xsa')).toEqual([
      expect.stringMatching(/axi_gpio_0/),
      'dev:axi_gpio_0\n',
      expect.stringMatching(/0x0000_?003C/),
    ]);
  });

  test("with no region, Xilinx's own file loads it", async () => {
    await become(`${NAME} xilinx=1`, false);
    expect((await guest.cli('fpga load /tmp/d.xsa')).out).toBe('dev:core\n');
    await events();
    expect((await guest.cli(`fpga load /tmp/d.xsa${VIA}`)).out).toBe('dev:core\n');
    expect(await events()).toEqual(['unbind 10009000', 'flags 0', sent(BIN), 'bind 10009000']);
    await guest.sh(`echo 4 >${FAKE}/failing`);
    expect((await guest.cli('fpga load /tmp/z.bit')).err).toMatch(/"write complete error"/);
    expect(await banks()).toEqual([]);
  });
});
