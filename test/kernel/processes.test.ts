import { describe, expect, test } from 'vitest';
import { imageOf, runProgram } from '../support/programs';
import { kernelImage, passes, schedules } from './support';

test('main is process 1, with interrupts on, and its result is the status', () => {
  const image = kernelImage(`
    proc main
      pushf
      pop eax
      and eax, FLAG_INTERRUPTS
      assert eax != 0
      call getpid
      add eax, 6
      ret
    endp`);
  for (const cpus of [1, 64]) {
    const { verdict, message } = runProgram(image, { cpus });
    expect([verdict, message]).toEqual(['failed', expect.stringContaining('7')]);
  }
});

test("the default table has room for over 64, says when it is full, and keeps out of a program's names", () => {
  const image = imageOf(`
    .include "kernel/kernel.asm"
    current: .dd 0
    proc main
    next: mov eax, idle
      call spawn
      inc dword [current]
      test eax, eax
      jns next
      assert eax == -1
      assert [current] == NPROC
      assert NPROC > 64
      call wait
      mov ebx, eax
      mov eax, idle
      call spawn
      sub eax, ebx
      ret
    endp
    proc idle
      ret
    endp`);
  passes(image, { cpus: 4, quantum: 100 });
});

test('sleepers pass a semaphore in order of arrival, and a V cannot be taken from them', () => {
  const image = kernelImage(`
    semaphore s, 0
    proc main
      mov eax, worker
      mov edx, 4
      call spawn_many
      call yield
      assert [s] == -4
      .rept 4
      on sem_v, s
      on sem_cp, s
      assert eax == 0
      .endr
      jmp wait_all
    endp
    proc worker
      mov ebx, eax
      on sem_p, s
      print ebx
      ret
    endp`);
  expect(passes(image, { cpus: 1 }).output).toBe('3210');
});

test('V starts a sleeper on an idle CPU, with no help from the timer', () => {
  const source = `
    semaphore s, 0
    flag: .dd 0
    proc main
      mov eax, sleeper
      call spawn
    asleep: pause
      cmp dword [s], -1
      jne asleep
      on sem_v, s
    woken: pause
      cmp dword [flag], 0
      je woken
      jmp wait_all
    endp
    proc sleeper
      on sem_p, s
      mov dword [flag], 1
      ret
    endp`;
  const image = kernelImage(source, { PREEMPT: 0 });
  for (const schedule of schedules(12, [2, 5])) passes(image, schedule);
});

test('when all sleep for good, the run ends at once and names the semaphore', () => {
  const image = kernelImage('semaphore never, 0\nproc main\n on sem_p, never\n ret\nendp');
  const { verdict, steps, report } = runProgram(image, { cpus: 8 });
  expect(verdict).toBe('deadlock');
  expect(steps).toBeLessThan(1000);
  expect(report).toContain('never');
});

describe('preemption, on one CPU', () => {
  // Prints whether the child ran during main's long loop, and whether it has just after LEAVE.
  const source = (enter, leave) => `
    ran: .dd 0
    proc main
      mov eax, child
      call spawn
      ${enter}
      mov ecx, 4 * TIME_SLICE
    busy: dec ecx
      jnz busy
      print [ran]
      ${leave}
      print [ran]
      jmp wait_all
    endp
    proc child
      mov dword [ran], 1
      ret
    endp`;
  const twice = (routine) => `call ${routine}\ncall ${routine}`;
  test.each([
    ['the timer switches', '', '', {}, '11'],
    ['even with a slice of 1', 'mov ecx, 50\nwarm: dec ecx\njnz warm', '', { TIME_SLICE: 1 }, '11'],
    ['not with PREEMPT=0', '', 'call yield', { PREEMPT: 0 }, '01'],
    [
      'a count defers it',
      `${twice('preempt_disable')}\ncall preempt_enable`,
      'call preempt_enable',
      {},
      '01',
    ],
    ['so does nested masking', `${twice('irq_mask')}\ncall irq_unmask`, 'call irq_unmask', {}, '01'],
    [
      'a spin lock keeps the mask it found',
      'spinlock l\ncli\non spin_lock, l\non spin_unlock, l',
      'sti',
      {},
      '01',
    ],
  ])('%s', (_, enter, leave, defines, output) => {
    expect(passes(kernelImage(source(enter, leave), defines), { cpus: 1 }).output).toBe(output);
  });
});

test('a signal fails one interruptible sleep of a kernel process, and the next ends it at signal_check', () => {
  const image = kernelImage(`
    semaphore never, 0
    semaphore recovered, 0
    proc main
      mov eax, child
      call spawn
      mov ebx, eax
      mov edx, 32
      call kill
      assert eax == -1
      lea eax, [ebx + 1]
      mov edx, 1
      call kill
      assert eax == -1
      mov eax, ebx
      mov edx, SIGKILL
      call kill
      on sem_p, recovered
      mov eax, ebx
      mov edx, SIGINT
      call kill
      call wait
      assert edx == EXIT_SIGNALLED + SIGINT
      jmp wait_all
    endp
    proc child
      on sem_p_interruptible, never
      assert eax == -1
      assert edx == SIGKILL
      assert [never] == 0
      call signal_check
      on sem_v, recovered
    again: call signal_check
      jmp again
    endp`);
  for (const schedule of schedules(12)) passes(image, schedule);
});

