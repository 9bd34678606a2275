// Each reduction both ways: it keeps every result, and it makes the states few.
import { describe, expect, test } from 'vitest';
import { prepare } from '../../src/schedule/setup';
import { explore } from '../support/explore';
import { imageOf, imageOfFile } from '../support/programs';
import { checkLarger, checkSmall, searchAlone } from './equivalence';
import { callingProgram } from './larger-programs';
import { ringProgram } from './small-programs';

const setupOf = (source, options) =>
  prepare(imageOf(`.include "asm/machine.asm"\n${source}`), { ram: 1 << 20, ...options }, true);
const search = (source, options) => explore(setupOf(source, options), { strategy: 'exhaustive' });

test('the reduced search finds the outcomes and verdicts of a plain one that shares no code with it', () => {
  const verdicts = Array.from({ length: 72 }, (_, seed) => checkSmall(seed, 400));
  expect(verdicts.filter(Boolean).length).toBeGreaterThan(54);
  expect(verdicts).toEqual(expect.arrayContaining(['ok', 'assertion', 'deadlock', 'fault']));
});

test('it agrees with --no-reduce on threads, preempted tasks and the heap', () => {
  const verdicts = Array.from({ length: 40 }, (_, seed) => checkLarger(seed, 4000));
  expect(verdicts.filter(Boolean).length).toBeGreaterThan(20);
  expect(verdicts).toEqual(expect.arrayContaining(['ok', 'deadlock']));
});

test('and where store buffers are chosen apart from their CPUs', () => {
  const verdicts = Array.from({ length: 30 }, (_, seed) => checkLarger(seed, 4000, ringProgram));
  expect(verdicts.filter(Boolean).length).toBeGreaterThan(15);
});

test('and on waits that use the stack', () => {
  const verdicts = Array.from({ length: 60 }, (_, seed) => checkLarger(seed, 4000, callingProgram));
  expect(verdicts.filter(Boolean).length).toBeGreaterThan(30);
  expect(verdicts).toEqual(expect.arrayContaining(['ok', 'deadlock']));
});

test('a spin lock that makes a call has no more states than one that does not', () => {
  const locked = (turn) => `x: .dd 0\nbusy: .dd 0\nrelax: pause\nret
    again: ${turn}
    _start: lock bts dword [busy], 0\njc again\ninc dword [x]\nmov dword [busy], 0\nhalt`;
  expect(search(locked('call relax'), { cpus: 4 }).states).toBe(search(locked('pause'), { cpus: 4 }).states);
});

/** Each CPU adds to its own counter and then to its neighbour's, under their locks. */
const ring = (cpus, unlocked = -1) => `locks: .space ${4 * cpus}\nhits: .space ${4 * cpus}
  _start: mov esi, eax\nmov edi, eax\ncall add_one\ninc esi\ncmp esi, ebx\njb add_one\nxor esi, esi
  add_one: cmp edi, ${unlocked}\nje bare
  spin: lock bts dword [locks + esi*4], 0\njc spin\ninc dword [hits + esi*4]\nmov dword [locks + esi*4], 0\nret
  bare: inc dword [hits + esi*4]\nret
  ${Array.from({ length: cpus }, (_, i) => `.expect [hits + ${4 * i}] == 2`).join('\n')}`;

describe('persistent sets', () => {
  test('prove CPUs that meet only their neighbours in few states', () => {
    const { verdict, states } = search(ring(12), { cpus: 12 });
    expect(verdict).toBe('ok');
    expect(states).toBeLessThan(3000);
  });

  test('pair each buffered store with the one load that can see it', () => {
    const source = `flags_: .space 28
      _start: mov dword [flags_ + eax*4], 1\nmov eax, [flags_ + eax*4 + 4]\nhalt`;
    const show = [0, 1, 2, 3, 4].map((cpu) => `cpu${cpu}.eax`);
    const { outcomes, states } = search(source, { cpus: 6, model: 'tso', show });
    expect(outcomes.length).toBe(32);
    expect(states).toBeLessThan(500);
  });

  test('find the one that takes no lock, and the story has few switches', () => {
    const { verdict, recording } = search(ring(12, 7), { cpus: 12 });
    expect(verdict).toBe('assertion');
    expect([...recording.choices.choices()].length).toBeLessThan(20);
  });
});

