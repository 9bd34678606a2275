// A wait loop may count its turns in memory, and then no state of it ever repeats. But a dword that is only ever
// added to decides nothing, so a search may hold it at 0. Which dwords are such is found out as the code runs.

import { Op } from '../../isa/instructions';
import { Flag } from '../../isa/registers';
import { Store } from '../../machine/layout';
import type { Machine } from '../../machine/machine';
import { bufferedCount, firstEntry } from '../../machine/memory/store-buffer';
import { Access, type Observer } from '../../machine/observer';
import { Kind } from '../../machine/program';
import { Live, liveBefore, NO_HABITS } from '../moves/wiping/liveness';

const COUNTING = new Set([Op.Inc, Op.Dec, Op.Add, Op.Sub]);

export class Counters implements Observer {
  /** Whether a dword that was held at 0 has been put to use. The search must then start again. */
  mistaken = false;
  private readonly held = new Set<number>();
  private readonly used = new Set<number>();
  private trusted = true;

  constructor(private readonly machine: Machine) {}

  has(address: number): boolean {
    return this.held.has(address >> 2);
  }

  wipe(): void {
    const { machine, held } = this;
    const { memory, words } = machine;
    for (const index of held) memory.set(index, 0);
    for (let cpu = 0; held.size > 0 && cpu < machine.cpus; cpu++) {
      for (let i = 0; i < bufferedCount(machine, cpu); i++) {
        const entry = firstEntry(machine, cpu) + i * Store.Size;
        if (this.has(words[entry + Store.Address])) memory.set(entry + Store.Value, 0);
      }
    }
  }

  access(cpu: number, kind: Access, address: number): void {
    const index = address >> 2;
    if (!this.trusted || kind === Access.Drain || this.used.has(index)) return;
    if (this.counts(cpu)) this.held.add(index);
    else {
      this.used.add(index);
      if (this.held.delete(index)) this.mistaken = true;
    }
  }

  /** A handler can look at the flags, and a disk at any dword. */
  enter(): void {
    this.dma();
  }

  dma(): void {
    this.mistaken ||= this.held.size > 0;
    this.held.clear();
    this.trusted = false;
  }

  /** Whether the CPU's instruction adds to memory, and nobody looks at the flags that it sets. */
  private counts(cpu: number): boolean {
    const { machine } = this;
    const instruction = machine.instruction(cpu);
    if (!instruction || !COUNTING.has(instruction.op) || instruction.a.kind !== Kind.Memory) return false;
    const live = liveBefore(machine.program, NO_HABITS);
    return (
      !(machine.flags(cpu) & Flag.Interrupts) &&
      !(live[machine.program.ordinalAt(instruction.address) + 1] & Live.Flags)
    );
  }
}
