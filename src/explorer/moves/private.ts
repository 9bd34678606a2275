// A dword of a CPU's own stack that nobody else ever touches is as good as a register. So a wait may make calls and
// keep values there. That a dword is private is a guess, and any access by another CPU or a device refutes it.

import { Flag, Reg } from '../../isa/registers';
import { addressOf } from '../../machine/cpu/operands';
import type { Machine } from '../../machine/machine';
import type { Decoded } from '../../machine/program';
import type { Footprint } from './footprint';
import type { Policy } from './rules';

export class PrivateStacks {
  /** Where the CPUs' own stacks start. They reach to the end of RAM. */
  private readonly start: number;

  constructor(
    private readonly machine: Machine,
    private readonly policy: Policy,
    private readonly footprint: Footprint,
  ) {
    this.start = machine.stacks.ofCpu[machine.cpus - 1].start;
  }

  /** For every access. A device has no `cpu`. */
  note(cpu: number | undefined, word: number): void {
    if (word << 2 < this.start || (cpu !== undefined && this.isOwn(cpu, word << 2, 4))) return;
    const { lessons } = this.policy;
    if (lessons.takenForPrivate.has(word)) lessons.learn(lessons.notPrivate, word);
    else lessons.notPrivate.add(word);
  }

  /** Whether the CPU's next instruction, which has `Trait.Stacks`, touches only private dwords and is sure to go on. */
  claim(cpu: number, { args, effects }: Decoded): boolean {
    const { machine, policy } = this;
    const { stack, growth = 0 } = effects;
    const esp = machine.register(cpu, Reg.Esp);
    const extents = effects.memory.map((i) => [addressOf(machine, cpu, args[i]), args[i].size]);
    for (let at = 0; at < Math.abs(stack); at += 4) extents.push([esp - Math.max(0, stack) + at, 4]);
    const isPrivate = ([address, size]: number[]): boolean =>
      size <= 4 &&
      address % size === 0 &&
      this.isOwn(cpu, address, size) &&
      !policy.known.notPrivate.has(address >> 2) &&
      !policy.observed.looksAt(address >> 2);
    const staysOn = this.isOwn(cpu, esp, 0) && this.isOwn(cpu, esp - growth, 0);
    if (machine.flags(cpu) & Flag.User || !staysOn || !extents.every(isPrivate)) return false;

    const { lessons } = policy;
    for (const [address] of extents) {
      this.footprint.dependOn(address >> 2);
      lessons.takenForPrivate.add(address >> 2);
      if (lessons.notPrivate.has(address >> 2)) lessons.count++;
    }
    return effects.flow !== 'return' || machine.program.at(machine.words[esp >> 2]) !== undefined;
  }

  private isOwn(cpu: number, address: number, size: number): boolean {
    const { start, end } = this.machine.stacks.ofCpu[cpu];
    return address >= start && address + size <= end;
  }
}
