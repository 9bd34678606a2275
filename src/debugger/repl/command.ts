// What a command is, and how its arguments are read.

import { UserError } from '../../isa/user-error';
import { suggestion } from '../../language/spelling';
import type { Work } from '../history/history';
import type { Session } from '../session';
import { evaluate } from '../values';

export interface Command {
  readonly name: string;
  /** Other names, and the abbreviations that would otherwise be ambiguous. */
  readonly aliases?: readonly string[];
  /** The arguments, as help shows them. Without it the command takes none. */
  readonly usage?: string;
  readonly summary: string;
  readonly details?: string;
  /** Each is a command line, and what it does. */
  readonly examples?: readonly (readonly [line: string, meaning: string])[];
  /** What an empty line does next: the same again, or the command without its arguments. */
  readonly repeats?: 'line' | 'name';
  /** What its first argument may be, if not a symbol. */
  readonly words?: readonly string[];
  // biome-ignore lint/suspicious/noConfusingVoidType: a quick command is a plain function
  run(session: Session, args: string): Work | void;
}

export interface Topic {
  readonly name: string;
  readonly commands: readonly Command[];
}

/** The first word and the rest. */
export function splitWord(text: string): [word: string, rest: string] {
  const [, word, rest] = /^\s*(\S*)\s*(.*?)\s*$/s.exec(text) as RegExpExecArray;
  return [word, rest];
}

/** `/4x total` as the format and the rest. */
export function splitFormat(text: string): [format: string, rest: string] {
  const [, format = '', rest] = /^(?:\/(\w*))?\s*(.*)$/s.exec(text) as RegExpExecArray;
  return [format, rest];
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
  if (begun.length === 1) return begun[0];
  if (begun.length > 1) throw new UserError(`'${word}' could be ${begun.map(({ name }) => name).join(', ')}`);
  const long = items.flatMap(namesOf).filter((name) => name.length > 2);
  throw new UserError(`there is no ${noun} '${word}'; ${suggestion(word, long) ?? help}`);
}

export function required(args: string, what: string): string {
  if (args) return args;
  throw new UserError(`say ${what}`);
}

/** A number, perhaps with commas as the debugger shows them, or an expression. */
export function numberIn(session: Session, text: string): number {
  return /^\d[\d,_]*$/.test(text) ? Number(text.replace(/[,_]/g, '')) : evaluate(session, text);
}

/** 1 if there is none. */
export function countIn(session: Session, text: string): number {
  const count = text ? numberIn(session, text) : 1;
  if (count >= 0) return count;
  throw new UserError(`a count cannot be negative, and '${text}' is ${count}`);
}

/** One of `total` CPUs, disks or terminals. */
export function unitIn(text: string, noun: string, total: number): number {
  const digits = text.replace(new RegExp(`^${noun}\\s*`, 'i'), '');
  if (/^\d+$/.test(digits) && Number(digits) < total) return Number(digits);
  const range = total === 1 ? `the only one is ${noun} 0` : `they are numbered 0 to ${total - 1}`;
  throw new UserError(`there is no ${noun} ${/^\d+$/.test(digits) ? digits : `'${text}'`}; ${range}`);
}

/** The selected one if there is none. */
export function cpuIn(session: Session, text: string): number {
  return text ? unitIn(text, 'CPU', session.machine.cpus) : session.cpu;
}

/** A list of CPUs, `all`, or `others`. */
export function cpusIn(session: Session, text: string): number[] {
  if (text === 'all') return session.cpus();
  if (text === 'others') return session.cpus().filter((cpu) => cpu !== session.cpu);
  return text
    .replace(/^cpus?\s+/i, '')
    .split(/[\s,]+/)
    .map((word) => cpuIn(session, word));
}

export function pidIn(text: string): number {
  const digits = text.replace(/^(process|pid)\s+/, '');
  if (/^\d+$/.test(digits)) return Number(digits);
  throw new UserError(`a process is known by its pid, not by '${text}'; 'ps' lists them`);
}
