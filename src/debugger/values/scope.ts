// Where names and registers are seen from: a frame of a CPU, or of a process that is on none.

import { actorBacktrace, backtrace, type StackFrame } from '../../analysis/backtrace';
import { viewOf } from '../../analysis/view';
import type { Image } from '../../isa/image';
import { Reg } from '../../isa/registers';
import { UserError } from '../../isa/user-error';
import type { MachineView } from '../../language/expression';
import type { ActorView } from '../../machine/ledger/ledger';
import type { Machine } from '../../machine/machine';

export function processOf(machine: Machine, pid: number): ActorView {
  const actor = machine.ledger.actor(pid);
  if (actor) return actor;
  throw new UserError(`there is no process ${pid} now; 'ps' lists them`);
}

export class Scope {
  /** `pid` is set only for a process that is on no CPU. */
  constructor(
    readonly machine: Machine,
    readonly cpu = 0,
    readonly pid?: number,
    readonly frame = 0,
    private readonly namesAt?: number,
  ) {}

  get image(): Image {
    return this.machine.image;
  }

  /** Whether its registers are the CPU's own. */
  get isLive(): boolean {
    return this.frame === 0 && this.pid === undefined;
  }

  /** Where names are looked up from. */
  get pc(): number {
    return this.namesAt ?? (this.isLive ? this.machine.pc(this.cpu) : (this.frames()[this.frame]?.pc ?? 0));
  }

  /** The same, but names mean what they do at `pc`. */
  from(pc: number): Scope {
    return new Scope(this.machine, this.cpu, this.pid, this.frame, pc);
  }

  /** The whole stack, innermost first. */
  frames(): StackFrame[] {
    const { machine, pid } = this;
    return pid === undefined
      ? backtrace(machine, this.cpu)
      : actorBacktrace(machine, processOf(machine, pid));
  }

  /** The machine as the frame sees it. */
  view(): MachineView {
    const view = viewOf(this.machine, this.cpu);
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
}
