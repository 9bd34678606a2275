// The same text runs on this machine and, assembled by GNU as, on the host's own x86. The host runs it in
// 64-bit mode, which has r8d and up, and which sandboxes that refuse 32-bit programs still allow.
import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { CONDITIONS } from '../../src/isa/instructions';
import { symbolTable } from '../../src/language/symbols';
import { folderWith, imageOf, runProgram } from '../support/programs';
import { dice } from '../support/random-programs';

const [C, P, Z, S, O] = [0x1, 0x4, 0x40, 0x80, 0x800];
const ALL = C | P | Z | S | O;
const READS = [O, C, Z, C | Z, S, S | O, Z | S | O, P];
const WORDS = ['eax', 'ecx', 'edx', 'ebx', 'esi', 'edi', 'ebp', 'r8d', 'r14d'];
const BYTES = ['al', 'cl', 'dl', 'bl', 'sil', 'r8b'];
const SCRATCH = 4;
const CASES = 3000;
const DUMP = WORDS.length + 1 + SCRATCH;

/** One random instruction, with what it needs set up, and the flags that are defined after it. */
function instruction(d, defined, label) {
  const byte = d.chance(0.3);
  const word = () => d.pick(WORDS);
  const wordMemory = () => `dword ptr [scratch + ${4 * d.below(SCRATCH)}]`;
  const byteMemory = () => `byte ptr [scratch + ${d.below(4 * SCRATCH)}]`;
  const wordPlace = () => (d.chance(0.3) ? wordMemory() : word());
  const register = () => (byte ? d.pick(BYTES) : word());
  const memory = byte ? byteMemory : wordMemory;
  const place = () => (d.chance(0.3) ? memory() : register());
  const constant = () => (byte ? d.word() & 0xff : d.word());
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
    const op = d.pick(['shl', 'shr', 'sar', 'rol', 'ror']);
    const count = d.pick([0, 1, 1, d.below(8), d.below(32), 32 + d.below(32)]);
    const text =
      d.chance(0.5) || count > 31 ? `mov cl, ${count}\n${op} ${place()}, cl` : `${op} ${place()}, ${count}`;
    if (count % 32 === 0) return [text, defined];
    const lost = (count % 32 > 1 ? O : 0) | (byte && op.startsWith('sh') && count % 32 >= 8 ? C : 0);
    return [text, (op.startsWith('ro') ? defined | C | O : ALL) & ~lost];
  };
  const divide = () => {
    if (d.chance(0.5))
      return [`or ebx, 1\nmov edx, ebx\n${d.pick(['dec edx', 'shr edx, 9', 'xor edx, edx'])}\ndiv ebx`, 0];
    const wide = d.chance(0.5) ? 'cdq' : 'sar eax, 2\nimul ebx\nadd eax, 1\nadc edx, 0';
    return [`or ebx, 2\nand ebx, -2\n${wide}\nidiv ebx`, 0];
  };
  const bit = d.pick(['bt', 'bts', 'btr']);

  return d.pick([
    () => [`mov ${pair()}`, defined],
    () => [
      `${d.pick(['movzx', 'movsx'])} ${word()}, ${d.chance(0.5) ? d.pick(BYTES) : byteMemory()}`,
      defined,
    ],
    () => [`lea ${word()}, [${word()} + ${word()}*${1 << d.below(4)} + ${d.word() >>> 1}]`, defined],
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
    () => [`${d.pick(['mul', 'imul'])} ${wordPlace()}`, C | O],
    () => [`imul ${word()}, ${wordPlace()}${d.chance(0.5) ? `, ${d.word()}` : ''}`, C | O],
    divide,
    () => ['cdq', defined],
    () => [`${bit} ${word()}, ${d.chance(0.5) ? word() : d.below(64)}`, (defined & Z) | C],
    () => [
      `mov esi, ${d.below(128) - 64}\n${bit} dword ptr [scratch + 8], ${d.pick(['esi', d.below(32)])}`,
      (defined & Z) | C,
    ],
    () => [lock(`xadd ${place()}, ${register()}`), ALL],
    () => [lock(`cmpxchg ${place()}, ${register()}`), ALL],
    () => [`mov eax, dword ptr [scratch]\ncmpxchg dword ptr [scratch], ${word()}`, ALL],
    () => conditional(`set${suffix} ${d.chance(0.5) ? d.pick(BYTES) : byteMemory()}`),
    () => conditional(`cmov${suffix} ${word()}, ${wordPlace()}`),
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
    const [text, after] = instruction(d, defined, `skip${number}_${i}`);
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

  const image = imageOf(`${body}halt\n`);
  const start = symbolTable(image).lookup('results').value / 4;
  // Under TSO every access to memory goes the plain way, so the two runs cover both ways.
  for (const model of ['sc', 'tso']) {
    const { verdict, message, machine } = runProgram(image, { cpus: 1, model });
    expect(verdict, message).toBe('ok');
    const wrong = expected.findIndex((word, i) => machine.words[start + i] !== word);
    expect(wrong, `word ${wrong % DUMP} after:\n${cases[Math.floor(wrong / DUMP)]?.text}`).toBe(-1);
  }
});
