// A stall in words: the cycles of waits, and then each chain of waits down to its cause.

import { symbolTable } from '../expression/symbols';
import { Flag } from '../isa/registers';
import { isDevice } from '../machine/bus';
import { ActorState, NOBODY, Status } from '../machine/layout';
import type { Machine } from '../machine/machine';
import { count, hex, placeName } from './names';
import { listed, placeOf, quoted, titleOf } from './places';
import { blockersOf, type Wait, type WaitGraph, waitGraph } from './wait-graph';

export { type Wait, type WaitGraph, waitGraph };

const MAX_WAITS_TOLD = 48;

class Teller {
  constructor(
    private readonly machine: Machine,
    private readonly graph: WaitGraph,
  ) {}

  /** `CPU 1 spins at a.asm:9 for 'busy', held by CPU 0, which has halted at a.asm:14`. */
  tell(wait: Wait): string {
    const { actor, polled, place } = wait;
    const verb = actor.state === ActorState.Blocked ? 'sleeps' : polled ? 'spins' : 'waits';
    const where = actor.cpu !== undefined && actor.handlers > 0 ? ', in an interrupt handler,' : '';
    return `${this.name(actor.id)}${where} ${verb}${this.at(place)}${this.object(wait)}`;
  }

  private object(wait: Wait): string {
    const { image } = this.machine;
    const { actor, on, holders, polled = [] } = wait;
    const { still } = this.graph;
    const reading = listed(
      polled.map(({ address, value }) =>
        isDevice(address)
          ? `${value} from the device register ${hex(address)}`
          : `[${symbolTable(image).describe(address)}] = ${value}`,
      ),
    );
    switch (on.kind) {
      case 'memory':
        return reading ? `, reading ${reading}` : ' in a loop that reads nothing shared';
      case 'channel':
        return ` on ${quoted(image, on.address)}${still ? ', and nobody is left to wake it' : ''}`;
      case 'process': {
        const child = this.graph.actors.get(holders[0])?.parent === actor.id;
        const whom = this.holder(wait, holders[0]);
        return child
          ? `, waiting for its child, ${whom}`
          : ` on ${quoted(image, on.address)}, waiting for ${whom}`;
      }
      case 'lock': {
        const lock = ` for ${quoted(image, on.address)}`;
        if (holders.length === 0) return `${lock}, which nobody holds${reading && `, reading ${reading}`}`;
        const probed = actor.wants.includes(on.address) || !reading;
        const held = listed(holders.map((id) => this.holder(wait, id)));
        return `${lock}${probed ? '' : ` (it reads ${reading})`}, held by ${held}`;
      }
      case 'semaphore': {
        const value = on.value === undefined ? '' : ` (value ${on.value})`;
        const taken = holders.length > 0 ? `, last taken by ${this.holder(wait, holders[0])}` : '';
        const last = still && !blockersOf(wait).some((id) => this.graph.waits.has(id));
        return ` for the semaphore ${quoted(image, on.address)}${value}${taken}${last ? '; nobody is left to V it' : ''}`;
      }
    }
  }

  /** Its name, and unless it has a wait of its own to tell, what has become of it. */
  private holder({ actor }: Wait, id: number): string {
    if (id === NOBODY) return 'nobody yet: it was handed off and not adopted';
    if (id !== actor.id) return this.name(id) + (this.graph.waits.has(id) ? '' : `, which ${this.fate(id)}`);
    return actor.cpu !== undefined && actor.handlers > 0
      ? 'the very code that the handler interrupted'
      : 'itself';
  }

  private fate(id: number): string {
    const { machine, graph } = this;
    const actor = graph.actors.get(id);
    if (!actor || actor.state === ActorState.Exited) return 'has exited';
    const at = this.at(placeOf(machine, actor));
    if (actor.cpu === undefined) {
      if (id < 0) return `has turned to ${this.name(machine.ledger.actorOn(-1 - id))}${at}`;
      return `is ready${at} but ${graph.still ? 'cannot get a CPU' : 'has no CPU'}`;
    }
    const status = machine.status(actor.cpu);
    if (status === Status.Halted) return `has halted${at}`;
    if (status === Status.Waiting) return `sleeps in wfi${at}`;
    const masked = id >= 0 && !(machine.flags(actor.cpu) & Flag.Interrupts) ? ', interrupts masked' : '';
    return `is running${id < 0 ? '' : ` on CPU ${actor.cpu}`}${at}${masked}`;
  }

  private name(id: number): string {
    return titleOf(this.machine.image, id, this.graph.actors.get(id)?.entry);
  }

  private at(pc: number | undefined): string {
    return pc === undefined ? '' : ` at ${placeName(this.machine.image, pc)}`;
  }
}

/** One wait of the graph as a sentence. */
export function describeWait(machine: Machine, graph: WaitGraph, wait: Wait): string {
  return new Teller(machine, graph).tell(wait);
}

/** A stall as cycles and chains of waits, one line each. Empty if nobody waits. */
export function explainWaits(machine: Machine, graph: WaitGraph = waitGraph(machine)): string[] {
  const teller = new Teller(machine, graph);
  const lines: string[] = [];
  const told = new Set<Wait>();
  const tell = (wait: Wait, margin: string): void => {
    told.add(wait);
    if (told.size <= MAX_WAITS_TOLD) lines.push(margin + teller.tell(wait));
  };

  for (const cycle of graph.cycles) {
    if (cycle.length > 1 && told.size < MAX_WAITS_TOLD) lines.push(`a cycle of ${cycle.length} waits:`);
    for (const wait of cycle) tell(wait, cycle.length > 1 ? '  ' : '');
  }
  // A chain starts at someone for whom nobody waits.
  const awaited = new Set([...graph.waits.values()].flatMap(blockersOf));
  const all = [...graph.waits.values()];
  for (const first of [...all.filter(({ actor }) => !awaited.has(actor.id)), ...all]) {
    const chain = [first];
    for (let wait = chain.pop(); wait; wait = chain.pop()) {
      if (told.has(wait)) continue;
      tell(wait, wait === first ? '' : '  and ');
      chain.push(...blockersOf(wait).flatMap((id) => graph.waits.get(id) ?? []));
    }
  }
  if (told.size > MAX_WAITS_TOLD) lines.push(`and ${count(told.size - MAX_WAITS_TOLD, 'more wait')}`);
  return lines;
}
