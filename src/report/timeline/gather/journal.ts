// What a replay has seen so far, in bounded memory: when it is full, the oldest events go.

import { backtrace } from '../../../analysis/backtrace';
import { dataName, entryOf } from '../../../analysis/names';
import { ownPlace } from '../../../analysis/places';
import { hasThreads } from '../../../analysis/uses';
import { isInterrupt } from '../../../machine/ending';
import type { Machine } from '../../../machine/machine';
import type { Kind } from '../model';

/** A process, or a CPU that runs none. Each process has its own, even if a pid is used again. */
export interface Who {
  readonly id: number;
  /** A thread's is known only once it has got there. */
  entry: number;
}

export interface Moment {
  readonly time: number;
  readonly step: number;
  /** The instruction to show for it, or 0. */
  readonly pc: number;
}

export type LaneId = `cpu ${number}` | `process ${number}` | `disk ${number}` | 'output';

export interface Happening {
  readonly kind: Kind;
  readonly lane: LaneId;
  readonly from: Moment;
  readonly end: number;
  readonly who?: Who;
  /** An address or a vector, as the kind needs; or the text itself. */
  readonly about?: number | string;
  /** For a wakeup: who woke, and on which CPU. */
  readonly woken?: { readonly who: Who; readonly cpu: number };
}

export const MAX_EVENTS = 200_000;

/** Backtraces are slow. Further than this from the end of a run, only so many steps pay for one. */
const CLOSING_STEPS = 8_000_000;
const STEPS_FOR_A_BACKTRACE = 2000;

export class Journal {
  /** A ring, once it is full. */
  private readonly ring: Happening[] = [];
  private count = 0;
  private readonly people = new Map<number, Who>();
  private readonly names = new Map<number, string>();
  private tracedAt = -Infinity;
  /** When the latest event to have been dropped ended. */
  completeFrom = 0;

  constructor(
    readonly machine: Machine,
    private readonly totalSteps: number,
  ) {}

  get dropped(): number {
    return this.count - this.ring.length;
  }

  get events(): readonly Happening[] {
    return this.ring;
  }

  get time(): number {
    return this.machine.clock.time;
  }

  add(happening: Happening): void {
    const slot = this.count++ % MAX_EVENTS;
    if (slot < this.ring.length) this.completeFrom = this.ring[slot].end;
    this.ring[slot] = happening;
  }

  /** With a CPU: at the innermost place of its backtrace that is in the user's own source. */
  now(cpu?: number): Moment {
    const { machine, time } = this;
    const step = machine.steps;
    if (cpu === undefined) return { time, step, pc: 0 };
    if (this.totalSteps - step > CLOSING_STEPS && step - this.tracedAt < STEPS_FOR_A_BACKTRACE)
      return { time, step, pc: machine.pc(cpu) };
    this.tracedAt = step;
    const frames = backtrace(machine, cpu);
    if (hasThreads(machine.image)) {
      const who = this.whoOn(cpu);
      who.entry =
        entryOf(
          machine.image,
          frames.map(({ pc }) => pc),
        ) || who.entry;
    }
    // What a handler does is not the doing of the line that it interrupted.
    const interrupted = frames.findIndex(({ vector = 0 }) => isInterrupt(vector));
    return {
      time,
      step,
      pc: ownPlace(machine.image, interrupted > 0 ? frames.slice(0, interrupted) : frames) ?? 0,
    };
  }

  who(id: number): Who {
    const { entries } = this.machine.config;
    return this.people.get(id) ?? this.introduce(id, id < 0 ? entries[(-1 - id) % entries.length] : 0);
  }

  whoOn(cpu: number): Who {
    return this.who(this.machine.ledger.actorOn(cpu));
  }

  introduce(id: number, entry: number): Who {
    const who = { id, entry };
    this.people.set(id, who);
    return who;
  }

  /** With a CPU, the first time: a lock in the heap has a name only while someone points to it. */
  nameOf(address: number, cpu?: number): string {
    const name = this.names.get(address) ?? dataName(this.machine, address, cpu);
    this.names.set(address, name);
    return name;
  }

  forget(id: number): void {
    this.people.delete(id);
  }
}
