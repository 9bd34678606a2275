// Makes the manual's pictures from the product as it is: `npm run pictures`. It needs Chromium.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { launchChromium } from '../test/support/chromium.js';

const folder = mkdtempSync(join(tmpdir(), 'smplab-'));
const browser = await launchChromium();

/** Runs the command with a page's path as its last argument, and opens that page. */
async function pageOf(args, height) {
  const file = join(folder, 'page.html');
  execFileSync(process.execPath, ['dist/cli.js', ...args, file], { stdio: 'ignore' });
  const page = await browser.newPage({ viewport: { width: 1280, height } });
  await page.goto(pathToFileURL(file).href);
  return page;
}

try {
  const workbench = await pageOf(['web', 'examples/tutorial/flag.asm', '-o'], 720);
  await workbench.getByRole('button', { name: 'Explore' }).click();
  await workbench.locator('.story button').nth(2).click();
  await workbench.locator('.status', { hasText: 'You are the scheduler' }).waitFor();
  await workbench.screenshot({ path: 'docs/workbench.png' });

  const timeline = await pageOf(['run', 'examples/demo.asm', '--timeline'], 760);
  await timeline.locator('canvas').waitFor();
  await timeline.screenshot({ path: 'docs/timeline.png' });
} finally {
  await browser.close();
  rmSync(folder, { recursive: true, force: true });
}
