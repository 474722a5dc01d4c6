// One arm64 guest with two address cells: U-Boot applies generated overlays, and it has a PCI card.
const { execFileSync } = require('node:child_process');
const fs = require('node:fs');
const { buildOverlay, defineMap, generateOverlay } = require('pioctl');
const { scratchFolder } = require('../support/scratch');
const { rigFile, UBootGuest } = require('./rig/u-boot');

const file = scratchFolder();
const guest = new UBootGuest();
const VIA = 'exec:pioctl-agent';

/** QEMU's virtio slots answer with this, and slot N has the interrupt 16 + N. */
const MAGIC = '0x74726976\n';
const slot = (n) => ({ address: 0xa000000 + 0x200 * n, size: 0x200, interrupts: [0, 16 + n, 1] });
const read = async (name) => (await guest.cli(`read -t dev:${name} 0`)).out;
const overlay = (name, blocks, options) =>
  file(name, buildOverlay(Buffer.from(generateOverlay(defineMap({ blocks }), options))));

let refusal;

beforeAll(async () => {
  const base = file('base.dtb', fs.readFileSync(rigFile('board.dtb')));
  const slots = [0, 1, 2, 3].map((n) => `/virtio_mmio@${slot(n).address.toString(16)}`);
  execFileSync('fdtput', ['-r', base, ...slots]);
  const far = { address: 0x1_0000_2000, size: 16 };
  await guest.start(
    {
      base,
      misfit: overlay('misfit', { misfit: slot(3) }, { base: false, parent: '/absent' }),
      guessed: overlay('guessed', { guessed: slot(0), far }, { base: false }),
      wrong: overlay('wrong', { wrong: slot(1) }, { base: false, parent: '/', cells: 1 }),
      fitted: overlay('fitted', { fitted: slot(2) }, { base }),
    },
    ['-device', 'edu'],
  );
  // The manual's commands, with a copy in place of a load.
  const load = 'cp.b $base $fdt_addr_r 0x110000';
  const apply = (name) =>
    guest.type(`fdt addr $fdt_addr_r; fdt resize 8192; fdt apply $${name} || ${load}`);
  await guest.type(load);
  refusal = await apply('misfit');
  for (const name of ['guessed', 'wrong', 'fitted']) await apply(name);
  await guest.bootLinux();
  await guest.sh(
    'cd /modules/arm64; for m in pioctl pioctl-overlay uio_pci_generic; do insmod $m.ko; done',
  );
});

afterAll(async () => {
  try {
    await guest.expectQuietKernel();
  } finally {
    await guest.qemu.stop();
  }
});

describe('overlays that U-Boot applied', () => {
  test('left the cell counts alone, and one that failed left nothing', async () => {
    const cells = await guest.sh("cd /proc/device-tree; cat '#address-cells' '#size-cells'");
    expect(cells).toBe('\0\0\0\x02\0\0\0\x02');
    expect(refusal).toMatch(/FDT_ERR_NOTFOUND/);
    expect(await guest.sh('ls /dev/pioctl')).not.toMatch(/misfit/);
  });

  test.each([
    ['guessed', 0],
    ['wrong', 1],
    ['fitted', 2],
  ])('the %s bank reads, at its address and with its interrupt', async (name, n) => {
    expect(await read(name)).toBe(MAGIC);
    const [address, interrupts] = await guest.run(({ pioctl, sh }, name) => {
      const bank = pioctl.openBank(`dev:${name}`);
      bank.events();
      const seen = [bank.info.address, sh('cat /proc/interrupts')];
      bank.close();
      return seen;
    }, name);
    expect(address).toBe(BigInt(slot(n).address));
    expect(interrupts).toMatch(new RegExp(`GIC\\S* +${48 + n} Edge`));
  });

  test('an address above 4 GiB is kept', async () => {
    await guest.cli('write -t dev:far 4=0xC0FFEE');
    expect((await guest.cli('read -t mem:0x100002000+16 4')).out).toBe('0x00C0FFEE\n');
  });
});

describe('the running tree', () => {
  beforeAll(() => guest.sh(`echo '${JSON.stringify({ blocks: { late: slot(3) } })}' >/tmp/m.json`));

  test.each(['', ' --base /proc/device-tree', ` --via ${VIA}`])(
    'gives the parent and the cells to "overlay generate%s"',
    async (words) => {
      const quiet = { status: 0, out: '', err: '' };
      expect(await guest.cli(`overlay generate /tmp/m.json -o /tmp/m.dtso${words}`)).toEqual(quiet);
      expect(await guest.sh('cat /tmp/m.dtso')).toMatch(/reg = <0x0 0xa000600 0x0 0x200>/);
      expect(await guest.cli(`overlay build /tmp/m.dtso${words}`)).toEqual(quiet);
      expect(await guest.cli('overlay apply /tmp/m.dtbo')).toEqual({ ...quiet, out: 'dev:late\n' });
      expect(await read('late')).toBe(MAGIC);
      expect((await guest.cli(`overlay build /tmp/m.dtso --via ${VIA}`)).err).toMatch(/already in/);
      expect(await guest.cli('overlay remove m')).toEqual(quiet);
    },
  );

  test('is passed over, with a warning, if the overlay is for another board', async () => {
    const { out, err } = await guest.cli('overlay generate /tmp/m.json --parent /soc');
    expect(out).toContain('&{/soc}');
    expect(err).toMatch(/no node \/soc.*written for another board/);
  });
});

describe("uio_pci_generic, on QEMU's edu", () => {
  beforeAll(() => guest.sh('echo 1234 11e8 >/sys/bus/pci/drivers/uio_pci_generic/new_id'));

  test.each([{}, { via: VIA }])('three interrupts give three events with %j', async (options) => {
    const seen = await guest.run(async ({ pioctl }, options) => {
      const [PENDING, RAISE, ACKNOWLEDGE] = [0x24, 0x60, 0x64];
      const bank = pioctl.openBank('uio:uio_pci_generic', options);
      const events = bank.events({ signal: AbortSignal.timeout(60_000) });
      const seen = [];
      try {
        // Each but the first is raised while the line is masked.
        for (const cause of [1, 2, 4]) {
          bank.write32(RAISE, cause);
          const { sequence, dropped } = (await events.next()).value;
          seen.push([sequence, dropped, bank.read32(PENDING)]);
          bank.write32(ACKNOWLEDGE, cause);
        }
      } finally {
        bank.close();
      }
      return seen;
    }, options);
    expect(seen).toEqual([
      [1, 0, 1],
      [2, 0, 2],
      [3, 0, 4],
    ]);
  });
});
