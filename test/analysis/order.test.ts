import { describe, expect, test } from 'vitest';
import { kernelImage } from '../kernel/support';
import { bare, lines, runs, verdicts, workers } from './support';

const judge = (results, expected) => expect(verdicts(results, expected)).toEqual([expected]);

/** Each CPU runs its body when the one before has finished, so that no run deadlocks. */
function inTurn(...bodies) {
  const procs = bodies.map(
    (body, i) => `proc p${i} | w: cmp dword [turn], ${i} | jne w | ${body} | inc dword [turn] | halt | endp`,
  );
  const locks = [...'abcdefg'].map((name) => `${name}: .dd 0`);
  const entry = bodies.map((_, i) => `p${i}`);
  return runs(bare(['turn: .dd 0', ...locks, ...procs].join('\n')), ['order'], 1, [bodies.length], { entry });
}

const nest = (names) =>
  [...[...names].map((l) => `grab ${l}`), ...[...names].map((l) => `free ${l}`)].join(' | ');
const reading = (first, second) =>
  `probe share, ${first} | probe share, ${second} | probe unshare, a | probe unshare, b`;

describe('cycles', () => {
  test.each([
    ['opposite orders', nest('ab'), nest('ba')],
    ['a ring of six', ...['ab', 'cd', 'ef', 'bc', 'de', 'fa'].map(nest)],
    ['a lock between the two', nest('acb'), nest('ba')],
    ['an outer lock on one side only', nest('gab'), nest('ba')],
    [
      'an outer lock that both only share',
      ...['ab', 'ba'].map((n) => `probe share, g | ${nest(n)} | probe unshare, g`),
    ],
    ['readers against a writer', reading('a', 'b'), nest('ba')],
    ['both orders by each of two', `${nest('ab')} | ${nest('ba')}`, nest('ab')],
  ])('can deadlock: %s', (_, ...bodies) => judge(inTurn(...bodies), 'lock-order'));

  test.each([
    ['one order', nest('abc'), nest('ac'), nest('bc')],
    ['a common outer lock', nest('gab'), nest('gba')],
    ['an outer lock round two edges of three', nest('gab'), nest('gbc'), nest('ca')],
    ['one actor alone', `${nest('ab')} | ${nest('ba')}`, nest('a')],
    ['two actors for three edges', `${nest('ab')} | ${nest('bc')}`, nest('ca')],
    ['a try', nest('ab'), 'grab b | probe try, a | probe acquire, a | free a | free b'],
    ['readers alone', reading('a', 'b'), reading('b', 'a')],
    ['a lock that was renewed', `${nest('ab')} | probe renew, b`, nest('ba')],
  ])('cannot: %s', (_, ...bodies) => judge(inTurn(...bodies), 'ok'));

  test('names each edge', () => {
    const [{ message, details }] = inTurn(nest('ab'), nest('ba'));
    expect(message).toBe("'a' and 'b' are taken in opposite orders, which can deadlock");
    expect(details.slice(0, 4).map((line) => line.replace(/:\d+/, ''))).toEqual([
      "CPU 0 takes 'a' at test.asm in p0",
      "  and then 'b' at test.asm in p0",
      "CPU 1 takes 'b' at test.asm in p1",
      "  and then 'a' at test.asm in p1",
    ]);
  });
});

describe('handlers', () => {
  const timed = (body, handler = 'grab a | free a') =>
    runs(
      bare(`a: .dd 0 | proc tick | ${handler} | iret | endp
        proc _start | mov dword [VECTORS + 4 * VEC_TIMER], offset tick | ${body}
        mov dword [CPU_TIMER], 5 | wfi | sti | nop | halt | endp`),
      ['order'],
      1,
      [1],
    );
  test('a lock taken with interrupts on', () => judge(timed('sti | grab a | free a | cli'), 'lock-order'));
  test('or turned on for a moment', () => judge(timed('grab a | sti | cli | free a'), 'lock-order'));
  test('is safe when masked', () => judge(timed('grab a | free a'), 'ok'));
  test('or when the handler only tries it', () =>
    judge(timed('sti | grab a | free a | cli', 'probe try, a | probe acquire, a | free a'), 'ok'));
});

describe('semaphores', () => {
  const pv = (...names) =>
    [...names.map((s) => `on sem_p, ${s}`), ...names.toReversed().map((s) => `on sem_v, ${s}`)].join(' | ');
  /** One process after another, so that all have the same pid and none deadlocks. */
  const oneByOne = (data, ...bodies) => {
    const procs = bodies.map((body, i) => `proc p${i} | ${body} | ret | endp`);
    const calls = bodies.map((_, i) => `mov eax, p${i} | call spawn | call wait`);
    const source = [
      data,
      'semaphore a, 1 | semaphore b, 1 | semaphore c, 1',
      ...procs,
      'proc main',
      ...calls,
      'jmp wait_all | endp',
    ];
    return runs(kernelImage(lines(source.join('\n'))), ['order'], 2, [1, 2]);
  };

  test('used as locks in opposite orders', () =>
    judge(oneByOne('', pv('a', 'b'), pv('b', 'a')), 'lock-order'));

  test.each([
    [2, 'ok'],
    [3, 'lock-order'],
  ])('three philosophers with %i seats', (seats, verdict) =>
    judge(
      oneByOne(`semaphore room, ${seats}`, pv('room', 'a', 'b'), pv('room', 'b', 'c'), pv('room', 'c', 'a')),
      verdict,
    ),
  );

  test("the first reader's hold for all readers sets no order", () => {
    const reader = 'on sem_p, a | on sem_p, b | on sem_v, a | on sem_p, a | on sem_v, b | on sem_v, a';
    judge(oneByOne('', reader, reader, pv('b')), 'ok');
  });

  test('signals are no locks', () => {
    const source = `semaphore empty, 1 | semaphore full, 0 | semaphore m, 1
      proc put | .rept 3 | on sem_p, empty | ${pv('m')} | on sem_v, full | .endr | ret | endp
      proc get | .rept 3 | on sem_p, full | ${pv('m')} | on sem_v, empty | .endr | ret | endp`;
    judge(runs(workers(['put', 'get', 'put', 'get'], source), ['order'], 4, [1, 3]), 'ok');
  });
});