test('SIGKILL ends a kernel process at yield or sleep_ticks, unless it listens for signals', () => {
  const image = kernelImage(`
    semaphore open, 1
    semaphore started, 0
    .macro victim routine, signal, status
      mov eax, routine
      call spawn
      mov ebx, eax
      on sem_p, started
      mov eax, ebx
      mov edx, signal
      call kill
      call wait
      assert edx == status
    .endm
    proc main
      victim listener, SIGKILL, SIGKILL
      victim yielder, SIGKILL, EXIT_SIGNALLED + SIGKILL
      victim poller, SIGTERM, SIGTERM
      victim napper, SIGKILL, EXIT_SIGNALLED + SIGKILL
      victim dozer, SIGKILL, EXIT_SIGNALLED + SIGKILL
      jmp wait_all
    endp
    proc listener
      on sem_p_interruptible, open
      jmp poller
    endp
    proc poller
      on sem_v, started
    again: call yield
      call signal_take
      test eax, eax
      jz again
      ret
    endp
    proc yielder
      on sem_v, started
    again: call yield
      jmp again
    endp
    proc dozer
      mov ebx, 1000000
      jmp napper
    endp
    proc napper
      on sem_v, started
    again: mov eax, ebx
      call sleep_ticks
      jmp again
    endp`);
  for (const schedule of schedules(12)) passes(image, { ...schedule, maxSteps: 200_000 });
});

test('a process that a handler spawns is a child of main', () => {
  const image = kernelImage(`
    semaphore spawned, 0
    proc main
      mov eax, VEC_ALARM
      mov edx, handler
      call irq_attach
      mov dword [CLOCK_ALARM], 1000
      on sem_p, spawned
      call wait
      assert eax == 2
      assert edx == 2
      jmp wait_all
    endp
    proc handler
      call getpid
      assert eax == 0, "the CPU was idle"
      mov eax, getpid
      call spawn
      on sem_v, spawned
      ret
    endp`);
  for (const schedule of schedules(4)) passes(image, schedule);
});

test('an exit hook runs once in each process, which can by then no longer be found', () => {
  const image = kernelImage(`
    proc main
      .rept 2
      mov eax, hook
      call kernel.exit_hook_add
      .endr
      mov eax, child
      call spawn
      jmp wait_all
    endp
    proc child
      call getpid
      call kernel.process_find
      assert eax != 0
      ret
    endp
    proc hook
      mov eax, [eax + kernel.process.pid]
      print eax
      call kernel.process_find
      assert eax == 0
      ret
    endp`);
  expect(passes(image).output).toBe('2');
});

describe('panics', () => {
  const cases = [
    ['on spin_lock, l\non sem_p, s', 'sem_p: called with a spin lock held'],
    ['on spin_lock, l\ncall bread', 'bread: called with a spin lock held'],
    ['on spin_lock, l\non spin_lock, m\nmov edx, eax\ncall sleep', 'sleep: called with a spin lock held'],
    ['call preempt_disable\ncall yield', 'yield: called with preemption disabled'],
    [
      'mov eax, VEC_ALARM\nmov edx, sem_p\nmov ecx, offset s\ncall irq_attach\nmov dword [CLOCK_ALARM], 5\ncall wait\nwfi',
      'sem_p: called in an interrupt handler',
    ],
    ['on spin_unlock, l', 'spin_unlock: this CPU does not hold the lock'],
    ['on spin_lock, l\non spin_lock, l', 'spin_lock: this CPU already holds the lock'],
    ['mov edx, offset l\ncall sleep', 'sleep: this CPU does not hold the lock'],
    ['on sleeplock_release, z', 'sleeplock_release: this process does not hold the lock'],
    ['on sleeplock_acquire, z\non sleeplock_acquire, z', 'sleeplock_acquire: this process already holds'],
    ['call irq_unmask', 'irq_unmask: no irq_mask to undo'],
    ['call preempt_enable', 'preempt_enable: no preempt_disable to undo'],
    ['mov eax, -1\ncall bdwrite', 'bdwrite: -1 is not a buffer'],
    [
      'xor eax, eax\ncall getblk\nmov ebx, eax\ncall brelse\nmov eax, ebx\ncall brelse',
      'brelse: the buffer is not held',
    ],
    ['xor eax, eax\ncall getblk\nadd eax, buf.data\ncall bwrite', 'bwrite: '],
    [
      'xor eax, eax\nxor edx, edx\ncall getblk\nmov ebx, eax\ncall bawrite\nmov eax, ebx\ncall brelse',
      'brelse: the buffer is not held',
    ],
    ...['signal_check', 'sleeplock_release'].map((routine) => [
      `mov eax, VEC_ALARM\nmov edx, ${routine}\ncall irq_attach\nmov dword [CLOCK_ALARM], 5\non sem_p, s\non sem_p, s`,
      `${routine}: called in an interrupt handler`,
    ]),
    ['panic "so ", 42', 'main: so 42'],
    ['call recurse', 'stack_overflow: the kernel stack is full'],
  ];
  // One image for all: --entry cannot choose among them, but the number of CPUs can.
  const source = `
    spinlock l
    spinlock m
    sleeplock z
    semaphore s, 1
    proc recurse
      call recurse
      ret
    endp
    proc main
      mov eax, [CPU_COUNT]
      jmp [table + eax*4 - 4]
    table: .dd ${cases.map((_, i) => `case${i}`).join(', ')}
    ${cases.map(([code], i) => `case${i}:\n${code}\nret`).join('\n')}
    endp`;

  test.each(['LOCK_XCHG', 'LOCK_DIJKSTRA'])('name the routine, with %s', (LOCK) => {
    const image = kernelImage(source, { LOCK });
    cases.forEach(([, expected], i) => {
      const { verdict, message } = runProgram(image, { cpus: i + 1 });
      expect([verdict, message]).toEqual(['assertion', expect.stringContaining(`panic: ${expected}`)]);
    });
    expect(runProgram(image, { cpus: cases.length }).report).toContain('recurse');
  });
});
