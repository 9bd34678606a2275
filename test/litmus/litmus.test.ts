import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { UserError } from '../../src/isa/user-error';
import { runLitmus } from '../../src/litmus/litmus';
import { parseLitmus } from '../../src/litmus/parse';
import { folderWith, ROOT, smplab } from '../support/programs';
import { dice } from '../support/random-programs';

const BUFFERING = readFileSync(join(ROOT, 'examples/buffering.litmus'), 'utf8');
const statesOf = (text, model = 'tso') => runLitmus(parseLitmus(text), model).states;
const single = (architecture, initial, lines, ending) =>
  `${architecture} t\n{ ${initial} }\nP0;\n${lines.map((line) => `${line};\n`).join('')}${ending}\n`;

describe.each(['public', 'generated'])("herd7's answers for the %s tests", (set) => {
  const folder = join(ROOT, '../shared/litmus', set);
  test.for(['sc', 'tso'])('are ours under %s', (model, { skip }) => {
    if (!existsSync(folder)) skip('needs ../shared/litmus');
    const expected = Object.entries(JSON.parse(readFileSync(join(folder, 'expected.json'), 'utf8')));
    expect(expected.length).toBeGreaterThan(20);
    for (const [name, answers] of expected) {
      const { states, observation } = runLitmus(parseLitmus(readFileSync(join(folder, name), 'utf8')), model);
      expect({ states, observation }, name).toEqual(answers[model]);
    }
  });
});

test('a store can wait behind a load under tso, and not under sc or past a fence', () => {
  const weak = '0:EAX=0; 1:EAX=0;';
  expect(statesOf(BUFFERING)).toContain(weak);
  expect(statesOf(BUFFERING, 'sc')).not.toContain(weak);
  expect(statesOf(BUFFERING.replace(/^ MOV EAX/m, 'MFENCE | MFENCE ;\n$&'))).not.toContain(weak);
  expect(statesOf(BUFFERING.replace(/^ MOV EAX/m, 'SFENCE | LFENCE ;\n$&'))).toContain(weak);
});

test('a buffer holds every store of a long thread', () => {
  const rows = Array.from({ length: 10 }, (_, i) => `MOV [a${i}],$1 | ${i ? '' : 'MOV [y],$1'} ;`).join('\n');
  const text = `X86 long\n{}\nP0|P1;\n${rows}\n|MFENCE;\nMOV EAX,[y] | MOV EAX,[a0];\nexists 0:EAX=0 /\\ 1:EAX=0`;
  expect(statesOf(text)).toContain('0:EAX=0; 1:EAX=0;');
});

test.each([
  [
    'a pointer',
    single('X86', '0:EBX=x; p=y', ['MOV [EBX],$3', 'MOV ECX,[p]'], 'exists x=3 /\\ 0:ECX=y'),
    ['0:ECX=y; [x]=3;'],
  ],
  [
    'a branch',
    single(
      'X86',
      'x=1',
      ['CMP [x],$1', 'JE over', 'MOV EAX,$5', 'over: INC EBX'],
      'exists 0:EAX=5 \\/ 0:EBX=1',
    ),
    ['0:EAX=0; 0:EBX=1;'],
  ],
  [
    'AT&T order',
    single('X86_64', 'int x=7', ['movl $2,%r9d', 'lock xaddl %r9d,(x)'], 'locations [x; 0:r9]'),
    ['0:r9=7; [x]=9;'],
  ],
  ['a negative value', single('X86', '', ['DEC [x]'], 'forall x=-1'), ['[x]=-1;']],
  [
    'a filter',
    BUFFERING.replace('exists', 'filter 0:EAX=1\nexists'),
    ['0:EAX=1; 1:EAX=0;', '0:EAX=1; 1:EAX=1;'],
  ],
  [
    'comments that nest',
    single('X86', '(* a (* { *) ; *)', ['MOV [x],$1 (* | *)'], 'exists x=1'),
    ['[x]=1;'],
  ],
])('reads %s', (_name, text, states) => {
  expect(statesOf(text)).toEqual(states);
});

