// Seeded random programs with few states, each mixing a handful of the things that a reduction could get wrong.
import { anyInstruction, dice } from '../support/random-programs';

const REGISTERS = ['eax', 'ecx', 'edx', 'esi'];
const CONDITIONS = ['z', 'nz', 'c', 'nc', 's', 'l', 'g', 'o', 'be'];

/** Each theme gives pieces of code, with `|` between lines. `L` is a fresh label, and `me` the CPU's number. */
const THEMES = {
  memory: ({ r, v, n }) => [
    `mov dword ${v}, ${n}`,
    `mov ${r}, ${v}`,
    `mov ${v}, ${r}`,
    `add ${r}, ${v}`,
    `or dword ${v}, ${n}`,
    `mov byte ${v}, ${n}`,
  ],
  atomics: ({ r, q, v, n }) => [
    `lock xchg ${r}, ${v}`,
    `cas ${r}, ${n}, ${v}`,
    `rdclr ${r}, ${v}`,
    `lock cmpxchg ${v}, ${q}`,
    `xadd ${v}, ${r}`,
    'mfence',
    `lock bts dword ${v}, ${n}`,
  ],
  arithmetic: ({ r, q, n, cc, v }) => [
    `mov ${r}, ${n}`,
    `sub ${r}, ${q}`,
    `xor ${r}, ${q}`,
    `adc ${r}, ${n}`,
    `sbb ${r}, ${q}`,
    `inc ${r}`,
    `neg ${r}`,
    `shl ${r}, cl`,
    `cmov${cc} ${r}, ${q}`,
    `set${cc} al`,
    `mov al, dl`,
    `imul ${r}, ${q}`,
    `mul ${q}`,
    'cdq',
    `xchg ${r}, ${q}`,
    `lea ${r}, [${q} + ${n}]`,
    `bt ${r}, ${n}`,
    `cmp ${r}, ${v}`,
    `j${cc} L | mov dword ${v}, 3 | L:`,
    `movzx ${r}, cl`,
    `rol ${r}, ${n}`,
  ],
  stack: ({ r, q, v }) => [
    `push ${r} | mov ${r}, ${v} | pop ${q}`,
    `push dword ${v} | pop dword [x]`,
    'call leaf',
    'call leaf | call outer',
    `pushf | pop ${r}`,
    `sub esp, 8 | mov [esp], ${r} | mov ${r}, ${v} | add ${r}, [esp] | add esp, 8`,
  ],
  tricks: ({ r, q, v }) => [
    `push ${q} | pop ${q} | mov ecx, ${v} | mov ${r}, [esp - 4]`,
    `sub esp, 4 | pop ${r}`,
    `push offset L | mov ${q}, ${v} | ret | L:`,
    `push 1 | mov [pointer], esp | mov dword [esp], 2 | mov dword [esp], 3 | pop ${r}`,
    `mov ebp, [pointer] | mov ${r}, [ebp]`,
    'mov ebp, [pointer] | mov dword [ebp], 7',
    `mov ebp, offset L | mov ${q}, ${v} | jmp ebp | L:`,
    `mov byte [esp - 8], 1 | mov ${q}, ${v} | mov ${r}, [esp - 8]`,
    'mov ebp, offset leaf | call ebp',
  ],
  switches: ({ r, q, v, me }) => [
    `mov ebp, esp | mov esp, offset block + ${128 * (me + 1)} | push ${r} | mov ${r}, ${v} | call leaf | pop ${q} | mov esp, ebp`,
    `mov ${r}, [block + 124]`,
    `mov ebp, esp | mov esp, offset block + 128 | push 1 | mov ${q}, ${v} | pop ${r} | mov esp, ebp`,
  ],
  spins: ({ v, n }) => [
    `L: cmp dword ${v}, ${n} | je L`,
    `L: pause | cmp dword ${v}, 0 | je L`,
    `cmp dword ${v}, 2 | L: je L`,
    `mov dword ${v}, 1`,
    `mov dword ${v}, 2`,
    `L: probe progress | cmp dword ${v}, 0 | je L`,
  ],
  locks: ({ v }) => [
    `probe want, busy | L: mov eax, 1 | lock xchg eax, [busy] | test eax, eax | jnz L | probe acquire, busy | probe progress | probe release, busy | mov dword [busy], 0`,
    `probe want, y | L: cmp dword ${v}, 1 | je L | probe cancel, y`,
    `L: cmp dword ${v}, 0 | jne L | mov dword ${v}, 1 | probe acquire, x | probe release, x | mov dword ${v}, 0`,
  ],
  interrupts: ({ r, n, other }) => [
    `mov dword [CPU_TIMER], 9 | sti | mov ${r}, ${n} | mov ${r}, 0 | cli`,
    `mov dword [CPU_IPI], ${other}`,
    'sti',
    'cli',
    'wfi',
    'mov dword [CPU_TIMER], 5',
    `mov ${r}, [CPU_PENDING]`,
    `mov ${r}, 2 | mov ${r}, [CPU_TIMER]`,
    'mov dword [CLOCK_ALARM], 1',
    'int 40',
  ],
  faults: ({ r, v }) => [
    `mov esi, 5 | mov ecx, ${v} | xor edx, edx | div ecx | mov esi, 1`,
    `assert ${r} != 2`,
    `assert ${v} != 3`,
  ],
  endings: ({ r, v }) => [
    `cmp dword ${v}, 1 | jne L | poweroff | L:`,
    `choose ${r}, 3`,
    `cmp dword ${v}, 2 | jne L | halt | L:`,
  ],
  disk: ({ r, me }) => [
    me === 0
      ? 'mov dword [DISKS + DISK_ADDRESS], offset x | mov dword [DISKS + DISK_COMMAND], DISK_READ'
      : 'nop',
    `mov ${r}, [DISKS + DISK_STATUS]`,
  ],
};

