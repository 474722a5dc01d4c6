// One arm64 guest with two of QEMU's edu cards, and an SPI controller that records its bytes.
const { useGuest } = require('./rig/guest');

const guest = useGuest('cd /modules/arm64; insmod pioctl.ko; insmod fake-spi.ko', {
  machine: 'arm64',
  kernelArgs: 'NODE=node64',
  qemuArgs: ['-device', 'edu,addr=2', '-device', 'edu,addr=6'],
});
const VIA = ' --via exec:pioctl-agent';

describe('a PCI card', () => {
  const [CARD, OTHER] = ['0000:00:02.0', '0000:00:06.0'];
  const FOLDER = `/sys/bus/pci/devices/${CARD}`;
  const EDU = '/opt/node_modules/pioctl/examples/edu';
  const BUS_MASTER = 4;
  const BANK = 'dev:pci-1234-11e8-bar0';
  const refusal = async (words) => (await guest.cli(`read 0 -t pci:${CARD}${words}`)).err;

  async function expectScript(words) {
    const base = Number(await guest.sh(`head -c 18 ${FOLDER}/resource`));
    let result;
    const trace = await guest.qemu.busTrace(base, 0x100, async () => {
      result = await guest.cli(`run ${EDU}/check.pioctl -m ${EDU}/edu.yaml -t ${words}`);
    });
    expect(result).toEqual({ status: 0, out: '0x010000ED\n0xEDCBA987\n0x00375F00\n', err: '' });
    expect(trace.filter((access) => access !== 'read32 0x20 0x1')).toEqual([
      ...['read32 0x0 0x10000ed', 'write32 0x4 0x12345678', 'read32 0x4 0xedcba987'],
      ...['write32 0x8 0xa', 'read32 0x20 0x0', 'read32 0x8 0x375f00'],
    ]);
  }

  describe.each(['', VIA])('through pci:%s', (via) => {
    test('is listed, and our driver has left it alone', async () => {
      expect((await guest.cli(`list${via}`)).out).toMatch(
        /pci:0000:00:02.0,bar=0 +0x\w+ +0x100000 +1234:11e8 +-/,
      );
    });

    test('says what stands in the way', async () => {
      expect(await refusal(via)).toMatch(/decoding off.*echo 1 > .*enable/);
      expect(await refusal(`,bar=1${via}`)).toMatch(/no memory BAR 1; it has 0/);
      expect((await guest.cli(`read 0 -t pci:1234:11e8${via}`)).err).toMatch(/several cards/);
      expect((await guest.cli(`read 0 -t pci:1234:0000${via}`)).err).toMatch(/no PCI card/);
    });
  });

  test.each(['', VIA])('once enabled, runs the script through pci:%s', async (via) => {
    await guest.sh(`grep -q 1 ${FOLDER}/enable || echo 1 >${FOLDER}/enable`);
    await expectScript(`pci:00:02.0${via}`);
    expect((await guest.cli(`read -w 64 0 -t pci:${CARD}${via}`)).err).toMatch(
      // This guest's agent is a 32-bit program.
      via ? /32 bits, not 64/ : /all ones.*width/,
    );
  });

  test('that another driver has needs --force', async () => {
    await guest.sh(`echo 0 >${FOLDER}/enable`);
    expect(await guest.cli(`pci bind ${CARD}`)).toEqual({ status: 0, out: `${BANK}\n`, err: '' });
    expect(await refusal('')).toMatch(/the driver pioctl has 0000:00:02.0/);
    expect(await refusal(' --force')).toBe('');
  });

  test('masters the bus, for MSI, only while it is bound', async () => {
    const command = () => guest.run(({ fs }, path) => fs.readFileSync(path)[4], `${FOLDER}/config`);
    await guest.cli(`pci unbind ${CARD}`);
    expect((await command()) & BUS_MASTER).toBe(0);
    await guest.cli(`pci bind ${CARD}`);
    expect((await command()) & BUS_MASTER).toBe(BUS_MASTER);
  });

  test.each(['', ' --mmap', VIA])('runs the script through dev:%s', (words) =>
    expectScript(BANK + words),
  );

  test("a map's blocks are at their offsets in a card's bank", async () => {
    const blocks = {
      a: { address: 0, registers: { id: { offset: 0 } } },
      b: { address: 8, registers: { result: { offset: 0 } } },
    };
    await guest.sh(`echo '${JSON.stringify({ blocks })}' >/tmp/two.json`);
    expect((await guest.cli(`read a.id b.result -m /tmp/two.json -t ${BANK}`)).out).toBe(
      '0x010000ED\n0x00375F00\n',
    );
  });

  /** Each factorial gives one event, and the card is then taken away under a waiting reader. */
  const interrupts = () =>
    guest.run(
      async ({ pioctl, sh, assert }, name, folder) => {
        const bank = pioctl.openBank(name);
        const events = bank.events({ signal: AbortSignal.timeout(60_000) });
        const seen = [];
        bank.write32(0x20, 0x80);
        for (const number of [3, 4, 5]) {
          bank.write32(8, number);
          const { sequence } = (await events.next()).value;
          seen.push([sequence, bank.read32(0x24), bank.read32(8)]);
          bank.write32(0x64, 1);
        }
        const kind = sh(`grep ${name.slice(4)} /proc/interrupts`).includes('MSI') ? 'MSI' : 'INTx';
        const woken = assert.rejects(events.next(), { code: 'GONE' });
        sh(`echo 1 >${folder}/remove`);
        await woken;
        assert.throws(() => bank.read32(0), { code: 'GONE' });
        bank.close();
        sh('echo 1 >/sys/bus/pci/rescan');
        return { kind, seen };
      },
      BANK,
      FOLDER,
    );
  const FACTORIALS = [
    [1, 1, 6],
    [2, 1, 24],
    [3, 1, 120],
  ];

  test('interrupts by MSI, and can be removed with a reader waiting', async () => {
    expect(await interrupts()).toEqual({ kind: 'MSI', seen: FACTORIALS });
  });

  test('does the same on a line that it shares with a card whose interrupt is up', async () => {
    for (const card of [CARD, OTHER])
      await guest.sh(`echo 0 >/sys/bus/pci/devices/${card}/msi_bus`);
    await guest.cli(`pci bind ${CARD}`);
    const other = (await guest.cli(`pci bind ${OTHER}`)).out.trim();
    expect(other).toBe('dev:pci-1234-11e8-2-bar0');
    await guest.cli(`write -t ${other} 0x60=1`);
    expect(await guest.sh('grep -c "bar0, pci" /proc/interrupts')).toBe('1');
    expect(await interrupts()).toEqual({ kind: 'INTx', seen: FACTORIALS });
    expect((await guest.cli(`events -t ${other} -n 1 --timeout 30s`)).status).toBe(0);
    expect((await guest.cli(`pci unbind ${OTHER}`)).status).toBe(0);
    expect(await guest.sh('ls /dev/pioctl')).not.toMatch(/pci/);
  });
});

