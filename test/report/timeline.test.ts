import { describe, expect, test } from 'vitest';
import { buildTimeline } from '../../src/report/timeline/build';
import { renderTimeline } from '../../src/report/timeline/timeline';
import { bare } from '../analysis/support';
import { imageOfFile } from '../support/programs';
import { recorded } from './recordings';

/** Each span with its lane's name and its label. */
const spansOf = ({ lanes, labels }) =>
  lanes.flatMap(({ name, rows }) =>
    rows.flatMap(({ spans }) =>
      spans.map(([start, end, label]) => ({ lane: name, start, end, ...labels[label] })),
    ),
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
