// The same text runs on this machine and, assembled by GNU as, on the host's own x86. The host runs it in
// 64-bit mode, which has r8d and up, and which sandboxes that refuse 32-bit programs still allow.
import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { CONDITIONS } from '../../src/isa/instructions';
import { symbolTable } from '../../src/language/symbols';
import { folderWith, imageOf, runProgram } from '../support/programs';
import { asLifted, dice } from '../support/random-programs';

const [C, P, Z, S, O] = [0x1, 0x4, 0x40, 0x80, 0x800];
const ALL = C | P | Z | S | O;
const READS = [O, C, Z, C | Z, S, S | O, Z | S | O, P];
const WORDS = ['eax', 'ecx', 'edx', 'ebx', 'esi', 'edi', 'ebp', 'r8d', 'r14d'];
const BYTES = ['al', 'cl', 'dl', 'bl', 'sil', 'r8b'];
const HALVES = ['ax', 'cx', 'dx', 'bx', 'si', 'di', 'bp', 'r8w'];
/** x86-64 cannot name `ah` and `sil` in one instruction. */
const OLD_BYTES = ['al', 'cl', 'dl', 'bl', 'ah', 'ch', 'dh', 'bh'];
const SCRATCH = 4;
const CASES = 3000;
const DUMP = WORDS.length + 1 + SCRATCH;

