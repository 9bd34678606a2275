// Random programs that seldom fault, so that they stay in translated code: loops, branches, calls and locks.
import { CONDITIONS, INSTRUCTIONS } from '../../src/isa/instructions';
import { REGISTERS, WORD_REGISTERS } from '../../src/isa/registers';
import { Hold } from '../../src/machine/layout';
import { HOLD_MULTIPLIER } from '../../src/machine/ledger/hold-table';
import { dice, formOf, registerOf, SIZE_WORDS, wantsSmall } from '../support/random-programs';

const COMPUTING = INSTRUCTIONS.filter(
  ({ group, name }) =>
    ['Moves', 'Arithmetic', 'Bits', 'Flags', 'Atomic'].includes(group) &&
    !/^(push|pop$|pop[af]|i?div|...que|enter|leave|xlat)/.test(name),
);

const home = (key) => Math.imul(key, HOLD_MULTIPLIER) >>> (32 - Hold.SlotBits);

/** Keys that crowd the ledger's tables: the same slot, its neighbours, and the ends where a search wraps. */
const KEYS = [0, 4];
for (const slot of [100, 100, 101, 99, Hold.Slots - 1, Hold.Slots - 1]) {
  let key = 1;
  while (home(key) !== slot || KEYS.includes(key)) key++;
  KEYS.push(key);
}

/** ebp points at the data and r15d counts the innermost loop. Every other register is fair game. */
function statements(d, user) {
  const numbers = Array.from({ length: 2 + d.below(12) }, () =>
    d.pick([0, 1, 2, 3, 6, 7, 8, 9, 10, 11, 12, 13, 14]),
  );
  const register = () => REGISTERS[d.pick(numbers)];
  const address = () =>
    d.pick([
      `[data + ${4 * d.below(4)}]`,
      `[ebp + ${4 * d.below(4)}]`,
      '[ebp + r15d*4]',
      '[esp + 64]',
      'gs:[data]',
      'gs:[ebp + r15d*4]',
    ]);
  const condition = () => d.pick(CONDITIONS)[0];
  let labels = 0;

  const computing = () => {
    const spec = d.pick(COMPUTING);
    const form = formOf(d, spec);
    const operand = (type) => {
      if (type[0] === 'r') return registerOf(d, type, d.pick(numbers));
      if (type[0] === 'm') return `${SIZE_WORDS[type]} ${address()}`;
      return type === 'cl' ? 'cl' : wantsSmall(spec, form) ? d.pick([0, 1, 31, d.below(32)]) : d.word();
    };
    const operands = form.map(operand);
    const lock = spec.lockable && form[0].startsWith('m') && d.chance(0.5) ? 'lock ' : '';
    const guard = spec.name.startsWith('bt') && /^m.*,r/.test(form.join()) ? `and ${operands[1]}, 127\n` : '';
    return `${guard}${lock}${spec.name}${spec.conditional ? condition() : ''} ${operands.join(', ')}`;
  };

  const simple = [
    () => `mov ${register()}, ${d.word()}`,
    () => `mov dword ${address()}, ${d.word()}`,
    () =>
      `${d.pick(['cmp', 'add', 'inc', 'dec'].map((name) => `${name} ${register()}${name < 'd' ? `, ${register()}` : ''}`))}\nset${condition()} byte ${address()}`,
    () =>
      `push ${d.pick([register(), `dword ${address()}`, 'esp'])}\npop ${d.pick([register(), 'dword [data]'])}`,
    () =>
      `lea esi, [ebp + 64]\nlea edi, [ebp + ${d.pick([60, 68, 248])}]\nmov ecx, ${d.below(6)}\n${d.pick(['movs', 'stos', 'rep movs', 'rep stos', 'lods', 'repe cmps', 'repne scas'])}${d.pick('bwd')}`,
    () =>
      `push ebp\nmov ebp, esp\n${d.pick(['sub esp, 8', 'and esp, -16', 'sub esp, 300'])}\npush ${register()}\nleave`,
    () =>
      d.pick([
        `mov esi, ${4 * d.below(3)}\nwrgsbase esi`,
        'pushad\npopad',
        `push ${WORD_REGISTERS[d.pick(numbers)]}\npop ax`,
      ]),
    () => `pushf\npop ${register()}`,
    () => `push ${d.word()}\npopf`,
    () =>
      `${d.pick(['cdq\nidiv', 'idiv', 'xor edx, edx\ndiv', 'and edx, 3\ndiv'])} ${d.pick([register(), 'dword [data]'])}`,
    () =>
      `probe ${d.pick(['want', 'want', 'acquire', 'acquire', 'release', 'release', 'cancel', 'up', 'down', 'handoff', 'adopt', 'share', 'try'])}, ${d.pick(KEYS)}`,
    () =>
      `probe ${d.pick(['switch, 1', 'switch, 2', 'idle', 'block, 4', 'block, 4, 1', 'wake, 1', 'spawn, 2, 8', 'reap, 2', 'exit', 'progress'])}`,
    () => d.pick(['tally [data]', `tally [ebp + 4], ${register()}`, `cpuid ${register()}`]),
    () =>
      `assert ${d.pick([`${address()} != 7654321`, `byte ${address()} < 256`, 'r15d >= 0', '7 > r15d', 'r15d <= 6', 'ebp == offset data'])}`,
    () =>
      d.pick([
        `insque offset queue + ${8 * d.below(3)}, ${d.pick(['offset queue', '[queue + 4]'])}`,
        `remque ${register()}, [queue]`,
      ]),
    () => (user ? 'nop' : d.pick(['cli', 'sti', 'sti', `mov dword [CPU_TIMER], ${d.below(200)}`])),
  ];

  const sequence = (length, depth, routine) =>
    Array.from({ length }, () => {
      if (d.chance(0.55)) return computing();
      if (depth === 0 || d.chance(0.6)) return d.pick(simple)();
      const label = `l${labels++}`;
      const inner = () => sequence(1 + d.below(5), depth - 1, routine);
      const callee = routine + 1 + d.below(2);
      return d.pick([
        () => `j${condition()} ${label}\n${inner()}\n${label}:`,
        () => `j${condition()} ${label}\n${inner()}\njmp ${label}_end\n${label}: ${inner()}\n${label}_end:`,
        () => `push r15d\nmov r15d, ${1 + d.below(6)}\n${d.pick(['', '', `jmp ${label}_test`])}
${label}: ${inner()}\n${label}_test: dec r15d\njg ${label}\npop r15d`,
        () => `${d.pick(['sub esp, 8', 'lea esp, [esp - 8]'])}\n${inner()}\nadd esp, 8`,
        () => (callee > 3 ? inner() : `push 0\ncall ${d.pick([`f${callee}`, `[routines + ${4 * callee}]`])}`),
      ])();
    }).join('\n');
  return sequence;
}

