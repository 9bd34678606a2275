// Seeded random programs that look more like real ones: threads with loops, locks and waits; tasks that a timer
// switches between; and threads that are started and use the heap. Each mostly keeps the habits on which the
// reductions rest, and now and then breaks one. In the pieces, `|` parts lines and `L` starts a fresh label.
import { dice } from '../support/random-programs';

const DATA = `.include "asm/machine.asm"
x: .dd 0
y: .dd 0
seen: .dd 0
row: .dd 0, 0, 0, 0
busy: .dd 0, 0
drawn: .dd 0
served: .dd 0
turn: .dd 0
pointer: .dd y
`;

const SHOWN = ['[x]', '[y]', '[seen]', '[row]', '[row + 4]'];

function writer(d) {
  let labels = 0;
  const often = (usual, rare, p = 0.15) => d.pick(d.chance(p) ? rare : usual);
  const fresh = (piece) => piece.replace(/\bL(?=\d?\b)/g, `l${labels++}_`);
  const several = (most, piece) =>
    Array.from({ length: 1 + d.below(most) }, () => fresh(piece())).join(' | ');
  return { often, fresh, several };
}

const lines = (text) => text.replaceAll(' | ', '\n');

/** `ebx` is the thread's number, and `esi` gathers what it has read. */
function access(d) {
  const v = d.pick(['[x]', '[x]', '[y]', '[row + ebx*4]', '[row + 4]']);
  const n = d.below(3);
  return d.pick([
    `mov dword ${v}, ${n}`,
    `mov ${v}, ebx`,
    `mov ${v}, esi`,
    `mov eax, ${v} | xor eax, 1 | mov ${v}, eax`,
    `xor dword ${v}, 2`,
    `xor esi, ${v}`,
    `xor esi, ${v}`,
    `mov dword ${v}, 2 | mov dword ${v}, 0`,
    `mov eax, ${v} | and eax, 1 | mov [row + eax*4], ebx`,
    `cmp dword ${v}, ${n} | jne L9 | mov dword [seen], 1 | L9:`,
    `mov eax, ${n} | lock xchg eax, ${v} | xor esi, eax`,
    `mov byte [y + 1], ${n}`,
  ]);
}

const RELEASE = 'probe release, busy | mov dword [busy], 0';

function guarded(d, inside) {
  return d.pick([
    `L: lock bts dword [busy], 0 | jc L | probe acquire, busy | ${inside} | ${RELEASE}`,
    `call take | ${inside} | call give`,
    `L: cmp dword [busy], 0 | jne L | mov eax, 1 | lock xchg eax, [busy] | test eax, eax | jnz L | probe acquire, busy | ${inside} | ${RELEASE}`,
    `L: xor ecx, ecx | cas ecx, 1, [busy + 4] | jne L | ${inside} | lock dec dword [busy + 4]`,
    `mov edx, 1 | lock xadd [drawn], edx | and edx, 3 | L: cmp [served], edx | jne L | lock and dword [drawn], 3 | ${inside} | mov eax, [served] | inc eax | and eax, 3 | mov [served], eax`,
    `lock bts dword [busy], 0 | jc L | probe acquire, busy | ${inside} | ${RELEASE} | L:`,
  ]);
}

const ROUTINES = `take: mov eax, 1 | lock xchg eax, [busy] | test eax, eax | jz taken | pause | jmp take
taken: probe acquire, busy | ret
give: ${RELEASE} | ret
fetch: push ebp | mov ebp, esp | sub esp, 8 | mov eax, [ebp + 8] | mov eax, [eax] | mov [ebp - 4], eax | xor esi, [ebp - 4] | leave | ret
`;

const CALLED = `relax: push esi | pause | pop esi | ret
attempt: push ebp | mov ebp, esp | mov ecx, [ebp + 8] | mov eax, 1 | lock xchg eax, [ecx] | leave | ret
`;

