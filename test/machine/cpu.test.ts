import { describe, expect, test } from 'vitest';
import { machineOf, runProgram } from '../support/programs';

const one = (body, options = {}) =>
  runProgram(`.include "asm/machine.asm"\nproc _start\n${body}\nhalt\nendp`, { cpus: 1, ...options });

describe('reset', () => {
  test('gives each CPU its id, the count and a stack of its own', () => {
    const machine = machineOf('_start: ret', { cpus: 64 });
    const cpus = [...Array(64).keys()];
    expect(cpus.map((cpu) => machine.register(cpu, 0))).toEqual(cpus);
    expect(cpus.every((cpu) => machine.register(cpu, 3) === 64 && machine.flags(cpu) === 0)).toBe(true);
    expect(new Set(cpus.map((cpu) => machine.register(cpu, 4))).size).toBe(64);
  });

  test('goes round the list of entries, and returning halts', () => {
    const source = 'a: mov ecx, 10\nret\nb: mov ecx, 20\nret';
    const result = runProgram(source, {
      cpus: 3,
      entry: ['a', 'b'],
      show: ['cpu0.ecx', 'cpu1.ecx', 'cpu2.ecx'],
    });
    expect(result).toMatchObject({ verdict: 'ok', values: [10, 20, 10], steps: 6 });
  });
});

describe('steps', () => {
  test.each([
    ['inc dword [n]', 2],
    ['lock inc dword [n]', 1],
    ['xchg eax, [n]', 2],
    ['lock xchg [n], eax', 1],
    ['xadd [n], eax', 2],
    ['cmpxchg [n], ebx', 2],
    ['push dword [n]', 2],
    ['add eax, [n]', 1],
    ['bt dword [n], 1', 1],
    ['cas eax, ebx, [n]', 1],
    ['probe acquire, n', 1],
  ])('%s takes %i', (line, steps) => {
    expect(one(`n: .dd 0\n${line}`).steps).toBe(steps + 1);
  });

  const counter = (prefix) =>
    `n: .dd 0\n_start: mov ecx, 200\nagain: ${prefix} inc dword [n]\ndec ecx\njnz again\nhalt`;

  test.each(['sc', 'tso'])('a counter loses updates without lock and none with it (%s)', (model) => {
    for (let seed = 1; seed <= 20; seed++) {
      const options = { cpus: 4, seed, model, show: ['[n]'] };
      expect(runProgram(counter(''), options).values[0]).toBeLessThan(800);
      expect(runProgram(counter('lock'), options).values[0]).toBe(800);
    }
  });

  test('an interrupt cannot come between the halves of an instruction', () => {
    const machine = machineOf(
      `.include "asm/machine.asm"\nn: .dd 0
      _start: mov dword [VECTORS + 4*VEC_IPI], offset handler\nsti\ninc dword [n]\nhalt
      handler: poweroff [n]`,
      { cpus: 1 },
    );
    for (let i = 0; i < 3; i++) machine.run(0, 1);
    machine.apply({ kind: 'interrupt', cpu: 0, vector: 17 });
    machine.run(0, 10);
    expect(machine.ending).toMatchObject({ kind: 'poweroff', status: 1 });
  });
});

