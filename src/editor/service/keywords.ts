// The words of the language itself, with what hovering and completion say of each.

import { conditionMeaning, usages } from '../../assembler/disassembly/reference';
import { MNEMONICS } from '../../assembler/reading/mnemonics';
import { BYTE_REGISTERS, HIGH_REGISTERS, REGISTERS, WORD_REGISTERS } from '../../isa/registers';

export interface Help {
  readonly code: string;
  readonly facts: readonly string[];
}

function table(rows: readonly (readonly [usage: string, does: string])[]): ReadonlyMap<string, Help> {
  return new Map(rows.map(([code, does]) => [code.split(' ')[0], { code, facts: [does] }]));
}

// biome-ignore format: a table reads best with one row a line
export const PREFIXES = table([
  ['lock instruction', 'Makes a read-modify-write of memory one step, which no other CPU can come between.'],
  ['rep instruction', 'Repeats a string instruction `ecx` times. `rep nop` is `pause`.'],
  ['repe instruction', 'Repeats a comparison up to `ecx` times, while it finds the two equal.'],
  ['repz instruction', 'The same as `repe`.'],
  ['repne instruction', 'Repeats a comparison up to `ecx` times, until it finds the two equal.'],
  ['repnz instruction', 'The same as `repne`.'],
]);

/** A test holds these to the directives that the assembler has. */
// biome-ignore format: a table reads best with one row a line
export const DIRECTIVES = table([
  ['proc name', 'Starts a routine. The labels up to `endp` are local to it.'],
  ['endp [name]', 'Ends a routine. It adds no `ret`.'],
  ['.dd value, ...', 'Lays out dwords, aligned to 4.'],
  ['.dw value, ...', 'Lays out words of 16 bits, aligned to 2.'],
  ['.db value, "text", ...', 'Lays out bytes.'],
  ['.ascii "text"', 'Lays out bytes.'],
  ['.asciz "text"', 'Lays out bytes and a final zero.'],
  ['.space bytes[, fill]', 'Lays out zeros, or copies of a byte, aligned to 4.'],
  ['.stack bytes[, count]', 'Lays out stacks, each with a guard below it.'],
  ['.instance struct[, count]', "Lays out structs, with their fields' initial values."],
  ['.type struct', "Gives a struct's type to the label before it."],
  ['.align bytes', 'Aligns what follows, to a power of two.'],
  ['.struct name', 'Starts a struct. Each label up to `.ends` is a field, and `name.field` is its offset.'],
  ['.ends', 'Ends a struct.'],
  ['.text', 'Ends a run of data, for a label that marks its end.'],
  ['.data', 'Ends a run of code, for a label that marks its end.'],
  ['.user', 'Sends what follows to the segments that user mode may use.'],
  ['.kernel', "Sends what follows back to the kernel's segments."],
  ['.x86', 'Marks the instructions up to `.endx86` as lifted code is marked, so that unaligned access works.'],
  ['.endx86', 'Ends what `.x86` began.'],
  ['.equ NAME, value', 'Defines a constant.'],
  ['.set NAME, value', 'Defines a constant that may be set again.'],
  ['.default NAME, value', "Defines a constant, unless `-D` or the program's own `.equ` above has."],
  ['.globl name, ...', 'Lets labels of a proc be seen outside it.'],
  ['.scope name', "Starts or reopens a library's scope, whose names are private."],
  ['.endscope', 'Ends a scope.'],
  ['.export name, ...', 'Lets programs see these names of the scope.'],
  ['.include "file"', 'Reads a file, once: from beside this one, a `-I` folder or the package.'],
  ['.macro name parameter, ...', 'Starts a macro.'],
  ['.endm', 'Ends a macro.'],
  ['.rept count', 'Repeats the lines up to `.endr`.'],
  ['.irp x, a, b, ...', 'Repeats the lines up to `.endr`, with `x` as each of the list.'],
  ['.endr', 'Ends a repeat.'],
  ['.if value', 'Assembles what follows if the value is not 0.'],
  ['.ifdef name', 'Assembles what follows if the symbol or macro is defined above.'],
  ['.ifndef name', 'Assembles what follows unless the symbol or macro is defined above.'],
  ['.ifb argument', "Assembles what follows if a macro's argument is blank."],
  ['.ifnb argument', "Assembles what follows unless a macro's argument is blank."],
  ['.elif value', 'Tries a further condition.'],
  ['.else', 'Assembles what follows if no branch above was taken.'],
  ['.endif', 'Ends a conditional.'],
  ['.error "why", ...', 'Reports an error at this line.'],
  ['.warning "why", ...', 'Reports a warning at this line.'],
  ['.cpus N', 'Sets the number of CPUs, unless `--cpus` is given.'],
  ['.expect condition', 'Says what must hold at the end of every run. Here a label is its address.'],
  ['.invariant condition', 'Says what must hold in every state. Here a label is its address.'],
  ['.sync [label[, bytes]]', 'Marks data as synchronization variables, for the race checker.'],
]);

/** The words of operands that are not registers. */
export const OPERAND_WORDS: readonly string[] = ['byte', 'word', 'dword', 'qword', 'ptr', 'offset'];

const parts = (names: readonly string[], part: string): [string, string][] =>
  names.map((name, i) => [name, `${part} of ${REGISTERS[i]}`]);

/** Each with what it is. */
export const REGISTER_WORDS: ReadonlyMap<string, string> = new Map([
  ...REGISTERS.map((name): [string, string] => [name, 'a register of 32 bits']),
  ...parts(WORD_REGISTERS, 'the low 16 bits'),
  ...parts(BYTE_REGISTERS, 'the low byte'),
  ...parts(HIGH_REGISTERS, 'the second byte'),
]);

export function isKeyword(word: string): boolean {
  const lower = word.toLowerCase();
  return MNEMONICS.has(lower) || DIRECTIVES.has(lower) || PREFIXES.has(lower);
}

/** An instruction's row, or what a directive or a prefix does. */
export function helpFor(word: string): Help | undefined {
  const lower = word.toLowerCase();
  const mnemonic = MNEMONICS.get(lower);
  if (!mnemonic) return DIRECTIVES.get(lower) ?? PREFIXES.get(lower);
  const { spec, variant } = mnemonic;
  const flags = [...spec.flags].map((letter) => `${letter}F`).join(', ');
  const facts = [
    spec.summary,
    spec.conditional && `The condition is "${conditionMeaning(variant)}".`,
    flags ? `It may change ${flags}.` : 'It changes no flags.',
    spec.atomic ? 'It is always atomic.' : spec.lockable && 'With `lock` it is atomic.',
    spec.privileged && 'It faults in user mode.',
  ];
  const code = lower === 'tst' ? 'tst r/m' : usages(spec, lower).join('\n');
  return { code, facts: facts.filter((fact) => typeof fact === 'string') };
}