const FIXED = `
.include "asm/machine.asm"
x: .dd 0
y: .dd 0
block: .space 512
seen: .dd 0
busy: .dd 0
pointer: .dd y
leaf: mov edx, [y]
  cmp edx, ecx
  ret
outer: push esi
  mov [x], edx
  call leaf
  pop esi
  ret
handler: or [seen], esi
  or [seen], eax
  iret
on_fault: mov [seen], esi
  halt
`;

/** Without loops, calls or devices, so that the partial-order reduction applies. */
export function straightProgram(seed) {
  const d = dice(seed);
  const cpus = d.pick([2, 3, 3, 4]);
  const entry = Array.from({ length: cpus }, (_, me) => `cpu_${me}`);
  let labels = 0;
  const piece = () => {
    const parts = {
      r: d.pick(['eax', 'ecx']),
      q: 'eax',
      v: d.pick(['[x]', '[y]', '[z]']),
      n: 1 + d.below(2),
      cc: 'z',
    };
    const { r, v, n } = parts;
    const common = [`mov dword ${v}, ${n}`, `mov ${r}, ${v}`];
    const rare = [
      ...THEMES.memory(parts),
      ...THEMES.atomics(parts).slice(0, -1),
      `cmp dword ${v}, 0 | je L | mov dword [z], 3 | L:`,
      'choose ecx, 2',
    ];
    return d
      .pick(d.chance(0.6) ? common : rare)
      .replace(/\bL\b/g, `l${labels++}`)
      .split(' | ');
  };
  const bodies = entry.flatMap((name) => [
    `${name}:`,
    ...Array.from({ length: 1 + d.below(6 - cpus) }, piece).flat(),
    'halt',
  ]);
  return {
    source: `x: .dd 0\ny: .dd 0\nz: .dd 0\n${bodies.join('\n')}\n`,
    options: {
      cpus,
      entry,
      ram: 0x10000,
      model: d.pick(['sc', 'tso', 'tso']),
      show: ['[x]', '[y]', '[z]', ...entry.flatMap((_, cpu) => [`cpu${cpu}.eax`, `cpu${cpu}.ecx`])],
    },
  };
}

/** Any instructions, with a store now and then at which dead registers are wiped, to try the table of their effects. */
export function registerProgram(seed) {
  const d = dice(seed);
  const FEW = { ebx: 'eax', esi: 'ecx', edi: 'edx', ebp: 'eax', bl: 'al', sil: 'cl', dil: 'dl', bpl: 'al' };
  const lines = ['mov eax, 0x80000001', 'mov ecx, -2', 'mov edx, 0x17f', 'add eax, ecx'];
  while (lines.length < 24) {
    const line = anyInstruction(d, 'l', 1)
      .replace(/\br\d+([db])\b/g, (_, size) =>
        d.pick(size === 'd' ? ['eax', 'ecx', 'edx'] : ['al', 'cl', 'dl']),
      )
      .replace(/\w+/g, (word) => FEW[word] ?? word);
    if (
      /^(j|loop|call|ret|enter|leave|ud2|hlt|startcpu|\w*allocate|blocksize|failwith|abandon|i?div|i?nt|iret|sti|p[uo]|probe|insque|remque|halt|wfi|assert)|esp|\[[eA-Z]|\*4|\+ 1\]|bt\w? dword/.test(
        line,
      )
    )
      continue;
    lines.push(line, `mov dword [shared + 32], ${lines.length}`);
  }
  return {
    source: `shared: .space 64\nidle: halt\ncpu_0:\n${lines.join('\n')}\nhalt\n`,
    options: {
      entry: ['cpu_0', 'idle'],
      ram: 0x10000,
      show: [d.pick(['eax', 'ecx', 'edx', 'flags']), `[shared + ${4 * d.below(8)}]`],
    },
  };
}