/** CPU 0 waits in a loop that uses its stack. The others end the wait, and some then use that stack through `pointer`. */
export function callingProgram(seed) {
  const d = dice(seed);
  const { often, fresh, several } = writer(d);
  const cpus = d.pick([2, 2, 3]);
  const turn = () =>
    d.pick([
      'call relax',
      'push esi | pop esi',
      'push dword [esp] | call relax | add esp, 4',
      'mov dword [esp], 1 | mov dword [esp], 0',
      'mov dword [esp], 0',
      'xor dword [esp], 1',
      'cmp dword [esp], 0 | jne L1',
      'push 0 | pop ecx | or esi, ecx',
    ]);
  const wait = () =>
    fresh(
      d.pick([
        `L: cmp dword [turn], 0 | jne L1 | ${turn()} | jmp L | L1:`,
        `L: cmp dword [turn], 0 | jne L1 | ${turn()} | ${turn()} | jmp L | L1:`,
        `L: mov eax, 1 | lock xchg eax, [busy] | test eax, eax | jz L1 | ${turn()} | jmp L | L1: ${access(d)} | mov dword [busy], 0`,
        `L: push offset busy | call attempt | add esp, 4 | test eax, eax | jnz L | ${access(d)} | mov dword [busy], 0`,
      ]),
    );
  const meddle = () =>
    `mov edx, [pointer] | ${d.pick(['mov dword [edx], 2', 'xor esi, [edx]', 'mov dword [edx - 4], 2'])}`;
  const other = () =>
    `${several(2, () => often([access(d)], [wait()], 0.4))} | ${often(['mov dword [turn], 1'], ['nop'])} | ${d.pick([meddle(), access(d)])}`;
  const bodies = [`mov [pointer], esp | ${wait()}`, ...Array.from({ length: cpus - 1 }, other)];
  const threads = bodies.map(
    (body, i) => `cpu_${i}: mov ebx, eax | xor esi, esi | push 0 | ${body} | xor esi, [esp] | halt`,
  );
  return {
    source: lines(`${DATA}${CALLED}${threads.join('\n')}\n`),
    options: {
      ...{ cpus, entry: bodies.map((_, i) => `cpu_${i}`), ram: 0x20000 },
      show: ['[x]', '[y]', ...bodies.map((_, i) => `cpu${i}.esi`)],
    },
  };
}

export function threadsProgram(seed) {
  const d = dice(seed);
  const { often, fresh, several } = writer(d);
  const cpus = d.pick([2, 2, 3, 3, 3, 4]);
  const endless = d.chance(0.2);
  const usual = () => [
    access(d),
    guarded(
      d,
      several(2, () => access(d)),
    ),
    guarded(
      d,
      several(2, () => access(d)),
    ),
    `mov dword [row + ebx*4], 1 | mov [turn], ebx | mov edx, ebx | xor edx, 1 | L: cmp dword [row + edx*4], 0 | je L1 | cmp [turn], ebx | je L | L1: ${access(d)} | mov dword [row + ebx*4], 0`,
    `mov [turn], ebx | xor esi, [turn]`,
    'push offset x | call fetch | add esp, 4',
    `push 2 | L: ${access(d)} | dec dword [esp] | jnz L | pop eax`,
    'mov dword [turn], 1',
    'lock or dword [row + ebx*4], 1',
  ];
  const rare = () => [
    `L: cmp dword [turn], ${d.below(2)} | je L`,
    'L: mov eax, [x] | test eax, eax | jz L | xor esi, eax',
    'L: mov eax, [x] | cmp eax, [y] | jne L',
    'L: cmp dword [x], 1 | je L1 | cmp dword [y], 1 | jne L | xor esi, 4 | L1:',
    'L: cmp dword [x], 0 | jne L1 | cmp dword [y], 0 | je L | L1:',
    'L: cmp dword [row + 4], 0 | je L',
    'L: mov eax, [x] | lea ecx, [eax + 1] | and ecx, 3 | cas eax, ecx, [x] | jne L',
    `push 1 | mov [pointer], esp | ${access(d)} | mov dword [pointer], offset y | pop eax | xor esi, eax`,
    'mov eax, [pointer] | mov dword [eax], 3',
    'push dword [pointer] | call fetch | add esp, 4',
    'cpuid eax | mov [seen], eax',
    'mov eax, esp | shr eax, 8 | and eax, 255 | mov [seen], eax',
    'choose eax, 2 | xor esi, eax',
    `assert [x] != ${1 + d.below(3)}`,
    'assert [busy] != ebx',
    'mov dword [busy], 0',
    'mfence',
    'cmp dword [x], 1 | jne L | abandon | L:',
    'cmp dword [x], 2 | jne L | poweroff | L:',
    'cmp ebx, 0 | jne L | abandon | L:',
    'cmp ebx, 1 | jne L | L1: jmp L1 | L:',
  ];
  const body = () => several(cpus === 2 ? 4 : 2, () => often(usual(), rare(), 0.25));
  const thread = (name) =>
    `${name}: mov ebx, eax | xor esi, esi | ${name}_again: ${body()} | ${endless ? `${d.chance(0.8) ? 'probe progress | ' : ''}jmp ${name}_again` : d.pick(['halt', 'ret', 'lock or [seen], esi | halt'])}`;
  const entry = Array.from({ length: d.pick([1, 1, 2, cpus]) }, (_, i) => `cpu_${i}`);
  const check = often([[]], [['races'], ['order'], ['none'], ['starvation']], 0.2);
  const wanting = (text) =>
    check[0] === 'starvation' ? text.replaceAll('call take', 'probe want, busy | $&') : text;
  return {
    source: lines(`${DATA}${ROUTINES}${wanting(fresh(entry.map(thread).join('\n')))}\n`),
    options: {
      ...{
        cpus,
        entry,
        check,
        ram: 0x20000,
        model: d.pick(['sc', 'sc', 'tso']),
        bufferDepth: d.pick([2, 8]),
      },
      show: d.chance(0.8) ? [...SHOWN.filter(() => d.chance(0.6)), `cpu${d.below(cpus)}.esi`] : [],
    },
  };
}