describe.each(['', VIA])('an SPI chip%s', (via) => {
  const FAKE = '/sys/module/fake_spi/parameters';
  const sent = async () => (await guest.sh(`cat ${FAKE}/sent; echo >${FAKE}/sent`)).trim();

  // regmap's are the bits of its address, padding and data; its two masks; and whether it is little-endian.
  test.each([
    ['', '8 0 8 0 0 0', 0x25, 0x5a],
    [',read=0xC0', '8 0 8 0xc0 0 0', 0x25, 0x5a],
    [',write=0x80', '8 0 8 0 0x80 0', 0x25, 0x5a],
    [',addr=7,pad=1,read=0x01', '7 1 8 0x01 0 0', 0x65, 0x5a],
    [',addr=16', '16 0 8 0 0 0', 0x1234, 0x5a],
    [',addr=16,read-op=0x03,write-op=0x02', '24 0 8 0x03 0x02 0', 0x9234, 0x5a],
    [',addr=16,read-op=0x01,write-op=0', '24 0 8 0x01 0 0', 0x4000, 0x5a],
    [',addr=7,width=9', '7 0 9 0 0 0', 0x45, 0x1a5],
    [',addr=32,pad=16,width=16', '32 16 16 0 0 0', 0x12345678, 0xbeef],
    [',width=16,endian=little', '8 0 16 0 0 1', 0x25, 0xbeef],
    [',width=24', '8 0 24 0 0 0', 0x25, 0x123456],
  ])("spi:7.0%s sends regmap's bytes", async (options, config, offset, value) => {
    await sent();
    await guest.sh(`echo ${config} ${offset} ${value} >${FAKE}/peer`);
    const theirs = await sent();
    const on = (words) => guest.cli(`${words} -t spi:7.0${options}${via}`);
    expect((await on(`write ${offset}=${value}`)).err).toBe('');
    const { status, out } = await on(`read ${offset}`);
    expect(await sent()).toBe(theirs);
    if (options.endsWith('=9')) expect(status).toBe(2);
    else expect(Number(out)).toBe(Number(await guest.sh(`cat ${FAKE}/answer`)));
  });

  test('takes its framing from the map, and what the target states comes first', async () => {
    const registers = {
      ctrl: { offset: 3, fields: { on: { bits: 4 }, flag: { bits: 5, access: 'w1c' } } },
    };
    const map = JSON.stringify({
      blocks: { pll: { spi: { mode: 3, speed: '2M', addr: 16 }, registers } },
    });
    await guest.sh(`echo '${map}' >/tmp/pll.json; echo >${FAKE}/sent`);
    expect(
      (await guest.cli(`write ctrl.on=1 -m /tmp/pll.json -t spi:7.0,speed=100k${via}`)).err,
    ).toBe('');
    expect(await sent()).toBe('800300 000392');
    expect(await guest.sh(`cat ${FAKE}/mode ${FAKE}/hertz`)).toBe('3\n100000');
  });

  test('each target of a script has its own mode', async () => {
    await guest.sh(`printf 'write 0=1 -t spi:7.0,mode=%s\\n' 3 0 3 >/tmp/modes`);
    expect((await guest.cli(`run /tmp/modes${via}`)).status).toBe(0);
    expect(await guest.sh(`cat ${FAKE}/mode; echo >${FAKE}/sent`)).toBe('3');
  });

  test.each([
    ['fill 0 2 0x200 -t spi:7.0,addr=7,width=9', 2, /9 bits/],
    ['write 0x80=1 -t spi:7.0', 2, /out of range/],
    ['write 0=1 1=0x200 -t spi:7.0,addr=7,width=9', 2, /9 bits/],
    ['read 0 -t spi:7.0,read=1', 2, /addr=7,pad=1/],
    ['fill 0 2 1 --verify -t spi:7.0,read=1', 2, /addr=7,pad=1/],
    ['read 0 -t spi:7.1', 1, /no .dev.spidev7.1/],
  ])('"%s" sends nothing', async (line, status, message) => {
    expect(await guest.cli(line + via)).toMatchObject({
      status,
      err: expect.stringMatching(message),
    });
    expect(await sent()).toBe('');
  });
});
