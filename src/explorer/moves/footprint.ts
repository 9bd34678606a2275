// What one move has touched. Its accesses say which moves of other agents it commutes with. Its inputs and outputs
// say when it would do the same again, and what that is.

import type { Machine } from '../../machine/machine';
import { IntList, mix } from '../store/tables';

/** An entry of a list of accesses. */
export const enum Entry {
  /** The index of a dword, or a `Thing`. */
  Word = 0,
  Use = 1,
  Site = 2,
  Value = 3,
  Size = 4,
}

export const enum Use {
  Read = 0,
  Write = 1,
  /** Its step is a shared one, which ends a move. */
  Shared = 2,
  /** It is of the whole dword, and `Value` is what was read or written. */
  Whole = 4,
  /** A read that only asserts that the dword is not `Value`. */
  Avoids = 8,
  /** A store that has entered a buffer, and one that leaves it. */
  Buffered = 16,
  Drain = 32,
}

export function overwrites(use: number): boolean {
  return (use & (Use.Write | Use.Whole)) === (Use.Write | Use.Whole);
}

/** What agents share besides memory. */
export const enum Thing {
  Devices = -1,
  Vectors = -2,
  Heap = -3,
  /** The interrupts that devices have raised. */
  Lines = -4,
  /** These two less the CPU's id: its pending interrupts, and whether it has halted. */
  Pending = -64,
  Running = -128,
  /** Less the index of a dword: a lock as the ledger knows it, or a block of the heap. */
  Object = -256,
}

export function objectAt(address: number): number {
  return Thing.Object - (address >>> 2);
}

/** The look with which a wait for one dword begins. Two with the same key do the same on the same value. */
export interface WaitEntry {
  readonly key: string;
  /** Its place in the list of accesses. */
  readonly at: number;
  readonly blocked: boolean;
}

const enum Seen {
  Input = 1,
  Output = 2,
  Read = 4,
  Write = 8,
}

export class Footprint {
  readonly accesses = new IntList();
  /** The dwords that it read before it wrote them, each followed by its value; and the dwords that it wrote. */
  readonly inputs = new IntList();
  readonly outputs = new IntList();
  /** Whether those are all that it depends on and changes, beside its CPU's record. */
  repeatable = true;
  /** A hash of how memory differs from when it began. */
  change = 0;
  /** Whether the move used a value that had been wiped, or broke a habit. What it leads to then means nothing. */
  spoiled = false;
  wait: WaitEntry | undefined;
  /** If set, gets each dword that is changed, followed by what it held. */
  journal: number[] | undefined;
  private readonly seen = new Map<number, number>();

  constructor(private readonly machine: Machine) {}

  begin(): void {
    this.accesses.length = 0;
    this.inputs.length = 0;
    this.outputs.length = 0;
    this.repeatable = true;
    this.spoiled = false;
    this.wait = undefined;
    this.change = 0;
    this.seen.clear();
  }

  add(word: number, use: number, site: number, value = 0): void {
    const { accesses } = this;
    accesses.reserve(Entry.Size);
    const { items, length } = accesses;
    items[length + Entry.Word] = word;
    items[length + Entry.Use] = use;
    items[length + Entry.Site] = site;
    items[length + Entry.Value] = value;
    accesses.length += Entry.Size;
  }

  /** For what a CPU uses again and again, such as the dwords of its stack. One entry of each kind will do. */
  addOnce(word: number, use: number, site: number): void {
    if (this.isNew(word, use & Use.Write ? Seen.Write : Seen.Read, Seen.Write)) this.add(word, use, site);
  }

  /** Marks the accesses from this place in the list on as those of a shared step. */
  share(from: number): void {
    const { items, length } = this.accesses;
    for (let at = from; at < length; at += Entry.Size) items[at + Entry.Use] |= Use.Shared;
  }

  dependOn(index: number): void {
    if (!this.isNew(index, Seen.Input, Seen.Output)) return;
    this.inputs.push(index);
    this.inputs.push(this.machine.words[index]);
  }

  /** Before the dword is given this value. */
  willWrite(index: number, value: number): void {
    this.change = (this.change + mix(index, value) - mix(index, this.machine.words[index])) | 0;
    if (this.isNew(index, Seen.Output, 0)) this.outputs.push(index);
  }

  hasWritten(index: number): boolean {
    return ((this.seen.get(index) ?? 0) & Seen.Output) !== 0;
  }

  /** The dword that all accesses from this place in the list on are to the whole of, or -1. */
  onlyWord(from: number): number {
    const { items, length } = this.accesses;
    for (let at = from; at < length; at += Entry.Size)
      if (items[at + Entry.Word] !== items[from + Entry.Word] || !(items[at + Entry.Use] & Use.Whole))
        return -1;
    return from < length ? items[from + Entry.Word] : -1;
  }

  /** A change that the search itself makes, such as a wipe. */
  set(index: number, value: number): void {
    if (this.journal) {
      this.dependOn(index);
      this.journal.push(index, this.machine.words[index]);
    }
    this.willWrite(index, value);
    this.machine.memory.set(index, value);
  }

  private isNew(index: number, as: Seen, or: number): boolean {
    const seen = this.seen.get(index) ?? 0;
    if (seen & (as | or)) return false;
    this.seen.set(index, seen | as);
    return true;
  }
}
