// Where names and registers are seen from: a frame of a CPU, or of a process that is on none.

import { actorBacktrace, backtrace } from '../../analysis/backtrace';
import { type CallFrame, ownCallsAt, withCalls } from '../../analysis/c/frames';
import { type Call, callsAt, globalsOf, localsOf } from '../../analysis/c/scopes';
import { frameReader, locate } from '../../analysis/c/variables';
import { viewOf } from '../../analysis/view';
import type { Variable } from '../../isa/debug-info';
import type { Image } from '../../isa/image';
import { Reg } from '../../isa/registers';
import { UserError } from '../../isa/user-error';
import type { MachineView, Storage } from '../../language/evaluation';
import type { ActorView } from '../../machine/ledger/ledger';
import type { Machine } from '../../machine/machine';

export function processOf(machine: Machine, pid: number): ActorView {
  const actor = machine.ledger.actor(pid);
  if (actor) return actor;
  throw new UserError(`there is no process ${pid} now; 'ps' lists them`);
}

interface Standpoint {
  /** Set only for a process that is on no CPU. */
  readonly pid?: number;
  readonly frame?: number;
  /** How many inlined calls that start at the CPU's `pc` count as not yet entered. */
  readonly hidden?: number;
  /** Names mean what they do there, rather than in the frame. */
  readonly namesAt?: number;
}

export class Scope {
  readonly pid: number | undefined;
  readonly frame: number;

  constructor(
    readonly machine: Machine,
    readonly cpu = 0,
    private readonly standpoint: Standpoint = {},
  ) {
    this.pid = standpoint.pid;
    this.frame = standpoint.frame ?? 0;
  }

  /** The innermost frame of an actor, wherever it is now. */
  static of(machine: Machine, id: number): Scope {
    const cpu = id < 0 ? -1 - id : processOf(machine, id).cpu;
    return new Scope(machine, cpu, cpu === undefined ? { pid: id } : {});
  }

  get image(): Image {
    return this.machine.image;
  }

  get actor(): number {
    return this.pid ?? this.machine.ledger.actorOn(this.cpu);
  }

  /** Whether its registers are the CPU's own. */
  get isLive(): boolean {
    if (this.pid !== undefined) return false;
    return this.frame === 0 || this.frames()[this.frame]?.esp === this.machine.register(this.cpu, Reg.Esp);
  }

  /** Where names are looked up from. */
  get pc(): number {
    return (
      this.standpoint.namesAt ??
      (this.isLive ? this.machine.pc(this.cpu) : (this.frames()[this.frame]?.pc ?? 0))
    );
  }

  /** The calls of C whose variables can be named, in the order in which they are tried. */
  get calls(): Call[] {
    const { namesAt, hidden } = this.standpoint;
    if (namesAt !== undefined) return ownCallsAt(this.image, namesAt).slice(hidden);
    const call = this.image.debug && this.frames()[this.frame]?.call;
    return call ? [call] : [];
  }

  but(changes: Standpoint): Scope {
    return new Scope(this.machine, this.cpu, { ...this.standpoint, ...changes });
  }

  /** The whole stack, innermost first. */
  frames(): CallFrame[] {
    const { machine, pid } = this;
    const frames =
      pid === undefined ? backtrace(machine, this.cpu) : actorBacktrace(machine, processOf(machine, pid));
    return withCalls(this.image, frames).slice(this.standpoint.hidden);
  }

  /** The frame that the selected one's routine returns to. */
  caller(): CallFrame | undefined {
    const frames = this.frames().slice(this.frame);
    return frames.find(({ esp }) => esp !== frames[0].esp);
  }

  /** The machine as the frame sees it. */
  view(): MachineView {
    const view = { ...viewOf(this.machine, this.cpu), locate: (variable: Variable) => this.locate(variable) };
    const frame = this.isLive ? undefined : this.frames()[this.frame];
    if (!frame) return view;
    // No CPU has this number, so `cpu0.eax` still means what it says.
    const own = -1;
    const ofCpu = (read: (cpu: number) => number, cpu: number): number => {
      if (cpu !== own || this.pid === undefined) return read(cpu === own ? this.cpu : cpu);
      throw new UserError(`process ${this.pid} is on no CPU, so only its pc and esp are known`);
    };
    return {
      ...view,
      currentCpu: own,
      pc: (cpu) => (cpu === own ? frame.pc : view.pc(cpu)),
      flags: (cpu) => ofCpu(view.flags, cpu),
      register: (cpu, n) =>
        cpu === own && n === Reg.Esp ? frame.esp : ofCpu((id) => view.register(id, n), cpu),
    };
  }

  /** In the nearest frame that has the variable, from the selected one outward. */
  private locate(variable: Variable): Storage {
    const { machine, image } = this;
    const frames = this.frames().slice(this.frame);
    const has = ({ pc }: CallFrame): boolean =>
      callsAt(image, pc).some((call) => localsOf(call).includes(variable));
    const frame = frames.find(has) ?? (globalsOf(image).includes(variable) ? frames[0] : undefined);
    if (!frame) throw new UserError(`'${variable.name}' is not in scope here`);
    const storage = locate(machine, frame, variable);
    if (storage.kind !== 'memory') return storage;
    // Under TSO, a thread sees its own variables through its store buffer.
    const read = frameReader(machine, frame);
    return { ...storage, readByte: (address) => read(address, 1) ?? machine.read(address, 1) };
  }
}
