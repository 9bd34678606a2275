// The workbench with the kernel, the terminal, recordings and C. CI runs it.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { folderWith, ROOT, smplab } from '../support/programs';
import { expectAccessible, PATIENT, useWorkbench } from '../workbench/support';
import { HAS_GCC } from '../x86/support';

const workbench = useWorkbench();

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

test.skipIf(!HAS_GCC)('a C program opens read-only at its main, and steps by lines', async (context) => {
  const { press, shows } = await workbench(context, [join(ROOT, 'examples/c/count.c')]);
  await shows('.source .bar', 'read-only');
  await shows('.card', /pthread_create/);
  await press('Over CPU 0');
  await shows('.card', /add\(NULL\)/);
  await shows('.card >> nth=1', /thread 1/);
});

test('a page opens with its warnings, and each file keeps its undo history', async (context) => {
  const files = {
    'a.asm': '.include "b.asm"\n_start: xchg eax, [n]\nhalt\n',
    'b.asm': 'n: .dd 0\n',
  };
  const { page, press, shows, append } = await workbench(context, ['a.asm'], files);
  await shows('.cm-lintRange-warning', 'xchg');
  await append('; mine');
  await press('b.asm');
  await shows('.cm-content', /^n: .dd 0\s*$/);
  await page.locator('.cm-content').press('Control+z');
  await shows('.cm-content', /^n: .dd 0\s*$/);
  await press('a.asm (edited)');
  await shows('.cm-content', /halt\s+; mine/);
  await page.locator('.cm-content').press('Control+z');
  await shows('.cm-content', /halt\s*$/);
  expect(page.problems).toEqual([]);
});

test('saved work runs in place of the image that the page carries, and large values are in hex', async (context) => {
  const files = { 'a.asm': '.cpus 1\n_start: mov ecx, 1000\nlea ebx, [ecx + 999000]\nhalt\n' };
  const { page, press, shows } = await workbench(context, ['a.asm'], files);
  await press('Step CPU 0');
  await press('Step CPU 0');
  await shows('[data-register=ebx] dd', /^0xf4240\b/);
  await shows('[data-register=ecx] dd', /^1000$/);
  expect(await page.locator('[data-register=ebx] mark').getAttribute('title')).toBe(
    '0xf4240 = 1000000 (was 1)',
  );

  await page.locator('.cm-line', { hasText: 'mov ecx' }).click();
  await page.keyboard.press('End');
  await page.keyboard.type('1');
  await page.reload();
  await press('Step CPU 0');
  await shows('[data-register=ecx] dd', /^10001\b/);
  expect(page.problems).toEqual([]);
});
