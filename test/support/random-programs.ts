// Seeded random programs, as source text.
import { decode, encode } from '../../src/isa/encoding';
import { CONDITIONS, INSTRUCTIONS, RELATIONS } from '../../src/isa/instructions';
import { PROBES } from '../../src/isa/probes';
import { BYTE_REGISTERS, HIGH_REGISTERS, REGISTERS, WORD_REGISTERS } from '../../src/isa/registers';
import { Random } from '../../src/schedule/random';

const EDGES = [
  0, 1, -1, 2, 7, 8, 31, 32, 0x7f, 0x80, 0xff, 0x100, 0x7fffffff, -0x80000000, -0x7fffffff, 0xffff,
];

export function dice(seed) {
  const random = new Random(seed);
  const below = (n) => random.below(n);
  const pick = (list) => list[below(list.length)];
  return {
    below,
    pick,
    chance: (p) => random.next() < p,
    word: () => (below(2) ? pick(EDGES) : below(2 ** 32) | 0),
  };
}

const DEVICE_WRITES = [
  (d) => `mov dword [CPU_TIMER], ${d.below(60)}`,
  (d) => `mov dword [CLOCK_ALARM], ${d.below(90)}`,
  (d) => `mov dword [CPU_IPI], ${d.below(3)}`,
  (d) => `mov dword [DISKS + DISK_BLOCK], ${d.below(4)}`,
  () => 'mov dword [DISKS + DISK_ADDRESS], offset shared',
  (d) => `mov dword [DISKS + DISK_COMMAND], ${1 + d.below(2)}`,
  (d) => `mov dword [TERMINALS + TERM_CONTROL], ${d.below(4)}`,
  () => 'mov dword [TERMINALS + TERM_DATA], 65',
  () => 'mov edx, [CLOCK_TIME]',
];

/** The types of the operands, in any one of the instruction's forms. Most forms are of dwords, as in real code. */
export function formOf(d, spec) {
  const form = d.pick(spec.forms).map(d.pick);
  return form.some((type) => type.endsWith('16')) && d.chance(0.5) ? formOf(d, spec) : form;
}

/** `number` is that of a general register. */
export function registerOf(d, type, number) {
  if (type === 'r8') return number < 4 && d.chance(0.3) ? HIGH_REGISTERS[number] : BYTE_REGISTERS[number];
  return (type === 'r16' ? WORD_REGISTERS : REGISTERS)[number];
}

export const SIZE_WORDS = { m: 'dword', m8: 'byte', m16: 'word', m64: 'qword' };

/** Whether a constant beside such operands must be small. */
export const wantsSmall = (spec, form) =>
  form.some((type) => /8|16/.test(type)) || /^(sh|sa|ro|rc|bt|int|ret|enter)/.test(spec.name);

/** The image with every instruction marked as lifted from x86. */
export function asLifted(image) {
  const mark = ({ start, bytes }) => {
    const view = new DataView(Uint8Array.from(bytes).buffer);
    for (const { address } of image.lines) {
      const instruction = address >= start && decode(view, address - start);
      if (instruction) encode({ ...instruction, x86: true }, view, address - start);
    }
    return { start, bytes: new Uint8Array(view.buffer) };
  };
  return { ...image, code: mark(image.code), userCode: mark(image.userCode) };
}

/** What ends a run, or loses the stack, is kept rare, so that runs are long. */
const ENDS_RUNS =
  /^(halt|poweroff|assert|wfi|hlt|ud2|int3|leave|startcpu|deallocate|blocksize|failwith|abandon)$/;