describe('instructions that x86 lacks', () => {
  const zero = 'setz r8b\n';
  test.each([
    [
      'rdclr',
      `m: .dd 5\nrdclr eax, [m]\n${zero}print eax, " ", [m], " ", r8d\nrdclr eax, [m]\n${zero}print " ", r8d`,
      '5 0 0 1',
    ],
    [
      'cas that swaps',
      `m: .dd 5\nmov eax, 5\nmov ebx, 9\ncas eax, ebx, [m]\n${zero}print eax, " ", [m], " ", r8d`,
      '5 9 1',
    ],
    [
      'cas that fails',
      `m: .dd 5\nmov eax, 4\ncas eax, 9, [m]\n${zero}print eax, " ", [m], " ", r8d`,
      '5 5 0',
    ],
    ['tally', 'm: .dd 5\ntally [m]\ntally [m], 10\nprint [m]', '16'],
    [
      'print',
      'm: .db 200\nmov eax, -7\nprint "é ", eax, " ", byte [m], " ", 0xffffffff, "\\n"',
      'é -7 200 -1\n',
    ],
    ['assert, which keeps the flags', `cmp eax, eax\nassert -1 < 1\n${zero}print r8d`, '1'],
  ])('%s', (_name, body, output) => {
    expect(one(body)).toMatchObject({ verdict: 'ok', output });
  });

  test('queues keep their order and tell when they are empty', () => {
    const take = `remque eax, [q]\n${zero}print r8d, ":", [eax + 8], " "\n`;
    const { output } = one(`q: .dd q, q\na: .dd 0, 0, 1\nb: .dd 0, 0, 2\nc: .dd 0, 0, 3
      insque offset a, [q + 4]\n${zero}print r8d
      insque offset b, [q + 4]\n${zero}print r8d, " "
      insque offset c, offset q
      ${take.repeat(3)}remque eax, [q]\n${zero}print r8d, ":", eax`);
    expect(output).toBe('10 0:3 0:1 0:2 1:0');
  });

  test('choose gives every value over seeds, and no other', () => {
    const values = Array.from(
      { length: 40 },
      (_, seed) => one('choose eax, 3', { seed, show: ['eax'] }).values[0],
    );
    expect(new Set(values)).toEqual(new Set([0, 1, 2]));
  });

  test('a failed assert gives its message, or else the values', () => {
    expect(one('assert ebx == 2, "n = ", ebx').message).toBe('n = 1 (CPU 0 at test.asm:3, in _start)');
    expect(one('assert ebx > 5').message).toContain('assert ebx > 5: 1 > 5 is false');
  });
});

