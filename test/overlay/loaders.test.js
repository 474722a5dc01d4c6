const zlib = require('node:zlib');
const { applyOn } = require('../../dist/overlay/apply');
const { readOverlay } = require('../../dist/overlay/file');
const { listOn } = require('../../dist/overlay/list');
const { loaderProblem } = require('../../dist/overlay/loader');
const { removeOn } = require('../../dist/overlay/remove');
const { withProgram } = require('../support/needs');
const { FakeKernel } = require('./fake-kernel');

const overlay = (body) => readOverlay(Buffer.from(`/dts-v1/; /plugin/; ${body}`));
const BANK =
  '&{/soc} { bank@10 { compatible = "pioctl,register-bank"; reg = <0x10 4>; label = "b"; }; };';
const apply = (kernel, name = 'first', body = BANK) =>
  applyOn(kernel, overlay(body), { name, timeoutMs: 0 });

withProgram('dtc')('against a fake kernel', () => {
  describe.each(['vendor', 'dtbocfg'])('with the %s loader', (loader) => {
    test('an overlay goes on, is listed, and comes off', async () => {
      const kernel = new FakeKernel(loader);
      const before = [...kernel.files.keys()];
      expect(await apply(kernel)).toEqual({ name: 'first', banks: ['dev:b'], unbound: [] });
      expect(listOn(kernel)).toEqual([
        { name: 'first', applied: true, nodes: ['/soc/bank@10'], banks: ['dev:b'] },
      ]);
      removeOn(kernel, 'first');
      expect([...kernel.files.keys()]).toEqual(before);
    });

    test.each([
      [
        { refuses: true },
        /refused it; nothing was left behind\n {2}kernel: OF: overlay: it will not do/,
      ],
      [{ refuses: true, saysApplied: true }, /refused it/],
      [{ ignores: true }, /bank@10 is not in the running tree/],
    ])('the silent failure %j is an error, and leaves nothing', async (faults, message) => {
      const kernel = new FakeKernel(loader, faults);
      await expect(apply(kernel)).rejects.toThrow(message);
      expect(listOn(kernel)).toEqual([]);
    });

    test('a removal that leaves the overlay on is an error', async () => {
      const kernel = new FakeKernel(loader, { keeps: true });
      await apply(kernel);
      expect(() => removeOn(kernel, 'first')).toThrow(/has not changed/);
    });

    test('a removal out of order names the overlay in the way, before it is tried', async () => {
      const kernel = new FakeKernel(loader);
      await apply(kernel, 'z');
      await apply(kernel, 'a', '&{/soc/bank@10} { note; };');
      expect(() => removeOn(kernel, 'z')).toThrow(/remove a first/);
      expect(listOn(kernel).map(({ name }) => name)).toEqual(['z', 'a']);
    });
  });

  test.each(['..', '../x', 'a/b', '', '.hidden', 'a\0'])('the name %j is refused', async (name) => {
    const kernel = new FakeKernel('vendor');
    await expect(apply(kernel, name)).rejects.toMatchObject({ code: 'BAD_INPUT' });
    expect(() => removeOn(kernel, name)).toThrow(/cannot name an overlay/);
  });
});

test.each([
  [
    { '/proc/config.gz': zlib.gzipSync('\n# CONFIG_OF_OVERLAY is not set\n') },
    /without CONFIG_OF_OVERLAY.*U-Boot.*Raspberry Pi/,
  ],
  [{ '/proc/kallsyms': '0 T of_overlay_remove' }, /mount -t configfs/],
  [
    { '/proc/kallsyms': '0 T of_overlay_remove', '/proc/mounts': 'none /x configfs rw' },
    /pioctl-overlay"$/,
  ],
])('with no loader, the cure fits the kernel: %#', (files, message) => {
  const kernel = new FakeKernel();
  for (const [path, content] of Object.entries(files)) kernel.put(path, content);
  expect(loaderProblem(kernel)).toMatch(message);
});
