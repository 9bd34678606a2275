import { describe, expect, test } from 'vitest';
import { Run } from '../../src/run/run';
import { openRecording, saveRecording } from '../../src/schedule/recording';
import { prepare } from '../../src/schedule/setup';
import { explore } from '../support/explore';
import { finish, imageOf } from '../support/programs';
import { COUNTER, FLAG, LOCKED, PETERSON } from './sources';

function search(source, options = {}) {
  const image = imageOf(`.include "asm/machine.asm"\n${source}`, options);
  const result = explore(prepare(image, { ram: 1 << 20, ...options }, true), options);
  if (result.recording) {
    const replayed = finish(new Run(openRecording(saveRecording(result.recording), 'run.smr')));
    expect(replayed.verdict).toBe(result.verdict);
  }
  return result;
}

const switches = ({ recording }) => [...recording.choices.choices()].length - 1;

describe('verdicts', () => {
  test('a test and a set in two steps break exclusion, with the fewest switches', () => {
    const result = search(FLAG);
    expect(result).toMatchObject({
      verdict: 'exclusion',
      message: "CPU 0 and CPU 1 both hold 'busy'",
      complete: false,
    });
    expect([switches(result), result.recording.choices.steps]).toEqual([2, 8]);
    expect(search(FLAG, { check: ['none'] }).verdict).toBe('ok');
  });

  test('every outcome is listed even after a failure', () => {
    expect(search(COUNTER, { show: ['[total]'] })).toMatchObject({
      verdict: 'assertion',
      complete: true,
      outcomes: [[2], [3], [4], [5], [6]],
    });
  });

  test("Peterson's lock is safe and fair under SC, and needs a fence under TSO", () => {
    const check = ['starvation'];
    expect(search(PETERSON, { check })).toMatchObject({ verdict: 'ok', complete: true });
    expect(search(PETERSON, { model: 'tso' }).verdict).toBe('exclusion');
    expect(search(PETERSON, { model: 'tso', check, defines: { FENCE: 1 } }).verdict).toBe('ok');
  });

  test('a test-and-set lock can starve a CPU, but only one that is asked for again and again', () => {
    const result = search(LOCKED, { check: ['starvation'], defines: { FOREVER: 1 } });
    expect(result.verdict).toBe('starvation');
    expect(result.cycleStart).toBeLessThan(result.recording.choices.steps);
    expect(search(LOCKED, { check: ['starvation'] }).verdict).toBe('ok');
    expect(search(LOCKED, { defines: { FOREVER: 1 } }).verdict).toBe('ok');
  });

  test('a check with no probe to rest on is not claimed', () => {
    const { message, details } = search('_start: halt', { check: ['starvation'] });
    expect(message).not.toMatch(/starvation|exclusion/);
    expect(details[0]).toContain("'probe want, L'");
  });

  test.each([
    [
      'one CPU spins after the other has halted',
      'x: .dd 0\n_start: test eax, eax\njz done\nspin: cmp dword [x], 0\nje spin\ndone: halt',
    ],
    ['a CPU jumps to itself', '_start: jmp _start'],
    ['a spinner counts its turns for nobody', 'x: .dd 0\n_start: inc ecx\ncmp dword [x], 0\nje _start\nhalt'],
    ['all sleep', '_start: wfi\nhalt'],
    ['only one choice hangs', '_start: choose eax, 5\ncmp eax, 3\nstay: je stay\nhalt'],
  ])('deadlock: %s', (_, source) => {
    expect(search(source)).toMatchObject({ verdict: 'deadlock', complete: true });
  });

  test('a deadlock is found in a program with endlessly many other states', () => {
    const source =
      'n: .dd 0\n_start: choose eax, 2\ntest eax, eax\nstay: jz stay\ngrow: inc dword [n]\nprobe progress\njmp grow';
    expect(search(source, { cpus: 1, maxStates: 500 })).toMatchObject({
      verdict: 'deadlock',
      complete: false,
    });
  });

  test('an invariant is held to the states between local steps', () => {
    const source = '_start: mov ecx, 1\nmov ecx, 7\nmov ecx, 2\nhalt';
    expect(search(source, { invariant: ['cpu0.ecx + cpu1.ecx != 14'] }).verdict).toBe('assertion');
    expect(search(source, { invariant: ['cpu0.ecx + cpu1.ecx != 15'] }).verdict).toBe('ok');
  });

  test('an interrupt comes between any two instructions, and its handler sees dead registers', () => {
    const source = `seen: .dd 0
      _start: mov dword [VECTORS + 4 * VEC_TIMER], offset tick
        mov dword [CPU_TIMER], 1000\nsti\nmov esi, 1\nmov esi, 2\nmov esi, 3\nhalt
      tick: mov [seen], esi\niret`;
    expect(search(source, { cpus: 1, show: ['[seen]'] }).outcomes).toEqual([[0], [1], [2], [3]]);
  });

  test('a poweroff shows how far the others had come', () => {
    const source = 'off: poweroff\ncount: mov esi, 1\nmov esi, 2\nhalt';
    expect(search(source, { entry: ['off', 'count'], show: ['cpu1.esi'] }).outcomes).toEqual([[0], [1], [2]]);
  });

  test("a CPU may reach into another's stack", () => {
    const source = `p: .dd 0\nseen: .dd 0
      owner: push 1\nmov [p], esp\nmov dword [esp], 2\nmov dword [esp], 3\nhalt
      guest: mov ebx, [p]\ntest ebx, ebx\njz guest\nmov eax, [ebx]\nmov [seen], eax\nhalt`;
    expect(search(source, { entry: ['owner', 'guest'], show: ['[seen]'] }).outcomes).toEqual([[1], [2], [3]]);
  });

  test('keys arrive, and then the end of the input', () => {
    const source = `_start: mov eax, [TERMINALS + TERM_STATUS]\ntest eax, eax\njz _start\nmov esi, [TERMINALS + TERM_DATA]\nhalt`;
    const options = { cpus: 1, show: ['esi'] };
    expect(search(source, { ...options, input: Uint8Array.of(65) }).outcomes).toEqual([[65]]);
    expect(search(source, options)).toMatchObject({
      outcomes: [[-1]],
      details: [expect.stringContaining('0 keys')],
    });
  });

  test('a verdict under TSO says so when a buffer was full', () => {
    const source = 'x: .dd 0\n_start: mov dword [x], 1\nmov dword [x], 2\nmov dword [x], 3\nhalt';
    expect(search(source, { model: 'tso', bufferDepth: 2 }).message).toContain('depth of 2');
    expect(search(source, { model: 'tso', bufferDepth: 3 }).message).not.toContain('depth');
  });
});

