const { largeSvd } = require('../support/large-svd');
const { HOSTILE, useBoard } = require('./board');

const { file, open, poke, target } = useBoard();

test('a register shows its fields, names, quantities and changes', async () => {
  poke(0, 0x00ce4002);
  const { page, shows, checkLooks, writes } = await open(target, 'uart');
  await shows('uart.ctrl.mode', '0x1 (fast)');
  await shows('uart.ctrl.level', '3.3 V');
  const card = page.locator('[data-register="uart.ctrl"]');
  expect(await card.locator('.reset').allTextContents()).toEqual([
    'reset 0x00000000',
    'reset 0 V',
    'reset slow',
  ]);
  // The glow is brief, so the page itself looks out for it.
  await card.evaluate((element) => {
    new globalThis.MutationObserver(() => {
      if (element.querySelector('.bit.changed[data-bit="0"]')) element.dataset.hasGlowed = '';
    }).observe(element, { subtree: true, attributeFilter: ['class'] });
  });
  poke(0, 0x00ce4003);
  await page.locator('[data-has-glowed]').waitFor();
  await card.locator('.bit.changed').waitFor({ state: 'detached' });

  expect(await card.locator('p.about').textContent()).toBe(HOSTILE);
  expect(await page.locator('img, main input, main select, button.bit').count()).toBe(0);
  await checkLooks('read-only');
  expect(writes()).toEqual([]);
});

test('only what is on screen or plotted is read, and nothing in a pause', async () => {
  const { page, press, pause, shows, placesRead, trace, checkLooks } = await open(target);
  await page.getByText('Nothing is read until then').waitFor();
  await checkLooks('nothing-chosen');
  expect(trace()).toEqual([]);

  await press('uart', 'treeitem');
  expect(await placesRead()).toEqual(['uart+0x00']);
  await press('Plot uart.ctrl.level');
  await press('many', 'treeitem');
  await shows('many.r0', '0x00000000');
  const top = await placesRead();
  expect(top).toEqual(expect.arrayContaining(['many+0x00', 'uart+0x00']));
  expect(top.length).toBeLessThan(10);
  await page.locator('[data-register="many.r39"]').scrollIntoViewIfNeeded();
  await shows('many.r39', '0x00000000');
  const bottom = await placesRead();
  expect(bottom).toContain('many+0x9C');
  expect(bottom.filter((place) => top.includes(place))).toEqual(['uart+0x00']);

  await pause();
  await page.getByText('Paused').waitFor();
  await checkLooks('paused');
  const count = trace().length;
  await press('leds', 'treeitem');
  await page.getByRole('img', { name: 'Pin 0 is not known' }).waitFor();
  const other = await page.context().browser().newPage();
  await other.goto(page.url());
  await other.getByRole('button', { name: 'Resume' }).waitFor();
  await other.close();
  await page.waitForTimeout(600);
  expect(trace()).toHaveLength(count);
  await page.getByLabel('Read every').selectOption('5000');
  await press('Resume');
  await shows('leds.data', '0x00000000');
  await page.waitForTimeout(1000);
  expect(trace().slice(count)).toEqual([
    'read32 leds+0x00 -> 0x00000000',
    'read32 uart+0x00 -> 0x00000000',
  ]);
});

test('a read with side effects is made once, when asked for', async () => {
  poke(4, 7);
  const { page, press, shows, trace, placesRead } = await open(target, 'uart');
  await page.getByText('Never polled: a read has side effects').waitFor();
  await press('Read once: uart.errors');
  await shows('uart.errors', '0x00000007');
  await placesRead();
  expect(trace().filter((line) => /uart\+0x0[48C]/.test(line))).toEqual([
    'read32 uart+0x04 -> 0x00000007',
  ]);
});

test('the tree is searched and walked by keyboard, at any size', async () => {
  const { page, shows, checkLooks } = await open(target, '', {
    colorScheme: 'dark',
    viewport: { width: 1024, height: 600 },
  });
  await page.getByRole('tree').waitFor();
  await page.keyboard.type('/overr');
  expect(await page.locator('[role=treeitem] .name').allTextContents()).toEqual(['uart', 'ctrl']);
  await page.keyboard.press('Enter');
  await shows('uart.ctrl.overrun', '0x0');
  await checkLooks('dark-small');

  await page.getByLabel('Search').fill('');
  for (const key of ['ArrowDown', 'End', 'ArrowRight', 'End', 'Enter'])
    await page.keyboard.press(key);
  await shows('many.r39', '0x00000000');
  poke(0x1fc, 0x55);
  await page.getByLabel('Search').fill('0x1FC');
  await page.keyboard.press('Enter');
  await shows('0x1FC', '0x00000055');

  const large = await open(['-t', 'sim:', '-m', file('large.svd', largeSvd(2))]);
  await large.page.getByLabel('Search').fill('.');
  await large.page.getByRole('tree').press('End');
  expect(await large.page.getByRole('treeitem').count()).toBeLessThan(100);
  expect(await large.page.locator('.cursor').getAttribute('aria-level')).toBe('2');
});

test('plots save as CSV and VCD', async () => {
  const { page, press, shows, save, checkLooks, placesRead } = await open(target, 'uart');
  await press('Plot uart.ctrl.level');
  await press('Plot uart.ctrl.enable');
  await placesRead();
  poke(0, 0x00ce4001);
  await shows('uart.ctrl.level', '3.3 V');
  expect(await page.locator('figure canvas').count()).toBe(2);
  await checkLooks('plots');
  const rows = (await save('Save CSV')).trim().split('\n');
  expect(rows[0]).toBe('seconds,"uart.ctrl.level (V)","uart.ctrl.enable"');
  expect([rows[1], rows.at(-1)]).toEqual([
    expect.stringMatching(/^0.000000,0,/),
    expect.stringMatching(/,3.3,1$/),
  ]);
  expect(await save('Save VCD')).toMatch(/\$var real 64 " level_V.*\nr3.3 "\n1#\n/s);
});

test('a snapshot shows what has changed since, and reads nothing that has side effects', async () => {
  const { page, press, save, trace, checkLooks } = await open(target, 'leds');
  await press('Changes', 'tab');
  await press('Snapshot all blocks');
  await page.getByText('It leaves out 3').waitFor();
  poke(0, 2);
  await press('What has changed?');
  await page.getByText('1 value had changed').waitFor();
  expect(await page.locator('.changes li').textContent()).toBe(
    'uart.ctrl.mode0x0 (slow) → 0x1 (fast)',
  );
  await checkLooks('changes');
  expect(JSON.parse(await save('Save snapshot')).values['uart.ctrl']).toBe('0x00000000');
  expect(trace().join()).not.toMatch('uart+0x04');
});

test('the demo moves by itself, and its buttons interrupt', async () => {
  const { page, press, pause, checkLooks } = await open(['-t', 'sim:', '--write'], 'button_pio');
  await press('Interrupts', 'tab');
  await press('Listen to button_pio');
  await page.getByRole('table', { name: 'Interrupts' }).getByText('button_pio').first().waitFor();
  await page.getByRole('img', { name: /Pin \d is on/ }).waitFor();
  await pause();
  await checkLooks('interrupts');
});
