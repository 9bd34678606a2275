// Processes that spin while a kernel moves them from CPU to CPU have too many states to search: every order of
// the run queue, with each process at any point of its loop. They are stuck all the same if nothing that they
// look at ever changes. That is tested here on a long and finely interleaved run, in which the only changes
// allowed are the kernel's own, made and seen with interrupts masked.

import { Flag } from '../../isa/registers';
import { Cpu } from '../../machine/layout';
import type { Machine } from '../../machine/machine';
import { Access } from '../../machine/observer';
import { Frame } from '../../machine/traps';
import { Random } from '../../schedule/random';
import { Agent, cpusOf, DEVICES, drainsOf, eventOf, isEnabled, isTimer, timersOf } from '../agents';
import { aside, STALL_RULES } from './lasso';
import type { TimeWatch } from './time';

const STEPS = 1 << 21;
/** Slices are from 1 to 2 to this power steps long. */
const SLICE_BITS = 10;

export function onlyKernelMoves(machine: Machine, time: TimeWatch): boolean {
  if (machine.ledger.records().length === machine.cpus) return false;
  return aside(machine, (goesOn) => {
    const changed = new Set<number>();
    const exposed = new Set<number>();
    let moves = false;
    const access = (cpu: number, kind: Access, address: number, size: number, value: number): void => {
      const word = (field: Cpu): number => machine.register(cpu, field);
      const own =
        (address >= word(Cpu.StackLow) && address < word(Cpu.StackHigh)) ||
        (address >= word(Cpu.KernelEsp) - Frame.Size && address < word(Cpu.KernelEsp));
      const writes = kind === Access.Write || kind === Access.AtomicWrite || kind === Access.Drain;
      if (writes && machine.memory.read(address, size) !== value) changed.add(address >> 2);
      if (kind !== Access.Drain && !own && word(Cpu.Flags) & Flag.Interrupts) exposed.add(address >> 2);
      moves ||= changed.has(address >> 2) && exposed.has(address >> 2);
    };
    machine.setObservers([{ access }, time]);

    const random = new Random(1);
    const cpus = cpusOf(machine);
    const agents = [...cpus, ...drainsOf(machine, cpus), ...timersOf(cpus), ...DEVICES];
    for (const end = machine.steps + STEPS; machine.steps < end; ) {
      const enabled = agents.filter((agent) => isEnabled(machine, agent));
      if (enabled.length === 0) return true;
      const agent = enabled[random.below(enabled.length)];
      if (agent < Agent.Drain) {
        if (machine.alternatives(agent) > 0) return false;
        machine.run(agent, Math.floor(2 ** (SLICE_BITS * random.next())));
      } else if (!isTimer(agent) || random.below(8) === 0)
        machine.apply(eventOf(machine, agent, STALL_RULES.input));
      if (moves || time.matters || goesOn()) return false;
    }
    return true;
  });
}
