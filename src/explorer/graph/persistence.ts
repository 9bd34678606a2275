// Partial-order reduction by persistent sets (Godefroid), for programs without loops, such as litmus tests.
//
// If nothing that the other agents can still do conflicts with the next steps of some few, it is enough to try
// those few: the others lose nothing by waiting. That needs to know what each CPU may still touch, so it pays
// only where the code runs straight through and names its addresses. With no loops, nobody waits for ever.

import { Op } from '../../isa/instructions';
import { Reg } from '../../isa/registers';
import { Store } from '../../machine/layout';
import type { Machine } from '../../machine/machine';
import { isDevice } from '../../machine/memory/bus';
import { bufferedCount } from '../../machine/memory/store-buffer';
import { type Decoded, Kind } from '../../machine/program';
import { Agent } from '../agents';

/** Sets of dwords, as bits. Dwords may share a bit, which only makes for conflicts that are not real. */
interface Footprint {
  readonly reads: number;
  readonly writes: number;
  /** The same for this instruction and all that can follow it, and the most stores among those. */
  readonly laterReads: number;
  readonly laterWrites: number;
  readonly laterStores: number;
  /** It drains the store buffer, which comes to the same as waiting until that is empty. */
  readonly fence: boolean;
}

const NOTHING: Footprint = {
  reads: 0,
  writes: 0,
  laterReads: 0,
  laterWrites: 0,
  laterStores: 0,
  fence: false,
};

const UNKNOWN_REACH = new Set([
  ...[Op.Push, Op.Pop, Op.Pushf, Op.Popf, Op.Call, Op.Ret, Op.Insque, Op.Remque, Op.Bt, Op.Bts, Op.Btr],
  ...[Op.Sti, Op.Int, Op.Iret, Op.Wfi, Op.Poweroff, Op.Probe],
]);
const FENCES = new Set([Op.Mfence, Op.Halt, Op.Rdclr, Op.Cas]);
const ONLY_READ = new Set([Op.Cmp, Op.Test, Op.Assert, Op.Print]);

/** So that a set of CPUs and their buffers fits in one integer. */
const MOST_CPUS = 15;

const bitOf = (address: number): number => 1 << (address >> 2);

function isPredictable({ op, args, a, address }: Decoded): boolean {
  if (UNKNOWN_REACH.has(op)) return false;
  if (op === Op.Jmp || op === Op.Jcc) return a.kind === Kind.Constant && a.value > address;
  return args.every(
    ({ kind, base, index, value }) =>
      kind !== Kind.Memory || op === Op.Lea || (base === Reg.None && index === Reg.None && !isDevice(value)),
  );
}

function footprintOf({ op, args, a, lock }: Decoded, following: readonly Footprint[]): Footprint {
  const touched = args.reduce(
    (set, { kind, value }) => (kind === Kind.Memory && op !== Op.Lea ? set | bitOf(value) : set),
    0,
  );
  const writing = FENCES.has(op) || op === Op.Xchg || (a.kind === Kind.Memory && !ONLY_READ.has(op));
  const reads = writing && op === Op.Mov ? 0 : touched;
  const writes = writing ? touched : 0;
  return {
    reads,
    writes,
    laterReads: following.reduce((set, next) => set | next.laterReads, reads),
    laterWrites: following.reduce((set, next) => set | next.laterWrites, writes),
    laterStores: Math.max(0, ...following.map((next) => next.laterStores)) + (writes === 0 ? 0 : 1),
    fence: lock || FENCES.has(op),
  };
}

export class Persistence {
  /** For each CPU in the present state: what it may do, and the dwords in its buffer. */
  private readonly ahead: Footprint[] = [];
  private readonly buffered: number[] = [];

  private constructor(
    private readonly machine: Machine,
    private readonly footprints: readonly Footprint[],
  ) {}

  /** Undefined if the program is not of the kind that this serves. */
  static of(machine: Machine): Persistence | undefined {
    const { program, tso, config } = machine;
    const { instructions } = program;
    if (machine.cpus > MOST_CPUS || !instructions.every((each) => !each || isPredictable(each)))
      return undefined;
    const footprints = instructions.map(() => NOTHING);
    for (let at = instructions.length - 1; at >= 0; at--) {
      const instruction = instructions[at];
      if (!instruction) continue;
      const { op, a } = instruction;
      const target = op === Op.Jmp || op === Op.Jcc ? footprints[program.ordinalAt(a.value)] : undefined;
      footprints[at] = footprintOf(instruction, [
        target ?? NOTHING,
        op === Op.Jmp || op === Op.Halt ? NOTHING : footprints[at + 1],
      ]);
    }
    // A store to a full buffer would push another out.
    if (tso && footprints.some(({ laterStores }) => laterStores > config.bufferDepth)) return undefined;
    return new Persistence(machine, footprints);
  }

  /** Whether an agent is in a set that `choose` gave. */
  static includes(set: number, agent: number): boolean {
    return (
      agent < Agent.Timer &&
      (set & (agent < Agent.Drain ? 1 << (2 * agent) : 2 << (2 * (agent - Agent.Drain)))) !== 0
    );
  }

  /** The smallest set that it finds for the machine's state. Bit 2n is CPU n, and bit 2n + 1 is its buffer. */
  choose(): number {
    const { machine, ahead, buffered } = this;
    const { words, layout, program } = machine;
    let enabled = 0;
    for (let cpu = 0; cpu < machine.cpus; cpu++) {
      const count = bufferedCount(machine, cpu);
      const running = machine.canRun(cpu);
      ahead[cpu] = (running && this.footprints[program.ordinalAt(machine.pc(cpu))]) || NOTHING;
      buffered[cpu] = 0;
      for (let i = 0; i < count; i++)
        buffered[cpu] |= bitOf(
          words[layout.buffers + cpu * layout.bufferStride + i * Store.Size + Store.Address],
        );
      if (running && !(ahead[cpu].fence && count > 0)) enabled |= 1 << (2 * cpu);
      if (count > 0) enabled |= 2 << (2 * cpu);
    }
    let best = enabled;
    let fewest = Infinity;
    for (let left = enabled; left !== 0 && fewest > 1; left &= left - 1) {
      let set = left & -left;
      let size = 0;
      for (let done = 0; done !== set; size++) {
        const member = set & ~done & -(set & ~done);
        done |= member;
        set |= this.rivalsOf(31 - Math.clz32(member), enabled);
      }
      if (size >= fewest) continue;
      best = set;
      fewest = size;
    }
    return best;
  }

  /** The agents that must stand still, so that nothing in conflict with this member's next step can come first. */
  private rivalsOf(member: number, enabled: number): number {
    const { machine, ahead, buffered } = this;
    const { words, layout } = machine;
    const cpu = member >> 1;
    const reads = member & 1 ? 0 : ahead[cpu].reads;
    const writes =
      member & 1
        ? bitOf(words[layout.buffers + cpu * layout.bufferStride + Store.Address])
        : ahead[cpu].writes;
    let rivals = 0;
    for (let other = 0; other < machine.cpus; other++) {
      if (other === cpu) continue;
      const itself = 1 << (2 * other);
      const buffer = itself << 1;
      // Its later stores all wait behind a buffered one, and a CPU at a fence waits for its buffer.
      const stopped = (reads | writes) & buffered[other];
      if (stopped) rivals |= buffer;
      if (writes & ahead[other].laterReads || (!stopped && (reads | writes) & ahead[other].laterWrites))
        rivals |= enabled & itself ? itself : buffer;
    }
    return rivals;
  }
}
