// Interrupts and faults by name.

import { tried, UserError } from '../../isa/user-error';
import { MAX_DISKS, TERMINAL_COUNT } from '../../machine/config';
import { Vector } from '../../machine/ending';
import { evaluate } from '../values/paths';
import type { Scope } from '../values/scope';
import { splitWord, unitIn } from '../words';

/** The first vector of each, and how many units have one. */
const NAMED = new Map<string, readonly [first: number, units: number]>([
  ['divide', [Vector.Divide, 1]],
  ['execute', [Vector.Execute, 1]],
  ['memory', [Vector.Memory, 1]],
  ['alignment', [Vector.Alignment, 1]],
  ['privilege', [Vector.Privilege, 1]],
  ['stack', [Vector.Stack, 1]],
  ['device', [Vector.Device, 1]],
  ['timer', [Vector.Timer, 1]],
  ['ipi', [Vector.Ipi, 1]],
  ['alarm', [Vector.Alarm, 1]],
  ['disk', [Vector.Disk, MAX_DISKS]],
  ['terminal', [Vector.TerminalInput, TERMINAL_COUNT]],
  ['output', [Vector.TerminalOutput, TERMINAL_COUNT]],
]);

export const INTERRUPT_NAMES = [...NAMED]
  .filter(([, [first]]) => first >= Vector.Timer)
  .map(([name]) => name);

/** `timer`, `disk 1`, `disk` for those of all disks, or a number. */
export function vectorsIn(scope: Scope, text: string): number[] {
  const [word, unit] = splitWord(text);
  const named = NAMED.get(word);
  if (named) {
    const [first, units] = named;
    return unit ? [first + unitIn(unit, word, units)] : Array.from({ length: units }, (_, i) => first + i);
  }
  const vector = tried(() => evaluate(scope, text));
  if (typeof vector === 'number' && vector >= 0 && vector < Vector.Count) return [vector];
  throw new UserError(`'${text}' is no vector; give its number, or one of ${[...NAMED.keys()].join(', ')}`);
}
