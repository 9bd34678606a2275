// What to tell someone who brings habits from real x86, AT&T syntax, NASM, MASM or C.
// Whoever follows a hint must get what they had on x86, or be told in the hint what differs.

import { REGISTERS } from '../../isa/registers';
import { Name, Numeral, OpenParen, Register, TokenError } from '../../language/lexer';
import { nearest } from '../../language/spelling';
import type { Word } from '../model';
import { isNewerWord } from '../reading/newer-words';
import { movedTo } from '../source';

// biome-ignore format: a table reads best with one row a line
const FOREIGN_KEYWORDS: readonly (readonly [words: string, hint: string])[] = [
  ['jcxz', "write 'cmp cx, 0' and 'je', which unlike it changes the flags"],
  ['syscall sysenter', "there is only 'int', and the kernel here has its own numbers and registers for calls"],
  ['in out inb outb inw outw inl outl', "there are no ports: this machine has devices of its own, at the addresses in asm/machine.asm"],
  ['cmpxchg16b', "the widest is 'cmpxchg8b', which covers only half as many bytes"],
  ['retn', "write 'ret'"],
  ['retf', "there are no segments: 'ret' pops only the address, 4 bytes less"],
  ['movs stos lods scas cmps', "end it with 'b', 'w' or 'd' for its size, and give it no operands"],
  ['db .byte', "write '.db', after a label with a colon"],
  ['dw .word .short', "write '.dw', after a label with a colon; it also aligns to 2"],
  ['dd .long .int .dword', "write '.dd', after a label with a colon; it also aligns to 4"],
  ['dq .dq .quad', "write '.dd' with two values for each, the low half first; it also aligns to 4"],
  ['resb .skip .zero .comm .lcomm', "write 'name: .space bytes', which also aligns to 4"],
  ['resw', "write 'name: .space 2 * count', which also aligns to 4"],
  ['resd', "write 'name: .space 4 * count', which also aligns to 4"],
  ['resq', "write 'name: .space 8 * count', which also aligns to 4"],
  ['.string .asciiz', "write '.asciz'"],
  ['equ = .define', "write '.equ NAME, value'"],
  ['times .fill', "put the item between '.rept count' and '.endr'"],
  ['section segment .section .bss .code .rodata ends', 'no sections are needed: instructions go to code, and all data, constants too, to writable memory'],
  ['global public .global', "write '.globl'; a label outside a proc is global already"],
  ['extern extrn .extern', "remove the line, and '.include' the file that defines it or name that file in the command"],
  ['use32 .386 .486 .586 .686 .code32 .intel_syntax', 'it is not needed here: remove the line'],
  ['bits use16 use64 .code16 .code64 .model', 'code here is always flat and of 32 bits: if that is meant, remove the line'],
  ['org .org', 'addresses cannot be chosen here: code starts at 0x1000, and data follows it'],
  ['end .end', "remove the line and all after it; the program starts at '_start'"],
  ['.balign', "write '.align bytes'"],
  ['.p2align', "write '.align 1 << n', since '.align' counts bytes"],
  ['.elseif', "write '.elif'"],
  ['.endmacro endmacro', "write '.endm'"],
  ['.endp .endproc endproc', "write 'endp'"],
  ['.proc', "write 'proc name'"],
  ['struc .struc', "write '.struct name' ... '.ends'"],
];

