// The words of operands that are not reserved: 16-bit registers, `ah` and its kin, `word`, `qword` and `gs:`. A
// program may have a symbol of such a name, even further down, and then the word means that symbol.

import { Colon, Name, NEWER_REGISTERS, Question, Register, SizeWord } from '../../language/lexer';
import type { Word } from '../model';
import type { Names } from '../names';
import { inPackage, makeWord } from '../source';

const IS_SIZE = /^q?word$/i;

export function isNewerName(name: string): boolean {
  return NEWER_REGISTERS.has(name.toLowerCase()) || IS_SIZE.test(name);
}

export const isNewerWord = ({ tokenType, image }: Word): boolean =>
  tokenType === Name && image.length <= 5 && isNewerName(image);

/** The package's own code is not disturbed by a program's names. */
function isSymbol(names: Names, word: Word): boolean {
  const found = names.find(word);
  return found !== undefined && (!inPackage(word.site) || found.scope === word.site.scope);
}

/** The words, with those that are no symbols made registers and sizes. Ask once all the source has been read. */
export function withNewerWords(names: Names, words: readonly Word[]): Word[] {
  return words.map((word) => {
    if (!isNewerWord(word) || isSymbol(names, word)) return word;
    const { image, startOffset, end, site } = word;
    return makeWord(IS_SIZE.test(image) ? SizeWord : Register, image, startOffset, end, site);
  });
}

const isColonOrQuestion = ({ tokenType }: Word): boolean => tokenType === Colon || tokenType === Question;

/** Takes `gs:` out of an operand. In `a ? gs : b` it is a name. */
export function splitSegment(words: readonly Word[]): { words: readonly Word[]; gs: boolean } {
  const colon = words.findIndex(isColonOrQuestion);
  const gs =
    colon > 0 &&
    words[colon].tokenType === Colon &&
    colon + 1 < words.length &&
    /^gs$/i.test(words[colon - 1].image);
  return { words: gs ? words.toSpliced(colon - 1, 2) : words, gs };
}
