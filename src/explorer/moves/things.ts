// What a step touches besides its CPU's registers and the memory that it names: devices, interrupts, the ledger's
// locks, other CPUs and the heap. Each goes into the footprint as a dword would, so races on it are found alike.

import { Op } from '../../isa/instructions';
import { Probe } from '../../isa/probes';
import { pendingFor } from '../../machine/cpu/lines';
import { addressOf } from '../../machine/cpu/operands';
import { Control } from '../../machine/devices/controller';
import { Timing } from '../../machine/devices/timers';
import { isInterrupt, Vector } from '../../machine/ending';
import { Board, Cpu, Hold, Status } from '../../machine/layout';
import type { Machine } from '../../machine/machine';
import type { Decoded } from '../../machine/program';
import { cpusOf, DEVICES, isEnabled } from '../agents';
import { type Footprint, objectAt, Thing, Use } from './footprint';
import type { Policy } from './rules';
import { LOCK_PROBES } from './traits';
import { Aside } from './wiping/marks';
import type { Wiper } from './wiping/wiper';

const OWN_VECTORS = (1 << Vector.Timer) | (1 << Vector.Ipi);
/** In bytes. */
const LARGE_BLOCK = 1024;

export class Things {
  /** Until a move has used one, no device but a timer can have anything to do. */
  anyDevice: boolean;

  constructor(
    private readonly machine: Machine,
    private readonly policy: Policy,
    private readonly footprint: Footprint,
    private readonly wiper: Wiper,
  ) {
    this.anyDevice = !policy.fromReset || !policy.reduce;
  }

  /** After an access to a device register. Returns whether it may let another agent move. */
  device(cpu: number, write: boolean, address: number, value: number, site: number): boolean {
    const { footprint, policy } = this;
    if (address === Timing.Time || address === Control.Count || address === Timing.Console) return false;
    if (!policy.devices) this.wiper.break('no-devices');
    if (address === Control.FaultAddress || address === Control.FaultStack) return false;
    if (address === Timing.Timer && policy.joinsTimers && write) return false;
    footprint.repeatable = false;
    if (address === Timing.Timer && policy.joinsTimers) return false;
    const use = write ? Use.Write : Use.Read;
    if ((address - Control.Vectors) >>> 0 < 4 * Vector.Count) {
      footprint.add(Thing.Vectors, use, site);
      return false;
    }
    if (address === Control.Pending) {
      footprint.add(Thing.Pending - cpu, use, site);
      footprint.add(Thing.Devices, write && value & ~OWN_VECTORS ? Use.Write : Use.Read, site);
      return false;
    }
    const target = address === Timing.Timer ? cpu : address === Control.Ipi ? value : undefined;
    if (target === undefined) this.changeDevices(site);
    else footprint.add(Thing.Pending - target, Use.Write, site);
    return true;
  }

  /** After a device has been used, or has done something by itself. */
  changeDevices(site: number): void {
    const { machine, footprint } = this;
    this.anyDevice = true;
    footprint.add(Thing.Devices, Use.Write, site);
    if (cpusOf(machine).some((cpu) => pendingFor(machine, cpu) & ~OWN_VECTORS))
      footprint.add(Thing.Lines, Use.Write, site);
    this.noteBusy();
  }

  noteBusy(): void {
    const { machine } = this;
    machine.memory.set(Aside.Busy, Number(DEVICES.some((agent) => isEnabled(machine, agent))));
  }

  /** The CPU has looked whether an interrupt is pending. Returns whether a device may have changed that. */
  poll(cpu: number, site: number): boolean {
    const { machine, footprint } = this;
    footprint.dependOn(machine.layout.board + Board.Pending);
    footprint.dependOn(Aside.Busy);
    footprint.add(Thing.Pending - cpu, Use.Read, site);
    footprint.add(Thing.Lines, Use.Read, site);
    return machine.words[Aside.Busy] !== 0 || (pendingFor(machine, cpu) & ~OWN_VECTORS) !== 0;
  }