/** One random instruction, with what it needs set up, and the flags that are defined after it. */
function instruction(d, defined, label, unaligned) {
  const size = d.pick([1, 2, 4, 4]);
  const bits = 8 * size;
  const bytes = d.pick([BYTES, OLD_BYTES]);
  const registerOf = (size) => d.pick({ 1: bytes, 2: HALVES, 4: WORDS }[size]);
  const offsetOf = (size) =>
    unaligned ? d.below(4 * SCRATCH - size + 1) : size * d.below((4 * SCRATCH) / size);
  const memoryOf = (size) =>
    `${{ 1: 'byte', 2: 'word', 4: 'dword', 8: 'qword' }[size]} ptr [scratch + ${offsetOf(size)}]`;
  const placeOf = (size) => (d.chance(0.3) ? memoryOf(size) : registerOf(size));
  const [register, memory, place] = [registerOf, memoryOf, placeOf].map((of) => () => of(size));
  const word = () => registerOf(4);
  const wordPlace = () => placeOf(4);
  /** For what has no form for bytes. */
  const large = Math.max(2, size);
  const constantOf = (size) => (size === 4 ? d.word() : d.word() & (2 ** (8 * size) - 1));
  const constant = () => constantOf(size);
  const pair = () =>
    d
      .pick([() => [place(), register()], () => [place(), constant()], () => [register(), memory()]])()
      .join(', ');
  const lock = (text) => (/^\w+ \w+ ptr/.test(text) && d.chance(0.5) ? `lock ${text}` : text);
  const condition = d.below(CONDITIONS.length);
  const suffix = d.pick(CONDITIONS[condition]);
  const needing = (flags, text, after) => ((defined & flags) === flags ? [text, after] : ['nop', defined]);
  const conditional = (text) => needing(READS[condition >> 1], text, defined);

  const shift = () => {
    const op = d.pick(['shl', 'shr', 'sar', 'rol', 'ror', 'rcl', 'rcr']);
    const count = d.pick([0, 1, 1, d.below(8), d.below(32), 32 + d.below(32)]);
    const text =
      d.chance(0.5) || count > 31 ? `mov cl, ${count}\n${op} ${place()}, cl` : `${op} ${place()}, ${count}`;
    if (op.startsWith('rc') && !(defined & C)) return ['nop', defined];
    if (count % 32 === 0) return [text, defined];
    const lost = (count % 32 > 1 ? O : 0) | (op.startsWith('sh') && count % 32 >= bits ? C : 0);
    return [text, (op.startsWith('r') ? defined | C | O : ALL) & ~lost];
  };
  const divide = () => {
    if (d.chance(0.5))
      return [`or ebx, 1\nmov edx, ebx\n${d.pick(['dec edx', 'shr edx, 9', 'xor edx, edx'])}\ndiv ebx`, 0];
    const wide = d.chance(0.5) ? 'cdq' : 'sar eax, 2\nimul ebx\nadd eax, 1\nadc edx, 0';
    return [`or ebx, 2\nand ebx, -2\n${wide}\nidiv ebx`, 0];
  };
  const divideNarrow = () =>
    d.pick([
      'or bl, 1\nmov ah, bl\ndec ah\ndiv bl',
      'or bx, 1\nmov dx, bx\nshr dx, 3\ndiv bx',
      'or bl, 2\nand bl, -2\ncbw\nidiv bl',
      'or bx, 2\nand bx, -2\ncwd\nidiv bx',
    ]);
  const shiftDouble = () => {
    const count = d.pick([0, 1, d.below(8 * large)]);
    const [setUp, by] = d.chance(0.5) ? [`mov cl, ${count + 32}\n`, 'cl'] : ['', count];
    const text = `${setUp}${d.pick(['shld', 'shrd'])} ${placeOf(large)}, ${registerOf(large)}, ${by}`;
    return [text, count === 0 ? defined : count === 1 ? ALL : ALL & ~O];
  };
  /** The two machines have `scratch` at different addresses, so the pointers are made relative afterwards. */
  const string = () => {
    const stem = d.pick(['movs', 'stos', 'lods', 'scas', 'cmps']);
    const compares = stem === 'scas' || stem === 'cmps';
    const prefix = d.pick(compares ? ['', 'repe', 'repne'] : ['', 'rep']);
    const down = d.chance(0.4);
    const most = Math.min(6, 12 / size);
    const start = () =>
      `offset scratch + ${Math.abs((down ? 16 - size : 0) - (unaligned ? d.below(5) : 4 * d.below(2)))}`;
    const text = `mov esi, ${start()}\nmov edi, ${start()}\nmov ecx, ${d.below(most + 1)}\ncmp eax, ebx\n${down ? 'std' : 'cld'}
${prefix} ${stem}${{ 1: 'b', 2: 'w', 4: 'd' }[size]}\ncld\npushf\nsub esi, offset scratch\nsub edi, offset scratch\npopf`;
    return [text, ALL];
  };
  const exchange8 = () => {
    const offset = offsetOf(8);
    const matching = ['eax', 'edx'].map((name, i) =>
      d.chance(0.7) ? `mov ${name}, dword ptr [scratch + ${offset + 4 * i}]\n` : '',
    );
    return [matching.join('') + lock(`cmpxchg8b qword ptr [scratch + ${offset}]`), defined | Z];
  };
  const loop = () => {
    const op = d.pick(['loop', 'loope', 'loopne', 'jecxz']);
    const count = op === 'jecxz' ? 'and ecx, 3' : 'and ecx, 3\ninc ecx';
    return [`${count}\ncmp al, ${d.pick(['al', 'bl'])}\n${op} ${label}\nnot ebx\n${label}:`, ALL];
  };
  const bit = d.pick(['bt', 'bts', 'btr', 'btc']);

  return d.pick([
    () => [`mov ${pair()}`, defined],
    () => [
      `${d.pick(['movzx', 'movsx'])} ${d.pick(['eax', 'edx', 'edi', 'bx', 'si'])}, ${placeOf(1)}`,
      defined,
    ],
    () => [`${d.pick(['movzx', 'movsx'])} ${word()}, ${placeOf(2)}`, defined],
    () => [`push ${placeOf(2)}\npop ${placeOf(2)}`, defined],
    () => [`mov ebx, offset scratch\nand al, 15\nxlatb\nxor ebx, ebx`, ALL],
    () => [d.pick(['cbw', 'cwde', 'cwd', `bswap ${word()}`, 'sfence', 'lfence']), defined],
    () => [d.pick(['clc', 'stc']), defined | C],
    () => ['cmc', defined],
    () => ['sahf', defined | (ALL & ~O)],
    // This machine has no AF.
    () => needing(ALL & ~O, 'lahf\nand ah, 0xef', ALL),
    () => [`${d.pick(['bsf', 'bsr'])} ${registerOf(large)}, ${placeOf(large)}`, Z],
    () => [`xor esi, esi\n${d.pick(['bsf', 'bsr'])} ${word()}, esi`, Z],
    () => [`${d.pick(['tzcnt', 'lzcnt'])} ${registerOf(large)}, ${placeOf(large)}`, Z | C],
    () => [`popcnt ${registerOf(large)}, ${placeOf(large)}`, ALL],
    () => [divideNarrow(), 0],
    shiftDouble,
    string,
    string,
    exchange8,
    loop,
    () => [
      `lea ${registerOf(large)}, [${word()} + ${word()}*${1 << d.below(4)} + ${d.word() >>> 1}]`,
      defined,
    ],
    () => [`xchg ${place()}, ${register()}`, defined],
    () => [`push ${d.chance(0.3) ? d.word() : wordPlace()}\npop ${wordPlace()}`, defined],
    () => [`pushf\nadd ${pair()}\npopf`, defined],
    () => [lock(`${d.pick(['add', 'sub', 'and', 'or', 'xor'])} ${pair()}`), ALL],
    () => [`${d.pick(['cmp', 'test'])} ${pair()}`, ALL],
    () => needing(C, lock(`${d.pick(['adc', 'sbb'])} ${pair()}`), ALL),
    () => [lock(`${d.pick(['inc', 'dec'])} ${place()}`), defined | P | Z | S | O],
    () => [lock(`neg ${place()}`), ALL],
    () => [lock(`not ${place()}`), defined],
    shift,
    shift,
    () => [`${d.pick(['mul', 'imul'])} ${place()}`, C | O],
    () => [
      `imul ${registerOf(large)}, ${placeOf(large)}${d.chance(0.5) ? `, ${constantOf(large)}` : ''}`,
      C | O,
    ],
    divide,
    () => ['cdq', defined],
    () => [
      `${bit} ${registerOf(large)}, ${d.chance(0.5) ? registerOf(large) : d.below(64)}`,
      (defined & Z) | C,
    ],
    () => [
      `mov esi, ${d.below(128) - 64}\n${bit} ${d.pick(['dword ptr [scratch + 8], esi', 'word ptr [scratch + 8], si', `${memoryOf(large)}, ${d.below(32)}`])}`,
      (defined & Z) | C,
    ],
    () => [lock(`xadd ${place()}, ${register()}`), ALL],
    () => [lock(`cmpxchg ${place()}, ${register()}`), ALL],
    () => [`mov eax, dword ptr [scratch]\ncmpxchg dword ptr [scratch], ${word()}`, ALL],
    () => conditional(`set${suffix} ${placeOf(1)}`),
    () => conditional(`cmov${suffix} ${registerOf(large)}, ${placeOf(large)}`),
    () => conditional(`j${suffix} ${label}\nnot ${word()}\n${label}:`),
  ])();
}

