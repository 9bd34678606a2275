// For each word of memory: the accesses that a later one could race with, and which of its bytes synchronise.

import { ForkableMap } from '../forkable-map';
import { knows, Order, type Stamp } from './clocks';

/** Who made an access, for the report. */
export type Author =
  | { readonly kind: 'actor'; readonly id: number; readonly entry: number }
  | { readonly kind: 'handler'; readonly cpu: number; readonly vector: number }
  | { readonly kind: 'disk'; readonly disk: number };

/** One access. */
export interface Mark extends Stamp {
  /** Bit n: byte n of the word. */
  readonly bytes: number;
  readonly write: boolean;
  /**
   * For data: two accesses are judged in the program's order if both have it here.
   * For a write that synchronises: the order in which it does.
   */
  readonly order: Order;
  /** If it was to the stack in use: the actor whose stack that is. */
  readonly stackOf: number | undefined;
  readonly author: Author;
  readonly pc: number;
}

/** A store in a buffer. If it synchronises, it does so only when it reaches memory. */
export interface Pending {
  readonly address: number;
  readonly mark: Mark;
}

export interface Cell {
  /** The bytes that synchronise. Their writes are kept for readers to learn from, and their reads not at all. */
  readonly sync: number;
  readonly marks: readonly Mark[];
}

export const WHOLE_WORD = 0xf;
const UNTOUCHED: Cell = { sync: 0, marks: [] };

export function bytesOf(address: number, size: number): number {
  return size === 4 ? WHOLE_WORD : 1 << (address & 3);
}

function isBefore(earlier: Mark, later: Mark): boolean {
  if (earlier.thread === later.thread) return true;
  // A handler borrows the stack of what it interrupts.
  if (earlier.stackOf !== undefined && earlier.stackOf === later.stackOf) return true;
  return knows(later.clock, earlier, earlier.order & later.order);
}

export class Shadow {
  /** By address / 4. */
  readonly cells: ForkableMap<number, Cell>;

  constructor(from?: Shadow) {
    this.cells = from?.cells.fork() ?? new ForkableMap((word) => word >> 5);
  }

  at(address: number): Cell {
    return this.cells.get(address >> 2) ?? UNTOUCHED;
  }

  /** From now on these bytes synchronise. The last plain write to them counts as a release. */
  declareSync(start: number, end: number): void {
    for (let word = start & ~3; word < end; word += 4) {
      const bytes =
        WHOLE_WORD & (WHOLE_WORD << Math.max(0, start - word)) & ((1 << Math.min(4, end - word)) - 1);
      const cell = this.at(word);
      const sync = cell.sync | bytes;
      if (sync === cell.sync) continue;
      const marks = cell.marks.flatMap((mark) =>
        mark.write ? { ...mark, order: Order.Program } : mark.bytes & ~sync ? mark : [],
      );
      this.cells.set(word >> 2, { sync, marks });
    }
  }

  /** An earlier access that this one races with. A write is preferred, as the better half of a story. */
  rival(cell: Cell, mark: Mark): Mark | undefined {
    let found: Mark | undefined;
    for (const earlier of cell.marks) {
      if (!(earlier.bytes & mark.bytes & ~cell.sync) || !(earlier.write || mark.write)) continue;
      if (!found?.write && !isBefore(earlier, mark)) found = earlier;
    }
    return found;
  }

  /** Keeps the access, and forgets those that it stands for from now on. */
  add(address: number, cell: Cell, mark: Mark): void {
    const marks: Mark[] = [];
    for (const earlier of cell.marks) {
      const replaced =
        mark.write ||
        (!earlier.write &&
          earlier.order <= mark.order &&
          (earlier.thread === mark.thread || knows(mark.clock, earlier, earlier.order)));
      const left = replaced ? earlier.bytes & ~mark.bytes : earlier.bytes;
      if (left) marks.push(left === earlier.bytes ? earlier : { ...earlier, bytes: left });
    }
    marks.push(mark);
    this.cells.set(address >> 2, { sync: cell.sync, marks });
  }
}
