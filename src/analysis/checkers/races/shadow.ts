// For each word of memory: the accesses that a later one could race with, and which of its bytes synchronise.

import { ForkableMap } from '../forkable-map';
import type { Call } from './history/calls';
import { BEGINNING, type Clock, knows, Order, type Stamp } from './history/clocks';

/** Who made an access, for the report. */
export type Author =
  | { readonly kind: 'actor'; readonly id: number; readonly entry: number }
  | { readonly kind: 'handler'; readonly cpu: number; readonly vector: number }
  | { readonly kind: 'disk'; readonly disk: number };

/** How a write comes by its value. */
export const enum Change {
  None = 0,
  /** A plain read-modify-write. */
  Update = 1,
  Atomic = 2,
}

/** One access. A cell has marks of its own, which it may reuse: whoever keeps one must copy it. */
export interface Mark extends Stamp {
  thread: number;
  time: number;
  clock: Clock;
  /** Bit n: byte n of the word. */
  bytes: number;
  write: boolean;
  /**
   * For data: two accesses are judged in the program's order if both have it here.
   * For a write that synchronises: the order in which it does.
   */
  order: Order;
  /** If it was to the stack in use: the actor whose stack that is. */
  stackOf: number | undefined;
  author: Author;
  pc: number;
  calls: Call | undefined;
  change: Change;
  /** For a change: what the whole dword held. */
  before: number;
}

const NOBODY: Author = { kind: 'disk', disk: -1 };

export function blankMark(): Mark {
  const { thread, time, clock } = BEGINNING;
  return {
    thread,
    time,
    clock,
    bytes: 0,
    write: false,
    order: Order.Full,
    stackOf: undefined,
    author: NOBODY,
    pc: 0,
    calls: undefined,
    change: Change.None,
    before: 0,
  };
}

export function copyOf(mark: Mark, bytes = mark.bytes, order = mark.order): Mark {
  const { thread, time, clock, write, stackOf, author, pc, calls, change, before } = mark;
  return { thread, time, clock, bytes, write, order, stackOf, author, pc, calls, change, before };
}

/** A store in a buffer. If it synchronises, it does so only when it reaches memory. */
export interface Pending {
  readonly address: number;
  readonly mark: Mark;
}

export interface Cell {
  /** The bytes that synchronise. Their writes are kept for readers to learn from, and their reads not at all. */
  sync: number;
  readonly marks: Mark[];
  /** A mark that is no longer in use. */
  spare: Mark | undefined;
  /** Its address / 4. */
  readonly word: number;
  /** Only the shadow that has this token may change the cell. */
  readonly token: object;
}

export const WHOLE_WORD = 0xf;
const BUCKET_WORDS = 32;
const UNTOUCHED: Cell = { sync: 0, marks: [], spare: undefined, word: -1, token: {} };
/** A run keeps this many cells at hand. The short-lived copies of a search would only pay for that. */
const AT_HAND = 1 << 12;

export function bytesOf(address: number, size: number): number {
  return ((1 << size) - 1) << (address & 3);
}

/** The bytes of the dword at `word` that lie from `start` up to `end`. */
export function bytesWithin(word: number, start: number, end: number): number {
  return WHOLE_WORD & (WHOLE_WORD << Math.max(0, start - word)) & ((1 << Math.min(4, end - word)) - 1);
}

export function isBefore(earlier: Mark, later: Mark): boolean {
  if (earlier.thread === later.thread) return true;
  // A handler borrows the stack of what it interrupts.
  if (earlier.stackOf !== undefined && earlier.stackOf === later.stackOf) return true;
  return knows(later.clock, earlier, earlier.order & later.order);
}

export class Shadow {
  /** By address / 4. */
  readonly cells: ForkableMap<number, Cell>;
  private token = {};
  private atHand: Cell[] | undefined;
  private misses = 0;

  constructor(from?: Shadow) {
    this.cells = from?.cells.fork() ?? new ForkableMap((word) => word & -BUCKET_WORDS);
    if (from) from.token = {};
  }

  /** Only for reading, and only until the word is next changed. */
  at(address: number): Cell {
    const word = address >> 2;
    const near = this.atHand?.[word & (AT_HAND - 1)];
    if (near?.word === word) return near;
    const cell = this.cells.get(word) ?? UNTOUCHED;
    if (++this.misses === AT_HAND) this.atHand = new Array(AT_HAND).fill(UNTOUCHED);
    if (this.atHand) this.atHand[word & (AT_HAND - 1)] = cell;
    return cell;
  }

  /** The word's cell, if that is at hand and shared with no copy. */
  changeable(address: number): Cell | undefined {
    const cell = this.atHand?.[(address >> 2) & (AT_HAND - 1)];
    return cell?.word === address >> 2 && cell.token === this.token ? cell : undefined;
  }

  /** From now on these bytes synchronise. The last plain write to them counts as a release. */
  declareSync(address: number, bytes: number): Cell {
    const known = this.at(address);
    if (!(bytes & ~known.sync)) return known;
    const sync = known.sync | bytes;
    const marks = known.marks.flatMap((mark) =>
      mark.write ? copyOf(mark, mark.bytes, Order.Program) : mark.bytes & ~sync ? copyOf(mark) : [],
    );
    return this.replace(address, sync, marks);
  }

  /** Of the words from `start` up to `end`, those that have any. */
  cellsIn(start: number, end: number): Cell[] {
    const cells: Cell[] = [];
    for (let word = (start >> 2) & -BUCKET_WORDS; 4 * word < end; word += BUCKET_WORDS)
      cells.push(...this.cells.beside(word));
    return cells.filter(({ word }) => word >= start >> 2 && 4 * word < end).sort((a, b) => a.word - b.word);
  }

  /** For memory that starts a new life. */
  forget(address: number): void {
    this.cells.delete(address >> 2);
    if (this.atHand) this.atHand[(address >> 2) & (AT_HAND - 1)] = UNTOUCHED;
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

  /** Keeps the mark as its own, and forgets those that it stands for from now on. */
  add(address: number, cell: Cell, mark: Mark): void {
    const { marks } =
      cell.token === this.token
        ? cell
        : this.replace(
            address,
            cell.sync,
            cell.marks.map((each) => copyOf(each)),
          );
    let kept = 0;
    for (let i = 0; i < marks.length; i++) {
      const earlier = marks[i];
      const replaced =
        mark.write ||
        (!earlier.write &&
          earlier.order <= mark.order &&
          (earlier.thread === mark.thread || knows(mark.clock, earlier, earlier.order)));
      if (replaced) earlier.bytes &= ~mark.bytes;
      if (earlier.bytes) marks[kept++] = earlier;
    }
    marks[kept++] = mark;
    while (marks.length > kept) marks.pop();
  }

  private replace(address: number, sync: number, marks: Mark[]): Cell {
    const cell = { sync, marks, spare: undefined, word: address >> 2, token: this.token };
    this.cells.set(cell.word, cell);
    if (this.atHand) this.atHand[cell.word & (AT_HAND - 1)] = cell;
    return cell;
  }
}
