// What comes before and after carrying out a statement: its labels, the words whose meaning depends on
// the moment, and what to say when it is no statement at all.

import { Name, Quoted, Stray, Template, TokenError } from '../../language/lexer';
import { strayError } from '../../language/parser';
import { didYouMean, suggestion } from '../../language/spelling';
import type { Assembly } from '../assembly';
import { newConstant, newLabel } from '../definitions';
import {
  ATT_HINT,
  foreignKeywordHint,
  nameFirstHint,
  operandHabitHint,
  suffixHint,
} from '../diagnostics/hints';
import type { Statement, Word } from '../model';
import { checkName } from '../names';
import { fail, makeWord } from '../source';
import { MNEMONICS } from './mnemonics';
import { defineField } from './structs';

export function defineLabel(assembly: Assembly, word: Word): void {
  const { layout, names } = assembly;
  const stray = strayError(word);
  if (stray) throw stray;
  const label = newLabel(word);
  if (layout.struct) layout.label(defineField(assembly, layout.struct, label));
  else {
    checkName(word);
    layout.label(names.defineLocal(label));
  }
}

const DATA_KEYWORDS = new Set(['.db', '.dw', '.dd', '.ascii', '.asciz']);

/** Fixes the meaning of `$`, `__PROC__` and the names that `.set` changes, and refuses stray characters. */
export function bindWords(assembly: Assembly, keyword: string, { rest }: Statement): void {
  const { names, layout, variables } = assembly;
  for (let i = 0; i < rest.length; i++) {
    const word = rest[i];
    const { tokenType, image } = word;
    if (tokenType === Stray || tokenType === Template) throw strayError(word);
    if (tokenType !== Name) continue;
    if (image === '$') {
      const here = newLabel(word);
      if (MNEMONICS.has(keyword) || DATA_KEYWORDS.has(keyword)) layout.label(here);
      else here.item = layout.mark(word);
      names.bound.set(word, here);
    } else if (image === '__PROC__') {
      const name = assembly.proc?.label.word.image ?? '';
      const token = makeWord(Quoted, `"${name}"`, word.startOffset, word.end, word.site);
      const bytes = new TextEncoder().encode(name);
      names.bound.set(word, newConstant(word, 'built in', { kind: 'string', token, bytes }));
    } else if (variables.has(image)) {
      const current = names.find(word);
      if (current?.kind === 'constant' && current.origin === '.set') names.bound.set(word, current);
    }
  }
}

/** Adds to an error in a statement's operands the habit from another assembler that explains it. */
export function withHabitHint(thrown: unknown, { head, rest }: Statement): unknown {
  if (!(thrown instanceof TokenError) || !/^(un)?expected (?!character)/.test(thrown.message)) return thrown;
  if (thrown.token === head && thrown.hint) return thrown;
  return new TokenError(thrown.message, thrown.token, operandHabitHint(rest) ?? thrown.hint, thrown.last);
}

function unknownHint(
  { names, hints }: Assembly,
  { head, rest }: Statement,
  keywords: readonly string[],
): string | undefined {
  const { image } = head;
  const lower = image.toLowerCase();
  const second = rest[0]?.image.toLowerCase() ?? '';
  const include = hints.includeHint(image);
  // A name in capitals is more likely the package's macro than another assembler's word.
  const foreign =
    (image === lower ? undefined : include) ??
    foreignKeywordHint(image) ??
    nameFirstHint(image, second) ??
    include;
  if (foreign) return foreign;
  const below = head.site.source.text.slice(head.end).matchAll(/^[ \t]*\.macro[ \t]+([^\s,;]+)/gim);
  if ([...below].some(([, name]) => name === image)) return 'a macro must be defined above its first call';
  if (keywords.includes(`.${lower}`)) return `did you mean '.${lower}'?`;
  if (operandHabitHint(rest) === ATT_HINT) return ATT_HINT;
  if (/[bwlq]$/.test(lower) && MNEMONICS.has(lower.slice(0, -1))) return suffixHint(lower);
  const colon = `if it is a label, write '${image}:'`;
  if (second[0] === '.' && keywords.includes(second)) return colon;
  if (image[0] === '.') return suggestion(image, keywords);
  const typo = hints.macroHint(head, [...MNEMONICS.keys(), 'lock', 'proc', 'endp']);
  if (MNEMONICS.has(second)) return typo?.includes("'lock'") ? typo : colon;
  if (names.find(head)?.kind === 'label') return `it is a label: write 'call ${image}'`;
  return typo ?? didYouMean(image, undefined) ?? (rest.length === 0 ? colon : undefined);
}

/** `keywords` are the directives. */
export function failUnknown(assembly: Assembly, statement: Statement, keywords: readonly string[]): never {
  const { head, rest } = statement;
  const stray = strayError(head);
  if (stray) throw stray;
  if (head.tokenType !== Name) {
    const nasm = head.image === '%' && rest.length > 0;
    const hint = nasm
      ? "directives start with '.': .equ, .macro, .include, .if"
      : operandHabitHint([head, ...rest]);
    fail(`expected an instruction, a directive or a label, not '${head.image}'`, head, hint);
  }
  // It may have been meant to define its first word, or its second.
  assembly.names.excused.add(head.image);
  const declares =
    head.image[0] === '.' || /^(equ|pro)/i.test(head.image) || assembly.hints.includeHint(head.image);
  if (rest[0] && declares) assembly.names.excused.add(rest[0].image);
  const kind = head.image[0] === '.' ? 'directive' : 'instruction';
  return fail(`unknown ${kind} '${head.image}'`, head, () => unknownHint(assembly, statement, keywords));
}
