// The words of a command or of a breakpoint's place.

import { UserError } from '../isa/user-error';
import { suggestion } from '../language/spelling';

/** The first word and the rest. */
export function splitWord(text: string): [word: string, rest: string] {
  const [, word, rest] = /^\s*(\S*)\s*(.*?)\s*$/s.exec(text) as RegExpExecArray;
  return [word, rest];
}

/** The item that a word names or begins. `noun` is for the error. */
export function pick<T extends { readonly name: string; readonly aliases?: readonly string[] }>(
  items: readonly T[],
  word: string,
  noun: string,
  help: string,
): T {
  const namesOf = ({ name, aliases = [] }: T): string[] => [name, ...aliases];
  const exact = items.find((item) => namesOf(item).includes(word));
  const begun = exact ? [exact] : items.filter((item) => namesOf(item).some((name) => name.startsWith(word)));
  // What begins both `reverse-step` and `reverse-stepi` means the first.
  if (begun.length > 0 && begun.every(({ name }) => name === begun[0].name || name === `${begun[0].name}i`))
    return begun[0];
  if (begun.length > 1) throw new UserError(`'${word}' could be ${begun.map(({ name }) => name).join(', ')}`);
  const long = items.flatMap(namesOf).filter((name) => name.length > 2);
  throw new UserError(`there is no ${noun} '${word}'; ${suggestion(word, long) ?? help}`);
}

export function required(args: string, what: string): string {
  if (args) return args;
  throw new UserError(`say ${what}`);
}

/** One of `total` CPUs, disks or terminals. */
export function unitIn(text: string, noun: string, total: number): number {
  const digits = text.replace(new RegExp(`^${noun}\\s*`, 'i'), '');
  if (/^\d+$/.test(digits) && Number(digits) < total) return Number(digits);
  const range = total === 1 ? `the only one is ${noun} 0` : `they are numbered 0 to ${total - 1}`;
  throw new UserError(`there is no ${noun} ${/^\d+$/.test(digits) ? digits : `'${text}'`}; ${range}`);
}