  /** Returns whether the interrupt came from another agent. */
  enter(cpu: number, vector: number, site: number): boolean {
    const { footprint } = this;
    footprint.dependOn(this.machine.layout.vectors + vector);
    footprint.add(Thing.Vectors, Use.Read, site);
    if (!isInterrupt(vector) || (vector === Vector.Timer && this.policy.joinsTimers)) return false;
    footprint.add(Thing.Pending - cpu, Use.Write, site);
    if (!((1 << vector) & OWN_VECTORS)) {
      footprint.add(Thing.Devices, Use.Write, site);
      footprint.repeatable = false;
    }
    return true;
  }

  /** The run has ended, perhaps for want of a handler, or because a block had been freed. */
  end(site: number): void {
    const { ending, heap } = this.machine;
    this.footprint.add(Thing.Vectors, Use.Read, site);
    if (ending?.kind === 'fault' && heap.contains(ending.fault.address))
      this.lookAtBlock(ending.fault.address, site);
  }

  halt(cpu: number, site: number): void {
    const { machine, footprint } = this;
    if (!this.policy.finalHalts) footprint.add(Thing.Running - cpu, Use.Write, site);
    // The run goes on as long as one other CPU does.
    for (let other = 0; other < machine.cpus; other++) {
      if (other === cpu) continue;
      footprint.dependOn(machine.record(other) + Cpu.Status);
      if (machine.status(other) !== Status.Halted) return;
    }
  }

  probe(kind: Probe, x: number, y: number, site: number): void {
    const { machine, footprint } = this;
    footprint.add(objectAt(x), Use.Write, site);
    if (kind === Probe.Sync) this.writeAll(x, Math.min(y || 4, machine.config.ram), site);
    if (!this.policy.onlyLocks || !LOCK_PROBES.has(kind)) footprint.repeatable = false;
    else {
      for (const entry of machine.ledger.locks.entriesNear(x)) {
        for (let index = entry; index <= entry + Hold.Holder; index++) {
          footprint.dependOn(index);
          footprint.willWrite(index, machine.words[index]);
        }
      }
    }
  }

  /** Before an instruction of the runtime. Returns whether others can tell it, whatever it touches. */
  beforeRuntime(cpu: number, { op, a, b }: Decoded, site: number): boolean {
    const { machine, footprint, policy } = this;
    const [x, y] = [addressOf(machine, cpu, a), addressOf(machine, cpu, b)];
    footprint.repeatable &&= op !== Op.Startcpu && (op === Op.Printmem || policy.ownArenas);
    if (op === Op.Startcpu && x >>> 0 < machine.cpus) {
      const fresh = machine.status(x) === Status.Halted && machine.register(x, Cpu.Pc) === 0;
      if (!fresh && policy.finalHalts) this.wiper.break('final-halts');
      footprint.add(Thing.Running - x, Use.Write, site);
      return true;
    }
    if (op === Op.Blocksize) this.lookAtBlock(y, site);
    if (op !== Op.Allocate && op !== Op.Deallocate) return false;
    if (op === Op.Allocate && policy.ownArenas && !machine.heap.isLocal(cpu, x, y))
      this.wiper.break('own-arenas');
    if (!policy.ownArenas) footprint.add(Thing.Heap, Use.Write, site);
    return !policy.ownArenas;
  }

  /** To allocate or free a block is to write every dword of it. A large one is one thing, which all its users read. */
  block(start: number, size: number, site: number): void {
    const { footprint, machine } = this;
    if (size > LARGE_BLOCK) {
      footprint.add(objectAt(machine.heap.slotAt(start)), Use.Write, site);
      footprint.repeatable = false;
      return;
    }
    this.writeAll(start, Math.max(1, size), site);
    for (let word = start >> 2; word < (start + size + 3) >> 2; word++) footprint.willWrite(word, 0);
  }

  useBlock(address: number, site: number): void {
    const { footprint, machine } = this;
    if ((machine.heap.blockAt(address)?.size ?? 0) > LARGE_BLOCK)
      footprint.addOnce(objectAt(machine.heap.slotAt(address)), Use.Read, site);
    footprint.repeatable &&= this.policy.ownArenas;
  }

  /** For a step that depends on the block's being in use, and not on what it holds. */
  lookAtBlock(address: number, site: number): void {
    this.useBlock(address, site);
    this.footprint.add(address >> 2, Use.Read, site);
  }

  private writeAll(start: number, size: number, site: number): void {
    for (let word = start >>> 2; word <= (start + size - 1) >>> 2; word++)
      this.footprint.add(word, Use.Write, site);
  }
}
