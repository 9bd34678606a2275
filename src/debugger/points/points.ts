// Breakpoints, watchpoints and catchpoints, and the lookout that tells when a run meets one.

import type { Extent } from '../../isa/image';
import { Probe } from '../../isa/probes';
import type { UserError } from '../../isa/user-error';
import { tried } from '../../isa/user-error';
import type { Expression, MachineView } from '../../language/expression';
import type { Choice } from '../../machine/choice';
import { BLOCK_SIZE } from '../../machine/config';
import { cpuActor } from '../../machine/ledger/ledger';
import type { Machine } from '../../machine/machine';
import { isDevice } from '../../machine/memory/bus';
import { Access, type Observer } from '../../machine/observer';
import { Scope } from '../values/scope';

/** An expression as one actor sees it. On an access trigger it is the address of a local, which lasts only for a call. */
interface Seen {
  readonly expression: Expression;
  readonly actor: number;
}

export type Trigger =
  /** A CPU is about to start one of these instructions. */
  | { readonly kind: 'code'; readonly addresses: readonly number[] }
  /** `buffered` means writes as they enter a store buffer, rather than as they reach memory. */
  | ({
      readonly kind: 'access';
      readonly on: 'write' | 'read' | 'both' | 'buffered';
      readonly local?: Seen;
    } & Extent)
  /** The value changes. */
  | ({ readonly kind: 'value' } & Seen)
  /** `accepts` sees the CPU as it was before it entered the handler. */
  | { readonly kind: 'enter'; readonly accepts: (vector: number, cpu: number) => boolean }
  | { readonly kind: 'switch' };

export interface Point {
  readonly trigger: Trigger;
  readonly cpu?: number;
  readonly pid?: number;
  readonly condition?: Pick<Expression, 'evaluate'>;
}

export type Happening =
  | { readonly kind: 'code' }
  | {
      readonly kind: 'access';
      readonly by: Access | 'hand' | { readonly disk: number };
      readonly write: boolean;
      readonly address: number;
      readonly size: number;
      /** Undefined for a device register. */
      readonly old: number | undefined;
      readonly value: number;
    }
  /** A value is undefined if it cannot be evaluated. */
  | { readonly kind: 'value'; readonly old: number | undefined; readonly value: number | undefined }
  | { readonly kind: 'enter'; readonly vector: number }
  /** `to` is undefined for the idle loop. */
  | { readonly kind: 'switch'; readonly to: number | undefined };

export interface Hit<P extends Point = Point> {
  readonly point: P;
  readonly what: Happening;
  /** The step count before it happened. */
  readonly step: number;
  /** Who did it, and where, unless it was no CPU. */
  readonly by: { readonly cpu: number; readonly actor: number; readonly pc: number } | undefined;
  /** Why the condition could not be evaluated, which counts as a hit. */
  readonly trouble?: string;
}

const NONE: readonly never[] = [];

function hears(on: 'write' | 'read' | 'both' | 'buffered', kind: Access, tso: boolean): boolean {
  if (kind === Access.Read || kind === Access.AtomicRead || kind === Access.Inspect)
    return on === 'read' || on === 'both';
  return tso && kind === Access.Write ? on === 'buffered' : on === 'write' || on === 'both';
}

/** Watches one stretch of a run for some points. The machine must move only forward meanwhile. */
export class Lookout<P extends Point = Point> {
  readonly addresses: number[] = [];
  readonly observers: Observer[] = [];
  /** The most steps that may be taken between two calls of `after`. */
  readonly stride: number = Infinity;
  private readonly atAddress = new Map<number, P[]>();
  private readonly values = new Map<P, number | undefined>();
  /** Those of CPUs, which stay true as the machine runs. */
  private readonly views = new Map<number, MachineView>();
  /** What the step under way did. Conditions are tested once it is over. */
  private heard: Hit<P>[] = [];
  private lastWriter: Hit['by'];

  constructor(
    private readonly machine: Machine,
    points: readonly P[],
  ) {
    for (const point of points) {
      const { trigger } = point;
      if (trigger.kind === 'code') {
        for (const address of trigger.addresses)
          this.atAddress.set(address, [...(this.atAddress.get(address) ?? []), point]);
        this.addresses.push(...trigger.addresses);
      } else if (trigger.kind === 'value') {
        const { addresses, computed, registers } = trigger.expression.reads;
        if (computed || registers.length > 0) this.stride = 1;
        this.values.set(point, this.valueOf(trigger));
        this.observers.push(this.writesTo(addresses));
      } else this.observers.push(this.observerOf(point, trigger));
    }
  }

  /** The breakpoints at which the CPU stands, if it is about to start an instruction. */
  before(cpu: number): readonly Hit<P>[] {
    const { machine } = this;
    const points = this.addresses.length > 0 ? this.atAddress.get(machine.pc(cpu)) : undefined;
    if (!points || !machine.atInstruction(cpu)) return NONE;
    const by = this.doer(cpu);
    return points.flatMap((point) => this.sift({ point, what: { kind: 'code' }, step: machine.steps, by }));
  }

