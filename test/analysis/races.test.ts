import { describe, expect, test } from 'vitest';
import { createCheckers } from '../../src/analysis/checkers/checkers';
import { machineOf, runProgram } from '../support/programs';
import { bare, lines, runs, verdicts, workers } from './support';

const two = { entry: ['a', 'b'] };
const judge = (image, expected, cpus = [2], options = {}, count = 4) =>
  expect(verdicts(runs(image, ['races'], count, cpus, options), expected)).toEqual([expected]);

describe('two CPUs', () => {
  const pair = (data, a, b) =>
    bare(`n: .dd 0 | f: .dd 0 | ${data} | proc a | ${a} | halt | endp | proc b | ${b} | halt | endp`);
  const send = 'mov dword [n], 1 | mov dword [f], 1';
  const receive = 'w: cmp dword [f], 0 | je w | mov eax, [n]';
  const pointer = `mov ebx, offset f | w: cmp dword [ebx], 0 | jne w | mov eax, 1 | lock xchg eax, [ebx] | test eax, eax | jnz w | inc dword [n] | mov dword [ebx], 0`;
  const peterson = (me) =>
    `mov dword [want + 4 * ${me}], 1 | mov dword [f], 1 - ${me} | mfence | w: cmp dword [want + 4 - 4 * ${me}], 0 | je in | cmp dword [f], ${me} | jne w | in: inc dword [n] | mov dword [want + 4 * ${me}], 0`;
  const locked = 'grab f | inc dword [n] | free f';

  test.each([
    [
      'a read after a glance has ended',
      '',
      'inc dword [n]',
      'probe glance, n | probe cancel, n | mov eax, [n]',
    ],
    ['a write during a glance', '', 'mov eax, [n]', 'probe glance, n | inc dword [n]'],
    ['two increments', '', 'inc dword [n]', 'inc dword [n]'],
    ['a write and a read', '', 'mov dword [n], 1', 'mov eax, [n]'],
    ['a byte within a dword', '', 'mov byte [n + 2], 1', 'mov eax, [n]'],
    ['a lock on one side only', '', locked, 'inc dword [n]'],
    ['two different locks', 'g: .dd 0', locked, 'grab g | inc dword [n] | free g'],
    ['a flag that is not marked', '', send, receive],
    ['data written after its flag', '.sync f', 'mov dword [f], 1 | mov dword [n], 1', receive],
    ['a flag that only an assert reads', '.sync f', send, 'assert [f] >= 0 | mov eax, [n]'],
    ['masking, which guards nothing from another CPU', '', 'cli | inc dword [n]', 'cli | inc dword [n]'],
    [
      'a local that is shared',
      '.sync f',
      'push 0 | mov [f], esp | inc dword [esp]',
      'w: mov eax, [f] | tst eax | jz w | inc dword [eax]',
    ],
  ])('race: %s', (_, data, a, b) => judge(pair(data, a, b), 'race', [2], two));

  test.each([
    [
      'a read that says it may overlap',
      '',
      'inc dword [n]',
      'probe glance, n | mov eax, [n] | probe cancel, n',
    ],
    ['reads alone', '', 'mov eax, [n]', 'mov eax, [n]'],
    ['neighbouring bytes', '', 'inc byte [n]', 'inc byte [n + 1]'],
    ['atomic increments', '', 'lock inc dword [n]', 'lock inc dword [n]'],
    ['a lock freed by a plain store', '', locked, locked],
    ['test-and-test-and-set through a pointer, with no probes', '', pointer, pointer],
    [
      'a lock first touched by a plain store',
      'g: .dd 1',
      'mov dword [n], 1 | mov ebx, offset g | mov dword [ebx], 0',
      'mov ebx, offset g | w: mov eax, 1 | lock xchg eax, [ebx] | tst eax | jnz w | inc dword [n]',
    ],
    ['a .sync flag', '.sync f', send, receive],
    ['a flag marked by a probe', '', `probe sync, f | ${send}`, `probe sync, f | ${receive}`],
    ["Peterson's lock", 'want: .dd 0, 0 | .sync want | .sync f', peterson(0), peterson(1)],
    [
      'print, assert and tally',
      '',
      'inc dword [n] | tally [f]',
      'print [n] | assert [n] >= 0 | tally [f] | mov eax, [f]',
    ],
    ['an IPI that ends a wfi', '', 'mov dword [n], 1 | mov dword [CPU_IPI], 1', 'wfi | mov eax, [n]'],
  ])('no race: %s', (_, data, a, b) => judge(pair(data, a, b), 'ok', [2], two));

  describe('a word that is changed both with and without lock', () => {
    const late = (code) => `mov ecx, 40 | d: dec ecx | jnz d | ${code}`;
    const firstThen = (a, b) => runProgram(pair('g: .dd 0', a, late(b)), { ...two, check: ['races'] });

    test.each([
      ['lock inc dword [n]', 'inc dword [n]'],
      ['lock dec dword [n]', 'mov eax, [n] | add eax, 1 | mov [n], eax'],
      ['lock bts dword [n], 0', 'or dword [n], 2'],
      ['mov ebx, offset n | lock add dword [ebx], 256', 'inc byte [n + 1]'],
      [
        'lock inc dword [n]',
        'sub esp, 4 | mov eax, [n] | mov [esp], eax | mov edx, [esp] | inc edx | mov [n], edx',
      ],
    ])('race, whichever comes first: %s against %s', (atomic, plain) => {
      for (const { report } of [firstThen(atomic, plain), firstThen(plain, atomic)])
        expect(report).toMatch(/^race: .*atomically changes.*an update can be lost.*'lock' prefix/s);
      judge(pair('', atomic, plain), 'race', [2], two);
    });

    test('a compare-and-swap that succeeds counts too', () => {
      expect(firstThen('mov eax, 0 | mov edx, 5 | lock cmpxchg [n], edx', 'inc dword [n]').verdict).toBe(
        'race',
      );
    });

    const round = (take, give) => `mov ebp, 3 | w: ${take} | inc dword [n] | ${give} | dec ebp | jnz w`;
    test.each([
      [
        'a holder frees its lock with dec',
        round('mov eax, 1 | lock xchg eax, [f] | tst eax | jnz w', 'dec dword [f]'),
      ],
      ['or with btr', round('lock bts dword [f], 0 | jc w', 'btr dword [f], 0')],
      [
        'or after cmpxchg',
        round('cpuid edx | inc edx | xor eax, eax | lock cmpxchg [f], edx | jnz w', 'sub [f], edx'),
      ],
      [
        'both halves of a ticket lock share a dword',
        round('mov eax, 256 | lock xadd [f], eax | shr eax, 8 | s: cmp [f], al | jne s', 'inc byte [f]'),
      ],
      ['all changes are under one lock', 'grab f | lock inc dword [n] | inc dword [n] | free f'],
      ['what is loaded is stored elsewhere', 'lock inc dword [n] | mov eax, [n] | push eax'],
    ])('no race: %s', (_, body) => judge(pair('', body, body), 'ok', [2], two, 8));
  });

  test('gives the callers of both accesses', () => {
    const source = `n: .dd 0 | proc a | call middle | halt | endp | proc b | .rept 50 | nop | .endr | call idle | call bump | halt | endp
      proc middle | call idle | call bump | ret | endp | proc idle | ret | endp | proc bump | inc dword [n] | ret | endp`;
    const { details } = runProgram(lines(source), { ...two, check: ['races'] });
    expect([details[1], details[3]]).toEqual([
      '      from test.asm:16 in middle, from test.asm:3 in a',
      '      from test.asm:11 in b',
    ]);
  });

  test('names both accesses', () => {
    const source =
      'total: .dd 0 | proc a | mov [total], eax | halt | endp | proc b | .rept 50 | nop | .endr | call peek | halt | endp | proc peek | mov ecx, [total] | ret | endp';
    const { message, details } = runProgram(lines(source), { ...two, check: ['races'] });
    expect(message).toBe(
      "CPU 0 writes 'total' at test.asm:3, and CPU 1 reads it at test.asm:14, with nothing to order them",
    );
    expect(details.slice(0, 3)).toEqual([
      'first CPU 0 writes it at test.asm:3 in a: mov [total], eax',
      'then  CPU 1 reads it at test.asm:14 in peek: mov ecx, [total]',
      '      from test.asm:10 in b',
    ]);
  });

  test('a clone is independent, and a fingerprint forgets how long a loop went on', () => {
    const machine = machineOf(pair('.sync f', send, receive), two);
    const [checker] = createCheckers(machine, ['races']);
    machine.setObservers([checker]);
    machine.run(1, 2);
    const [early, start] = [checker.fingerprint(), machine.snapshot()];
    const copy = checker.clone();
    machine.run(1, 20);
    expect(checker.fingerprint()).toBe(early);
    machine.run(0, 2);
    expect(checker.fingerprint()).not.toBe(early);
    expect(copy.fingerprint()).toBe(early);
    machine.restore(start);
    machine.setObservers([copy]);
    machine.run(0, 2);
    expect(copy.fingerprint()).toBe(checker.fingerprint());
  });
});

