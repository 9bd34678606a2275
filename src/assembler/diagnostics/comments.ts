// GNU as parts two statements with `;`, which here starts a comment. This finds the instructions that are lost so.

import { tried, UserError } from '../../isa/user-error';
import { Name, Numeral, scan } from '../../language/lexer';
import { parseExpression } from '../../language/parser';
import type { Assembly } from '../assembly';
import type { Site, Word } from '../model';
import { MNEMONICS, PREFIXES } from '../reading/mnemonics';
import { isNewerWord, splitSegment, withNewerWords } from '../reading/newer-words';
import { makeWord, splitAtCommas } from '../source';

/** The words after the `;` at `start`, up to any further one, without AT&T's marks. */
function wordsAfter(site: Site, start: number): Word[] {
  const { text } = site.source;
  const comment = text.slice(start + 1, text.indexOf('\n', start)).replace(/[%$](?=\w)/g, ' ');
  const words: Word[] = [];
  scan(comment, (type, image, from, to) =>
    words.push(makeWord(type, image, start + 1 + from, start + 1 + to, site)),
  );
  return words;
}

/** A word by itself must mean something, or it is prose, as in `inc atomically`. */
function isOperand({ names }: Assembly, words: readonly Word[]): boolean {
  if (words.length === 0) return false;
  const parts = withNewerWords(names, splitSegment(words).words);
  const isAtt = parts.at(-1)?.image === ')' && parts.some(({ image }) => image === '(');
  if (!isAtt && tried(() => parseExpression(parts)) instanceof UserError) return false;
  if (parts.some(({ image }) => image === '[')) return true;
  const { frame, scope } = words[0].site;
  const parameters = scope.macros.get(frame.name)?.parameters ?? [];
  const known = (word: Word): boolean =>
    isNewerWord(word) ||
    parameters.some(({ name }) => name === word.image) ||
    !!tried(() => names.find(word));
  return parts.every((word) => word.tokenType !== Name || known(word));
}

function isInstruction(assembly: Assembly, [head, ...rest]: readonly Word[]): boolean {
  const keyword = head?.image.toLowerCase() ?? '';
  if (keyword === 'lock' || PREFIXES.has(keyword)) return rest.length > 0 && isInstruction(assembly, rest);
  const { spec } = MNEMONICS.get(keyword) ?? MNEMONICS.get(keyword.replace(/[bwl]$/, '')) ?? {};
  if (!spec) return false;
  const operands = splitAtCommas(rest).slice(Number(keyword === 'probe'));
  const intel = MNEMONICS.has(keyword);
  const fits = spec.forms.some(
    (form) =>
      (form.length === operands.length || (spec.rest !== undefined && operands.length > 0)) &&
      (!intel || operands[0]?.[0]?.tokenType !== Numeral || form[0].includes('i')),
  );
  return fits && operands.every((words) => isOperand(assembly, words));
}

/** Call it once all the source has been read, when names are known. */
export function checkComments(assembly: Assembly): void {
  const { report, names } = assembly;
  for (const { site, prefix } of assembly.commented) {
    const words = wordsAfter(site, site.comment ?? 0);
    const [first, last] = [words[0], words.at(-1)];
    const isCall =
      prefix &&
      words.length > 0 &&
      tried(() => names.findMacro(first)) &&
      splitAtCommas(words.slice(1)).every((each) => isOperand(assembly, each));
    if (!isCall && !isInstruction(assembly, words)) continue;
    if (prefix) {
      const message = `the instruction after 'lock;' is a comment, so 'lock' would go to the next line`;
      report.error(message, first, "remove the ';', which starts a comment here", last);
      assembly.strayLocks.add(prefix);
    } else {
      const hint = "give it a line of its own, or put a space before the ';' if it is a comment";
      report.warn("this instruction is a comment, since it follows ';'", first, hint, last);
    }
  }
}
