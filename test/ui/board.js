// A board in a file, with a page on it. PIOCTL_SCREENSHOTS names a folder for a picture of each state.
const fs = require('node:fs');
const { join } = require('node:path');
const { scratchFolder } = require('../support/scratch');
const { launch, startUi } = require('./rig');

const HOSTILE = '<img src=x onerror="document.title=1"> & </script>';
const filler = Object.fromEntries(
  Array.from({ length: 40 }, (_, i) => [`r${i}`, { offset: 4 * i }]),
);
const MAP = {
  blocks: {
    uart: {
      address: 0,
      description: HOSTILE,
      registers: {
        ctrl: {
          offset: 0,
          description: HOSTILE,
          fields: {
            enable: { bits: 0 },
            mode: { bits: '3:1', values: { slow: 0, fast: 1 } },
            overrun: { bits: 7, access: 'w1c' },
            level: { bits: '23:12', scale: 0.001, unit: 'V' },
          },
        },
        errors: { offset: 4, access: 'rc' },
        tx: { offset: 8, access: 'wo' },
        rx_fifo: { offset: 12, access: 'ro' },
        wide: { offset: 16, width: 64 },
      },
    },
    leds: { address: 0x40, pio: { width: 8, mode: 'output' } },
    pads: { address: 0x60, pio: { width: 4, mode: 'bidirectional' } },
    many: { address: 0x100, registers: filler },
  },
};

/** Call it at the top of a test file. */
function useBoard() {
  const file = scratchFolder();
  const [map, memory] = [file('map.json', JSON.stringify(MAP)), file('memory')];
  const opened = [];
  let browser;
  beforeAll(async () => (browser = await launch()));
  afterAll(() => browser.close());
  beforeEach(() => fs.writeFileSync(memory, Buffer.alloc(4096)));
  afterEach(async () => {
    for (const { page, ui, faults } of opened.splice(0)) {
      await page.context().close();
      await ui.stop();
      expect(faults).toEqual([]);
    }
  });

  function poke(address, value) {
    const descriptor = fs.openSync(memory, 'r+');
    fs.writeSync(descriptor, Uint32Array.of(value), 0, 4, address);
    fs.closeSync(descriptor);
  }

  async function open(words, place = '', options = {}) {
    const ui = await startUi([...words, '--trace']);
    const page = await browser.newPage({ viewport: { width: 1280, height: 720 }, ...options });
    const faults = [];
    opened.push({ page, ui, faults });
    page.on('pageerror', (error) => faults.push(error.message));
    page.on(
      'request',
      (request) => request.url().startsWith(new URL(ui.url).origin) || faults.push(request.url()),
    );
    await page.goto(`${ui.url}#${place}`);
    const trace = () =>
      ui
        .errors()
        .filter((line) => /^(read|write)\d/.test(line))
        .map((line) => line.replace(/ +/, ' '));
    const press = (name, role = 'button') => page.getByRole(role, { name }).click();
    return {
      page,
      ui,
      trace,
      writes: () => trace().filter((line) => line.startsWith('write')),
      /** The places that are read from now on, until the page has polled three times. */
      async placesRead() {
        const polled = () => page.waitForResponse(/poll$/);
        await polled();
        await polled();
        const from = trace().length;
        for (let i = 0; i < 3; i++) await polled();
        return [
          ...new Set(
            trace()
              .slice(from)
              .map((line) => line.split(' ')[1]),
          ),
        ].sort();
      },
      shows: (ref, text) => page.locator(`[data-ref="${ref}"]`).filter({ hasText: text }).waitFor(),
      press,
      pause: () =>
        press('Pause').then(() => page.getByRole('button', { name: 'Resume' }).waitFor()),
      alerts: () => page.getByRole('alert').locator('span').allTextContents(),
      /** Waits until the server has answered the write that `act` makes. */
      writing: (act) => Promise.all([page.waitForResponse(/write$/), act()]),
      async save(name) {
        const [download] = await Promise.all([
          page.waitForEvent('download'),
          page.getByRole('button', { name }).click(),
        ]);
        return fs.readFileSync(await download.path(), 'utf8');
      },
      async checkLooks(state) {
        const folder = process.env.PIOCTL_SCREENSHOTS;
        if (folder) await page.screenshot({ path: join(folder, `${state}.png`) });
        await page.evaluate(require('axe-core').source);
        const { violations } = await page.evaluate('axe.run()');
        expect(
          violations.flatMap(({ id, nodes }) => nodes.map(({ html }) => `${id}: ${html}`)),
        ).toEqual([]);
        expect(
          await page.evaluate(
            '[...document.querySelectorAll("html, main")].some((e) => e.scrollWidth > e.clientWidth)',
          ),
        ).toBe(false);
      },
    };
  }

  return { file, map, memory, poke, open, target: ['-t', `file:${memory}`, '-m', map] };
}

module.exports = { HOSTILE, useBoard };
