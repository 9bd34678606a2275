// What x86 code needs and a comparison with the host cannot show: steps, interrupts, faults and store buffers.
import { describe, expect, test } from 'vitest';
import { Flag, Reg } from '../../src/isa/registers';
import { bufferedCount } from '../../src/machine/memory/store-buffer';
import { Access } from '../../src/machine/observer';
import { imageOf, machineOf, runProgram } from '../support/programs';
import { asLifted } from '../support/random-programs';

const MACHINE = '.include "asm/machine.asm"\n';
const lifted = (source) => asLifted(imageOf(source));

function passes(program, options = {}) {
  const result = runProgram(program, { cpus: 1, ...options });
  expect(result.verdict, result.message).toBe('ok');
  return result;
}

describe('sti and hlt', () => {
  const withPending = (code) => `${MACHINE}seen: .dd -1
_start: mov dword [VECTORS + 4 * VEC_IPI], offset handler
        mov dword [CPU_IPI], 0
        xor ebx, ebx
        ${code}
        inc ebx
        inc ebx
        halt
handler: mov [seen], ebx
        iret`;
  const seen = (program) => passes(program, { show: ['[seen]'] }).values[0];

  test('our sti lets a pending interrupt in at once, and a lifted one after the next instruction', () => {
    expect([seen(withPending('sti')), seen(lifted(withPending('sti')))]).toEqual([0, 1]);
    expect(seen(lifted(withPending('sti\nsti')))).toBe(0);
    expect(seen(lifted(withPending('sti\ncli')))).toBe(-1);
  });

  test('an interrupt that is pending at `sti; hlt` ends the hlt, but one before a later hlt does not', () => {
    expect(seen(withPending('sti\nhlt'))).toBe(0);
    expect(runProgram(withPending('sti\nnop\nhlt'), { cpus: 1 }).verdict).toBe('deadlock');
  });

  test('hlt with interrupts masked halts for good', () => {
    expect(seen(withPending('hlt\nassert 0 == 1'))).toBe(-1);
  });

  test('an interrupt comes between the elements of a rep, and its handler has DF clear', () => {
    passes(`${MACHINE}area: .space 400
left: .dd 0
_start: mov dword [VECTORS + 4 * VEC_TIMER], offset handler
        mov edi, offset area + 396
        mov ecx, 100
        mov eax, 7
        mov dword [CPU_TIMER], 50
        std
        sti
        rep stosd
        assert [area] == 7
        assert [left] > 0
        assert [left] < 100
        halt
handler: mov [left], ecx
        pushf
        pop edx
        and edx, FLAG_DIRECTION
        assert edx == 0
        iret`);
  });
});

test.each([
  ['rep stosb', 3],
  ['rep movsb', 6],
  ['repe cmpsd', 6],
  ['cmpxchg8b qword [area]', 2],
  ['lock cmpxchg8b qword [area]', 1],
  ['pushad', 1],
])('%s takes %d steps', (instruction, steps) => {
  const setUp = 'area: .space 32\n_start: mov esi, offset area\nlea edi, [esi + 16]\nmov ecx, 3';
  expect(passes(`${setUp}\n${instruction}\nhalt`).steps).toBe(steps + 4);
});

test('pushad, popad, enter and leave move what x86 moves', () => {
  const names = 'eax ecx edx ebx esp ebp esi edi'.split(' ');
  const others = names.filter((name) => name !== 'esp');
  passes(`_start: ${others.map((name) => `mov ${name}, ${names.indexOf(name) + 1}`).join('\n')}
    mov r8d, esp
    pushad
    ${names.map((name, i) => `assert [esp + ${28 - 4 * i}] == ${name === 'esp' ? 'r8d' : i + 1}`).join('\n')}
    ${others.map((name) => `xor ${name}, ${name}`).join('\n')}
    mov [esp + 12], eax
    popad
    ${others.map((name) => `assert ${name} == ${names.indexOf(name) + 1}`).join('\n')}
    assert esp == r8d
    enter 12, 0
    assert [ebp] == 6
    lea eax, [ebp + 4]
    assert eax == r8d
    lea eax, [esp + 16]
    assert eax == r8d
    leave
    assert ebp == 6
    assert esp == r8d
    halt`);
});

