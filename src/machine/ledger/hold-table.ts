// A hash table of who holds what, inside the machine's state. It probes linearly, and a key may appear more
// than once (shared holds). Removal closes the gap, so an emptied table is all zeros again.

import { Hold, HoldMode } from '../layout';
import type { Memory } from '../memory/memory';

export interface HoldEntry {
  readonly key: number;
  /** An actor's id, or `NOBODY`. */
  readonly holder: number;
  readonly shared: boolean;
}

export const HOLD_MULTIPLIER = 0x9e3779b1 | 0;

const WRAP = Hold.Slots * Hold.Size - 1;

/** The offset, in dwords, of the slot where the search for a key starts. */
function home(key: number): number {
  return (Math.imul(key, HOLD_MULTIPLIER) >>> (32 - Hold.SlotBits)) * Hold.Size;
}

export class HoldTable {
  constructor(
    private readonly memory: Memory,
    private readonly start: number,
  ) {}

  /** The index of an entry for the key, or -1. With `holder`, only an entry of that holder will do. */
  find(key: number, holder?: number): number {
    const { words } = this.memory;
    for (let slot = home(key); ; slot = (slot + Hold.Size) & WRAP) {
      const entry = this.start + slot;
      if (words[entry + Hold.Mode] === HoldMode.Empty) return -1;
      if (words[entry + Hold.Key] === key && (holder === undefined || words[entry + Hold.Holder] === holder))
        return entry;
    }
  }

  /** The indexes of all the entries that finding, adding or removing the key may read or change. */
  entriesNear(key: number): number[] {
    const entries: number[] = [];
    for (let slot = home(key); ; slot = (slot + Hold.Size) & WRAP) {
      entries.push(this.start + slot);
      if (this.memory.words[this.start + slot + Hold.Mode] === HoldMode.Empty) return entries;
    }
  }

  /** False if the table is full. */
  add(key: number, holder: number, mode: HoldMode): boolean {
    const { memory, start } = this;
    const slot = this.emptySlotFrom(home(key));
    // Every search ends at an empty slot, so the last one stays empty.
    if (this.emptySlotFrom((slot + Hold.Size) & WRAP) === slot) return false;
    memory.set(start + slot + Hold.Mode, mode);
    memory.set(start + slot + Hold.Key, key);
    memory.set(start + slot + Hold.Holder, holder);
    return true;
  }

  remove(entry: number): void {
    const { memory, start } = this;
    const { words } = memory;
    let gap = entry - start;
    for (
      let slot = (gap + Hold.Size) & WRAP;
      words[start + slot + Hold.Mode] !== HoldMode.Empty;
      slot = (slot + Hold.Size) & WRAP
    ) {
      const displaced = (slot - home(words[start + slot + Hold.Key])) & WRAP;
      if (displaced < ((slot - gap) & WRAP)) continue;
      for (let i = 0; i < Hold.Size; i++) memory.set(start + gap + i, words[start + slot + i]);
      gap = slot;
    }
    memory.clear(start + gap, Hold.Size);
  }

  /** In the order of their keys. */
  entries(): HoldEntry[] {
    const { words } = this.memory;
    const entries: HoldEntry[] = [];
    for (let entry = this.start; entry <= this.start + WRAP; entry += Hold.Size) {
      const mode = words[entry + Hold.Mode];
      if (mode === HoldMode.Empty) continue;
      entries.push({
        key: words[entry + Hold.Key],
        holder: words[entry + Hold.Holder],
        shared: mode === HoldMode.Shared,
      });
    }
    return entries.sort((a, b) => a.key - b.key || a.holder - b.holder);
  }

  private emptySlotFrom(first: number): number {
    let slot = first;
    while (this.memory.words[this.start + slot + Hold.Mode] !== HoldMode.Empty)
      slot = (slot + Hold.Size) & WRAP;
    return slot;
  }
}