function makeCase(number) {
  const d = dice(number);
  const lines = [
    ...WORDS.map((name) => `mov ${name}, ${d.word()}`),
    ...Array.from({ length: SCRATCH }, (_, i) => `mov dword ptr [scratch + ${4 * i}], ${d.word()}`),
    'cmp eax, ebx',
  ];
  let defined = ALL;
  for (let i = d.below(6); i >= 0; i--) {
    const [text, after] = instruction(d, defined, `skip${number}_${i}`, number % 4 === 0);
    lines.push(text);
    defined = after;
  }
  const slot = (i) => `dword ptr [results + ${4 * (number * DUMP + i)}]`;
  const dump = [
    ...WORDS.map((name, i) => `mov ${slot(i)}, ${name}`),
    `pushf\npop eax\nand eax, ${defined}\nmov ${slot(WORDS.length)}, eax`,
    ...Array.from(
      { length: SCRATCH },
      (_, i) => `mov eax, dword ptr [scratch + ${4 * i}]\nmov ${slot(WORDS.length + 1 + i)}, eax`,
    ),
  ];
  return { text: lines.join('\n'), dump: dump.join('\n') };
}

test('random programs give the registers, memory and defined flags that the host CPU gives', ({ skip }) => {
  const hasTools =
    process.platform === 'linux' && process.arch === 'x64' && spawnSync('as', ['--version']).status === 0;
  if (!hasTools) skip('needs GNU as and ld on x86-64 Linux');
  const cases = Array.from({ length: CASES }, (_, number) => makeCase(number));
  const size = CASES * DUMP * 4;
  const body = `.data\nscratch: .space ${4 * SCRATCH}\nresults: .space ${size}\n.text\n.globl _start\n_start:\n${cases.map(({ text, dump }) => `${text}\n${dump}`).join('\n')}\n`;
  const writeAndExit = `mov eax, 1\nmov edi, 1\nmov esi, offset results\nmov edx, ${size}\nsyscall\nmov eax, 60\nxor edi, edi\nsyscall\n`;
  // There a stack slot has 64 bits, so dwords go by way of r15.
  const wide = body
    .replace(/^(push|pop) (word .*|[a-z]{2}|r8w)$/gm, ' $&')
    .replace(/^push (.*)/gm, 'mov r15d, $1\npush r15')
    .replace(/^pop (.*)/gm, 'pop r15\nmov $1, r15d');

  const cwd = folderWith({ 'host.s': `.intel_syntax noprefix\n${wide}${writeAndExit}` });
  const built = spawnSync('sh', ['-c', 'as host.s -o host.o && ld host.o -o host'], {
    cwd,
    encoding: 'utf8',
  });
  expect(built.status, built.stderr).toBe(0);
  const host = spawnSync(join(cwd, 'host'));
  expect(host.stdout.length).toBe(size);
  const expected = new Int32Array(new Uint8Array(host.stdout).buffer);

  // Marked as lifted, since a quarter of the cases touch unaligned memory.
  const image = asLifted(imageOf(`${body}halt\n`));
  const start = symbolTable(image).lookup('results').value / 4;
  // In slices of one step every access to memory under TSO goes the plain way, so the runs cover both ways.
  for (const options of [{ model: 'sc' }, { model: 'tso', quantum: 1 }]) {
    const { verdict, message, machine } = runProgram(image, { cpus: 1, ...options });
    expect(verdict, message).toBe('ok');
    const wrong = expected.findIndex((word, i) => machine.words[start + i] !== word);
    expect(wrong, `word ${wrong % DUMP} after:\n${cases[Math.floor(wrong / DUMP)]?.text}`).toBe(-1);
  }
});