test.each([
  ['AArch64 MP\n{}\nP0;\nexists x=1', "architecture 'AArch64'"],
  [single('X86_64', '', ['clflush (x)'], ''), "instruction 'clflush'"],
  [single('X86_64', '', ['movb $1,(x)'], ''), "instruction 'movb'"],
  [single('X86_64', '', ['mov (x),%al'], ''), "register 'al'"],
  [single('X86_64', '0:rbx=x', ['movl 4(%rbx),%eax'], ''), "operand '4(%rbx)'"],
  [single('X86_64', 'uint8_t x', [], ''), "type 'uint8_t'"],
  [single('X86_64', 'int x[2]', [], ''), "array 'x'"],
  [single('X86_64', '', ['movq $4294967296,(x)'], ''), 'more than 32 bits'],
  [single('X86_64', '', ['movq $-1,(x)'], ''), '-1 as a 64-bit value'],
  [single('X86_64', 'x=2147483647', ['incq (x)'], ''), '64-bit value'],
  [single('X86', '', ['again: JMP again'], ''), 'loop for ever'],
  [single('X86', '', ['MOV EAX,[EBX]'], ''), 'not a location'],
  [single('X86', '', ['LOCK MOV [x],$1'], ''), 'cannot be locked'],
  [single('X86', '', [], 'exists 1:EAX=0'), 'no thread P1'],
  [single('X86', '', ['NOP | NOP'], ''), '2 columns'],
])('refuses by name (%#)', (text, cause) => {
  expect(() => statesOf(text)).toThrow(cause);
});

const observed = (text) => runLitmus(parseLitmus(text), 'tso').observation;

test.each([
  ['exists (0:EAX=0 /\\ 0:EAX=1 => 0:EAX=2)', 'Never'],
  ['exists (0:EAX=1 \\/ 0:EAX=1 => 0:EAX=2)', 'Always'],
  ['exists (false => false => false)', 'Always'],
  ['exists (not true => true)', 'Always'],
  ['final (0:EAX=1/\\x.old=3); with tso: ~exists;', 'Always'],
  ['locations [x.old int; 0:EBX *] (0:EAX=2)', 'Never'],
  ['observed 0:EAX=2; and 0:EAX=1; x.old=3;', 'Always'],
  ['exists (0:EAX=0:EBX \\/ 0:EAX=*x.old)', 'Never'],
  ['exists ([y]=0:EAX /\\ x.old!=[y]) << notes <for> others', 'Always'],
])("reads the ending %s as herd7's grammar does", (ending, observation) => {
  expect(observed(single('X86', 'x.old=3; _Atomic int y=ATOMIC_INIT(1)', ['MOV EAX,$1'], ending))).toBe(
    observation,
  );
});

test.each([
  ['a ; after LOCK', 'X86 t\n{};\nP0|P1;\nLOCK; INC [x]|LOCK ; INC [x];\nexists (x=1)', ['[x]=2;']],
  [
    'a loop that outruns a short buffer',
    'X86 t\n{}\nP0|P1;\nL: MOV [x],$1|MOV EAX,[x];\nINC ECX|;\nCMP ECX,$6|;\nJNE L|;\nexists (1:EAX=1)',
    ['1:EAX=0;', '1:EAX=1;'],
  ],
  ["herd7's cmpxchg", single('X86_64', '0:rbx=1', ['lock cmpxchgl (x),%ebx'], 'exists x=1'), ['[x]=1;']],
  ["GNU's cmpxchg", single('X86_64', '0:rbx=1', ['lock cmpxchgl %ebx,(x)'], 'exists x=1'), ['[x]=1;']],
  [
    'every way to write a pointer',
    single('X86_64', '0:rax=x', ['incl (rax)', 'incl [%rax]', 'incl 0(%rax)', 'incl [x]'], 'exists x=4'),
    ['[x]=4;'],
  ],
  [
    'a dependency through an address',
    single('X86', '0:EBX=x; x=7', ['XOR ECX,ECX', 'ADD EBX,ECX', 'a: b-1: MOV EAX,(EBX)'], 'exists 0:EAX=7'),
    ['0:EAX=7;'],
  ],
  ['half of a 64-bit word', single('X86_64', 'int64_t x', ['decl (x)'], 'exists x=0'), ['[x]=4294967295;']],
  ['a number like an address', single('X86', '', ['MOV [x],$135168'], 'exists x=0'), ['[x]=135168;']],
  ['notes with braces', 'X86 t (tex) "a {\nnote";\nCycle={\n{}\nP0;\nINC [x];\nexists x=1', ['[x]=1;']],
])('reads %s', (_name, text, states) => {
  expect(statesOf(text)).toEqual(states);
});