/** Each of these is a slip away from an instruction of ours that does something else, which must not be offered. */
const OTHER_X86 = new RegExp(
  `^(${[
    'f(i?(add|sub|mul|div|ld|st|com)|n?(init|clex|save|st)|u?com|abs|chs|sqrt|xch|wait|cmov|sin|cos)\\w*',
    'v?(add|sub|mul|div|and|andn|or|xor|min|max|sqrt|cmp|u?comi|mov[ahlu]?)(ps|pd|ss|sd)|v?cvt\\w+',
    'v?p(add|sub|and|or$|xor|cmp|shuf|mov|mul|unpck|s[lr][la])\\w*|v?mov(d|q|dq[au]|nt\\w+|be|sxd|abs)|emms',
    '[ls](gdt|idt|ldt|msw)|ltr|str|l[defgs]s|lar|lsl|arpl|ver[rw]|clts|invd|wbinvd|invlpg|(rd|wr)(msr|fsbase)',
    'rd(tscp|pmc|pid|rand|seed)|cl(flush|flushopt|wb|ac)|stac|prefetch\\w*|u?monitor|u?mwait|serialize|swapgs',
    'aa[adms]|da[as]|bound|into|int1|salc|cdqe|cqo|andn|ad[co]x|mulx|(sh[lr]|sar|ror)x|x(begin|end|abort|test)',
    '(in|out)s[bwd]|sys(ret|exit)|(pushf|popf|pusha|popa|iret)[wq]|jrcxz|ud[01]',
  ].join('|')})$`,
);

export function foreignKeywordHint(word: string): string | undefined {
  const lower = word.toLowerCase();
  const known = FOREIGN_KEYWORDS.find(([words]) => words.split(' ').includes(lower))?.[1];
  return (
    known ??
    (OTHER_X86.test(lower)
      ? 'this machine lacks that instruction of x86, and no other does the same'
      : undefined)
  );
}

/** For a mnemonic that ends in AT&T's letter for a size. */
export function suffixHint(word: string): string {
  const size = { b: 'byte', w: 'word', l: 'dword' }[word.slice(-1)];
  if (!size) return 'there are no operands of 64 bits';
  return `write '${word.slice(0, -1)}', with '${size}' before any memory, and unlike AT&T the destination first`;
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
  const directive = { byte: 'db', word: 'dw', dword: 'dd', qword: 'dq' }[word] ?? word;
  const hint = /^(d|res)[bwdq]$/.test(directive) ? foreignKeywordHint(directive) : undefined;
  return hint
    ?.replace(/'(\.d.)'/, `'${name}: $1 ...'`)
    .replace('name:', `${name}:`)
    .replace(/, after a label[^;]*/, '');
}

export const ATT_HINT =
  "this is Intel syntax: the destination first, no '%' or '$', and 'offset x' for '$x', as in 'mov eax, [ebx + 4]'";

/** For a name that is no symbol here, but means something on a real x86. */
export function foreignSymbolHint(name: string): string | undefined {
  const lower = name.toLowerCase();
  const [, stem, number] = /^r(?:([abcd]x|[sd]i|[sb]p)|([89]|1[0-5]))$/.exec(lower) ?? [];
  if (stem || number)
    return `registers, addresses and pushes have only 32 bits: write '${stem ? `e${stem}` : `r${number}d`}' if that is enough`;
  if (lower === 'gs') return "'gs:' goes before an address, and 'wrgsbase' sets its base";
  if (/^[cdefs]s$/.test(lower)) return 'there are no segment registers: memory is flat';
  if (/^[er]ip$/.test(lower)) return "'$' is the address of this instruction";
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
    if (
      lower === '%' &&
      next &&
      (next.tokenType === Register || isNewerWord(next) || foreignSymbolHint(next.image))
    )
      return ATT_HINT;
    if (lower === '/' && (next?.image === '/' || next?.image === '*')) return "a comment starts with ';'";
    if (lower === '&' && next?.tokenType === Name && (i === 0 || /^[,[(]$/.test(words[i - 1].image)))
      return `write 'offset ${next.image}' for its address`;
    if (lower === 'far' && next) return 'there are no segments, and so no far jumps, calls or pointers';
    if (/^(short|near)$/.test(lower) && next?.tokenType === Name) return `jumps need no '${lower}'`;
    if (lower === 'dup' && next?.tokenType === OpenParen)
      return "put the item between '.rept count' and '.endr'";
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
