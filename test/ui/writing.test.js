const fs = require('node:fs');
const { cli } = require('../support/cli');
const { useBoard } = require('./board');

const { file, memory, open, poke, target } = useBoard();

test("each control makes the command line's access, and the log replays them", async () => {
  const start = () => (fs.writeFileSync(memory, Buffer.alloc(4096)), poke(0, 0x80));
  start();
  const { page, press, shows, writing, writes, save, pause, checkLooks } = await open(
    [...target, '--write'],
    'uart',
  );
  const type = (ref, text) =>
    writing(async () => {
      await page.getByLabel(`Write ${ref}`, { exact: true }).fill(text);
      await page.keyboard.press('Enter');
    });
  await shows('uart.ctrl.overrun', '0x1');
  await writing(() => press('Clear uart.ctrl.overrun'));
  await writing(() => press('Set bit 0, enable'));
  await page.getByLabel('Pick a value for uart.ctrl.mode').selectOption('fast');
  await writing(() => press('Set uart.ctrl.mode'));
  await type('uart.ctrl.level', '3300 mV');
  await type('uart.tx', '0x41');
  await type('uart.wide', '0x8000000000000001');
  await press('Read once: uart.errors');
  await shows('uart.errors', '0x00000000');
  await page.getByLabel('Write uart.ctrl.level').fill('3');
  await page.keyboard.press('Enter');
  await page.getByRole('alert').getByText('type 3 V').waitFor();
  await type('uart.ctrl.level', '5V');
  await page.getByRole('alert').getByText('does not fit; it takes 0 V to 4.095 V').waitFor();
  await press('Log', 'tab');
  await checkLooks('writing');

  await press('leds', 'treeitem');
  await writing(() => press('Output 2', 'switch'));
  await page.getByRole('img', { name: 'Pin 2 is on' }).waitFor();
  await checkLooks('pio');
  await press('pads', 'treeitem');
  await page.getByText('does not read its outputs back').waitFor();
  await type('pads.data', '0x9');
  poke(0x60, 0x6);
  // Both clicks come before any answer.
  await page.getByRole('switch', { name: 'Output 1' }).waitFor();
  await page.evaluate(
    'for (const pin of [1, 2]) document.querySelector(`[aria-label="Output ${pin}"]`).click()',
  );
  await page.getByText('write pads.data=0xF').waitFor();
  await page.getByRole('img', { name: 'Pin 0 is on' }).waitFor();
  await page.getByRole('img', { name: 'Pin 2 is on' }).waitFor();

  const expected = [
    'write32 uart+0x00 <- 0x00000080',
    'write32 uart+0x00 <- 0x00000001',
    'write32 uart+0x00 <- 0x00000003',
    'write32 uart+0x00 <- 0x00CE4003',
    'write32 uart+0x08 <- 0x00000041',
    'write64 uart+0x10 <- 0x8000000000000001',
    'write32 leds+0x00 <- 0x00000004',
    'write32 pads+0x00 <- 0x00000009',
    'write32 pads+0x00 <- 0x0000000B',
    'write32 pads+0x00 <- 0x0000000F',
  ];
  expect(writes()).toEqual(expected);

  const script = await save('Save as a script');
  expect(script).toMatch(
    /^# Run with: pioctl run -t file:.* -m .*\nwrite uart.ctrl.overrun=0x1\n.*\nread uart.errors\n/s,
  );
  await pause();
  start();
  const { status, err } = await cli(['run', file('replay.pioctl', script), ...target, '--trace']);
  expect([status, err.match(/^write.*/gm)]).toEqual([0, expected]);
});

test('accesses are made in the order of the clicks, when the first request is slow', async () => {
  const { page, shows, trace } = await open([...target, '--write'], 'uart');
  await shows('uart.ctrl', '0x00000000');
  await page.route(/write$/, (route) => page.waitForTimeout(200).then(() => route.continue()), {
    times: 1,
  });
  await page.evaluate(`for (const label of ['Set bit 0, enable', 'Set bit 1, mode', 'Read once'])
    document.querySelector('[aria-label^="' + label + '"]').click()`);
  await shows('uart.errors', '0x00000000');
  expect(trace().filter((line) => /^write|uart\+0x04/.test(line))).toEqual([
    'write32 uart+0x00 <- 0x00000001',
    'write32 uart+0x00 <- 0x00000003',
    'read32 uart+0x04 -> 0x00000000',
  ]);
});

test('news that a busy page takes up late does not make the next write seem late', async () => {
  const { page, press, shows, writing, writes } = await open([...target, '--write'], 'uart');
  await shows('uart.ctrl', '0x00000000');
  await page.evaluate(`{
    const prompt = fetch;
    const late = (response) => new Promise((resolve) => setTimeout(resolve, 2500, response));
    window.fetch = (url, options) => prompt(url, options).then(url.endsWith('news') ? late : null);
  }`);
  await press('Log', 'tab');
  // The request for news that is open now is not held, but the one after it is.
  for (const bit of [0, 1, 2]) {
    const [response] = await writing(() => press(`Set bit ${bit}, `));
    expect(response.status()).toBe(200);
    if (bit < 2) await page.getByText(`write uart.ctrl:${bit}=1`).waitFor();
  }
  expect(writes().at(-1)).toBe('write32 uart+0x00 <- 0x00000007');
});
