// From what `break`, `watch` and `catch` are given to a trigger.

import { lineName } from '../../analysis/names';
import { UserError } from '../../isa/user-error';
import { isInterrupt, Vector } from '../../machine/ending';
import { cpuActor } from '../../machine/ledger/ledger';
import { isDevice } from '../../machine/memory/bus';
import { hex } from '../../text/words';
import type { BreakpointKind } from '../types';
import { cExpression } from '../values/c-values';
import { compile, placeNamed } from '../values/paths';
import type { Scope } from '../values/scope';
import { pick, required, splitWord } from '../words';
import { addressesNamed, codeLineFrom, lineNamed } from './locations';
import type { Trigger } from './points';
import { vectorsIn } from './vectors';

export const CATCHES = [
  { name: 'interrupt', aliases: ['interrupts', 'irq'] },
  { name: 'fault', aliases: ['faults'] },
  { name: 'switch', aliases: ['switches'] },
  { name: 'syscall', aliases: ['int'] },
];

function catchOf(scope: Scope, what: string): [text: string, Trigger] {
  const [word, which] = splitWord(required(what, 'what to catch: interrupt, fault, switch or syscall'));
  const { name } = pick(CATCHES, word, 'event', 'catch interrupt, fault, switch or syscall');
  if (name === 'switch') {
    if (which) throw new UserError("to catch one process's switches, write 'catch switch process N'");
    return [name, { kind: 'switch' }];
  }
  const named = which ? vectorsIn(scope, which) : undefined;
  const kindOf = (vector: number): string =>
    isInterrupt(vector) ? 'interrupt' : vector < Vector.Timer ? 'fault' : 'syscall';
  const stray = named?.find((vector) => kindOf(vector) !== name);
  if (stray !== undefined) throw new UserError(`vector ${stray} is caught with 'catch ${kindOf(stray)}'`);
  const accepts = (vector: number): boolean => named?.includes(vector) ?? kindOf(vector) === name;
  return [`${name} ${which}`.trim(), { kind: 'enter', accepts }];
}

function watchOf(scope: Scope, kind: BreakpointKind, text: string): Trigger {
  const place = placeNamed(scope, text);
  const c = cExpression(scope, text);
  const isLocal = c?.local === true;
  if (place) {
    if (!isDevice(place.address)) scope.machine.read(place.address, 1);
    const on = kind === 'watch' ? 'write' : kind === 'rwatch' ? 'read' : 'both';
    const local = isLocal ? { expression: compile(scope, `&(${text})`), actor: scope.actor } : undefined;
    return { kind: 'access', on, local, start: place.address, end: place.address + Math.max(1, place.size) };
  }
  if (kind !== 'watch') throw new UserError(`'${text}' is no place in memory, so it cannot be read`);
  return { kind: 'value', expression: compile(scope, text), actor: c ? scope.actor : cpuActor(scope.cpu) };
}

/** Also gives the text in a form that means the same from anywhere. */
export function triggerOf(scope: Scope, kind: BreakpointKind, what: string): [text: string, Trigger] {
  const { image } = scope;
  if (kind === 'catch') return catchOf(scope, what);
  if (kind !== 'break') {
    const text = required(what.replace(/^-l(ocation)?\s+/, ''), "what to watch, as in 'watch [total]'");
    return [text, watchOf(scope, kind, text)];
  }
  const line = lineNamed(scope, what);
  const text = line ? lineName(image, codeLineFrom(image, line)) : what || `*${hex(scope.pc)}`;
  return [text, { kind: 'code', addresses: addressesNamed(scope, text) }];
}