test('each CPU has its own gs, of which lea takes no notice', () => {
  const source = `slots: .space 64
_start: shl eax, 4
        add eax, offset slots
        wrgsbase eax
        mov ecx, 1
        mov edx, 4
        mov gs:[edx + ecx*4], eax
        assert [eax + 8] == eax
        assert gs:[8] == eax
        lea esi, gs:[8]
        assert esi == 8
        rdgsbase ebx
        assert ebx == eax
        halt`;
  passes(source, { cpus: 4 });
});

test('rdtsc reads the time', () => {
  passes('_start: nop\nnop\nrdtsc\nassert eax == 2\nassert edx == 0\nhalt');
});

test.each([
  ['ud2', /'ud2'/],
  ['int3', /'int3'/],
  ['enter 0, 1', /nesting level of 1/],
  ['mov ax, [n + 1]', /unaligned word read/],
  ['mov ax, 0x200\nmov cl, 2\ndiv cl', /quotient of ax does not fit in 8 bits/],
  ['mov edi, 0\nstosb', /null pointer/],
])('%j faults', (code, message) => {
  const result = runProgram(`n: .dd 0\n_start: ${code}\nhalt`, { cpus: 1 });
  expect([result.verdict, result.message]).toEqual(['fault', expect.stringMatching(message)]);
});

test('a program has PF and DF only if it has a use for them', () => {
  const flagsIn = (more, build = imageOf) =>
    passes(build(`_start: push 0x400\npopf\nxor eax, eax\npushf\npop eax\nhalt\n${more}`)).machine.register(
      0,
      Reg.Eax,
    );
  expect(flagsIn('')).toBe(Flag.Zero);
  expect(flagsIn('setp al')).toBe(Flag.Zero | Flag.Parity);
  expect(flagsIn('std')).toBe(Flag.Zero | Flag.Direction);
  expect(flagsIn('', lifted)).toBe(Flag.Zero | Flag.Parity | Flag.Direction | 2);
});

describe('unaligned access in lifted code', () => {
  const AREA = '.align 256\narea: .space 512\n';

  test.each(['sc', 'tso'])('works across a page, locked or not, under %s', (model) => {
    const source = `${AREA}_start: mov dword [area + 254], 0x11223344
        assert dword [area + 256] == 0x1122
        mov byte [area + 255], 0xff
        assert dword [area + 253] == 0x22ff4400
        lock add dword [area + 255], 1
        assert dword [area + 254] == 0x11230044
        halt`;
    passes(lifted(source), { model });
    expect(runProgram(source, { cpus: 1, model }).message).toMatch(/unaligned dword write/);
  });

  test('is one entry of the store buffer, told in aligned pieces, and goes back with a snapshot', () => {
    const image = lifted(`${AREA}_start: mov dword [area + 255], 0x11223344\nhalt`);
    const machine = machineOf(image, { cpus: 1, model: 'tso' });
    const [before, digest, heard] = [machine.snapshot(), machine.digest(), []];
    const access = (_cpu, kind, address, size, value) =>
      kind === Access.Drain && heard.push([address - image.data.start, size, value]);
    machine.observe({ access });
    machine.run(0, 1);
    expect(bufferedCount(machine, 0)).toBe(1);
    machine.apply({ kind: 'drain', cpu: 0 });
    expect(heard).toEqual([
      [255, 1, 0x44],
      [256, 2, 0x2233],
      [258, 1, 0x11],
    ]);
    machine.restore(before);
    expect([machine.digest(), machine.read(image.data.start + 256, 4)]).toEqual([digest, 0]);
  });

  test('faults, and writes nothing, if its last byte is not allowed', () => {
    const { verdict, machine } = runProgram(lifted('_start: mov eax, 0xffffe\nmov dword [eax], 0\nhalt'), {
      cpus: 1,
      ram: 1 << 20,
    });
    expect([verdict, machine.read(0xfffff, 1)]).toEqual(['fault', 0xff]);
  });
});

test.each([
  ['sfence', 1],
  ['lfence', 1],
  ['mfence', 0],
])('%s leaves %d stores in the buffer', (fence, left) => {
  const machine = machineOf(`n: .dd 0\n_start: mov dword [n], 1\n${fence}\nhalt`, { cpus: 1, model: 'tso' });
  machine.run(0, 2);
  expect(bufferedCount(machine, 0)).toBe(left);
});
