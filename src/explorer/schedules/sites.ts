// The places in the user's own code where a change of schedule is most worth trying. A step drawn at random
// from a long run nearly always falls in a loop or a library, and so would miss a window that opens only once.

import { isIncludedLibrary } from '../../analysis/places';
import { Reg } from '../../isa/registers';
import type { Decoded } from '../../machine/program';
import { type Horizon, type Player, UNDISTURBED } from './player';

export interface Sites {
  readonly addresses: readonly number[];
  /** How often round robin comes to each. */
  readonly visits: readonly number[];
}

export const NO_SITES: Sites = { addresses: [], visits: [] };

/** What runs more often than this is met often enough by chance. */
const MOST_VISITS = 32;
const PROFILED_STEPS = 1 << 21;

function mayBeSeen({ args, effects: { flow, probe, memory } }: Decoded): boolean {
  if (flow === 'call' || flow === 'trap' || flow === 'wait' || probe !== undefined) return true;
  return memory.some((position) => args[position].base !== Reg.Esp);
}

export function findSites(player: Player, horizon: Horizon): Sites {
  const { machine } = player;
  const { image, program } = machine;
  const counts = new Int32Array(program.instructions.length);
  player.watcher = {
    step(cpu) {
      if (machine.atInstruction(cpu)) counts[program.ordinalAt(machine.pc(cpu))]++;
    },
  };
  player.play(UNDISTURBED, { ...horizon, limit: Math.min(horizon.limit, PROFILED_STEPS) });
  player.watcher = undefined;
  const addresses: number[] = [];
  const visits: number[] = [];
  for (const [ordinal, instruction] of program.instructions.entries()) {
    if (!instruction || counts[ordinal] > MOST_VISITS || !mayBeSeen(instruction)) continue;
    if (isIncludedLibrary(image, instruction.address)) continue;
    addresses.push(instruction.address);
    visits.push(counts[ordinal]);
  }
  return { addresses, visits };
}
