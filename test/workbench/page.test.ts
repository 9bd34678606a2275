// The workbench in a real browser, from file://, as `smplab web` writes it.
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { usePages } from '../support/browser';
import { folderWith, ROOT, smplab } from '../support/programs';
import { HAS_GCC } from '../x86/support';

const newPage = usePages();
const PATIENT = { timeout: 30_000 };

/** Writes a page for these arguments, in a folder with these files, and opens it. */
async function workbench(context, args = [], files = {}, { fragment = '', ...options } = {}) {
  const page = await newPage(context, { viewport: { width: 1280, height: 720 }, ...options });
  const cwd = folderWith(files);
  expect(smplab(['web', ...args], { cwd }).stderr).toContain('wrote workbench.html');
  const url = `file://${cwd}/workbench.html`;
  await page.goto(url + fragment);
  const press = (name) => page.getByRole('button', { name, exact: true }).click();
  const shows = (selector, text) =>
    expect.poll(() => page.locator(selector).first().innerText(), PATIENT).toMatch(text);
  const tab = (name) => page.getByRole('tab', { name }).click();
  const pick = async (name) => {
    await page.locator('.program').click();
    await page.getByLabel('Find a file').fill(name);
    await page.keyboard.press('Enter');
  };
  const append = async (text) => {
    await page.locator('.cm-content').press('Control+End');
    await page.keyboard.insertText(text);
  };
  return { page, cwd, url, press, shows, tab, pick, append };
}

async function expectAccessible(page) {
  await page.evaluate(readFileSync(createRequire(import.meta.url).resolve('axe-core/axe.min.js'), 'utf8'));
  const { violations } = await page.evaluate('axe.run({ preload: false, resultTypes: ["violations"] })');
  expect(violations.map(({ id, nodes }) => `${id}: ${nodes.map(({ html }) => html).join(' ')}`)).toEqual([]);
}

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

test('a deadlock among processes is drawn, and the console and the gutter share the session', async (context) => {
  const source = `.include "kernel/kernel.asm"\n.include "locks.asm"
proc main\nmov eax, offset a\ncall sem_p\nmov eax, child\ncall spawn\nwaiting: cmp dword [b], 1\nje waiting\nmov eax, offset b\ncall sem_p\nret\nendp
proc child\nmov eax, offset b\ncall sem_p\nmov eax, offset a\ncall sem_p\nret\nendp\n`;
  const files = { 'a.asm': source, 'locks.asm': 'semaphore a, 1\nsemaphore b, 1\n' };
  const { page, press, shows, tab } = await workbench(context, ['a.asm'], files, { colorScheme: 'dark' });
  await shows('.status', 'You are the scheduler');
  await page.locator('.cm-lineNumbers').getByText('17', { exact: true }).click();
  await page.locator('.breakpoint').waitFor();
  await press('Run');
  await shows('.status', /Breakpoint/);
  await tab('Console');
  await page.getByLabel('Debugger command').fill('continue');
  await page.keyboard.press('Enter');
  await shows('.status', /deadlock/);
  await shows('[role=log]', /deadlock: /);
  await page.locator('.cm-line:has([data-text="process 2 sleeps"])', { hasText: 'sem_p' }).waitFor();
  await tab('Kernel');
  await shows('figcaption', 'form a cycle');
  expect(await page.locator('.edge.cycle').count()).toBe(2);
  await shows('table.plain >> nth=1', /a\s+semaphore = -1\s+process 1 \(main\)\s+process 2 \(child\)/);
  await expectAccessible(page);
  expect(page.problems).toEqual([]);
});

