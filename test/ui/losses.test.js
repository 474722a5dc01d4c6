const fs = require('node:fs');
const { buildAgent } = require('../support/agent');
const { useBoard } = require('./board');

const { file, map, memory, open, poke, target } = useBoard();

const valuesOn = (page) => page.locator('main .value').filter({ hasText: '0x' }).count();

async function expectLossAndRecovery({ page, shows, checkLooks }, lose, mend, message) {
  await shows('uart.ctrl', '0x00000000');
  lose();
  await page.getByRole('alert').getByText(message).waitFor();
  expect(await valuesOn(page)).toBe(0);
  await checkLooks('lost');
  poke(0, 1);
  mend();
  await shows('uart.ctrl', '0x00000001');
  expect(await page.getByRole('alert').count()).toBe(0);
}

describe('a link', () => {
  const [agent, pid, down] = [file('agent'), file('pid'), file('down')];
  const via = [
    '--write',
    '--link-timeout',
    '2min',
    '--via',
    `exec:test ! -e ${down} && echo $$ >${pid} && exec ${agent}`,
  ];
  const signal = (name) => process.kill(Number(fs.readFileSync(pid, 'utf8')), name);
  beforeAll(() => buildAgent(agent));

  test('that closes shows no values until it is back, and then takes writes', async () => {
    const view = await open([...target, ...via], 'uart');
    const cut = () => (fs.writeFileSync(down, ''), signal('SIGKILL'));
    await expectLossAndRecovery(view, cut, () => fs.rmSync(down), /No values/);
    await view.writing(() => view.press('Clear bit 0, enable'));
    expect(view.writes()).toEqual(['write32 uart+0x00 <- 0x00000000']);
  });

  test('that falls silent does the same, before its timeout', async () => {
    const view = await open([...target, ...via], 'uart');
    await expectLossAndRecovery(
      view,
      () => signal('SIGSTOP'),
      () => signal('SIGCONT'),
      /not answering/,
    );
  });

  test('that stalls makes no click late, and each that is dropped stays named', async () => {
    const view = await open([...target, ...via], 'uart');
    const { page, press, shows, writing, trace, alerts, checkLooks } = view;
    await shows('uart.ctrl', '0x00000000');
    await view.pause();
    signal('SIGSTOP');
    await page.evaluate(`for (const label of ['Set bit 0,', 'Set bit 1,', 'Read once'])
      document.querySelector('[aria-label^="' + label + '"]').click()`);
    await page.getByText('has not answered the write of uart.ctrl:0').waitFor();
    await page.waitForTimeout(1000);
    signal('SIGCONT');
    await page.getByText('uart.errors was not read').waitFor();

    await press('Resume');
    await writing(() => press('Set bit 2,'));
    await shows('uart.ctrl', '0x00000005');
    expect(trace().filter((line) => /^write|uart\+0x04/.test(line))).toEqual([
      'write32 uart+0x00 <- 0x00000001',
      'write32 uart+0x00 <- 0x00000005',
    ]);
    expect(await alerts()).toEqual([
      expect.stringMatching(/^.*uart.ctrl:1 was not written.*\n.*uart.errors was not read.*$/),
    ]);
    await checkLooks('dropped');
    await press('Dismiss');
    await page.getByRole('alert').waitFor({ state: 'detached' });
  });
});

test('a bank that is unbound is opened again', async () => {
  const gone = file('gone');
  const module = file(
    'flaky.js',
    `const fs = require('node:fs');
    const { PioctlError, registerTarget, SimpleBackend } = require('pioctl');
    const check = (code) => { if (fs.existsSync(${JSON.stringify(gone)})) throw new PioctlError(code, 'it was unbound'); };
    class Flaky extends SimpleBackend {
      info = { size: 32 };
      read(offset, width) {
        if (this.isDead) throw new PioctlError('GONE', 'it was unbound');
        this.isDead = true;
        check('GONE');
        this.isDead = false;
        return width === 64 ? 0n : fs.readFileSync(${JSON.stringify(memory)}).readUInt32LE(offset);
      }
      write() {}
    }
    registerTarget('flaky', { open: () => (check('NOT_FOUND'), new Flaky()) });`,
  );
  const view = await open(['--require', module, '-t', 'flaky:', '-m', map, '--block', 'uart']);
  await expectLossAndRecovery(
    view,
    () => fs.writeFileSync(gone, ''),
    () => fs.rmSync(gone),
    /unbound/,
  );
});

test('a bus error in a mapping shows, and passes', async () => {
  const { page, shows, checkLooks } = await open(target, 'uart');
  await shows('uart.ctrl', '0x00000000');
  fs.truncateSync(memory, 0);
  await page.locator('.failed').first().waitFor();
  expect(await valuesOn(page)).toBe(0);
  await checkLooks('bus-error');
  fs.writeFileSync(memory, Buffer.alloc(4096, 1));
  await shows('uart.ctrl', '0x01010101');
});

const NO_SERVER =
  'No values: pioctl does not answer: it has ended, or the tunnel to it is down. Trying again…';

test('Ctrl-C ends it with status 0, and a paused page notices', async () => {
  const { page, ui, pause, shows, alerts } = await open(target, 'uart');
  await shows('uart.ctrl', '0x00000000');
  await pause();
  expect(await ui.stop()).toBe(0);
  await page.getByText('No values').waitFor();
  expect(await alerts()).toEqual([NO_SERVER]);
  expect(await valuesOn(page)).toBe(0);
});

test('a click that finds the server gone adds no second alert', async () => {
  const { page, ui, press, shows, alerts } = await open(target, 'uart');
  await shows('uart.ctrl', '0x00000000');
  await ui.stop();
  await page.getByText('No values').waitFor();
  const fails = (name) => page.waitForEvent('requestfailed', (item) => item.url().endsWith(name));
  await Promise.all([fails('pause'), press('Pause')]);
  await fails('news');
  expect(await alerts()).toEqual([NO_SERVER]);
});
