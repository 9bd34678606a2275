// Arbitrary programs never crash the machine, and every way of repeating a run repeats it.
import { describe, expect, test } from 'vitest';
import { Run } from '../../src/run/run';
import { ChoiceLog } from '../../src/schedule/choice-log';
import { openRecording, saveRecording } from '../../src/schedule/recording';
import { SeededScheduler } from '../../src/schedule/seeded';
import { boot, prepare } from '../../src/schedule/setup';
import { finish, imageOf, imageOfFile, machineOf, runProgram } from '../support/programs';
import { dice, wildProgram } from '../support/random-programs';

const STEPS = 4000;
const cases = Array.from({ length: 120 }, (_, seed) => ({
  image: imageOf(wildProgram(seed)),
  options: {
    seed,
    cpus: 1 + (seed % 3),
    model: seed % 4 ? 'sc' : 'tso',
    ram: 1 << 18,
    check: ['none'],
    maxSteps: STEPS,
  },
}));

const outcome = ({ digest, steps, output, verdict }) => ({ digest, steps, output, verdict });

/** Runs to step `end`, never more than `piece()` steps at a time. */
function advance(machine, source, end, piece = () => Infinity, log = undefined) {
  while (machine.steps < end && !machine.ending) {
    const choice = source.next(machine);
    if (typeof choice === 'string') break;
    expect(machine.allows(choice)).toBe(true);
    const cut =
      choice.kind === 'run'
        ? { ...choice, steps: Math.min(choice.steps, end - machine.steps, piece()) }
        : choice;
    const taken = machine.apply(cut);
    log?.append(cut, taken);
  }
  return machine.digest();
}

test('the same seed gives the same run, and another seed another', () => {
  let differing = 0;
  let steps = 0;
  for (const { image, options } of cases) {
    const first = runProgram(image, options);
    expect(first.report).toContain(first.verdict);
    expect(outcome(runProgram(image, options))).toEqual(outcome(first));
    if (runProgram(image, { ...options, seed: 1000 }).digest !== first.digest) differing++;
    steps += first.steps;
  }
  expect(differing).toBeGreaterThan(cases.length / 2);
  expect(steps).toBeGreaterThan((cases.length * STEPS) / 2);
});

test('neither an observer nor the size of the pieces changes a run', () => {
  for (const { image, options } of cases) {
    const d = dice(options.seed);
    const whole = advance(machineOf(image, options), new SeededScheduler(options), STEPS);
    const watched = machineOf(image, options);
    watched.observe({ step() {}, access() {} });
    expect(advance(watched, new SeededScheduler(options), STEPS, () => 1 + d.below(4))).toBe(whole);
  }
});

test('restoring a snapshot and running on gives the same digest, on this machine or another', () => {
  for (const { image, options } of cases) {
    const setup = prepare(image, options);
    const machine = boot(setup);
    const scheduler = new SeededScheduler(options);
    const saved = [0, 500, 1500, 3000].map((step) => ({
      digest: advance(machine, scheduler, step),
      snapshot: machine.snapshot(),
      scheduler: scheduler.clone(),
    }));
    const last = advance(machine, scheduler, STEPS);
    for (const [i, target] of [machine, boot(setup), machine, machine].entries()) {
      const { snapshot, scheduler, digest } = saved[(i * 3 + 1) % 4];
      target.restore(snapshot);
      expect(target.digest()).toBe(digest);
      expect(advance(target, scheduler.clone(), STEPS)).toBe(last);
    }
  }
});

test('a recording, through its file, replays the same run', () => {
  for (const { image, options } of cases) {
    const live = runProgram(image, { ...options, record: true, input: 'keys' });
    const recording = openRecording(saveRecording(live.run.recording()), 'run.smr');
    expect(outcome(finish(new Run(recording)))).toEqual(outcome(live));
  }
});

test('a log can be cut at any step, and entered at any step', () => {
  const lasts = ({ image, options }) => runProgram(image, { ...options, maxSteps: 30_000 }).steps === 30_000;
  const { image, options } = cases.find((each) => each.options.cpus === 3 && lasts(each));
  const machine = machineOf(image, options);
  const reset = machine.snapshot();
  const log = new ChoiceLog();
  advance(machine, new SeededScheduler({ ...options, quantum: 3 }), 30_000, undefined, log);
  expect(log.byteLength).toBeGreaterThan(10_000);
  for (const step of [29_999, 20_001, 7777, 3, 0]) {
    machine.restore(reset);
    advance(machine, log.replay(), step >> 1);
    const digest = advance(machine, log.replay(), step);
    log.truncate(step);
    machine.restore(reset);
    expect(advance(machine, ChoiceLog.fromBytes(log.toBytes()).replay(), Infinity)).toBe(digest);
    expect(machine.steps).toBe(step);
  }
});

describe('a digest', () => {
  const digest = (body) =>
    runProgram(`n: .dd 0\n_start: mov ecx, [0x80000]\n${body}`, { cpus: 1, maxSteps: 9 }).digest;

  test('tells states apart', () => {
    const machine = machineOf('_start: halt');
    const seen = new Set();
    for (let i = 0; i < 2000; i++) {
      machine.apply({ kind: 'set-memory', address: 0x80000 + 4 * (i % 700), size: 4, value: 1 << (i % 31) });
      seen.add(machine.digest());
    }
    expect(seen.size).toBe(2000);
    expect(digest('halt')).not.toBe(digest('nop\nhalt'));
  });

  test('does not depend on how the state came about', () => {
    const machine = machineOf('_start: halt');
    const before = machine.digest();
    for (const value of [5, 0]) {
      machine.apply({ kind: 'set-memory', address: 0x80000, size: 4, value });
      expect(machine.digest() === before).toBe(value === 0);
    }
  });
});

describe('the seeded scheduler', () => {
  const busy = '_start: inc ecx\njmp _start';

  test('starves no CPU', () => {
    const { run } = runProgram(busy, { cpus: 64, maxSteps: 64_000 });
    expect(Math.min(...run.cpus.map((cpu) => cpu.steps))).toBeGreaterThan(700);
  });

  test.each([1, 10, 500])('makes slices of %i steps on average', (quantum) => {
    const machine = machineOf(busy, { cpus: 4 });
    const scheduler = new SeededScheduler({ quantum });
    for (let i = 0; i < 4000; i++) machine.apply(scheduler.next(machine));
    expect(machine.steps / 4000 / quantum).toBeCloseTo(1, 1);
  });
});

test.each([1, 2, 5])(
  'a seed gives the same run on %i CPUs whether or not a lone CPU takes its slices together',
  (cpus) => {
    const setup = prepare(imageOfFile('examples/demo.asm'), { cpus, ram: 4 << 20 });
    const play = (isAlone) => {
      const machine = boot(setup);
      const scheduler = Object.assign(new SeededScheduler({ seed: cpus }), isAlone && { isAlone });
      const log = new ChoiceLog();
      let turns = 0;
      for (; !machine.ending; turns++) {
        const choice = scheduler.next(machine);
        log.append(choice, machine.apply(choice));
      }
      return { turns, choices: Buffer.from(log.toBytes()).toString('hex') };
    };
    const [together, apart] = [play(undefined), play(() => false)];
    expect(together.choices).toBe(apart.choices);
    expect(together.turns).toBeLessThan(apart.turns);
  },
);
