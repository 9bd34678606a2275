// What to tell someone who brings habits from real x86, AT&T syntax, NASM, MASM or C.

import { REGISTERS } from '../../isa/registers';
import { Name, Numeral, OpenParen, Register, TokenError } from '../../language/lexer';
import { nearest } from '../../language/spelling';
import type { Word } from '../model';
import { movedTo } from '../source';

// biome-ignore format: a table reads best with one row a line
const FOREIGN_KEYWORDS: readonly (readonly [words: string, hint: string])[] = [
  ['hlt', "write 'halt' to stop this CPU for good, or 'wfi' to wait for an interrupt"],
  ['loop loope loopne loopz loopnz', "write 'dec ecx' and 'jnz'"],
  ['jecxz jcxz', "write 'test ecx, ecx' and 'jz'"],
  ['leave', "write 'mov esp, ebp' and 'pop ebp'"],
  ['enter', "write 'push ebp' and 'mov ebp, esp'"],
  ['jp jnp jpe jpo setp setnp setpe setpo cmovp cmovnp', 'this machine has no parity flag'],
  ['pusha pushad popa popad', 'push and pop the registers one by one'],
  ['lfence sfence', "write 'mfence', the only fence that this machine needs"],
  ['syscall sysenter', "enter the kernel with 'int'"],
  ['in out inb outb', "devices are memory-mapped: use 'mov' and the names in asm/machine.asm"],
  ['rep repe repne repz repnz movsb movsd stosb stosd lodsb lodsd scasb cmpsb cld std', 'there are no string instructions; write a loop'],
  ['rdtsc', 'read [CLOCK_TIME], from asm/machine.asm'],
  ['cmpxchg8b cmpxchg16b', "'cmpxchg' and 'cas' work on one dword"],
  ['retn retf', "write 'ret'"],
  ['db .byte', "write '.db', after a label with a colon"],
  ['dd .long .int .dword', "write '.dd', after a label with a colon"],
  ['dw dq .dw .dq .word .short .quad', "data is bytes ('.db') or dwords ('.dd')"],
  ['resb resw resd .skip .zero .fill .comm .lcomm', "write 'name: .space bytes'"],
  ['.string .asciiz', "write '.asciz'"],
  ['equ = .define', "write '.equ NAME, value'"],
  ['times', "write '.space count, fill', or '.rept count' ... '.endr'"],
  ['section segment .section .bss .code .rodata ends', 'no sections are needed: instructions go to code, and data directives to data'],
  ['global public .global', "write '.globl'; a label outside a proc is global already"],
  ['extern extrn .extern', "there is no linker: '.include' the file that defines it"],
  ['bits use32 org .org .model .386 .486 .586 .686 .code32 .intel_syntax end .end', 'it is not needed here: remove the line'],
  ['.balign .p2align', "write '.align bytes'"],
  ['.elseif', "write '.elif'"],
  ['.endmacro endmacro', "write '.endm'"],
  ['.endp .endproc endproc', "write 'endp'"],
  ['.proc', "write 'proc name'"],
  ['struc .struc', "write '.struct name' ... '.ends'"],
];

export function foreignKeywordHint(word: string): string | undefined {
  const lower = word.toLowerCase();
  return FOREIGN_KEYWORDS.find(([words]) => words.split(' ').includes(lower))?.[1];
}

/** Whether a word that starts no known statement was more likely meant as an instruction than as data. */
export function looksLikeCode(keyword: string): boolean {
  return !/^(\.|(d[bwdq]|res[bwdq]|byte|d?word|times)$)/.test(keyword);
}

/** For `count dd 0`, `N equ 3` and `main proc`, where the name comes first. */
export function nameFirstHint(name: string, second: string): string | undefined {
  const word = second.toLowerCase().replace(/^\./, '');
  if (word === 'equ' || word === '=') return `write '.equ ${name}, value'`;
  if (word === 'proc' || word === 'endp') return `write '${word} ${name}'`;
  if (word === 'macro' || word === 'struct') return `write '.${word} ${name}'`;
  if (/^res[bwd]$/.test(word)) return `write '${name}: .space bytes'`;
  if (/^(db|byte)$/.test(word)) return `write '${name}: .db ...'`;
  return /^(d[dwq]|dword)$/.test(word) ? `write '${name}: .dd ...'` : undefined;
}

