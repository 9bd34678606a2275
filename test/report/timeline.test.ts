import { createHash } from 'node:crypto';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { buildSync } from 'esbuild';
import { describe, expect, test } from 'vitest';
import { buildTimeline } from '../../src/report/timeline/build';
import { renderTimeline } from '../../src/report/timeline/timeline';
import { bare, lines, workers } from '../analysis/support';
import { usePages } from '../support/browser';
import { folderWith, imageOf, imageOfFile, ROOT, runProgram, smplab } from '../support/programs';

const recorded = (image, options = {}) =>
  runProgram(image, { record: true, engine: 'interpreter', ram: 2 << 20, ...options }).run.recording();

/** Each span with its lane's name and its label. */
const spansOf = ({ lanes, labels }) =>
  lanes.flatMap(({ name, rows }) =>
    rows.flatMap(({ spans }) =>
      spans.map(([start, end, label]) => ({ lane: name, start, end, ...labels[label] })),
    ),
  );

const counter = (rounds) =>
  bare(`busy: .dd 0 | n: .dd 0
    proc _start | mov ebp, ${rounds} | more: grab busy | inc dword [n] | free busy | dec ebp | jnz more | halt | endp`);

const embrace = () =>
  workers(
    ['left', 'right'],
    `semaphore a, 1 | semaphore b, 1
    proc left | on sem_p, a | call yield | on sem_p, b | endp
    proc right | on sem_p, b | call yield | on sem_p, a | endp`,
  );

describe('what a timeline holds', () => {
  test('the demo: processes, idling, interrupts, locks, wakeups and the disk', () => {
    const recording = recorded(imageOfFile('examples/demo.asm'), { cpus: 4 });
    const timeline = buildTimeline(recording);
    const spans = spansOf(timeline);
    expect([...new Set(spans.map(({ kind }) => kind))]).toEqual(
      expect.arrayContaining([
        'run',
        'idle',
        'ready',
        'asleep',
        'interrupt',
        'hold',
        'wait',
        'disk',
        'output',
      ]),
    );
    // A CPU's bars cover its time with no gap, and a disk's request lasts as long as the disk takes.
    for (const { rows } of timeline.lanes.slice(0, 4)) {
      const bars = rows[0].spans;
      expect([...bars.map(([start]) => start), timeline.end]).toEqual([0, ...bars.map(([, end]) => end)]);
    }
    for (const { start, end } of spans.filter(({ kind }) => kind === 'disk'))
      expect(end - start).toBeCloseTo(2000, -1);

    const byV = timeline.arrows.filter(([, , label]) =>
      timeline.labels[label].text.includes("V on 'loaves'"),
    );
    expect(byV.length).toBeGreaterThan(0);
    for (const [start, end, label, , , to] of byV) {
      const woken = spans.find(
        (span) => span.lane === `CPU ${to}` && span.kind === 'run' && span.start === end,
      );
      expect(start).toBeLessThan(end);
      expect(`${timeline.labels[label].text} runs`.endsWith(woken.text)).toBe(true);
    }

    const { traceEvents } = JSON.parse(renderTimeline(recording, 'json'));
    const phase = (ph) => traceEvents.filter((event) => event.ph === ph);
    expect([phase('X').length, phase('s').length, phase('f').length]).toEqual([
      spans.length,
      timeline.arrows.length,
      timeline.arrows.length,
    ]);
    const ends = new Map();
    for (const { tid, ts, dur } of phase('X')) {
      if (ts < (ends.get(tid) ?? 0) - 0.002 || dur < 0)
        expect.fail(`the slice at ${ts} overlaps on thread ${tid}`);
      ends.set(tid, ts + dur);
    }
  });

  test('with no `want`, a read of a held lock is a wait for it', () => {
    const source = `busy: .dd 0 | proc _start | mov ebp, 20 | w: mov eax, 1 | lock xchg eax, [busy] | tst eax | jnz w
      probe acquire, busy | nop | nop | probe release, busy | mov dword [busy], 0 | dec ebp | jnz w | halt | endp`;
    const [busy] = buildTimeline(recorded(bare(source))).contention;
    expect(busy).toMatchObject({ name: 'busy', kind: 'lock', taken: 40 });
    expect(busy.waits).toBeGreaterThan(0);
  });

  test('the story of a spinning deadlock reaches back to its cause', () => {
    const side = (name, x, y) =>
      `proc ${name} | grab ${x} | mov ecx, 50 | d: dec ecx | jnz d | grab ${y} | halt | endp`;
    const image = bare(`x: .dd 0 | y: .dd 0 | ${side('a', 'x', 'y')} | ${side('b', 'y', 'x')}`);
    const recording = recorded(image, { entry: ['a', 'b'], maxSteps: 30_000 });
    const { story, waits } = buildTimeline({ ...recording, finding: { verdict: 'deadlock', message: '' } });
    expect(story.map(({ row }) => `${row.actor?.name} ${row.text}`)).toEqual(
      expect.arrayContaining(['CPU 0 holds x', 'CPU 1 holds y', 'CPU 0 wants y', 'CPU 1 wants x']),
    );
    expect(waits.edges.map(({ name, inCycle }) => [name, inCycle])).toEqual([
      ['y', true],
      ['x', true],
    ]);
  });
});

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
