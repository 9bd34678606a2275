// The proof that a run is stuck: every state that can follow, and no way on among them.
//
// CPUs that change nothing that the others touch are searched apart, so 64 that spin cost 64 small searches and
// not their product. Those that do disturb each other are put in one group, and searched again together.

import { Probe } from '../../isa/probes';
import { Control } from '../../machine/devices/controller';
import { Timing } from '../../machine/devices/timers';
import { Status } from '../../machine/layout';
import type { Machine } from '../../machine/machine';
import { Access, type Observer } from '../../machine/observer';
import { cpusOf, DEVICES, drainsOf, isEnabled, timersOf } from '../agents';
import { exitFor, StateGraph } from '../graph/graph';
import { Lessons } from '../learning/lessons';
import type { Counters } from './counters';
import { experiment, STALL_RULES } from './experiment';
import type { TimeWatch } from './time';

export type Closure = 'closed' | 'open' | 'too-large';

/** The device registers through which a CPU affects only itself. */
const OWN_REGISTERS = new Set<number>([Control.Count, Timing.Timer, Timing.Time]);

/** Stands in a footprint for all that the ledger knows of processes. */
const PROCESSES = -1;

/** The dwords that a group of CPUs touches, and those that it changes. */
class Footprint implements Observer {
  readonly touched = new Set<number>();
  readonly changed = new Set<number>();
  usesDevices = false;
  canHalt = false;

  constructor(
    private readonly machine: Machine,
    readonly cpus: readonly number[],
  ) {}

  access(_cpu: number, kind: Access, address: number, size: number, value: number): void {
    this.touched.add(address >> 2);
    const writes = kind === Access.Write || kind === Access.AtomicWrite || kind === Access.Drain;
    if (writes && this.machine.memory.read(address, size) !== value) this.changed.add(address >> 2);
  }

  device(_cpu: number, _write: boolean, address: number): void {
    this.usesDevices ||= !OWN_REGISTERS.has(address | 0);
  }

  probe(_cpu: number, kind: Probe, x: number): void {
    if (kind === Probe.Want || kind === Probe.Cancel || kind === Probe.Try || kind > Probe.Reap) return;
    const key = kind >= Probe.Spawn ? PROCESSES : x >> 2;
    this.touched.add(key);
    this.changed.add(key);
  }

  disturbs(other: Footprint, counters: Counters): boolean {
    return (
      this.usesDevices ||
      [...this.changed].some((index) => other.touched.has(index) && !counters.has(4 * index))
    );
  }
}

export class Prover {
  /** The work done so far, which is no less than the steps in any loop that was followed. */
  spent = 0;
  private readonly lessons = new Lessons();

  constructor(
    private readonly machine: Machine,
    private readonly time: TimeWatch,
    private readonly counters: Counters,
    private readonly work: number,
  ) {}

  /** Leaves the machine as it was. */
  prove(): Closure {
    const { machine, counters } = this;
    const cpus = cpusOf(machine);
    let waiting = DEVICES.some((agent) => isEnabled(machine, agent)) ? [cpus] : cpus.map((cpu) => [cpu]);
    let apart: Footprint[] = [];
    for (let group = waiting.pop(); group; group = waiting.pop()) {
      const footprint = this.search(group);
      if (typeof footprint === 'string') return footprint;
      const met = apart.filter(
        (other) => other.disturbs(footprint, counters) || footprint.disturbs(other, counters),
      );
      apart = apart.filter((other) => !met.includes(other));
      if (footprint.usesDevices && group.length < cpus.length) [waiting, apart] = [[cpus], []];
      else if (met.length > 0) waiting.push([footprint, ...met].flatMap((each) => each.cpus));
      else apart.push(footprint);
    }
    return apart.every(({ canHalt }) => canHalt) || this.countsWork(apart) ? 'open' : 'closed';
  }

  /** Whether a counter runs while other data changes too. It then counts work that is done, and not a wait. */
  private countsWork(footprints: readonly Footprint[]): boolean {
    const changed = footprints.flatMap(({ changed }) => [...changed].map((index) => 4 * index));
    const data = changed.filter((address) => !this.machine.stacks.rangeAt(address).stack);
    const counted = data.filter((address) => this.counters.has(address));
    return counted.length > 0 && counted.length < data.length;
  }

  private search(cpus: readonly number[]): Footprint | Exclude<Closure, 'closed'> {
    const { machine, counters } = this;
    const footprint = new Footprint(machine, cpus);
    const whole = cpus.length === machine.cpus;
    const agents = [...cpus, ...drainsOf(machine, cpus), ...timersOf(cpus), ...(whole ? DEVICES : [])];
    const visit = (): void => {
      footprint.canHalt ||= cpus.every((cpu) => machine.status(cpu) === Status.Halted);
    };
    visit();
    if (!agents.some((agent) => isEnabled(machine, agent))) return footprint;
    const result = experiment(machine, (goesOn) => {
      let met = false;
      counters.mistaken = false;
      const graph = new StateGraph(machine, {
        ...STALL_RULES,
        longest: Math.min(STALL_RULES.longest, Math.ceil(this.work)),
        lessons: this.lessons,
        agents,
        judge: () => 'ok',
        visit: () => {
          visit();
          met ||= goesOn();
        },
        wipe: () => counters.wipe(),
        maxWork: this.work - this.spent,
        observers: [footprint, this.time, counters],
      });
      for (let state = 0; state < graph.size; state++) {
        const before = graph.work;
        graph.expand(state);
        this.spent += graph.work - before;
        if (graph.maker.stale || counters.mistaken) return undefined;
        for (let edge = graph.firstEdge(state); edge < graph.endEdge(state); edge++)
          met ||= graph.target(edge) === exitFor('ok');
        if (met || goesOn() || this.time.matters) return 'open';
        if (this.spent > this.work || graph.maker.cuts.size > 0) return 'too-large';
      }
      return footprint;
    });
    return result ?? this.search(cpus);
  }
}