test('the shell works in the terminal, and the kernel can be looked into and edited', async (context) => {
  const { page, press, shows, pick, append } = await workbench(context);
  await pick('shell.asm');
  await press('Run');
  await shows('.status', 'waiting for a key');
  await page.locator('.xterm').click();
  await page.keyboard.type('helx');
  await page.keyboard.press('Backspace');
  await page.keyboard.type('p\n');
  await shows('.xterm-rows', /quit/);
  await press('Dark');
  await expect
    .poll(() => page.locator('.xterm-rows').evaluate((rows) => getComputedStyle(rows).color), PATIENT)
    .toBe('rgb(230, 234, 241)');

  const call = page.locator('.cm-line', { hasText: 'spawn_user' }).first();
  await call.hover({ position: { x: 150, y: 8 } });
  await shows('.hover', /proc spawn_user.*eax = entry/s);
  await call.click({ position: { x: 150, y: 8 }, modifiers: ['Control'] });
  await shows('.source [aria-current=true]', /^kernel\//);
  await append('call sem_');
  await page.keyboard.type('v');
  await shows('.cm-tooltip-autocomplete', /sem_v\(eax = semaphore\)/);
  await page.keyboard.press('F12');
  await shows('.source [aria-current=true]', 'kernel/semaphore.asm');
  await append('xhcg eax, ebx\n');
  await shows('.broken', /kernel\/semaphore.asm:\d+:1: error: unknown instruction 'xhcg'/);
  await page.locator('.cm-lintRange-error').hover();
  await page.getByRole('button', { name: "Write 'xchg'" }).click();
  await shows('.cm-content', /xchg eax, ebx\s*$/);
  await page.locator('.cm-lintRange-error').waitFor({ state: 'detached' });
  page.once('dialog', (dialog) => dialog.accept());
  await press('Revert');
  await shows('.source [aria-current=true]', /semaphore.asm$/);
  await shows('.status', 'You are the scheduler');
  expect(page.problems).toEqual([]);
});

test('an endless guest and a long search can be stopped, and their text stays text', async (context) => {
  const markup = '</script><img src=x onerror=document.title=1>';
  const source = `; ${markup}\nn: .dd 0\n_start: print "${markup}\\x1b[2J\\n"\nagain: lock inc dword [n]\nprobe progress\njmp again\n`;
  const { page, press, shows, tab } = await workbench(context, ['<b>.asm'], { '<b>.asm': source });
  await press('Run');
  await shows('.clock', /step [\d,]{7,}/);
  await page.getByLabel('Watch a name').fill('[n] > 0');
  await page.keyboard.press('Enter');
  await shows('.memory li', /\[n\] > 0 =\s+1/);
  await press('Pause');
  await shows('.status', 'Interrupted');
  await tab('Terminal');
  await shows('.xterm-rows', `${markup}\\x1b[2J`);
  await press('Explore');
  await shows('.empty', /[1-9][\d,]* states/);
  await press('Cancel');
  await shows('.headline', /incomplete.*cancelled/);
  expect(await page.title()).toBe('<b>.asm · smplab');
  expect(await page.locator('img[src=x]').count()).toBe(0);
  expect(page.problems).toEqual([]);
  expect(await page.locator('meta[http-equiv]').getAttribute('content')).toContain("default-src 'none'");
});

test('a recording opens read-only with its story, from the command line and by a drop', async (context) => {
  const folder = folderWith();
  const recording = join(folder, 'flag.smr');
  smplab(['explore', 'examples/tutorial/flag.asm', '--record', recording]);
  const { page, shows, press } = await workbench(context, [recording]);
  await shows('.headline', "both hold 'busy'");
  await shows('.source .bar', 'read-only');

  const drop = (name, bytes) =>
    page.evaluate(
      ([name, bytes]) => {
        const dataTransfer = new DataTransfer();
        dataTransfer.items.add(new File([Uint8Array.from(bytes)], name));
        document.body.dispatchEvent(new DragEvent('drop', { dataTransfer, bubbles: true }));
      },
      [name, [...bytes]],
    );
  await drop('lock.c', Buffer.from('int main() {}'));
  await shows('.notice', 'needs a compiler');
  await drop('windows.asm', Buffer.from('\ufeff.cpus 1\r\n_start: halt\r\n', 'utf16le'));
  await shows('.card', 'windows.asm:2');
  const [download] = await Promise.all([page.waitForEvent('download'), press('Save')]);
  expect(readFileSync(await download.path(), 'utf8')).toBe('.cpus 1\n_start: halt\n');
  await drop('other.smr', readFileSync(recording));
  await shows('.headline', "both hold 'busy'");
  expect(page.problems).toEqual([]);
});

test('a link of version 1 opens, with its run', async (context) => {
  const fragment = readFileSync(join(ROOT, 'test/fixtures/version-1.link'), 'utf8').trim();
  const { shows } = await workbench(context, [], {}, { fragment });
  await shows('.headline', /assertion.*\[total\] = 1/);
});

test.skipIf(!HAS_GCC)('a C program opens read-only at its main, and steps by lines', async (context) => {
  const { press, shows } = await workbench(context, [join(ROOT, 'examples/c/count.c')]);
  await shows('.source .bar', 'read-only');
  await shows('.card', /pthread_create/);
  await press('Over CPU 0');
  await shows('.card', /add\(NULL\)/);
  await shows('.card >> nth=1', /thread 1/);
});