const SAVED = ['eax', 'ebx', 'ecx', 'edx', 'esi'];

/** A timer's handler may swap the running task for one that lies parked, under a lock. So tasks move between CPUs. */
export function tasksProgram(seed) {
  const d = dice(seed);
  const { often, fresh, several } = writer(d);
  const cpus = d.pick([1, 1, 2]);
  const swap = `L: lock bts dword [busy + 4], 0 | jc L | mov eax, [parked] | mov [parked], esp | mov esp, eax | mov dword [busy + 4], 0`;
  const inHandler = () =>
    often(
      [swap, swap, 'mov dword [y], 1', 'mov eax, [x] | or [seen], eax', 'push 1 | pop eax'],
      [
        'or [seen], esi',
        'mov eax, [esp + 20] | and eax, 0xfc | mov [seen], eax',
        'mov eax, [esp + 24] | and eax, 0x41 | or [seen], eax',
        'mov eax, [esp + 32] | or [seen], eax',
        'mov eax, esp | and eax, 0xfc | mov [seen], eax',
        'xor dword [esp], 1',
        'mov eax, [pointer] | xor dword [eax], 1',
        'pushf | pop eax | and eax, 0x41 | or [seen], eax',
        'cmp dword [turn], 0 | jne L | mov dword [turn], 1 | mov dword [CPU_TIMER], 9 | L:',
        'mov edi, 5',
      ],
    );
  const piece = () =>
    often(
      [
        access(d),
        access(d),
        `cli | ${access(d)} | sti`,
        `pushf | cli | ${guarded(d, access(d))} | popf`,
        'mov ecx, 1 | add ecx, ebx | mov ecx, 2 | xor esi, ecx',
        'push offset x | call fetch | add esp, 4',
        'push 3 | mov dword [esp], 2 | pop eax | xor esi, eax',
        'cmp ebx, 1 | nop | sete al | movzx eax, al | xor esi, eax',
        'mov dword [CPU_TIMER], 9',
        `mov dword [CPU_IPI], ${d.below(cpus)}`,
      ],
      [
        'cpuid eax | nop | cpuid ecx | xor eax, ecx | or [seen], eax',
        'push 1 | mov [pointer], esp | mov dword [esp], 2 | mov dword [esp], 4 | mov dword [pointer], offset y | pop eax | xor esi, eax',
        'mov dword [esp - 8], 1 | nop | mov eax, [esp - 8] | cmp eax, 1 | setne al | or [seen], al',
        'mov edi, 1 | mov edi, 2 | xor esi, edi',
        'L: cmp dword [y], 0 | je L',
        'cli | cmp dword [y], 0 | jne L | sti | hlt | L: sti',
        'cmp dword [y], 0 | jne L | wfi | L:',
        guarded(d, access(d)),
        'mov eax, [CPU_PENDING] | or [seen], eax',
        'int 40',
        'mov dword [CLOCK_ALARM], 5',
        'mov dword [CLOCK_ALARM], 5',
        'mov dword [CLOCK_ALARM], 0',
        `mov dword [ROUTES + 4 * VEC_ALARM], ${d.below(cpus)}`,
        'mov dword [CPU_PENDING], -1',
      ],
      0.25,
    );
  const ending = d.pick(['cli | or [seen], esi | halt', 'or [seen], esi | cli | halt', 'halt']);
  const task = (name, i) => `${name}: mov ebx, ${i} | xor esi, esi | ${several(4 - cpus, piece)} | ${ending}`;
  const vectors = ['VEC_TIMER', 'VEC_IPI', 'VEC_ALARM', '40'].map(
    (v) => `mov dword [VECTORS + 4 * ${v}], offset handler`,
  );
  const entry = Array.from({ length: cpus }, (_, i) => `cpu_${i}`);
  const source = `${DATA}parked: .dd 0
extra: .space 512
after: .dd 0
${ROUTINES}cpu_0: ${vectors.join(' | ')} | mov ebp, esp | mov esp, offset after - 4
  push offset after - 4 | push 0x200 | push offset task_2 | ${SAVED.map(() => 'push 0').join(' | ')}
  mov [parked], esp | mov esp, ebp | mov dword [drawn], 4 | mov dword [CPU_TIMER], 9 | sti | jmp task_0
cpu_1: cmp dword [drawn], 0 | je cpu_1 | ${d.chance(0.5) ? 'mov dword [CPU_TIMER], 9 | ' : ''}sti | jmp task_1
handler: ${SAVED.map((r) => `push ${r}`).join(' | ')} | ${several(2, inHandler)}
  ${SAVED.toReversed()
    .map((r) => `pop ${r}`)
    .join(' | ')} | iret
${['task_0', 'task_1', 'task_2'].map(task).join('\n')}
`;
  const check = often([[]], [['races'], ['none']], 0.1);
  return {
    source: lines(fresh(source)),
    options: { cpus, entry, check, ram: 0x20000, model: often(['sc'], ['tso']), bufferDepth: 2, show: SHOWN },
  };
}

