import fc from 'fast-check';
import { expect, test } from 'vitest';
import { completed } from '../../../src/debugger/session';
import { Run } from '../../../src/run/run';
import { openRecording, saveRecording } from '../../../src/schedule/recording';
import { prepare } from '../../../src/schedule/setup';
import { finish, imageOf, imageOfFile, runProgram } from '../../support/programs';
import { wildProgram } from '../../support/random-programs';
import { COUNTER, DEVICES, debug, LOCKED, sessionOn } from '../support';

/** So small that checkpoints are made, thinned and dropped all the time. */
const budget = { spacing: 16, bytesPerStep: Infinity, count: 6, bytes: 1 << 20 };
const machine = { ram: 1 << 18, cpus: 3, check: ['none'], engine: 'interpreter' };
const images = [1, 2, 3, 4, 5, 6].map((seed) => imageOf(wildProgram(seed)));
const world = fc.record({
  image: fc.constantFrom(...images.keys()),
  model: fc.constantFrom('sc', 'tso'),
  seed: fc.nat(1000),
});

const counted = (names, most) =>
  fc.tuple(fc.constantFrom(...names), fc.integer({ min: 1, max: most })).map((pair) => pair.join(' '));
const looking = fc.oneof(
  counted(['forward', 'backward', 'goto'], 400),
  counted(['reverse-step', 'reverse-half-step', 'trace'], 9),
  fc.constantFrom(
    'cpu 0',
    'cpu 1',
    'cpu 2',
    'continue',
    'reverse-continue',
    'reverse-next',
    'reverse-finish',
  ),
  fc.constantFrom(
    'break k3',
    'watch [shared]',
    'watch cpu1.eax',
    'catch interrupt',
    'delete',
    'who [shared]',
  ),
);
const steering = fc.oneof(
  counted(['step', 'half-step', 'step-all', 'set eax =', 'set [shared] ='], 20),
  fc.constantFrom('interrupt ipi', 'fire timer', 'disk', 'drain', 'freeze 1', 'thaw', 'type x', 'type 1 "y"'),
);

test('any walk forward and back reaches the state that going straight there does', () => {
  const walk = fc.array(looking, { minLength: 8, maxLength: 20 });
  const property = fc.property(world, walk, ({ image, ...options }, lines) => {
    const setup = prepare(images[image], { ...machine, ...options });
    // The same input as a run with none: it has ended.
    const run = sessionOn(setup, { ...machine, ...options, budget, maxSteps: 1500, keys: [[-1], [-1]] });
    const visits = lines.map((line) => {
      run(line);
      return run.state();
    });
    const straight = new Run(setup, { ...machine, ...options });
    for (const [steps, digest] of visits.sort(([a], [b]) => a - b)) {
      straight.advance(steps - straight.machine.steps);
      expect([straight.machine.steps, straight.machine.digest()]).toEqual([steps, digest]);
    }
  });
  fc.assert(property, { seed: 1, numRuns: 25 });
});

test('a walk that steers and edits is in the state that its own recording replays to', () => {
  const walk = fc.array(fc.oneof(looking, steering), { minLength: 10, maxLength: 25 });
  const property = fc.property(world, walk, ({ image, ...options }, lines) => {
    const setup = prepare(images[image], { ...machine, ...options });
    const run = sessionOn(setup, { ...machine, ...options, budget, maxSteps: 1500 });
    for (const line of lines) run(line);
    const state = run.state();
    const replay = new Run(
      openRecording(saveRecording(completed(run.session.recording())), 'walk.smr'),
      machine,
    );
    replay.advance(state[0]);
    expect([replay.machine.steps, replay.machine.digest()]).toEqual(state);
    expect(run.state()).toEqual(state);
  });
  fc.assert(property, { seed: 2, numRuns: 25 });
});

test('reverse-step n undoes step n, from wherever it started', () => {
  const property = fc.property(
    world,
    fc.nat(300),
    fc.nat(2),
    fc.nat(12),
    ({ image, ...options }, at, cpu, n) => {
      const run = debug(images[image], { ...machine, ...options, budget, keys: [[-1], [-1]] });
      run(`goto ${at}`, `cpu ${cpu}`);
      const before = run.state();
      fc.pre(!/Stopped after|can get no further|has ended/.test(run(`step ${n}`)));
      run(`reverse-step ${n}`);
      expect(run.state()).toEqual(before);
    },
  );
  fc.assert(property, { seed: 3, numRuns: 60 });
});

test.each(['sc', 'tso'])(
  'under %s, continue gives the run of the same seed however often it stops',
  (model) => {
    const image = imageOfFile('examples/demo.asm');
    const straight = runProgram(image, { seed: 5, model });
    const run = debug(image, { seed: 5, model, budget: { ...budget, spacing: 4096 } });
    const printed = [
      run('break sem_v', 'catch switch', 'continue 9'),
      run('reverse-continue'),
      run('continue 5'),
    ];
    printed.push(run('delete', 'goto 100'), run('continue'));
    expect(run.state()).toEqual([straight.steps, straight.digest]);
    const lines = straight.output.split('\n').filter((line) => line.includes('loaf'));
    expect(lines.length).toBeGreaterThan(5);
    expect(run('info output')).toBe(straight.output);
  },
);

