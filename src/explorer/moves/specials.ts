// What the search knows of particular instructions, beyond their rows. Most are `special`, and such a one that is
// not named here is simply never taken for a local step.

import { Op, RELATIONS } from '../../isa/instructions';
import { type Decoded, Kind } from '../../machine/program';

/** A search has no output and keeps no statistics, so it does not matter what these are given. */
export const discardsValues = ({ op }: Decoded): boolean =>
  op === Op.Print || op === Op.Tally || op === Op.Printmem;

/** In a search it does nothing at all. */
export const isIdle = ({ op }: Decoded): boolean => op === Op.Pause || op === Op.Print;

export const isTally = ({ op }: Decoded): boolean => op === Op.Tally;

export const isAssertion = ({ op }: Decoded): boolean => op === Op.Assert;

export const setsMask = ({ op }: Decoded): boolean => op === Op.Cli || op === Op.Sti;

/** What it gives depends on which CPU runs it. */
export const asksCpu = ({ op }: Decoded): boolean => op === Op.Cpuid || op === Op.Rdgsbase;

/** `assert [word] != value`, which reads nothing else. */
export function assertsUnequal({ op, variant, a, b, effects }: Decoded): boolean {
  const onlyWord = a.kind === Kind.Memory && effects.memory.length === 1;
  return op === Op.Assert && RELATIONS[variant] === '!=' && onlyWord && b.size === 4;
}

/** The bits of its first operand that it looks at. */
export const bitsTested = ({ op, b }: Decoded): number =>
  op === Op.Test && b.kind === Kind.Constant ? b.value : -1;
