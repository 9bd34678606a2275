import { expect, test } from 'vitest';
import { kernelImage, passes, schedules } from './support';

test('the terminal edits lines, echoes them, and serves short reads', () => {
  const image = kernelImage(`
    text: .space 8
    proc main
    next: mov eax, DEV_TERMINAL
      mov edx, offset text
      mov ecx, 4
      call dev_read
      test eax, eax
      jz done
      mov byte [text + eax], 0
      kprintf "<%s>", offset text
      jmp next
    done: ret
    endp`);
  const cases = [
    ['ab\x7fc\n', 'ab\b \bc\n<ac\n>'],
    ['\bé\b\bx\r\ny\r', 'é\b \bx\n<x\n>y\n<y\n>'],
    ['a\x1b[1;5Db\x1bOA\x01\n', 'ab\n<ab\n>'],
    ['abcdef', 'abcdef<abcd><ef>'],
    ['a\x04\x04b\n', 'a<a>'],
    ['x'.repeat(130), `${'x'.repeat(128)}${'<xxxx>'.repeat(32)}xx<xx>`],
  ];
  schedules(2 * cases.length, [1, 2, 4]).forEach((schedule, i) => {
    const [input, output] = cases[i % cases.length];
    expect(passes(image, { ...schedule, input }).output).toBe(output);
  });
});

test('several readers share the lines, each gets whole ones, and all see the end of input', () => {
  const image = kernelImage(
    `proc main
      mov eax, reader
      mov edx, 3
      call spawn_many
      jmp wait_all
    endp
    proc reader
      sub esp, 64
      mov ebx, esp
    next: mov eax, DEV_TERMINAL
      mov edx, ebx
      mov ecx, 63
      call dev_read
      test eax, eax
      jz done
      mov byte [ebx + eax - 1], 0
      kprintf "<%s>", ebx
      jmp next
    done: add esp, 64
      ret
    endp`,
    { TIME_SLICE: 100 },
  );
  const lines = ['a', 'b'.repeat(40), 'c', 'd d', 'e'];
  for (const schedule of schedules(8)) {
    const { output } = passes(image, { ...schedule, input: `${lines.join('\n')}\n` });
    expect([...output.matchAll(/<(.*?)>/g)].map((match) => match[1]).sort()).toEqual(lines);
  }
});

test('writers sleep on a full terminal, all are woken, and interrupts queue at the gate', () => {
  const image = kernelImage(
    `proc main
      mov eax, writer
      mov edx, 5
      call spawn_many
      jmp wait_all
    endp
    proc writer
      tprintf "writer %d has far more to say than the terminal has room for\\n", eax
      ret
    endp`,
    { TIME_SLICE: 100 },
  );
  const lines = [0, 1, 2, 3, 4].map((n) => `writer ${n} has far more to say than the terminal has room for`);
  let queued = 0;
  for (const schedule of schedules(16)) {
    const { output, values } = passes(image, { ...schedule, show: ['[kernel.counters + counter.queued]'] });
    expect(output.trimEnd().split('\n').sort()).toEqual(lines);
    queued += values[0];
  }
  expect(queued).toBeGreaterThan(0);
});

test('timed sleeps last as long as asked, end in order, and yield to a signal', () => {
  const image = kernelImage(`
    proc main
      mov eax, dozer
      call spawn
      mov ebx, eax
      mov eax, napper
      mov edx, 4
      call spawn_many
      .rept 4
      call wait
      .endr
      mov eax, ebx
      mov edx, SIGINT
      call kill
      call wait
      assert edx == -1
      assert [CLOCK_ALARM] == 0, "it ticks for nobody"
      jmp wait_all
    endp
    proc dozer
      mov eax, 0x7fffffff
      jmp sleep_ticks
    endp
    proc napper
      mov esi, eax
      imul eax, 10
      imul ebx, eax, CLOCK_TICK
      add ebx, [CLOCK_TIME]
      call sleep_ticks
      assert eax == 0
      assert [CLOCK_TIME] >= ebx
      print esi
      ret
    endp`);
  for (const schedule of schedules(12)) expect(passes(image, schedule).output).toBe('0123');
});

test.each([{ PREEMPT: 0 }, { TIME_SLICE: 1_000_000 }])(
  'a process that spins on CPU 0 holds up no sleeper, with %o',
  (defines) => {
    const image = kernelImage(
      `woke: .dd 0
      proc main
        mov eax, napper
        call spawn
      spin: pause
        cmp dword [woke], 0
        je spin
        assert [CLOCK_TIME] < 10 * CLOCK_TICK
        jmp wait_all
      endp
      proc napper
        mov eax, 2
        call sleep_ticks
        mov dword [woke], 1
        ret
      endp`,
      defines,
    );
    for (const schedule of schedules(8, [2, 3])) passes(image, { ...schedule, maxSteps: 100_000 });
  },
);

test('the shortest tick leaves time for processes', () => {
  const image = kernelImage(
    `proc main
      mov ebx, 12
    next: mov eax, sleep_ticks
      mov edx, 0x7fffffff
      call spawn
      dec ebx
      jnz next
      mov eax, 3
      jmp sleep_ticks
    endp`,
    { CLOCK_TICK: 1, TIME_SLICE: 1 },
  );
  passes(image, { cpus: 1, maxSteps: 100_000 });
});

test('a bound driver runs on its CPU alone, wherever its callers were', () => {
  const image = kernelImage(
    `driver counting, 0, 0, count_call
    bound_device meter, counting, 1
    calls: .dd 0
    .expect [calls] == 6
    proc main
      mov eax, DEV_SPARE
      mov edx, offset meter
      call dev_install
      mov eax, caller
      mov edx, 6
      call spawn_many
      jmp wait_all
    endp
    proc caller
      mov eax, DEV_SPARE
      jmp dev_control
    endp
    proc count_call
      cpuid eax
      assert eax == 1
      inc dword [calls]
      ret
    endp`,
    { TIME_SLICE: 50 },
  );
  for (const schedule of schedules(12, [2, 4])) passes(image, schedule);
});

test('formats', () => {
  const image = kernelImage(`
    word: .asciz "ab"
    proc main
      kprintf "%d %d %u %x %c%% [%4d] [%4s] %", 0, -2147483648, -1, 0xbeef, 'z', -7, offset word
      kprintf "%200s|", offset word
      kprintf "%q %-3d %d %s %4d", 5
      jmp wait_all
    endp`);
  expect(passes(image).output).toBe(
    `0 -2147483648 4294967295 beef z% [  -7] [ab  ] %${'ab'.padEnd(200)}|%q %-3d 5 %s %4d`,
  );
});
