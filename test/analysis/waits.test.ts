import { describe, expect, test } from 'vitest';
import { waitGraph } from '../../src/analysis/hangs/wait-graph';
import { explainWaits } from '../../src/analysis/hangs/waits';
import { lockTable, processTable } from '../../src/debugger/repl/tables';
import { lockViews } from '../../src/debugger/views/locks';
import { processViews } from '../../src/debugger/views/processes';
import { runProgram } from '../support/programs';
import { bare, workers } from './support';

const stalled = (image, options = {}) =>
  runProgram(image, { ram: 1 << 20, maxSteps: 5000, ...options }).machine;
const unplaced = (lines) => lines.map((line) => line.replace(/ at test\.asm:\d+/g, ' at HERE'));
const why = (image, options = {}) => unplaced(explainWaits(stalled(image, options)));
const pair = (a, b) =>
  bare(`x: .dd 0 | y: .dd 0 | proc a | ${a} | halt | endp | proc b | ${b} | halt | endp`);
const two = { entry: ['a', 'b'] };
const delay = 'mov ecx, 50 | d: dec ecx | jnz d';

describe('with no kernel', () => {
  test('a cycle', () => {
    expect(why(pair(`grab x | ${delay} | grab y`, `grab y | ${delay} | grab x`), two)).toEqual([
      'a cycle of 2 waits:',
      "  CPU 0 spins at HERE for 'y', held by CPU 1",
      "  CPU 1 spins at HERE for 'x', held by CPU 0",
    ]);
  });

  test.each(['sc', 'tso'])('a holder that halted, and no want, under %s', (model) => {
    const spin = `${delay} | w: mov eax, 1 | lock xchg eax, [x] | tst eax | jnz w`;
    expect(why(pair('grab x', spin), { ...two, model })).toEqual([
      "CPU 1 spins at HERE for 'x' (it reads [x] = 1), held by CPU 0, which has halted at HERE",
    ]);
  });

  test('no probes at all', () => {
    const counting = 'w: inc ebx | pause | cmp dword [y], 0 | je w';
    expect(why(pair('w: mov eax, [x] | or eax, [y] | jz w', counting), two)).toEqual([
      'CPU 0 spins at HERE, reading [x] = 0 and [y] = 0',
      'CPU 1 spins at HERE, reading [y] = 0',
    ]);
  });

  test('a long computation is no wait', () => {
    expect(why(pair('w: inc ebx | cmp ebx, [x] | jne w', 'nop'), two)).toEqual([]);
  });

  test('a handler that wants the lock of the code that it interrupted', () => {
    const source = `x: .dd 0 | proc tick | grab x | iret | endp
      proc _start | mov dword [VECTORS + 4 * VEC_TIMER], offset tick | mov dword [CPU_TIMER], 20 | sti | grab x | ${delay} | halt | endp`;
    expect(why(bare(source), { cpus: 1 })).toEqual([
      "CPU 0, in an interrupt handler, spins at HERE for 'x', held by the very code that the handler interrupted",
    ]);
  });

  test('looking changes nothing, and nobody hears of it', () => {
    const machine = stalled(
      pair('w: print "x" | tally [y] | cmp dword [x], 0 | je w', `w: probe progress | jmp w`),
      two,
    );
    const heard = [];
    machine.host = { output: (byte) => heard.push(byte) };
    machine.observe({ step: (cpu) => heard.push(cpu) });
    const state = () => [
      machine.digest(),
      machine.steps,
      machine.clock.time,
      machine.progress,
      machine.timeless,
    ];
    const before = state();
    expect([...waitGraph(machine).waits.keys()]).toEqual([-1]);
    expect([state(), heard]).toEqual([before, []]);
    machine.run(0, 4);
    expect(heard).toContain('x'.charCodeAt(0));
  });
});

describe('on the kernel', () => {
  test('a cycle, a wait for a child, and a semaphore with no V to come', () => {
    const source = `semaphore a, 1 | semaphore b, 1 | semaphore never, 0
      proc left | on sem_p, a | call yield | on sem_p, b | endp
      proc right | on sem_p, b | call yield | on sem_p, a | endp
      proc lone | on sem_p, never | endp`;
    const machine = stalled(workers(['left', 'right', 'lone'], source), { cpus: 1 });
    expect(unplaced(explainWaits(machine))).toEqual([
      'a cycle of 2 waits:',
      "  process 2 (left) sleeps at HERE for the semaphore 'b' (value -1), last taken by process 3 (right)",
      "  process 3 (right) sleeps at HERE for the semaphore 'a' (value -1), last taken by process 2 (left)",
      expect.stringMatching(/^process 1 \(main\) sleeps at .*, waiting for its child, process 2 \(left\)$/),
      "process 4 (lone) sleeps at HERE for the semaphore 'never' (value -1); nobody is left to V it",
    ]);
    expect(processTable(machine.image, processViews(machine))[2]).toMatch(
      /^ +2 +1 +left +asleep +- +b +test\.asm:\d+ in left$/,
    );
    const locks = lockTable(lockViews(machine));
    expect(locks[1]).toMatch(/^a +semaphore +-1 +last P: process 2 \(left\) +process 3 \(right\)$/);
  });

  test('a holder that exited', () => {
    const image = workers(['work', 'work'], 'sleeplock l | proc work | on sleeplock_acquire, l | ret | endp');
    expect(why(image, { cpus: 1 })[1]).toBe(
      "  and process 3 (work) sleeps at HERE for 'l', held by process 2, which has exited",
    );
  });

  test('a holder that cannot get a CPU', () => {
    const source = `x: .dd 0 | proc work | mov eax, 1 | lock xchg eax, [x] | tst eax | jnz work
      probe acquire, x | call yield | ret | endp`;
    expect(why(workers(['work', 'work'], source, { PREEMPT: 0 }), { cpus: 1 })).toContain(
      "process 3 (work) spins at HERE for 'x' (it reads [x] = 1), held by process 2 (work), which is ready at HERE but cannot get a CPU",
    );
  });

  test("a library's idle semaphores are shown only on request", () => {
    const source =
      'semaphore mine, 1 | proc work | on sem_p, mine | xor eax, eax | xor edx, edx | call bread | on sem_p, mine | endp';
    const machine = stalled(workers(['work'], source), { maxSteps: 100_000 });
    expect(lockTable(lockViews(machine)).join('\n')).toMatch(
      /^mine .*\(and \d+ library semaphores with no waiter\)$/ms,
    );
    expect(lockTable(lockViews(machine)).join()).not.toContain('disk0_gate');
    expect(lockTable(lockViews(machine), true).join()).toContain('disk0_gate');
  });
});