/** Any instruction of the table in any of its forms. Jumps go to the labels `${prefix}0` and on. */
export function anyInstruction(d, prefix, labels, data = 'shared') {
  if (d.chance(0.04)) return d.pick(DEVICE_WRITES)(d);
  let spec = d.pick(INSTRUCTIONS);
  while (ENDS_RUNS.test(spec.name) && d.chance(0.97)) spec = d.pick(INSTRUCTIONS);

  const register = () => (d.chance(0.02) ? 'esp' : d.pick(REGISTERS.filter((name) => name !== 'esp')));
  const address = () => {
    if (d.chance(0.75)) return `[${data} + ${4 * d.below(8)}]`;
    return d.pick([
      `[esp + ${4 * d.below(4)}]`,
      `[${register()}]`,
      `[${data} + ${register()}*4]`,
      `[${data} + ${1 + d.below(3)}]`,
      `[${data} + ${253 + d.below(3)}]`,
      `gs:[${d.pick([data, register(), `${data} + ${register()}`])}]`,
    ]);
  };
  const operand = (type) => {
    if (type === 'r') return register();
    if (type[0] === 'r') return registerOf(d, type, d.pick([0, 1, 2, 3, 5, 6, 7, 8, 13]));
    if (type[0] === 'm') return `${SIZE_WORDS[type]} ${address()}`;
    if (type === 'target') return prefix + d.below(labels);
    if (type === 'text') return '"x"';
    return type === 'cl' ? 'cl' : String(small || d.chance(0.5) ? d.below(32) : d.word());
  };
  const form = formOf(d, spec);
  const small = wantsSmall(spec, form);
  const operands = form.map(operand);

  if (spec.name === 'probe') {
    const { name, operands: wanted } = d.pick(PROBES);
    return [`probe ${name}`, ...wanted.map(() => d.pick([data, String(d.below(3)), register()]))].join(', ');
  }
  if (spec.name === 'assert') return `assert ${operands[0]} ${d.pick(RELATIONS)} ${operands[1]}`;
  if (spec.name === 'choose') return `choose ${operands[0]}, ${1 + d.below(5)}`;
  if (spec.name === 'ret') return form.length > 0 ? 'ret 4' : 'ret';
  if (spec.name === 'enter') return `enter ${4 * d.below(4)}, 0`;
  if (spec.repeats) {
    const prefix = d.pick(/^(scas|cmps)/.test(spec.name) ? ['', 'repe', 'repne'] : ['', 'rep']);
    const pointers = ['esi', 'edi'].map((name) => `mov ${name}, offset ${data} + ${16 + 4 * d.below(4)}\n`);
    return `${d.chance(0.8) ? pointers.join('') : ''}and ecx, 3\n${prefix} ${spec.name}`;
  }
  const lock = spec.lockable && form[0].startsWith('m') && d.chance(0.5) ? 'lock ' : '';
  return `${lock}${spec.name}${spec.conditional ? d.pick(CONDITIONS)[0] : ''} ${operands.join(', ')}`;
}

/**
 * Arbitrary instructions in a kernel part and a user part, with handlers that send a faulting CPU to some label,
 * so that the run goes on through faults, interrupts and changes of mode. Run it with a bound.
 */
export function wildProgram(seed, length = 40) {
  const d = dice(seed);
  const body = (prefix, data) =>
    Array.from({ length }, (_, i) => `${prefix}${i}: ${anyInstruction(d, prefix, length, data)}`).join('\n');
  return `
.include "asm/machine.asm"
shared: .space 512
restarts: .dd ${Array.from({ length: 8 }, () => `k${d.below(length)}`).join(', ')}, to_user, to_user, to_user
faults: .dd 0
stacks: .stack 256, 4
spare:  .stack 64, 4
_start: xor ecx, ecx
install: mov dword [VECTORS + ecx*4], offset on_fault
        mov dword [VECTORS + 64 + ecx*4], offset on_interrupt
        inc ecx
        cmp ecx, 16
        jb install
        and eax, 3
        imul eax, eax, 64 + STACK_GUARD
        add eax, offset spare + 64 + STACK_GUARD
        mov [CPU_FAULT_STACK], eax
        sti
${body('k', 'shared')}
        jmp k0
on_interrupt: inc dword [shared]
        iret
on_fault: cpuid eax
        and eax, 3
        imul eax, eax, 256 + STACK_GUARD
        lea esp, [stacks + eax + 200]
        mov eax, 7
        lock xadd [faults], eax
        xor edx, edx
        mov ecx, 11
        div ecx
        sti
        jmp [restarts + edx*4]
to_user: push offset user_stack + 200
        push FLAG_USER | FLAG_INTERRUPTS
        push offset u${d.below(length)}
        iret
.user
own:    .space 64
user_stack: .stack 256
${body('u', 'own')}
        jmp u0
`;
}