describe('faults', () => {
  test.each([
    ['mov eax, [0]', 'unmapped first page'],
    ['mov eax, [0x2000000]', 'past the end of RAM'],
    ['mov dword [_start], 1', 'code and read-only'],
    ['n: .dd 0, 0\nmov eax, [n + 2]', 'unaligned'],
    ['n: .dd 0\nmov eax, offset n\njmp eax', 'not executable'],
    ['mov eax, offset _start + 4\njmp eax', 'no instruction starts'],
    ['xor ecx, ecx\ndiv ecx', 'division by zero'],
    ['mov edx, 5\ndiv ebx', 'does not fit'],
    ['mov eax, 0x80000000\ncdq\nmov ecx, -1\nidiv ecx', 'does not fit'],
    ['choose eax, ecx', 'among 0 values'],
    ['int 40', 'no handler'],
    ['inc dword [CPU_TIMER]', 'plain dword'],
    ['mov eax, [0xffff9000]', 'no device register'],
    ['mov dword [CPU_IPI], 1', 'the last is CPU 0'],
    ['again: call again', 'stack overflow'],
    ['sub esp, 1000000', 'stack overflow'],
  ])('%j is reported with its line', (body, cause) => {
    const { verdict, message, report } = one(body);
    expect(verdict).toBe('fault');
    expect(message).toContain(cause);
    expect(report).toMatch(/test\.asm:\d|#0 +\?/);
  });

  test('running past the last instruction says so', () => {
    expect(runProgram('_start: nop', { cpus: 1 }).message).toMatch(
      /past the last instruction.*after test.asm:1/,
    );
  });

  test.each(['.space 64', '.stack 64'])('overflowing a %s damages nothing', (stack) => {
    const result = one(
      `below: .dd 7\nstack: ${stack}\ntop: .dd 0\nmov esp, offset top\nagain: push 1\njmp again`,
      {
        show: ['[below]'],
      },
    );
    expect(result.message).toContain('the 64 bytes of stack');
    expect(result.values).toEqual([7]);
  });

  test('a handler gets the vector, the address and the faulting instruction, which had no effect', () => {
    const { output } = one(`mov dword [VECTORS + 4*VEC_MEMORY], offset handler\nmov eax, 5
      bad: lock xchg eax, [24]
      handler: assert [esp + FRAME_PC] == offset bad
      print byte [esp + FRAME_VECTOR], " ", [CPU_FAULT_ADDRESS], " ", eax`);
    expect(output).toBe('2 24 5');
  });

  test("a kernel stack's overflow is handled on the fault stack", () => {
    const { output } = one(`spare: .space 64\nmov dword [CPU_FAULT_STACK], offset spare + 64
      mov dword [VECTORS + 4*VEC_STACK], offset handler\nagain: call again\nhandler: print "caught"`);
    expect(output).toBe('caught');
  });
});

describe('user mode', () => {
  const asUser = (body) =>
    runProgram(
      `.include "asm/machine.asm"
      secret: .dd 1
      _start: mov dword [VECTORS + 4*0x80], offset call_in
              mov dword [VECTORS + 4*VEC_TIMER], offset call_in
              push offset stack + 64 + STACK_GUARD\npush FLAG_USER | FLAG_INTERRUPTS\npush offset program\niret
      call_in: cmp eax, -1\nje off\nadd eax, [secret]\niret
      off: poweroff 0
      .user
      own: .dd 40\nstack: .stack 64
      program: ${body}\nmov eax, -1\nint 0x80`,
      { cpus: 1 },
    );

  test('reaches the kernel by int, and comes back on its own stack', () => {
    expect(asUser('push [own]\nmov eax, [own]\nint 0x80\npop ebx\nprint eax, " ", ebx')).toMatchObject({
      verdict: 'ok',
      output: '41 40',
    });
  });

  test.each([
    ...[
      'cli',
      'sti',
      'halt',
      'wfi',
      'iret',
      'poweroff 0',
      'int 16',
      'int 99',
      'jmp off',
      'push offset off\nret',
    ],
    ...[
      'mov eax, [secret]',
      'mov [secret], eax',
      'lock inc dword [secret]',
      'mov eax, [CPU_COUNT]',
      'mov eax, [_start]',
    ],
    ...[
      'print [secret]',
      'tally [secret]',
      'insque offset own, offset secret',
      'mov esp, offset secret + 4\npush 1',
    ],
  ])('may not %j', (body) => {
    const { verdict, message } = asUser(body);
    expect(verdict).toBe('fault');
    expect(message).toContain('user mode');
  });

  test('cannot change its mode or mask interrupts with popf', () => {
    expect(asUser('push 0\npopf\npushf\npop eax\nassert eax == FLAG_USER | FLAG_INTERRUPTS').verdict).toBe(
      'ok',
    );
  });
});

describe('store buffers', () => {
  const stores =
    'x: .dd 0\ny: .dd 0\n_start: mov dword [x], 0x11223344\nmov byte [x + 1], 0x55\nmov ecx, [x]\n';

  test('forward to their own CPU alone, and drain in order', () => {
    const machine = machineOf(`${stores}halt`, { model: 'tso' });
    const x = machine.image.data.start;
    machine.run(0, 3);
    expect([machine.register(0, 1), machine.read(x, 4)]).toEqual([0x11225544, 0]);
    machine.apply({ kind: 'drain', cpu: 0 });
    expect(machine.read(x, 4)).toBe(0x11223344);
  });

  test.each(['mfence', 'lock inc dword [y]', 'rdclr eax, [y]', 'halt', 'poweroff 0'])(
    '%s drains them',
    (line) => {
      const machine = machineOf(`${stores}${line}\nnop`, { model: 'tso' });
      machine.run(0, 4);
      expect(machine.read(machine.image.data.start, 4)).toBe(0x11225544);
    },
  );

  test('a verdict says when the depth was reached', () => {
    const options = { model: 'tso', cpus: 1, quantum: 1000 };
    expect(runProgram(`${stores}halt`, { ...options, bufferDepth: 1 }).message).toContain('depth of 1');
    expect(runProgram(`${stores}halt`, options).message).not.toContain('depth');
  });
});