/** Runs for ever, in user mode for every third seed. A fault starts it again. */
export function tameProgram(seed) {
  const d = dice(seed);
  const user = seed % 3 === 0;
  const sequence = statements(d, user);
  return `
.include "asm/machine.asm"
_start: mov dword [VECTORS + 4 * VEC_TIMER], offset on_timer
        mov dword [VECTORS + 4 * VEC_DIVIDE], offset on_fault
        mov dword [VECTORS + 4 * VEC_MEMORY], offset on_fault
        imul ecx, eax, 1024 + STACK_GUARD
        push offset stacks + 800
        add [esp], ecx
        push ${user ? 'FLAG_USER | ' : ''}FLAG_INTERRUPTS
        push offset again
        mov dword [CPU_TIMER], 100
        iret
on_timer: mov dword [CPU_TIMER], 300
        iret
on_fault: mov dword [data], 77
        cpuid eax
        jmp _start
${user ? '.user' : ''}
data:   .space 512
queue:  .dd queue, queue, 0, 0, 0, 0
routines: .dd 0, f1, f2, f3
stacks: .stack 1024, 4
again:  mov ebp, offset data
        mov r15d, 0
${sequence(14, 2, 0)}
        jmp again
${[1, 2, 3].map((n) => `f${n}: ${sequence(5, 1, n)}\nret 4`).join('\n')}
`;
}

/** Nothing but probes on crowded keys, in a process, whose record has a page of its own. Each is a block. */
export function probingProgram(seed) {
  const d = dice(seed);
  const keys = Array.from({ length: 4 }, () => d.pick(KEYS));
  const kinds =
    'want want want acquire acquire release release release up down cancel handoff adopt share'.split(' ');
  const probes = Array.from(
    { length: 24 },
    (_, i) => `probe ${d.pick(kinds)}, ${d.pick(keys)}\njmp l${i}\nl${i}:`,
  );
  return `_start: probe switch, eax\nagain: ${probes.join('\n')}\nmov edx, offset again\njmp edx`;
}

/** Tries one instruction, on eax and ecx, with every pair of awkward values and both carries. esi sums it all up. */
export function edgeProgram(instruction) {
  return `
edges:  .dd 0, 1, 31, 0x7f, 0x80, 0xff, 0x7fff, 0x8000, 0x7fffffff, 0x80000000, 0x80000001, -1
_start: xor ebp, ebp
again:  mov eax, ebp
        shr eax, 1
        xor edx, edx
        mov ecx, 12
        div ecx
        mov eax, [edges + eax*4]
        mov ecx, [edges + edx*4]
        bt ebp, 0
        ${instruction}
        pushf
        ${CONDITIONS.map(([name]) => `set${name} bl\nlea esi, [ebx + esi*2]`).join('\n')}
        pop ebx
        ${['eax', 'ebx', 'ecx', 'edx', 'esi'].map((name) => `imul edi, edi, 31\nadd edi, ${name}`).join('\n')}
        inc ebp
        cmp ebp, 288
        jb again
        halt`;
}

/** Reads and writes up to and past the ends of small blocks, which come and go. A fault passes on to the next access. */
export function heapProgram(seed) {
  const d = dice(seed);
  const slot = () => `[blocks + ${4 * d.below(4)}]`;
  const size = () => d.pick([1, 6, 16, 22, 300, 700]);
  const access = () => {
    const place = `${d.pick(['byte', 'word', 'dword'])} [ebx + ${d.pick([0, 4, 12, 16, 20, 296, 300, 696])}]`;
    return `mov ebx, ${slot()}\n${d.pick([`inc ${place}`, `cmp ${place}, 1`, `mov ${place}, 7`])}`;
  };
  const renew = (block) =>
    `mov ebx, ${block}\ndeallocate ebx, 0\nmov ebx, ${size()}\nallocate ebx, 16, 0\nmov ${d.chance(0.8) ? block : '[spare]'}, ebx`;
  const parts = Array.from(
    { length: 30 },
    (_, i) =>
      `mov edi, offset l${i}\n${i % 10 ? access() : `test ebp, 15\njnz l${i}\n${renew(slot())}`}\nl${i}:`,
  );
  return `
.include "asm/machine.asm"
blocks: .dd 0, 0, 0, 0
spare:  .dd 0
_start: mov dword [VECTORS + 4 * VEC_MEMORY], offset on_fault
${[0, 4, 8, 12].map((offset) => `mov ebx, ${size()}\nallocate ebx, 16, 0\nmov [blocks + ${offset}], ebx`).join('\n')}
again:  inc ebp
${parts.join('\n')}
        jmp again
on_fault: add esp, FRAME_SIZE
        jmp edi`;
}
