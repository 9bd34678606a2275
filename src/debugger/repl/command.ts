// What a command is, and how its arguments are read.

import { UserError } from '../../isa/user-error';
import type { Work } from '../history/history';
import type { Session } from '../session';
import { evaluate } from '../values/paths';
import { unitIn } from '../words';
import type { Dialog } from './dialog';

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
  run(dialog: Dialog, args: string): Work | void;
}

export interface Topic {
  readonly name: string;
  readonly commands: readonly Command[];
}

/** `/4x total` as the format and the rest. */
export function splitFormat(text: string): [format: string, rest: string] {
  const [, format = '', rest] = /^(?:\/(\w*))?\s*(.*)$/s.exec(text) as RegExpExecArray;
  return [format, rest];
}

/** A number, perhaps with commas as the debugger shows them, or an expression. */
export function numberIn(session: Session, text: string): number {
  return /^\d[\d,_]*$/.test(text) ? Number(text.replace(/[,_]/g, '')) : evaluate(session.scope, text);
}

/** 1 if there is none. */
export function countIn(session: Session, text: string): number {
  const count = text ? numberIn(session, text) : 1;
  if (count >= 0) return count;
  throw new UserError(`a count cannot be negative, and '${text}' is ${count}`);
}

/** The selected one if there is none. */
export function cpuIn(session: Session, text: string): number {
  return text ? unitIn(text, 'CPU', session.machine.cpus) : session.cpu;
}

/** A list of CPUs, `all`, or `others`. */
export function cpusIn(session: Session, text: string): number[] {
  if (text === 'all') return [...new Set([...session.cpuNumbers, ...session.frozen])];
  if (text === 'others') return session.cpuNumbers.filter((cpu) => cpu !== session.cpu);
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