  /** What the last step met. `by` is whoever began the slice. */
  after(by: Hit['by']): readonly Hit<P>[] {
    for (const [point, old] of this.values) {
      const value = point.trigger.kind === 'value' ? this.valueOf(point.trigger) : old;
      // A variable of C comes and goes with its call and its register, and that is no change.
      const inC = this.machine.image.debug !== undefined;
      if (value === old || (inC && value === undefined)) continue;
      this.values.set(point, value);
      if (inC && old === undefined) continue;
      const step = this.machine.steps - 1;
      this.heard.push({ point, what: { kind: 'value', old, value }, step, by: this.lastWriter ?? by });
    }
    this.lastWriter = undefined;
    return this.heard.length === 0 ? NONE : this.heard.splice(0).flatMap((hit) => this.sift(hit));
  }

  /** Whoever is about to take this choice, if that matters to `after`. */
  taker(choice: Choice): Hit['by'] {
    return this.values.size > 0 && 'cpu' in choice ? this.doer(choice.cpu) : undefined;
  }

  private doer(cpu: number): Hit['by'] {
    return { cpu, actor: this.machine.ledger.actorOn(cpu), pc: this.machine.pc(cpu) };
  }

  private attempt(expression: Pick<Expression, 'evaluate'>, actor: number): number | UserError {
    return tried(() => {
      const view = this.views.get(actor) ?? Scope.of(this.machine, actor).view();
      if (actor < 0) this.views.set(actor, view);
      return expression.evaluate(view);
    });
  }

  private valueOf({ expression, actor }: Seen): number | undefined {
    const value = this.attempt(expression, actor);
    return typeof value === 'number' ? value : undefined;
  }

  /** The hit, if it passes its point's filters and condition. */
  private sift(hit: Hit<P>): readonly Hit<P>[] {
    const { point, by, what } = hit;
    if (point.cpu !== undefined && point.cpu !== by?.cpu) return NONE;
    const { trigger } = point;
    if (trigger.kind === 'access' && trigger.local && this.valueOf(trigger.local) !== trigger.start)
      return NONE;
    const arrives = what.kind === 'switch' && what.to === point.pid;
    if (point.pid !== undefined && point.pid !== by?.actor && !arrives) return NONE;
    const value = point.condition ? this.attempt(point.condition, cpuActor(by?.cpu ?? 0)) : 1;
    if (typeof value !== 'number') return [{ ...hit, trouble: value.message }];
    return value === 0 ? NONE : [hit];
  }

  private hear(point: P, cpu: number | undefined, what: Happening): void {
    const { machine } = this;
    this.heard.push({ point, what, step: machine.steps, by: cpu === undefined ? undefined : this.doer(cpu) });
    machine.stop();
  }

  /** Ends the slice at each write to these words, so that an expression over them is evaluated in time. */
  private writesTo(addresses: readonly number[]): Observer {
    const words = new Set(addresses.map((address) => address >> 2));
    return {
      watch: addresses.map((start) => ({ start, end: start + 1 })),
      access: (cpu, kind, address) => {
        if (!words.has(address >> 2) || !hears('write', kind, this.machine.tso)) return;
        this.lastWriter = this.doer(cpu);
        this.machine.stop();
      },
    };
  }

  private observerOf(point: P, trigger: Trigger & { kind: 'access' | 'enter' | 'switch' }): Observer {
    if (trigger.kind === 'access') return this.accessObserver(point, trigger);
    if (trigger.kind === 'enter') {
      return {
        enter: (cpu, vector) => {
          if (trigger.accepts(vector, cpu)) this.hear(point, cpu, { kind: 'enter', vector });
        },
      };
    }
    return {
      probe: (cpu, kind, pid) => {
        if (kind === Probe.Switch || kind === Probe.Idle)
          this.hear(point, cpu, { kind: 'switch', to: kind === Probe.Switch ? pid : undefined });
      },
    };
  }

  private accessObserver(point: P, { start, end, on }: Trigger & { kind: 'access' }): Observer {
    const { machine } = this;
    type By = (Happening & { kind: 'access' })['by'];
    const touches = (address: number, size: number, write: boolean): boolean =>
      address >>> 0 < end && (address >>> 0) + size > start && on !== (write ? 'read' : 'write');
    const note = (
      cpu: number | undefined,
      by: By,
      write: boolean,
      at: number,
      size: number,
      value: number,
    ): void => {
      const old = machine.isReadable(at, size) ? machine.read(at, size) : undefined;
      this.hear(point, cpu, { kind: 'access', by, write, address: at, size, old, value });
    };
    if (isDevice(start)) {
      return {
        device(cpu, write, address, value) {
          if (touches(address, 4, write))
            note(cpu, write ? Access.Write : Access.Read, write, address, 4, value);
        },
      };
    }
    return {
      watch: [{ start, end }],
      access(cpu, kind, address, size, value) {
        if (address < end && address + size > start && hears(on, kind, machine.tso))
          note(cpu, kind, !hears('read', kind, false), address, size, value);
      },
      dma(disk, toMemory, address) {
        if (on !== 'buffered' && touches(address, BLOCK_SIZE, toMemory))
          note(undefined, { disk }, toMemory, Math.max(start & -4, address), 4, 0);
      },
      event(choice) {
        if (choice.kind === 'set-memory' && on !== 'buffered' && touches(choice.address, choice.size, true))
          note(undefined, 'hand', true, choice.address, choice.size, choice.value);
      },
    };
  }
}