/** CPU 0 starts the others, as a C program's `main` does. `edi` is a block of the heap. */
export function startedProgram(seed) {
  const d = dice(seed);
  const { often, several } = writer(d);
  const cpus = d.pick([3, 3, 4]);
  const allocate = `mov edi, ${d.pick([8, 8, 2000])} | allocate edi, 4, 0`;
  const piece = () =>
    often(
      [
        access(d),
        guarded(d, access(d)),
        guarded(d, 'mov eax, [edi] | inc eax | mov [edi], eax | xor esi, eax'),
        'xor esi, [edi]',
        'mov [edi + 4], ebx',
        'mov eax, 4 | allocate eax, 4, 0 | mov [eax], ebx | deallocate eax, 0',
      ],
      [
        'deallocate edi, 0',
        'lock inc dword [edi] | cmp dword [edi], 2 | jne L | deallocate edi, 0 | L:',
        'blocksize eax, edi | xor esi, eax',
        `${allocate} | mov [pointer], edi`,
        'mov eax, [pointer] | xor esi, [eax]',
        'mov edx, edi | startcpu 1 | setz al | or [seen], al',
        'L: cmp dword [x], 0 | je L',
        'assert [edi] != 1',
      ],
    );
  const others = Array.from({ length: cpus - 1 }, (_, i) => i + 1);
  const starts = others.map(
    (cpu) => `mov edx, edi | startcpu ${cpu}${d.chance(0.3) ? ` | ${several(1, piece)}` : ''}`,
  );
  const joins = others.map((cpu) =>
    d.chance(0.9) ? `join_${cpu}: cmp dword [ended + ${4 * cpu}], 0 | je join_${cpu}` : 'nop',
  );
  const source = `${DATA}ended: .dd 0, 0, 0, 0
${ROUTINES}cpu_0: xor ebx, ebx | xor esi, esi | ${allocate} | ${starts.join(' | ')} | ${joins.join(' | ')}
  xor esi, [edi] | ${d.pick(['deallocate edi, 0', 'nop'])} | lock or [seen], esi | ${often(['halt'], ['poweroff'])}
cpu_1: mov ebx, eax | mov edi, edx | xor esi, esi | ${several(6 - cpus, piece)}
  lock or [seen], esi | lock or dword [ended + ebx*4], 1 | halt
`;
  return {
    source: lines(source),
    options: {
      ...{ cpus, entry: ['cpu_0', ...others.map(() => 'cpu_1')], ram: 0x80000, show: SHOWN },
      ...{ model: d.pick(['sc', 'sc', 'tso']), check: often([[]], [['races']]) },
    },
  };
}