test.each([
  [single('X86', '0:EBX=x; y=7', ['ADD EBX,$4', 'MOV EAX,[EBX]'], 'exists 0:EAX=7'), 'offset'],
  [single('X86', '0:EBX=x', ['ADD EBX,$4', 'MOV EAX,[EBX]'], 'exists 0:EAX=7'), 'offset'],
  [single('X86', '0:EBX=x; y=7', ['ADD EBX,$4'], 'exists 0:EBX=y'), 'offset'],
  [single('X86_64', 'int64_t x=-1', ['movl $0,(x)'], 'exists x=0'), '-1 as a 64-bit value'],
  [single('X86_64', '', ['cmovc %eax,%ebx'], ''), 'herd7 writes its first operand'],
  [single('X86_64', '', ['movl $1,%r0'], ''), "symbolic register '%r0'"],
  [single('X86', '%r0=1', [], ''), 'symbolic registers'],
  [single('X86', '0:EAX=P0:here', ['here: NOP'], ''), "label 'here' as a value"],
  [single('X86', 'x=NOP', [], ''), 'code as a value'],
  [single('X86', '', ['a: NOP', 'a: NOP'], ''), "label 'a' twice"],
  [single('X86', '', [], 'exists fault(P0,x)'), 'faults'],
  [single('X86', '', [], 'exists x={1,2}'), 'arrays'],
  [single('X86', '', [], 'locations [x uint8_t]'), "type 'uint8_t'"],
  [single('X86', '', ['SETNB EAX'], ''), "instruction 'SETNB'"],
])('refuses the rest of the grammar by name (%#)', (text, cause) => {
  expect(() => statesOf(text)).toThrow(cause);
});

test('a damaged test gives a result or a plain error', () => {
  const d = dice(1);
  let refused = 0;
  for (let i = 0; i < 500; i++) {
    const at = d.below(BUFFERING.length);
    try {
      statesOf(
        BUFFERING.slice(0, at) + d.pick([...'{}[]();|:=$~,\n*0x', '']) + BUFFERING.slice(at + d.below(12)),
      );
    } catch (error) {
      expect(error).toBeInstanceOf(UserError);
      refused++;
    }
  }
  expect(refused).toBeGreaterThan(100);
});

test('the command takes files as editors save them, and goes on past one that it refuses', () => {
  const cwd = folderWith({
    'a.litmus': Buffer.from(
      `\ufeff${BUFFERING.replaceAll('\n', '\r\n').replaceAll('  ', ' \u00a0').trimEnd()}`,
      'utf16le',
    ),
    'b.litmus': single('X86', '', ['CLFLUSH [x]'], ''),
    'c.litmus': single('X86', '', ['MOV [x],$1'], '~exists (x=0)'),
  });
  const { status, stdout, stderr } = smplab(['litmus', 'a.litmus', 'b.litmus', 'c.litmus'], { cwd });
  expect([status, stderr]).toEqual([2, "b.litmus:4: error: cannot model the instruction 'CLFLUSH'\n"]);
  expect(stdout).toContain('Observation buffering Sometimes 1 3\n\nTest t Forbidden\nStates 1\n[x]=1;\nOk\n');
});