describe('handlers and devices', () => {
  const timed = (body) =>
    bare(`n: .dd 0 | .sync | done: .dd 0
      proc tick | inc dword [n] | iret | endp
      proc _start | mov dword [n], 5 | mov dword [VECTORS + 4 * VEC_TIMER], offset tick | mov dword [CPU_TIMER], 20 | sti
      mov ecx, 30 | w: ${body} | dec ecx | jnz w | mov dword [CPU_TIMER], 0 | mov eax, [n] | halt | endp`);
  test('a handler races with the code that it interrupts', () => judge(timed('inc dword [n]'), 'race', [1]));
  test('unless that masks interrupts', () => judge(timed('cli | inc dword [n] | sti'), 'ok', [1]));
  test('a handler may use the stack', () => judge(timed('push eax | pop eax'), 'ok', [1]));

  const disk = (early, wait) =>
    bare(`block: .space 512 | .sync | done: .dd 0
      proc finish | mov ebx, [block] | mov dword [done], 1 | iret | endp
      proc _start | mov dword [VECTORS + 4 * VEC_DISK], offset finish | mov dword [block], 1
      mov dword [DISKS + DISK_ADDRESS], offset block | mov dword [DISKS + DISK_COMMAND], DISK_READ
      ${early} | ${wait} | mov eax, [block + 8] | halt | endp`);
  const poll = 'w: mov eax, [DISKS + DISK_STATUS] | test eax, DISK_DONE | jz w';
  test('DMA is ordered by the status', () => judge(disk('nop', poll), 'ok', [1]));
  test('and by the interrupt', () => judge(disk('sti', 'w: cmp dword [done], 0 | je w'), 'ok', [1]));
  test('and races with an access in between', () => judge(disk('mov eax, [block + 4]', poll), 'race', [1]));
});

