// The workbench's main path. test/long/workbench.long.ts has the others.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { ROOT } from '../support/programs';
import { expectAccessible, useWorkbench } from './support';

const workbench = useWorkbench();

test('four clicks lose an update; Explore tells its story; a link carries it; the mended program is proved', async (context) => {
  const { page, url, press, shows, tab } = await workbench(context);
  await press('Step CPU 0');
  await shows('.remarks', 'has read 0');
  for (const cpu of [1, 0, 1]) await press(`Step CPU ${cpu}`);
  await shows('.clock', 'step 4 of 4');
  await shows('.memory li', /total =\s+1/);
  await press('Back CPU 0');
  await shows('.clock', 'step 2 of 4');

  await press('Explore');
  await shows('.headline', /assertion.*\[total\] = 1/);
  await expectAccessible(page);
  await press('Restart');
  await page.locator('.story button').nth(1).click();
  await shows('.clock', 'step 2 of 6');
  await page.getByRole('slider').fill('5');
  await shows('.clock', 'step 5 of 6');
  await tab('Timeline');
  await page.locator('canvas').click({ position: { x: 200, y: 45 } });
  await shows('.clock', /step [1-4] of 6/);

  await press('Share');
  const link = await page.getByRole('textbox', { name: 'Link' }).inputValue();
  await page.keyboard.press('Escape');
  await page.locator('.cm-line', { hasText: 'dword [total]' }).click();
  await page.keyboard.press('Home');
  await page.keyboard.type('lock ');
  await press('Explore');
  await shows('.headline', /^ok/);

  await page.goto(link);
  await shows('header', 'Leave this link');
  await shows('.headline', /assertion/);
  await shows('.clock', 'step 6 of 6');
  // Each loads the page anew, and must find the work that was saved.
  for (const [fragment, words] of [
    [link.slice(url.length, -20), 'The link: this project is damaged'],
    [`#p=${'A'.repeat(20_000)}`, 'The link is too long'],
  ]) {
    await page.goto('about:blank');
    await page.goto(url + fragment);
    await shows('.cm-content', /lock inc +dword/);
    await shows('.notice', words);
  }
  expect(page.problems).toEqual([]);
});

test('a link of version 1 opens, with its run', async (context) => {
  const fragment = readFileSync(join(ROOT, 'test/fixtures/version-1.link'), 'utf8').trim();
  const { shows } = await workbench(context, [], {}, { fragment });
  await shows('.headline', /assertion.*\[total\] = 1/);
});