describe('the checkers', () => {
  const check = ['races', 'order'];

  test('pass a correct program, even an endless one', () => {
    expect(search(LOCKED, { check, cpus: 3 }).verdict).toBe('ok');
    expect(search(LOCKED, { check, defines: { FOREVER: 1 } }).verdict).toBe('ok');
  });

  test('find a race that leaves no trace in any state, and that only some schedules have', () => {
    const source = `x: .dd 0\nbusy: .dd 0
      first: mov dword [x], 0\nlock or dword [busy], 0\nhalt
      second: lock or dword [busy], 0\nmov eax, [x]\nhalt`;
    expect(search(source, { check, entry: ['first', 'second'] }).verdict).toBe('race');
  });
});

describe('bounds', () => {
  const ENDLESS = 'n: .dd 0\n_start: inc dword [n]\nprobe progress\njmp _start';

  test.each([
    [{ maxStates: 100 }, '--max-states'],
    [{ maxSteps: 12 }, '--max-steps'],
    [{ maxMemory: 1 << 20, strategy: 'exhaustive' }, '--max-memory'],
    [{ strategy: 'random', schedules: 5 }, 'a random search'],
    [{ strategy: 'bounded', preemptions: 1, maxSteps: 50 }, 'a bounded search'],
  ])('%o ends incomplete', (options, reason) => {
    const result = search(ENDLESS, options);
    expect(result).toMatchObject({
      verdict: 'incomplete',
      complete: false,
      message: expect.stringContaining(reason),
    });
    expect(result.states).toBeLessThanOrEqual(options.maxStates ?? Infinity);
  });

  test('a bound that is just enough is not met', () => {
    const { states } = search(LOCKED);
    expect(search(LOCKED, { maxStates: states }).verdict).toBe('ok');
    expect(search(LOCKED, { maxSteps: 1000 }).verdict).toBe('ok');
    expect(search(LOCKED, { maxStates: states - 1 }).verdict).toBe('incomplete');
  });

  test('schedules never prove a program, however small', () => {
    expect(search(LOCKED, { strategy: 'bounded', preemptions: 2 }).verdict).toBe('incomplete');
  });

  test('a bound on preemptions finds what needs that many, and no more', () => {
    const lowest = (preemptions) =>
      search(COUNTER.replace(/\.expect.*/, ''), { strategy: 'bounded', preemptions, show: ['[total]'] })
        .outcomes[0][0];
    expect([0, 1, 4].map(lowest)).toEqual([6, 3, 2]);
  });

  test('shards share the schedules out', () => {
    for (const options of [
      { strategy: 'random', schedules: 100 },
      { strategy: 'bounded', preemptions: 2 },
    ]) {
      const parts = [1, 2, 3].map(
        (index) => search(LOCKED, { ...options, shard: { index, count: 3 } }).schedules - 1,
      );
      expect(parts[0] + parts[1] + parts[2]).toBe(search(LOCKED, options).schedules - 1);
    }
  });

  test('a spinning deadlock that a random schedule finds is cut short', () => {
    const result = search(LOCKED.replace('mov     dword [busy], 0', ''), { strategy: 'random', cpus: 6 });
    expect(result.verdict).toBe('deadlock');
    expect(result.recording.choices.steps).toBeLessThan(1000);
  });
});
