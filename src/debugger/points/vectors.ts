// Interrupts and faults by name.

import { tried, UserError } from '../../isa/user-error';
import { INTERRUPTS } from '../../machine/devices/list';
import { FAULT_NAMES, Vector } from '../../machine/ending';
import { evaluate } from '../values/paths';
import type { Scope } from '../values/scope';
import { splitWord, unitIn } from '../words';

/** The first vector of each, and how many units have one. */
const NAMED = new Map<string, readonly [first: number, units: number]>([
  ...FAULT_NAMES.map((word, vector) => [word, [vector, 1]] as const),
  ...INTERRUPTS.map(({ word, vector, units = 1 }) => [word, [vector, units]] as const),
]);

export const INTERRUPT_NAMES = INTERRUPTS.map(({ word }) => word);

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