export const ATT_HINT =
  "this is Intel syntax: the destination first, no '%' or '$', as in 'mov eax, [ebx + 4]'";
const NO_SIZE = "operands are 'byte' or 'dword'";

/** For a name that is no symbol here, but means something on a real x86. */
export function foreignSymbolHint(name: string): string | undefined {
  const lower = name.toLowerCase();
  const wide = /^r?([abcd]x|[sd]i|[sb]p)$/.exec(lower);
  if (wide) return `registers have 32 bits: write 'e${wide[1]}'`;
  const numbered = /^(r(?:[89]|1[0-5]))w?$/.exec(lower);
  if (numbered) return `registers have 32 bits: write '${numbered[1]}d'`;
  if (/^[abcd]h$/.test(lower)) return `only the low byte of a register has a name: '${lower[0]}l'`;
  if (/^[cdefgs]s$/.test(lower)) return 'there are no segment registers';
  if (/^[er]ip$/.test(lower)) return "'$' is the address of this instruction";
  if (/^q?word$/.test(lower)) return NO_SIZE;
  if (/^[a-f][\da-f]*h$/.test(lower) && /\d|^ff/.test(lower)) return `a number starts with a digit: 0${name}`;
  return name.length > 1 && name[0] === '$' ? ATT_HINT : undefined;
}

export function registerTypo(name: string): string | undefined {
  const cpu = /^cpu\d+\./i.exec(name)?.[0] ?? '';
  return nearest(
    name,
    REGISTERS.map((register) => cpu + register),
  );
}

/** For operands that do not parse: the habit that they show, if any. */
export function operandHabitHint(words: readonly Word[]): string | undefined {
  for (const [i, word] of words.entries()) {
    const next = words[i + 1];
    const lower = word.image.toLowerCase();
    if (lower === '%' && next && (next.tokenType === Register || foreignSymbolHint(next.image)))
      return ATT_HINT;
    if (lower === '/' && (next?.image === '/' || next?.image === '*')) return "a comment starts with ';'";
    if (/^q?word$/.test(lower) && next && next.image !== ',') return NO_SIZE;
    if (/^(short|near|far)$/.test(lower) && next?.tokenType === Name) return `jumps need no '${lower}'`;
    if (lower === 'dup' && next?.tokenType === OpenParen) return "write '.space bytes, fill', or use '.rept'";
    if (word.tokenType === Name && next?.tokenType === OpenParen)
      return 'a routine takes its arguments in registers: load eax, edx and ecx, and then call it';
    if (lower === '?' && !next) return 'data always has a value: write 0';
    if (/^[cdefgs]s$/.test(lower) && next?.image === ':') return foreignSymbolHint(lower);
  }
  const ends = (word: Word): boolean =>
    [Name, Numeral, Register].includes(word.tokenType) || /^["'\]]/.test(word.image);
  const starts = (word: Word): boolean => /^[\w"'[]/.test(word.image) && word.image !== '[';
  const gap = words.some(
    (word, i) =>
      i > 0 &&
      ends(words[i - 1]) &&
      (starts(word) || (word.image === '[' && words[i - 1].tokenType === Register)),
  );
  return gap ? 'is a comma missing?' : undefined;
}

/** Reported at the user's `.include`, since the library's line is not at fault. */
export function missingMain(word: Word, defined: readonly string[]): TokenError {
  let { site } = word;
  while (site.frame.caller) site = site.frame.caller;
  const meant = nearest('main', defined) ?? defined.find((name) => /^_?start$/.test(name));
  const mend = meant ? `rename '${meant}' to 'main'` : "add 'proc main' ... 'endp'";
  const hint = `scope '${word.site.scope.name}' starts the program there: ${mend}`;
  return new TokenError("the program has no 'main'", movedTo(site, word), hint);
}