/** Like a litmus test under TSO: a ring of CPUs, each of which mostly uses its own dword and its neighbour's. */
export function ringProgram(seed) {
  const d = dice(seed);
  const cpus = d.pick([2, 3, 3, 4]);
  const entry = Array.from({ length: cpus }, (_, me) => `cpu_${me}`);
  const step = (me, i) => {
    const word = `[words + ${4 * ((me + d.pick([0, 0, 1, 1, 2])) % cpus)}]`;
    const [store, load] = [`mov dword ${word}, ${i + 1}`, `shl eax, 4\nor eax, ${word}`];
    const guarded = `cmp dword ${word}, 0\nje over_${me}_${i}\nmov byte [words + ${d.below(4 * cpus)}], 7\nover_${me}_${i}:`;
    return d.pick([store, store, store, load, load, load, guarded, 'mfence', `lock inc dword ${word}`]);
  };
  const bodies = entry.map(
    (name, me) =>
      `${name}: xor eax, eax\n${Array.from({ length: 2 + d.below(6 - cpus) }, (_, i) => step(me, i)).join('\n')}\nhalt`,
  );
  return {
    source: `words: .space 16\n${bodies.join('\n')}\n`,
    options: {
      ...{ cpus, entry, ram: 0x10000, model: 'tso', bufferDepth: d.pick([1, 2, 8]) },
      show: entry.flatMap((_, me) => [`cpu${me}.eax`, `[words + ${4 * me}]`]),
    },
  };
}

export function smallProgram(seed) {
  const d = dice(seed);
  const themes = ['memory', ...Array.from({ length: 1 + d.below(3) }, () => d.pick(Object.keys(THEMES)))];
  const cpus = d.pick([1, 2, 2, 2, 2, 3]);
  const endless = themes.includes('locks') && d.chance(0.6);
  const vectors = [
    ...(themes.includes('interrupts') || themes.includes('disk')
      ? ['VEC_TIMER', 'VEC_IPI', 'VEC_ALARM', 'VEC_DISK', '40']
      : []
    ).map((vector) => `mov dword [VECTORS + 4 * ${vector}], offset handler`),
    ...(themes.includes('faults') && d.chance(0.7) ? ['mov dword [VECTORS], offset on_fault'] : []),
  ];
  let labels = 0;
  const piece = (me) => {
    const parts = {
      r: d.pick(REGISTERS),
      q: d.pick(REGISTERS),
      v: d.pick(['[x]', '[y]']),
      n: d.below(3),
      cc: d.pick(CONDITIONS),
    };
    const label = `l${labels++}`;
    const pieces = THEMES[d.pick([...themes, ...themes.slice(1)])]({ ...parts, me, other: d.below(cpus) });
    return d.pick(pieces).replace(/\bL\b/g, label).split(' | ');
  };
  const entry = Array.from({ length: cpus }, (_, me) => `cpu_${me}`);
  const bodies = entry.flatMap((name, me) => [
    `${name}:`,
    ...(me === 0 ? vectors : []),
    ...Array.from({ length: 1 + d.below([8, 5, 2][cpus - 1]) }, () => piece(me)).flat(),
    ...(d.chance(0.4) ? [`mov [y], ${d.pick(REGISTERS)}`] : []),
    endless
      ? `jmp ${name}`
      : d.pick(['halt', 'halt', 'ret', 'ret', themes.includes('endings') ? 'poweroff' : 'halt']),
  ]);
  const register = () =>
    `cpu${d.below(cpus)}.${d.chance(0.9) ? d.pick(REGISTERS) : d.pick(['flags', 'pc', 'esp'])}`;
  const condition = () =>
    d.pick([
      `${register()} != 2`,
      '[x] + [y] != 3',
      `!(${register()} == 1 && [x] == 1)`,
      `${register()} != 2 || ${register()} != 1`,
    ]);
  return {
    source: `${FIXED}${bodies.join('\n')}\n`,
    options: {
      cpus,
      entry,
      ram: 0x10000,
      model: d.pick(['sc', 'sc', 'tso']),
      bufferDepth: d.pick([1, 2, 8]),
      show: ['[x]', '[y]', '[seen]', ...Array.from({ length: d.below(3) }, register)],
      invariant: d.chance(0.3) ? [condition()] : [],
      expect: d.chance(0.2) ? [condition()] : [],
      check: endless || d.chance(0.2) ? ['starvation'] : [],
    },
  };
}
