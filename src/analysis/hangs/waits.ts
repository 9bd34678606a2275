// A stall in words: the cycles of waits, and then each chain of waits down to its cause.

import { Flag } from '../../isa/registers';
import { symbolTable } from '../../language/symbols';
import { firstVector, pendingFor } from '../../machine/cpu/lines';
import { vectorName } from '../../machine/devices/list';
import { ActorState, Cpu, NOBODY, Status } from '../../machine/layout';
import type { ActorView } from '../../machine/ledger/ledger';
import type { Machine } from '../../machine/machine';
import { isDevice } from '../../machine/memory/bus';
import type { Finding } from '../../schedule/verdict';
import { count, hex, listed, ranges } from '../../text/words';
import { backtrace } from '../backtrace';
import { functionToStart } from '../c/threads';
import { actorName, dataName, isC, placeName, quoted, routineName } from '../names';
import { isInternal, isOwnCode, placeOf } from '../places';
import { hasThreads } from '../uses';
import { isSemaphore } from './semaphores';
import { staysMasked } from './spin';
import { blockersOf, type Wait, type WaitGraph, waitGraph } from './wait-graph';

const MAX_WAITS_TOLD = 48;
const MOST_MASKED_TOLD = 8;
/** More waits than this that are alike are told as one. */
const MOST_TOLD_APART = 3;

/** `the timer interrupt`, if that is pending for a CPU that is masked or has halted; else nothing. */
export function maskedInterrupts(machine: Machine, cpu: number): string {
  const halted = machine.status(cpu) === Status.Halted;
  // What is open to every CPU is not held up by one that has halted.
  const pending = halted
    ? machine.register(cpu, Cpu.Pending)
    : machine.flags(cpu) & Flag.Interrupts
      ? 0
      : pendingFor(machine, cpu);
  const names: string[] = [];
  for (let bits = pending; bits; bits &= bits - 1) names.push(`the ${vectorName(firstVector(bits))}`);
  return listed(names);
}

class Teller {
  constructor(
    private readonly machine: Machine,
    private readonly graph: WaitGraph,
  ) {}

  /** `CPU 1 spins at a.asm:9 for 'busy', held by CPU 0, which has halted at a.asm:14`. */
  tell(wait: Wait): string {
    return `${this.name(wait.actor.id)}${this.verb(wait)}s${this.at(wait.place)}${this.object(wait)}`;
  }

  /** What waits have in common if they can be told as one. Those who spin stand all over their loop. */
  likeness(wait: Wait): string {
    const { actor, place = 0, polled } = wait;
    return `${actor.id < 0}${this.verb(wait)} ${polled ? routineName(this.machine.image, place) : place}${this.object(wait)}`;
  }

  /** `CPUs 1-63 spin at a.asm:9 for 'busy', held by CPU 0`. */
  tellAlike(waits: readonly Wait[]): string {
    const [first] = waits;
    const ids = waits.map(({ actor }) => (actor.id < 0 ? -1 - actor.id : actor.id));
    const entries = new Set(waits.map(({ actor }) => symbolTable(this.machine.image).describe(actor.entry)));
    const who =
      first.actor.id < 0
        ? `${hasThreads(this.machine.image) ? 'threads' : 'CPUs'} ${ranges(ids)}`
        : `processes ${ranges(ids)} (${listed([...entries])})`;
    const places = waits.flatMap(({ place }) => place ?? []).sort((a, b) => a - b);
    const round = this.at(places[0]) === this.at(places.at(-1)) ? '' : ' in the loop';
    return `${who}${this.verb(first)}${round}${this.at(places[0])}${this.object(first)}`;
  }

  /** Of a process that has stopped its CPU, and so will never end. */
  tellHalted(actor: ActorView): string {
    const at = this.at(placeOf(this.machine, actor));
    return `${this.name(actor.id)} has halted CPU ${actor.cpu}${at}: 'halt' stops a CPU, and does not end a process`;
  }