test('going forward follows the known future until something is done differently', () => {
  const run = debug(COUNTER);
  run('cpu 1', 'step 3', 'cpu 0', 'step 2', 'continue');
  const end = run.state();
  expect(run('goto 0', 'cpu 1', 'step 2')).not.toContain('new future');
  run('continue');
  expect(run.state()).toEqual(end);
  expect(run('goto 0', 'cpu 0', 'step')).toContain(`A new future starts here, in place of ${end[0]} steps.`);
  expect(run('info run')).toContain('At step 1 of 1 known');
  expect(run('goto 0', 'set [total] = 100')).toContain('A new future');
  run('continue');
  expect(run.value('[total]')).toBeGreaterThan(100);
});

test('output is shown once, and again only from a line that differs', () => {
  const run = debug('.cpus 1\nn: .dd 7\n_start: print "one\\n"\nlast: print "n is ", [n], "\\n"\nhalt');
  expect(run('continue')).toMatch(/^one\nn is 7\nok: /);
  expect(run('reverse-continue', 'continue')).toMatch(/^ok: /);
  expect(run('goto 0', 'set ecx = 1', 'continue')).toMatch(/^ok: /);
  expect(run('goto 0', 'set [n] = 8', 'continue')).toMatch(/^n is 8\nok: /);
  expect(run('run')).toMatch(/^one\nn is 7\n/);
});

test('disks go back, and what lies behind them is never written', () => {
  const written = [];
  const disk = { blocks: 8, read: () => undefined, write: (block) => written.push(block) };
  const run = debug(DEVICES, { disks: [disk] });
  expect(run('break woken', 'continue', 'info block 0 3')).toMatch(/^ +0 {2}41 00/);
  expect(run('break sleep', 'reverse-continue', 'info block 0 3')).toBe('The block is all zeros.\n');
  expect(run('delete', 'continue', 'who [block]')).toContain('disk 0 writes [block[0]] by DMA');
  expect(written).toEqual([]);
});

test('checkpoints keep to their budget, and the whole past stays in reach', () => {
  const source = `.cpus 1
area: .space 65536
_start: and ecx, 0xfffc
        inc dword [area + ecx]
        add ecx, 260
        jmp _start`;
  const run = debug(source, { budget: { spacing: 256, bytesPerStep: 100, count: 1000, bytes: 1 << 20 } });
  run('goto 777');
  const early = run.state();
  for (const steps of [10_000, 100_000]) {
    const [, megabytes, count] = /takes (\S+) MB, in (\d+)/.exec(run(`goto ${steps}`, 'info run'));
    expect(Number(megabytes)).toBeLessThanOrEqual(1);
    expect(Number(count)).toBeGreaterThan(4);
  }
  run('goto 777');
  expect(run.state()).toEqual(early);
});

test('a recording opens at its start, announces its verdict, and can be walked or left', () => {
  const live = new Run(prepare(imageOf(`.expect [total] == 7\n${LOCKED}`), {}), { seed: 3, record: true });
  const { steps, digest, message } = finish(live);
  const recording = openRecording(saveRecording(live.recording()), 'a.smr');
  expect(sessionOn(recording).target.greeting()).toContain(
    `a recording of ${steps} steps, which ends in assertion: ${message}`,
  );
  const run = sessionOn(recording);
  expect(run('forward 3').match(/^ +\d +CPU \d/gm)).toHaveLength(3);
  expect(run('continue')).toContain(`assertion: ${message}`);
  expect(run.state()).toEqual([steps, digest]);
  expect(run('goto 0', 'set [total] = 1', 'continue')).toContain('ok: all CPUs halted');
  run('run');
  expect(run.state()).toEqual([steps, digest]);
});

test("a recording's own finding is shown at its end; one that was cut short goes on", () => {
  const live = new Run(prepare(imageOf(LOCKED), {}), { record: true, maxSteps: 20 });
  finish(live);
  const finding = {
    verdict: 'starvation',
    message: 'CPU 1 never gets it',
    details: ['a detail'],
    cycleStart: 12,
  };
  const starving = sessionOn({ ...live.recording(), finding });
  expect(starving('continue')).toMatch(
    /^starvation: CPU 1 never gets it\n {2}a detail\nThe steps from 12 to here/,
  );
  expect(starving('continue')).toContain('[step 20]');
  const short = sessionOn(live.recording());
  expect(short('continue')).toMatch(/^incomplete: .*\n\[step 20\]/);
  expect(short('continue')).toMatch(/^ok: /);
});

test('an interruption stops any long command, and the session goes on', () => {
  const run = debug('.cpus 1\nn: .dd 0\nother: .dd 0\n_start: inc dword [n]\nprobe progress\njmp _start');
  const interrupted = (line) => {
    let text = '';
    for (const piece of run.target.perform(line)) {
      text += piece;
      run.session.interrupt();
    }
    return text;
  };
  for (const line of ['continue', 'step 100000000', 'goto 100000000'])
    expect(interrupted(line)).toContain('Interrupted.');
  const state = run.state();
  expect(run('watch [other]') + interrupted('who [other]')).toContain('Interrupted.');
  expect(run.state()).toEqual(state);
  expect(interrupted('reverse-continue')).toContain('Interrupted.');
  expect(run('reverse-continue')).toContain('No more history');
});
