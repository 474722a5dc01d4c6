// Makes the README's picture, from the demo. It needs Chromium.
const { join } = require('node:path');
const { launch, startUi } = require('../test/ui/rig');

async function main() {
  const browser = await launch();
  const ui = await startUi(['-t', 'sim:', '--write']);
  try {
    const page = await browser.newPage({ viewport: { width: 1280, height: 720 } });
    await page.goto(ui.url);
    await page.getByLabel('Read every').selectOption('50');
    for (const field of ['sense.speed', 'sense.current', 'ctrl.duty'])
      await page.getByLabel(`Plot motor.${field}`, { exact: true }).click();
    await page.getByRole('treeitem', { name: 'ctrl' }).click();
    await page.waitForTimeout(4000);
    await page.getByLabel('Write motor.ctrl.duty').fill('75.2%');
    await page.keyboard.press('Enter');
    await page.getByRole('heading', { name: 'pioctl' }).click();
    await page.waitForTimeout(4000);
    await page.screenshot({ path: join(__dirname, '../docs/ui.png') });
  } finally {
    await ui.stop();
    await browser.close();
  }
}

main();
