import { expect, test } from 'vitest';
import { kernelImage, passes, schedules, stress } from './support';

/** Runs `first` in user mode, and powers off with its status. */
const userImage = (source, defines = {}) =>
  kernelImage(
    `secret: .dd 0
    proc main
      mov eax, first
      call spawn_user
      mov ebx, eax
    next: call wait
      cmp eax, ebx
      jne next
      mov eax, edx
      ret
    endp
    .user
    ${source}`,
    defines,
  );

test('every bad pointer and number gives -1', () => {
  const pointers = [
    '0',
    'offset secret',
    'first',
    '__user_data_end - 1',
    '__user_data_start - 1',
    '-4',
    'CONSOLE',
  ];
  const calls = [
    ...pointers.flatMap((pointer) => [
      `SYS_READ, DEV_TERMINAL, ${pointer}, 8`,
      `SYS_WRITE, DEV_TERMINAL, ${pointer}, 8`,
      `SYS_READ_BLOCK, 0, 0, ${pointer}`,
      `SYS_WRITE_BLOCK, 0, 0, ${pointer}`,
      `SYS_PROCESS, 1, ${pointer}`,
      `SYS_COUNTERS, ${pointer}`,
    ]),
    ...['-1', '0x7fffffff', '0x40000000'].flatMap((number) => [
      number,
      `SYS_WRITE, DEV_TERMINAL, offset room, ${number}`,
      `SYS_WRITE, ${number}, offset room, 1`,
      `SYS_READ_BLOCK, ${number}, 0, offset room`,
      `SYS_WRITE_BLOCK, 0, ${number}, offset room`,
      `SYS_KILL, ${number}, 1`,
      `SYS_KILL, 2, ${number}`,
      `SYS_CATCH, ${number}`,
      `SYS_SPAWN, ${number}`,
      `SYS_PROCESS, ${number}, offset room`,
      `SYS_SEM_SET, 0, ${number}`,
      ...['P', 'V', 'CP', 'SET'].map((call) => `SYS_SEM_${call}, ${number}, 0`),
    ]),
    'SYS_SPARE',
    'MAX_SYSCALLS',
    'SYS_SPAWN, main',
    'SYS_KILL, 1, SIGKILL',
    'SYS_CATCH, SIGKILL',
    'SYS_SEM_V, NUSERSEM',
    'SYS_SLEEP, -1',
    'SYS_WAIT',
    'SYS_READ, DEV_DISK, offset room, 1',
    'SYS_READ_BLOCK, DEV_CLOCK, 0, offset room',
    'SYS_PROCESS, 0, offset room',
    'SYS_PROCESS, 1, offset room + 1',
    'SYS_COUNTERS, offset room + 2',
  ];
  const image = userImage(`
    room: .space BLOCK_SIZE
    proc first
      ${calls.map((call) => `syscall ${call}\nassert eax == -1, "${call}"`).join('\n')}
      syscall SYS_EXIT, 0
    endp`);
  expect(passes(image).output).toBe('');
});

test('hostile system calls leave the kernel whole', () => {
  const image = stress('hostile', { NBUF: 2, CLOCK_TICK: 300 });
  for (const schedule of schedules(4)) passes(image, { ...schedule, input: 'one\ntwo\n' });
});

test('SYS_SIGNAL cannot swallow a signal that is not caught', () => {
  const image = userImage(`
    proc first
      syscall SYS_SPAWN, poller
      mov ebx, eax
      syscall SYS_SLEEP, 1
      syscall SYS_KILL, ebx, SIGKILL
      syscall SYS_WAIT
      lea eax, [edx - EXIT_SIGNALLED - SIGKILL]
      ret
    endp
    proc poller
    again: syscall SYS_SIGNAL
      assert eax == 0
      jmp again
    endp`);
  for (const schedule of schedules(12, [2, 3])) passes(image, schedule);
});

test('a process that faults is killed, and the rest go on', () => {
  const faults = [
    ['xor ecx, ecx\ndiv ecx', 'division error'],
    ['mov eax, first + 1\njmp eax', 'jump to no instruction'],
    ['mov eax, [0]', 'bad address'],
    ['mov eax, offset table + 1\nmov eax, [eax]', 'misaligned dword'],
    ['mov eax, [secret]', 'privilege violation'],
    ['cli', 'privilege violation'],
    ['call sem_v', 'privilege violation'],
    ['int 33', 'privilege violation'],
    ['again: call again', 'stack overflow'],
  ];
  const image = userImage(`
    table: .dd ${faults.map((_, i) => `fault${i}`).join(', ')}
    ${faults.map(([code], i) => `proc fault${i}\n${code}\nret\nendp`).join('\n')}
    proc first
      xor ebx, ebx
    next: syscall SYS_SPAWN, [table + ebx*4]
      syscall SYS_WAIT
      assert edx == EXIT_SIGNALLED + SIGSEGV
      inc ebx
      cmp ebx, ${faults.length}
      jb next
      xor eax, eax
      ret
    endp`);
  const causes = [...passes(image).output.matchAll(/process 3 killed: (.*) at 0x/g)].map((match) => match[1]);
  expect(causes).toEqual(faults.map(([, cause]) => cause));
});

test.each([1, 0])('a signal ends a process wherever it waits, with PREEMPT=%d', (PREEMPT) => {
  const image = userImage(
    `table: .dd spinning, in_p, in_sleep, in_wait
    proc first
      xor ebx, ebx
    next: syscall SYS_SPAWN, [table + ebx*4]
      mov esi, eax
      choose eax, 3
      syscall SYS_SLEEP
      syscall SYS_KILL, esi, SIGTERM
      syscall SYS_WAIT
      assert eax == esi
      assert edx == EXIT_SIGNALLED + SIGTERM
      inc ebx
      cmp ebx, 4
      jb next
      syscall SYS_SEM_V, 0
      syscall SYS_SEM_CP, 0
      dec eax
      ret
    endp
    proc spinning
    again: pause
      jmp again
    endp
    proc in_p
      syscall SYS_SEM_P, 0
      ret
    endp
    proc in_sleep
      syscall SYS_SLEEP, 100000
      ret
    endp
    proc in_wait
      syscall SYS_SPAWN, in_sleep
      syscall SYS_WAIT
      ret
    endp`,
    { PREEMPT, TIME_SLICE: 500 },
  );
  for (const schedule of schedules(12)) passes(image, schedule);
});

test('a caught signal fails the call, by longjmp or by -1, and keeps the registers', () => {
  const kept = ['ebx', 'esi', 'edi', 'ebp', 'r12d', 'r13d', 'r14d', 'r15d'];
  const image = userImage(`
    room: .dd 0
    proc first
      syscall SYS_CATCH, SIGINT
      syscall SYS_SPAWN, sender
      ${kept.map((register, i) => `mov ${register}, ${i + 10}`).join('\n')}
      syscall SYS_SEM_P, 0
      assert eax == -1
      ${kept.map((register, i) => `assert ${register} == ${i + 10}`).join('\n')}
      syscall SYS_READ, DEV_TERMINAL, offset room, 4
      assert eax == -1
      syscall SYS_SIGNAL
      assert eax == SIGINT
      syscall SYS_SLEEP, 1
      ret
    endp
    proc sender
      syscall SYS_KILL, 2, SIGINT
      ret
    endp`);
  const silent = { live: true, key: () => undefined };
  for (const schedule of schedules(8)) passes(image, { ...schedule, keyboard: silent });
});