  /** Why a CPU that spins gets no interrupt, though it or another may be waiting for the handler. */
  tellMasked({ actor: { cpu, handlers }, on }: Wait): string | undefined {
    const { machine } = this;
    if (cpu === undefined || machine.flags(cpu) & Flag.Interrupts) return undefined;
    if (
      on.kind === 'memory' &&
      handlers > 0 &&
      backtrace(machine, cpu).every(({ vector }) => vector === undefined)
    )
      return `CPU ${cpu} has left a handler without 'iret', so its interrupts are still masked`;
    const pending = maskedInterrupts(machine, cpu);
    return pending && staysMasked(machine, cpu)
      ? `CPU ${cpu} has ${pending} pending, but its interrupts are masked`
      : undefined;
  }

  private verb({ actor, on, polled }: Wait): string {
    // How the C runtime waits is its own affair.
    if (hasThreads(this.machine.image) && on.kind !== 'memory' && actor.wants.length + actor.blockedOn > 0)
      return ' wait';
    const where = actor.cpu !== undefined && actor.handlers > 0 ? ', in an interrupt handler,' : '';
    return `${where} ${actor.state === ActorState.Blocked ? 'sleep' : polled ? 'spin' : 'wait'}`;
  }

  private object(wait: Wait): string {
    const { machine } = this;
    const { image } = machine;
    const { actor, on, holders, polled = [] } = wait;
    const { still } = this.graph;
    const reading = listed(
      polled.map(({ address, value }) =>
        isDevice(address)
          ? `${value} from the device register ${hex(address)}`
          : isC(image, wait.place ?? 0)
            ? `${dataName(machine, address, actor.cpu)} = ${value}`
            : `[${symbolTable(image).describe(address)}] = ${value}`,
      ),
    );
    switch (on.kind) {
      case 'memory':
        if (
          polled.length > 0 &&
          polled.every(({ address }) => isInternal(image, address)) &&
          isOwnCode(image, wait.place ?? 0)
        )
          return " in a loop that reads only a library's own data";
        return reading ? `, reading ${reading}` : ' in a loop that reads nothing shared';
      case 'channel':
        return ` on ${quoted(machine, on.address, actor.cpu)}${still ? ', and nobody is left to wake it' : ''}`;
      case 'process': {
        const child = this.graph.actors.get(holders[0])?.parent === actor.id;
        const whom = this.holder(wait, holders[0]);
        if (holders[0] < 0) return ` for the end of ${whom}`;
        return child
          ? `, waiting for its child, ${whom}`
          : ` on ${quoted(machine, on.address, actor.cpu)}, waiting for ${whom}`;
      }
      case 'lock': {
        const lock = ` for ${quoted(machine, on.address, actor.cpu)}`;
        if (holders.length === 0)
          return reading ? `${lock}, reading ${reading}` : `${lock}, which nobody holds`;
        const probed = actor.wants.includes(on.address) || !reading;
        const held = listed(holders.map((id) => this.holder(wait, id)));
        return `${lock}${probed ? '' : ` (it reads ${reading})`}, held by ${held}`;
      }
      case 'semaphore': {
        const value = on.value === undefined ? '' : ` (value ${on.value})`;
        const taken = holders.length > 0 ? `, last taken by ${this.holder(wait, holders[0])}` : '';
        const last = still && !blockersOf(wait).some((id) => this.graph.waits.has(id));
        return ` for the semaphore ${quoted(machine, on.address, actor.cpu)}${value}${taken}${last ? '; nobody is left to V it' : ''}`;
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
    if (status === Status.Halted) return hasThreads(machine.image) ? 'has ended' : `has halted${at}`;
    if (functionToStart(machine, actor.cpu) !== undefined) return `is about to start${at}`;
    if (status === Status.Waiting) return `sleeps in wfi${at}`;
    const masked = id >= 0 && !(machine.flags(actor.cpu) & Flag.Interrupts) ? ', interrupts masked' : '';
    return `is running${id < 0 ? '' : ` on CPU ${actor.cpu}`}${at}${masked}`;
  }

  private name(id: number): string {
    return actorName(this.machine, id);
  }

  private at(pc: number | undefined): string {
    return pc === undefined ? '' : ` at ${placeName(this.machine.image, pc)}`;
  }
}

/** One wait of the graph as a sentence. */
export function describeWait(machine: Machine, graph: WaitGraph, wait: Wait): string {
  return new Teller(machine, graph).tell(wait);
}

/** For each wait that is one of a crowd, the crowd. */
function crowdsOf(teller: Teller, waits: readonly Wait[]): Map<Wait, Wait[]> {
  const alike = new Map<string, Wait[]>();
  for (const wait of waits) {
    const likeness = teller.likeness(wait);
    alike.set(likeness, [...(alike.get(likeness) ?? []), wait]);
  }
  const crowds = [...alike.values()].filter((crowd) => crowd.length > MOST_TOLD_APART);
  return new Map(crowds.flatMap((crowd) => crowd.map((wait) => [wait, crowd])));
}

/** A stall as cycles and chains of waits, one line each. Empty if nobody waits. */
export function explainWaits(machine: Machine, graph: WaitGraph = waitGraph(machine)): string[] {
  const teller = new Teller(machine, graph);
  const all = [...graph.waits.values()];
  const inCycles = new Set(graph.cycles.flat());
  const crowds = crowdsOf(
    teller,
    all.filter((wait) => !inCycles.has(wait)),
  );
  const lines: string[] = [];
  const told = new Set<Wait>();
  let shown = 0;
  let omitted = 0;
  const tell = (wait: Wait, margin: string): void => {
    const crowd = crowds.get(wait) ?? [wait];
    for (const each of crowd) told.add(each);
    if (shown++ >= MAX_WAITS_TOLD) omitted += crowd.length;
    else lines.push(margin + (crowd.length > 1 ? teller.tellAlike(crowd) : teller.tell(wait)));
  };

  for (const cycle of graph.cycles) {
    if (cycle.length > 1 && shown < MAX_WAITS_TOLD) lines.push(`a cycle of ${cycle.length} waits:`);
    for (const wait of cycle) tell(wait, cycle.length > 1 ? '  ' : '');
  }
  // A chain starts at someone for whom nobody waits.
  const awaited = new Set(all.flatMap(blockersOf));
  for (const first of [...all.filter(({ actor }) => !awaited.has(actor.id)), ...all]) {
    const chain = [first];
    for (let wait = chain.pop(); wait; wait = chain.pop()) {
      if (told.has(wait)) continue;
      tell(wait, wait === first ? '' : '  and ');
      chain.push(...blockersOf(wait).flatMap((id) => graph.waits.get(id) ?? []));
    }
  }
  if (omitted > 0) lines.push(`and ${count(omitted, 'more wait')}`);
  const masked = all.flatMap((wait) => teller.tellMasked(wait) ?? []);
  for (let cpu = 0; cpu < machine.cpusStarted && all.length > 0; cpu++) {
    const pending = machine.status(cpu) === Status.Halted && maskedInterrupts(machine, cpu);
    if (pending) masked.push(`CPU ${cpu} has ${pending} pending, but has halted`);
  }
  lines.push(...masked.slice(0, MOST_MASKED_TOLD));
  for (const actor of graph.actors.values()) {
    const halted = actor.id >= 0 && actor.cpu !== undefined && machine.status(actor.cpu) === Status.Halted;
    if (halted && actor.state !== ActorState.Exited && !machine.ending) lines.push(teller.tellHalted(actor));
  }
  return lines;
}

/** Those who want a lock that nobody holds just now, and so wait for nobody. A starved CPU is often among them. */
export function explainWants(machine: Machine, graph: WaitGraph): string[] {
  const wanting = new Map<number, string[]>();
  for (const { id, wants } of graph.actors.values()) {
    const lock = wants.at(-1);
    if (
      lock === undefined ||
      graph.waits.has(id) ||
      isSemaphore(machine, lock) ||
      machine.ledger.locks.find(lock) >= 0
    )
      continue;
    wanting.set(lock, [...(wanting.get(lock) ?? []), actorName(machine, id)]);
  }
  return [...wanting].map(
    ([lock, who]) =>
      `${listed(who)} ${who.length > 1 ? 'want' : 'wants'} ${quoted(machine, lock)}, which nobody holds just now`,
  );
}

/** The verdict on a machine that has no choice left. */
export function standstillOf(machine: Machine): Finding {
  return {
    verdict: 'deadlock',
    message: 'every CPU that has not halted is asleep, and nothing can wake one',
    details: explainWaits(machine),
  };
}