describe('processes on the kernel', () => {
  const twice = (body, defines = {}) =>
    workers(
      ['work', 'work'],
      `n: .dd 0 | semaphore m, 1 | spinlock s | sleeplock l | proc work | ${body} | ret | endp`,
      defines,
    );
  const within = (before, after) =>
    `${before} | inc dword [n] | ${after} | call yield | ${before} | inc dword [n] | ${after}`;
  const everywhere = [1, 2, 4];

  test.each([
    ['one increment each', 'inc dword [n]'],
    ['increments between yields', 'inc dword [n] | call yield | inc dword [n] | call yield'],
    ['an increment after V', 'on sem_p, m | on sem_v, m | inc dword [n]'],
  ])('race on every schedule: %s', (_, body) => judge(twice(body), 'race', everywhere, {}, 6));

  test.each([
    ['a semaphore', within('on sem_p, m', 'on sem_v, m')],
    ['a spin lock', within('on spin_lock, s', 'on spin_unlock, s')],
    ['a sleep lock', within('on sleeplock_acquire, l', 'on sleeplock_release, l')],
  ])('no race under %s', (_, body) => judge(twice(body, { TIME_SLICE: 30 }), 'ok', everywhere, {}, 6));

  test.each([
    ['irq_mask', within('call irq_mask', 'call irq_unmask'), {}],
    ['preempt_disable', within('call preempt_disable', 'call preempt_enable'), {}],
    ['a kernel that does not preempt', within('nop', 'nop'), { PREEMPT: 0 }],
  ])('%s guards data on one CPU, and not on several', (_, body, defines) => {
    const image = twice(`${body} | mov ecx, 300 | w: dec ecx | jnz w`, defines);
    judge(image, 'ok', [1], {}, 2);
    judge(image, 'race', [4], {}, 2);
  });

  test('spawn and wait order parent and child', () => {
    const source = `n: .dd 0 | proc child | inc dword [n] | ret | endp
      proc parent | .rept 2 | inc dword [n] | mov eax, child | call spawn | call wait | .endr | inc dword [n] | ret | endp`;
    judge(workers(['parent'], source), 'ok', everywhere);
  });

  test('a buffer may not be touched after bawrite', () => {
    const source = `proc work | xor eax, eax | xor edx, edx | call getblk | mov ebx, eax | call bawrite
      inc dword [ebx + buf.data] | mov eax, 5 | jmp sleep_ticks | endp`;
    judge(workers(['work'], source), 'race', [2], {}, 1);
  });

  test('bsync glances at a dirty buffer that is held', () => {
    const source = `semaphore held, 0
      proc work | xor eax, eax | xor edx, edx | call getblk | call bdwrite | xor eax, eax | xor edx, edx | call bread
      mov ebx, eax | on sem_v, held | inc dword [ebx + buf.data] | mov eax, 5 | call sleep_ticks | mov eax, ebx | jmp bdwrite | endp
      proc flush | on sem_p, held | jmp bsync | endp`;
    judge(workers(['work', 'flush'], source), 'ok', [2], {}, 2);
  });
});
