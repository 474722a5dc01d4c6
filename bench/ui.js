// The page of "pioctl ui" in Chromium, with the largest SVD file of PIOCTL_CORPUS, or else a generated one.
const fs = require('node:fs');
const { launch, startUi } = require('../test/ui/rig');
const { largestSvd } = require('./measure');

/** Runs in the page. Gives the time between frames while an element scrolls. */
async function scroll(selector) {
  const element = globalThis.document.querySelector(selector);
  const gaps = [];
  for (let last; gaps.length < 180; element.scrollTop += 60) {
    const now = await new Promise(globalThis.requestAnimationFrame);
    if (last) gaps.push(now - last);
    last = now;
  }
  return gaps.sort((a, b) => a - b);
}

async function main() {
  const file = largestSvd();
  const browser = await launch();
  const page = await browser.newPage({ viewport: { width: 1280, height: 720 } });
  const begun = performance.now();
  const ui = await startUi(['-t', 'sim:', '-m', file, '--write']);
  const served = performance.now();
  await page.goto(ui.url);
  await page.locator('main .value').filter({ hasText: '0x' }).first().waitFor();
  const usable = performance.now() - served;
  console.log(`\nThe page, with an SVD of ${(fs.statSync(file).size / 1e6).toFixed(1)} MB`);
  console.log(`  the command prints its URL after ${(served - begun).toFixed(0)} ms`);
  console.log(
    `  the page shows values after ${usable.toFixed(0)} ms  goal 1000: ${usable <= 1000 ? 'met' : 'MISSED'}`,
  );

  const { blocks } = await (
    await fetch(ui.url.replace('/?', '/api/outline?'), { method: 'POST', body: '{}' })
  ).json();
  const [largest] = blocks.sort((a, b) => b.registers.length - a.registers.length);
  await page.getByLabel('Search').fill(largest.name);
  await page.keyboard.press('Enter');
  await page.getByLabel('Search').fill('.');
  for (const [name, selector] of [
    ['every register in the tree', '[role=tree]'],
    [`a block of ${largest.registers.length} registers`, 'main'],
  ]) {
    const gaps = await page.evaluate(scroll, selector);
    console.log(
      `  scrolling ${name}: ${gaps[90].toFixed(1)} ms a frame, and ${gaps[171].toFixed(1)} at the 95th centile`,
    );
  }
  await ui.stop();
  await browser.close();
}

main();