// In each of these, the first guess of the search is wrong, and an outcome or a failure is lost unless it notices.
test.each([
  [
    'a wait sees a value that is there for only one step',
    [
      'mov dword [x], 1\nmov dword [x], 0\nmov dword [y], 1',
      'look: cmp dword [x], 0\nje look\nmov dword [seen], 1',
    ],
    [1],
  ],
  ['an assertion holds for only one step', ['mov dword [x], 1\nmov dword [x], 0', 'assert [x] != 0'], [0]],
  [
    'it matters where in a wait the CPU is',
    [
      'mov dword [x], 1\nmov dword [y], 1',
      'look: cmp dword [x], 0\njne out\ncmp dword [y], 0\nje look\nmov esi, 1\nout: mov [seen], esi',
    ],
    [0, 1],
  ],
  [
    'a CPU that has yet to start writes first',
    [
      'startcpu 1\nstartcpu 2\nlock inc dword [y]\nstartcpu 3',
      'mov eax, [x]\nmov [seen], eax',
      'lock inc dword [y]',
      'mov dword [x], 1',
    ],
    [0, 1],
  ],
  [
    'one CPU may end the run at any time, and another is busy for ever',
    [
      'abandon',
      'busy: xor dword [y], 1\nprobe progress\njmp busy',
      'lock inc dword [x]\nlock inc dword [x]\nassert eax == 0',
      'lock inc dword [x]',
    ],
    'assertion',
  ],
  [
    'a block is freed before a store to it enters a buffer',
    [
      'mov edx, 8\nallocate edx, 4, 0\nstartcpu 1\nstartcpu 2\njoin: cmp dword [y], 0\nje join\ndeallocate edx, 0',
      'mov [edx], eax\nlock inc dword [x]',
      'lock inc dword [x]\nlock inc dword [y]',
    ],
    'fault',
    { model: 'tso' },
  ],
  [
    'a store that waits in a buffer comes first',
    ['mov dword [x], 1\nmov eax, [y]\nmov eax, [y]', 'mov eax, [x]\nmov [seen], eax', 'lock inc dword [y]'],
    [0, 1],
    { model: 'tso' },
  ],
  [
    'a wait has a value on its stack that is changed just after the wait could end',
    [
      'push 0\nmov [x], esp\nspin: cmp dword [y], 0\njne over\ncall relax\ncmp dword [esp], 0\nje spin\nmov dword [seen], 1\njmp over\nrelax: ret\nover:',
      'wait: mov edx, [x]\ntest edx, edx\njz wait\nmov dword [y], 1\nmov dword [edx], 2',
    ],
    [0, 1],
  ],
  [
    'a value is read again after what seemed its last use',
    [
      `mov dword [CPU_TIMER], 0\nmov dword [x], 1\nmov ecx, [x]\nchoose eax, 300\ncmp eax, 277\njne over
       mov ecx, [x]\nmov [seen], ecx\nover: mov dword [x], 2`,
    ],
    [0, 1],
  ],
  [
    'a shared dword is needed only after a long time',
    [
      'mov dword [x], 1\nmov ecx, 1500\nbusy: lock or dword [y], 0\ndec ecx\njnz busy\nmov eax, [x]\nmov [seen], eax',
      'mov dword [x], 2\nmov dword [y], 1',
    ],
    [1, 2],
  ],
])('%s', (_, bodies, seen, options = {}) => {
  const entry = bodies.map((_, cpu) => `cpu_${cpu}`);
  const source = `x: .dd 0\ny: .dd 0\nseen: .dd 0\n${bodies.map((body, cpu) => `cpu_${cpu}: ${body}\nhalt`).join('\n')}`;
  const setup = setupOf(source, { entry, cpus: entry.length, show: ['[seen]'], ...options });
  for (const asLarge of ['sparse', 'dense']) {
    const { verdict, outcomes } = searchAlone(setup, { asLarge });
    expect(Array.isArray(seen) ? outcomes.flat() : verdict).toEqual(seen);
  }
});

test("the filter lock's victims are wiped while nobody waits on them", () => {
  const { verdict, states } = explore(prepare(imageOfFile('test/bench/explorer-filter.asm'), {}, true));
  expect([verdict, states]).toEqual(['ok', 13_406]);
});

test('steps under a lock are joined', () => {
  const locked = (steps) => `x: .dd 0\nbusy: .dd 0
    _start: lock bts dword [busy], 0\njc _start\n${'inc dword [x]\n'.repeat(steps)}mov dword [busy], 0\nhalt`;
  expect(search(locked(40), { cpus: 3 }).states).toBe(search(locked(1), { cpus: 3 }).states);
});

describe('an interrupt', () => {
  const program = (steps, handler) => `seen: .dd 0
    _start: mov dword [VECTORS + 4 * VEC_TIMER], offset tick\nmov dword [CPU_TIMER], 9\nxor esi, esi\nsti
    ${'inc esi\n'.repeat(steps)}cli\nassert esi == ${steps}\nhalt
    tick: push esi\n${handler}\npop esi\niret`;
  const options = { cpus: 1, show: ['[seen]'] };

  test('comes once in a stretch of steps that its handler cannot tell apart', () => {
    const [short, long] = [2, 50].map((steps) => search(program(steps, 'mov dword [seen], 1'), options));
    expect([long.states, long.outcomes]).toEqual([short.states, [[0], [1]]]);
  });

  test('comes at every step if its handler looks at what it has saved', () => {
    const { outcomes } = search(program(3, 'mov esi, [esp]\nmov [seen], esi'), options);
    expect(outcomes).toEqual([[0], [1], [2], [3]]);
  });
});
