// Lost updates. A word that atomic instructions change synchronises, and so never races in the usual way. But if a
// plain read-modify-write changes it too, an atomic change that falls between its read and its write is lost.
// A holder's plain `dec` of its lock is safe, since the others' failed attempts change nothing.

import { maskOf } from '../../../isa/registers';
import { compute } from '../../../machine/cpu/alu';
import { read } from '../../../machine/cpu/operands';
import type { Machine } from '../../../machine/machine';
import { Access } from '../../../machine/observer';
import { Kind } from '../../../machine/program';
import type { Finding } from '../../../schedule/verdict';
import { describeLoss } from './report';
import { type Cell, Change, copyOf, isBefore, type Mark } from './shadow';

/** Bit n: the two dwords differ in byte n. */
function bytesChanged(before: number, after: number): number {
  let bytes = 0;
  for (let n = 0; n < 4; n++) if (((before ^ after) >>> (8 * n)) & 0xff) bytes |= 1 << n;
  return bytes;
}

/** The last write to these bytes, if it is of this kind and could as well have come later than the access. */
function unorderedChange({ marks }: Cell, mark: Mark, change: Change): Mark | undefined {
  for (const earlier of marks)
    if (earlier.change === change && earlier.bytes & mark.bytes && !isBefore(earlier, mark)) return earlier;
  return undefined;
}

/** An atomic change that the plain update `mark` could have overwritten. */
function lostTo(machine: Machine, address: number, cell: Cell, mark: Mark): Mark | undefined {
  const atomic = unorderedChange(cell, mark, Change.Atomic);
  const changed = atomic ? bytesChanged(atomic.before, machine.words[address >> 2]) & atomic.bytes : 0;
  return changed & mark.bytes ? atomic : undefined;
}

/** Whether the CPU's atomic instruction, had it come in the middle of `update`, would have changed what that writes. */
function wouldBeLost(machine: Machine, cpu: number, address: number, update: Mark): boolean {
  const instruction = machine.instruction(cpu);
  // One that compares first would have found another value, and only a `lock` has an answer in the ALU.
  if (!instruction || instruction.effects.compares || instruction.spec.atomic) return false;
  const { op, a, b } = instruction;
  const { size } = b.kind === Kind.Memory ? b : a;
  const shift = 8 * (address & 3);
  const old = (update.before >>> shift) & maskOf(size);
  const operand = read(machine, cpu, b.kind === Kind.Memory ? a : b, Access.Inspect);
  const result = compute(op, size, old, operand, machine.flags(cpu));
  return (bytesChanged(0, (old ^ result) << shift) & update.bytes) !== 0;
}

/** A quick test that is true whenever `Updates` could have something to say of an access of this kind. */
export function hasRivalChange({ marks }: Cell, thread: number, kind: Access): boolean {
  const rival = kind === Access.AtomicRead ? Change.Update : Change.Atomic;
  for (const mark of marks) if (mark.change === rival && mark.thread !== thread) return true;
  return false;
}

/** A plain update has read a word that an atomic instruction changed, with nothing to order the two. */
interface Overlap {
  readonly thread: number;
  readonly address: number;
  readonly atomic: Mark;
}

export class Updates {
  /** Whether the store that follows goes to the same word is not known until it does. */
  overlaps: readonly Overlap[];

  constructor(
    private readonly machine: Machine,
    from?: Updates,
  ) {
    this.overlaps = from?.overlaps ?? [];
  }

  /** At the read of a read-modify-write of either kind, before that learns from the last write. */
  begin(cpu: number, kind: Access, address: number, cell: Cell, mark: Mark): Finding | undefined {
    const { machine } = this;
    if (kind === Access.AtomicRead) {
      const update = unorderedChange(cell, mark, Change.Update);
      const lost = update && wouldBeLost(machine, cpu, address, update);
      return lost
        ? describeLoss(machine, cpu, address, update, { ...mark, change: Change.Atomic })
        : undefined;
    }
    const atomic = lostTo(machine, address, cell, mark);
    this.abandon(mark.thread);
    if (atomic) this.overlaps = [...this.overlaps, { thread: mark.thread, address, atomic: copyOf(atomic) }];
    return undefined;
  }

  /** At the write of a plain one, and under TSO again when that reaches memory. */
  end(cpu: number, address: number, cell: Cell, mark: Mark): Finding | undefined {
    const overlap = this.overlaps.find((each) => each.thread === mark.thread && each.address === address);
    const atomic = overlap?.atomic ?? lostTo(this.machine, address, cell, mark);
    return atomic && describeLoss(this.machine, cpu, address, atomic, mark);
  }

  abandon(thread: number): void {
    if (this.overlaps.length > 0) this.overlaps = this.overlaps.filter((each) => each.thread !== thread);
  }
}
