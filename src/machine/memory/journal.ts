// How engines run at speed under TSO. While one CPU runs, nobody else looks at memory, and the CPU sees its own
// stores. So its buffered stores go into memory for the time being, and the engine reads and writes memory as under
// SC. It only notes what each store overwrote. Afterwards the stores that would still be in the buffer are taken
// back out of memory and put there. The result is exactly that of `step`.

import { Cpu, Store } from '../layout';
import type { State } from '../state';
import { bufferedCount, firstEntry } from './store-buffer';

/** The journal is this header and then a ring of entries, in dwords. */
export const enum Header {
  /** The stores since the buffer was last empty. The next goes to this place in the ring, modulo its length. */
  Count = 0,
  /** Set at a fence, if a store before it found the buffer full. */
  Overflowed = 1,
  Size = 2,
}

export const enum Entry {
  /** The address, with the size in bytes above it, modulo 4. */
  Place = 0,
  Old = 1,
  Size = 2,
  SizeShift = 30,
  AddressMask = (1 << SizeShift) - 1,
}

/** How many entries the ring has: a power of two. */
export function ringFor(depth: number): number {
  return 2 ** Math.ceil(Math.log2(depth));
}

export class Journal {
  private readonly ring: number;
  private readonly words: Int32Array;
  private readonly depth: number;

  constructor(private readonly state: State) {
    this.words = state.memory.journal;
    this.depth = state.config.bufferDepth;
    this.ring = ringFor(this.depth);
  }

  /** Puts the CPU's buffered stores into memory. Does nothing, and returns false, if one is not aligned. */
  open(cpu: number): boolean {
    const { memory, words } = this.state;
    const first = firstEntry(this.state, cpu);
    const end = first + bufferedCount(this.state, cpu) * Store.Size;
    for (let entry = first; entry < end; entry += Store.Size)
      if (words[entry + Store.Address] & (words[entry + Store.Bytes] - 1)) return false;
    this.words[Header.Count] = 0;
    this.words[Header.Overflowed] = 0;
    for (let entry = first; entry < end; entry += Store.Size) {
      this.note(words[entry + Store.Address], words[entry + Store.Bytes]);
      memory.write(words[entry + Store.Address], words[entry + Store.Bytes], words[entry + Store.Value]);
    }
    return true;
  }

  /** Before a store that is not atomic. */
  note(address: number, size: number): void {
    const entry = this.entry(this.words[Header.Count]++);
    this.words[entry + Entry.Place] = address | (size << Entry.SizeShift);
    this.words[entry + Entry.Old] = this.state.memory.read(address, size);
  }

  fence(): void {
    if (this.words[Header.Count] > this.depth) this.words[Header.Overflowed] = 1;
    this.words[Header.Count] = 0;
  }

  /** Takes the latest stores back out of memory, and makes them the CPU's buffer. */
  close(cpu: number): void {
    const { state } = this;
    const { memory, words } = state;
    const count = this.words[Header.Count];
    const waiting = Math.min(count, this.depth);
    const before = bufferedCount(state, cpu);
    const first = firstEntry(state, cpu);
    if (count > this.depth || this.words[Header.Overflowed]) state.depthReached = true;
    for (let i = waiting - 1; i >= 0; i--) {
      const entry = this.entry(count - waiting + i);
      const address = this.words[entry + Entry.Place] & Entry.AddressMask;
      const size = this.words[entry + Entry.Place] >>> Entry.SizeShift || 4;
      memory.set(first + i * Store.Size + Store.Address, address);
      memory.set(first + i * Store.Size + Store.Bytes, size);
      memory.set(first + i * Store.Size + Store.Value, memory.read(address, size));
      memory.write(address, size, this.words[entry + Entry.Old]);
    }
    memory.clear(first + waiting * Store.Size, (before - waiting) * Store.Size);
    words[state.record(cpu) + Cpu.Buffered] = waiting;
  }

  private entry(number: number): number {
    return Header.Size + (number & (this.ring - 1)) * Entry.Size;
  }
}
