// The workbench in Chromium, from file://.
import assert from 'node:assert/strict';
import { statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { chromiumPath, launchChromium } from '../support/chromium';
import { best, figure, row, scratchFolder, smplab } from './harness';
import { programOf, WORKLOADS } from './workloads';

const TRIES = 4;
const folder = scratchFolder();
const BUTTON = '[aria-label="Step CPU 0"]:enabled';

/** In a tab of a window that is open already: Chromium takes longer to make a window than we to open. */
async function open(window, args: string[]) {
  const file = join(folder, 'page.html');
  assert.equal(smplab(['web', ...args, '-o', file]).status, 0);
  const page = await window.newPage();
  await page.goto(pathToFileURL(file).href, { waitUntil: 'commit' });
  const seconds = await page.evaluate(`(async () => {
    const painted = () => performance.getEntriesByName('first-contentful-paint').length > 0;
    while (!document.querySelector('${BUTTON}') || !painted()) await new Promise(requestAnimationFrame);
    return performance.now() / 1000;
  })()`);
  return { page, seconds, bytes: statSync(file).size };
}

/** Only the last page stays open. */
async function quickestOpening(window, args: string[]) {
  let opened = await open(window, args);
  for (let tries = 1; tries < TRIES; tries++) {
    await opened.page.close();
    const next = await open(window, args);
    opened = { ...next, seconds: Math.min(opened.seconds, next.seconds) };
  }
  return opened;
}

/** The seconds from a click on `button` until the frame in which `shown` has changed and matches `wanted`. */
function untilDrawn(page, button: string, shown: string, wanted: string): Promise<number> {
  return page.evaluate(`(async () => {
    const text = () => document.querySelector('${shown}').textContent;
    const [before, start] = [text(), performance.now()];
    document.querySelector('${button}').click();
    while (text() === before || !/${wanted}/.test(text())) await new Promise(requestAnimationFrame);
    await new Promise((drawn) => setTimeout(drawn));
    return (performance.now() - start) / 1000;
  })()`);
}

if (!chromiumPath) row({ measure: 'The workbench', result: 'missing: chromium' });
else {
  const browser = await launchChromium();
  const window = await browser.newContext({ viewport: { width: 1280, height: 720 } });
  // A window closes with its last tab.
  await window.newPage();
  const first = await quickestOpening(window, []);
  await first.page.close();
  const kernel = await quickestOpening(window, ['examples/demo.asm']);
  const steps: number[] = [];
  for (let i = 0; i < 20; i++) steps.push(await untilDrawn(kernel.page, BUTTON, '.clock', 'step'));
  steps.sort((a, b) => a - b);

  // With work of the user's saved, the page cannot use the image that it carries, and must assemble the kernel.
  await kernel.page.locator('.source .tab').first().click();
  await kernel.page.locator('.cm-content').press('Enter');
  await kernel.page.evaluate(async () => {
    while (localStorage.length === 0) await new Promise(requestAnimationFrame);
  });
  await kernel.page.close();
  const edited = await quickestOpening(window, ['examples/demo.asm']);
  assert.match(await edited.page.locator('.source .tab').first().innerText(), /edited/);
  await edited.page.close();
  row({
    measure: 'Workbench: from opening the page to a first step; the same with the kernel; and after an edit',
    result: [first, kernel, edited].map(({ seconds }) => `${figure(seconds)} s`).join('; '),
  });
  row({ measure: 'Workbench: the size of the page', result: `${figure(first.bytes / 1e6)} MB` });
  row({
    measure: 'Workbench: a step of the kernel drawn, the median and the slowest of 20',
    result: `${figure(steps[10] * 1000)} ms; ${figure(steps[19] * 1000)} ms`,
  });

  const source = join(folder, 'work.asm');
  writeFileSync(source, programOf({ ...WORKLOADS[0], rounds: WORKLOADS[0].rounds * 5 }));
  const command = best(2, () => smplab(['run', source, '--cpus', '1']));
  assert.equal(command.value.status, 0);
  const { page } = await open(window, [source, '--cpus', '1']);
  const seconds = await untilDrawn(page, '.run', '.status', '^ok');
  row({
    measure: "Workbench: running `sieve`, against the command's speed",
    result: `${figure(command.seconds / seconds)}x`,
  });
  await browser.close();
}
