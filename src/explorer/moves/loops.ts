// Which instructions could be the head of a wait, as far as the code shows. All are known by their ordinals.

import type { Decoded, Program } from '../../machine/program';
import { Trait, type Traits } from './traits';
import { pathsOf } from './wiping/control';

export const isLocalAndQuiet = (trait: number): boolean =>
  (trait & (Trait.Local | Trait.Quiet)) === (Trait.Local | Trait.Quiet);

export class Loops {
  private readonly quiet = new Map<number, boolean>();
  private readonly stacking = new Map<number, boolean>();

  constructor(
    private readonly program: Program,
    private readonly traits: Traits,
  ) {}

  /** Whether the code can go on from here for ever, without changing anything. */
  isQuiet(ordinal: number): boolean {
    const { program, quiet } = this;
    const known = quiet.get(ordinal);
    if (known !== undefined || !(this.traits.at(ordinal) & Trait.Quiet)) return known === true;
    const { goesOn, target = 0 } = (program.instructions[ordinal] as Decoded).effects;
    // A path that comes back to an instruction which is being looked at has found a loop.
    quiet.set(ordinal, true);
    const leads = (goesOn && this.isQuiet(ordinal + 1)) || this.isQuiet(program.ordinalAt(target));
    quiet.set(ordinal, leads);
    return leads;
  }

  /** Whether the code can come back to the head by way of registers and the stack alone. */
  usesStack(head: number): boolean {
    const { traits, stacking } = this;
    const known = stacking.get(head);
    if (known !== undefined || !(traits.at(head) & Trait.Quiet)) return known === true;
    const { goesOn, targets, returns } = pathsOf(this.program);
    const after = (at: number): number[] => [...(goesOn[at] ? [at + 1] : []), ...targets[at], ...returns[at]];
    const seen = new Set(after(head));
    for (const at of seen) {
      if (isLocalAndQuiet(traits.at(at)) || traits.at(at) & Trait.Stacks)
        for (const next of after(at)) seen.add(next);
    }
    stacking.set(head, seen.has(head));
    return seen.has(head);
  }
}
