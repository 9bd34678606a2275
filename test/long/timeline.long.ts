// The timeline's page in Chromium. CI runs it.
import { createHash } from 'node:crypto';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { buildSync } from 'esbuild';
import { describe, expect, test } from 'vitest';
import { buildTimeline } from '../../src/report/timeline/build';
import { renderTimeline } from '../../src/report/timeline/timeline';
import { lines } from '../analysis/support';
import { counter, embrace, recorded } from '../report/recordings';
import { usePages } from '../support/browser';
import { folderWith, imageOf, ROOT, smplab } from '../support/programs';

describe('the page', () => {
  const newPage = usePages();
  const open = async (context, html) => {
    const page = await newPage(context);
    const path = join(folderWith(), 'run.html');
    writeFileSync(path, html());
    await page.goto(pathToFileURL(path).href);
    await page.waitForSelector('#range:not(:empty)');
    return page;
  };
  const frame = (page) => page.evaluate(() => new Promise(requestAnimationFrame));
  const range = async (page) => {
    await frame(page);
    return (await page.textContent('#range')).replaceAll(',', '').split(' to ').map(Number);
  };

  test('from the command: opens at the failure, with its story beside the source', async (context) => {
    const page = await open(context, () => {
      const source =
        'n: .dd 0 | proc _start | more: inc dword [n] | assert [n] < 900, "too many" | jmp more | endp';
      const cwd = folderWith({ 'count.asm': lines(source) });
      expect(smplab(['run', 'count.asm', '--timeline', 'run.html'], { cwd }).status).toBe(1);
      return readFileSync(join(cwd, 'run.html'));
    });
    expect(await page.textContent('#finding')).toMatch(/^assertion too many/);
    expect(await page.textContent('#story .chosen')).toContain('assert [n] < 900');
    expect(await page.textContent('#source .chosen')).toContain('assert [n] < 900');
    const [from, end] = await range(page);
    expect(from).toBeGreaterThan(0.9 * end);
    await page.locator('#story tr', { hasText: 'inc dword' }).last().click();
    expect(await page.textContent('#source h2')).toBe('count.asm:3');
    await page.click('#whole');
    expect(await range(page)).toEqual([0, Math.round(end)]);
    expect(page.problems).toEqual([]);
  });

  test('a deadlock has its graph; the wheel zooms; pointing gives the line', async (context) => {
    const page = await open(context, () => renderTimeline(recorded(embrace(), { cpus: 1 }), 'html'));
    expect(await page.locator('svg .cycle text').allTextContents()).toEqual(['b', 'a']);
    expect(await page.textContent('#source .chosen')).toBe('on sem_p, b');
    const box = await page.locator('canvas').boundingBox();
    await page.mouse.move(box.x + box.width / 2, box.y + 36);
    expect(await page.innerText('#tip')).toMatch(
      /process \d \((left|right)\) runs[\s\S]*test\.asm:\d+ in (left|right)/,
    );
    const [from, to] = await range(page);
    await page.mouse.wheel(0, -500);
    await expect.poll(async () => (await range(page)).reduce((a, b) => b - a)).toBeLessThan((to - from) / 2);
    expect(page.problems).toEqual([]);
  });

  test('names and output stay text', async (context) => {
    const hostile = '</script><img src=x onerror=alert(1)><!--<script>$&\u2028\u202e';
    const source = `größe: .dd 0 ; ${hostile.slice(0, -2)}\nproc _start\nprobe acquire, größe\nprint "${hostile}\\x1b\\n"\nassert 0 == 1, "${hostile}"\nendp`;
    const page = await open(context, () =>
      renderTimeline(recorded(imageOf(source, { name: `${hostile}.asm` }), { cpus: 1 }), 'html'),
    );
    for (const id of ['title', 'message', 'output', 'story', 'source']) {
      const text = await page.textContent(`#${id}`);
      expect(text).toContain(hostile.slice(0, -2));
      expect(text).not.toContain('\u202e');
    }
    expect(await page.textContent('#locks')).toContain('größe');
    expect([await page.locator('img').count(), await page.locator('script').count()]).toEqual([0, 2]);
    expect(page.problems).toEqual([]);
  });

  test('mounted in a page with a strict policy, it follows the theme and tells of a clicked step', async (context) => {
    const page = await newPage(context);
    const timeline = buildTimeline(recorded(counter(5)));
    const contents = `import { mountTimeline } from './src/report/timeline/page/mount';
      window.drawing = mountTimeline(host, ${JSON.stringify(timeline)}, { onStep: (step) => (window.step = step) });`;
    const [script] = buildSync({
      stdin: { contents, resolveDir: ROOT },
      bundle: true,
      write: false,
    }).outputFiles;
    const hash = createHash('sha256').update(script.text).digest('base64');
    await page.setContent(`<meta http-equiv="Content-Security-Policy" content="default-src 'none'; script-src 'sha256-${hash}'">
      <div id="host" data-theme="dark"></div><script>${script.text}</script>`);
    await page.waitForSelector('#range:not(:empty)');
    expect(await page.locator('#chart').evaluate((chart) => getComputedStyle(chart).backgroundColor)).toBe(
      'rgb(27, 32, 41)',
    );
    const box = await page.locator('canvas').boundingBox();
    const stepAt = async (share) => {
      await page.mouse.click(box.x + box.width * share, box.y + 36);
      return page.evaluate(() => window.step);
    };
    const early = await stepAt(0.2);
    expect(early).toBeGreaterThan(1);
    expect(await stepAt(0.4)).toBeGreaterThan(early);
    await page.keyboard.press('+');
    await page.evaluate(() => window.drawing.markStep(1));
    expect((await range(page))[0]).toBe(0);
    expect(page.problems).toEqual([]);
  });

  test('of too many events it keeps the last, says so, and draws only what shows', async (context) => {
    const page = await open(context, () =>
      renderTimeline(recorded(counter(102_000), { quantum: 2000 }), 'html'),
    );
    expect(await page.textContent('#omissions')).toMatch(
      /^The first [\d,]+ events, .* keeps the last 200,000/,
    );
    expect(await page.textContent('#locks td:nth-child(3)')).toBe('204,000');
    await page.evaluate(() => {
      const { fillRect } = CanvasRenderingContext2D.prototype;
      window.bars = 0;
      CanvasRenderingContext2D.prototype.fillRect = function (...args) {
        window.bars++;
        fillRect.apply(this, args);
      };
    });
    await page.keyboard.press('0');
    expect((await range(page))[0]).toBeGreaterThan(0);
    const bars = await page.evaluate(() => window.bars);
    expect(bars).toBeGreaterThan(500);
    expect(bars).toBeLessThan(10_000);
    expect(page.problems).toEqual([]);
  });
});
