// From what `break`, `watch` and `catch` are given to a trigger, with its filters and its condition.

import { lineName } from '../../analysis/names';
import { UserError } from '../../isa/user-error';
import type { Expression } from '../../language/expression';
import { isInterrupt, Vector } from '../../machine/ending';
import { isDevice } from '../../machine/memory/bus';
import { hex } from '../../text/words';
import { cpuIn, pick, pidIn, required, splitWord } from '../repl/command';
import { vectorsIn } from '../repl/vectors';
import type { Session } from '../session';
import { compile, placeNamed } from '../values';
import type { Breakpoint } from './breakpoints';
import { addressesNamed, codeLineFrom, lineNamed } from './locations';
import type { Point, Trigger } from './points';

const FILTER = /(?:^|\s+)(?:on\s+)?(cpu|thread|process|pid)\s+(\d+)$/;

/** Takes `cpu N`, `process N` and `if CONDITION` off the end. */
export function splitFilters(
  session: Session,
  args: string,
): [what: string, condition: string, Omit<Point, 'trigger'>] {
  const [, head, tail] = /^(.*?)(?:(?:^|\s+)if\b\s*(.*))?$/s.exec(args) as RegExpExecArray;
  const filters: { cpu?: number; pid?: number } = {};
  const strip = (text: string): string => {
    const found = FILTER.exec(text);
    if (!found) return text;
    if (found[1] === 'cpu' || found[1] === 'thread') filters.cpu = cpuIn(session, found[2]);
    else filters.pid = pidIn(found[2]);
    return strip(text.slice(0, found.index));
  };
  const condition = tail === undefined ? '' : required(strip(tail), "a condition after 'if'");
  return [strip(head), condition, filters];
}

/** A breakpoint's condition sees the names that its code does. */
export function conditionOf(
  session: Session,
  text: string,
  trigger: Trigger,
  pc: number,
): Expression | undefined {
  return text ? compile(session.image, text, trigger.kind === 'code' ? trigger.addresses[0] : pc) : undefined;
}

/** For any but a catchpoint. */
export function triggerOf(session: Session, noun: Breakpoint['noun'], text: string, pc: number): Trigger {
  if (noun === 'Breakpoint') return { kind: 'code', addresses: addressesNamed(session, text, pc) };
  const place = placeNamed(session, text, pc);
  if (place) {
    if (!isDevice(place.address)) session.machine.read(place.address, 1);
    const on = noun === 'Watchpoint' ? 'write' : noun === 'Read watchpoint' ? 'read' : 'both';
    return { kind: 'access', on, start: place.address, end: place.address + Math.max(1, place.size) };
  }
  if (noun !== 'Watchpoint') throw new UserError(`'${text}' is no place in memory, so it cannot be read`);
  return { kind: 'value', expression: compile(session.image, text, pc), cpu: session.cpu };
}

export const CATCHES = [
  { name: 'interrupt', aliases: ['interrupts', 'irq'] },
  { name: 'fault', aliases: ['faults'] },
  { name: 'switch', aliases: ['switches'] },
  { name: 'syscall', aliases: ['int'] },
];

function catchOf(session: Session, what: string): [text: string, Trigger] {
  const [word, which] = splitWord(required(what, 'what to catch: interrupt, fault, switch or syscall'));
  const { name } = pick(CATCHES, word, 'event', 'catch interrupt, fault, switch or syscall');
  if (name === 'switch') {
    if (which) throw new UserError("to catch one process's switches, write 'catch switch process N'");
    return [name, { kind: 'switch' }];
  }
  const named = which ? vectorsIn(session, which) : undefined;
  const kindOf = (vector: number): string =>
    isInterrupt(vector) ? 'interrupt' : vector < Vector.Timer ? 'fault' : 'syscall';
  const stray = named?.find((vector) => kindOf(vector) !== name);
  if (stray !== undefined) throw new UserError(`vector ${stray} is caught with 'catch ${kindOf(stray)}'`);
  const accepts = (vector: number): boolean => named?.includes(vector) ?? kindOf(vector) === name;
  return [`${name} ${which}`.trim(), { kind: 'enter', accepts }];
}

export function targetOf(session: Session, noun: Breakpoint['noun'], what: string): [text: string, Trigger] {
  const { image, pc } = session;
  if (noun === 'Catchpoint') return catchOf(session, what);
  const line = noun === 'Breakpoint' ? lineNamed(session, what) : undefined;
  const text = line
    ? lineName(image, codeLineFrom(image, line))
    : noun === 'Breakpoint'
      ? what || `*${hex(pc)}`
      : required(what.replace(/^-l(ocation)?\s+/, ''), "what to watch, as in 'watch [total]'");
  return [text, triggerOf(session, noun, text, pc)];
}
