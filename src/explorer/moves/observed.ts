// What the conditions and the `show` expressions look at, and when. No reduction may hide a change to that.

import type { Judge, Requirement } from '../../analysis/judge';
import type { Image } from '../../isa/image';
import { FLAGS_REGISTER, PC_REGISTER } from '../../language/expression';
import { programOf } from '../../machine/program';
import { Live } from './wiping/liveness';

export interface Observed {
  /** The registers and flags that are looked at while their CPU runs, and once it has halted. */
  readonly running: number;
  readonly halted: number;
  /** Whether some CPU's `pc` is looked at while it runs. */
  readonly pc: boolean;
  /** Whether the dword with this index is looked at. */
  readonly looksAt: (word: number) => boolean;
  /** Whether some address is computed, and so could be any. */
  readonly anyAddress: boolean;
  /** Whether a `poweroff` may end the run and show how far the other CPUs had come. */
  readonly cutShort: boolean;
  /** Whether every state is looked at, and not only the last. */
  readonly throughout: boolean;
}

export const NOTHING_OBSERVED: Observed = {
  running: 0,
  halted: 0,
  pc: false,
  looksAt: () => false,
  anyAddress: false,
  cutShort: false,
  throughout: false,
};

export function observedBy({ expects, invariants, shows }: Judge, image: Image): Observed {
  const atEnd = [...expects, ...shows];
  const all = [...invariants, ...atEnd];
  const cutShort = atEnd.length > 0 && programOf(image).uses.poweroff;
  const named = (list: readonly Requirement[]): number[] =>
    list.flatMap(({ expression }) => expression.reads.registers.map(({ register }) => register));
  const setOf = (registers: readonly number[]): number =>
    registers.reduce(
      (set, n) => set | (n === FLAGS_REGISTER ? Live.Flags : n === PC_REGISTER ? 0 : 1 << n),
      0,
    );
  const running = named(cutShort ? all : invariants);
  const addresses = all.flatMap(({ expression }) => expression.reads.addresses);
  const words = new Set(addresses.flatMap((address) => [address >> 2, (address + 3) >> 2]));
  const anyAddress = all.some(({ expression }) => expression.reads.computed);
  return {
    running: setOf(running),
    halted: setOf(named(all)),
    pc: running.includes(PC_REGISTER) || running.includes(FLAGS_REGISTER),
    looksAt: (word) => anyAddress || (words.size > 0 && words.has(word)),
    anyAddress,
    cutShort,
    throughout: invariants.length > 0,
  };
}
