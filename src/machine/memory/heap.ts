// The heap of a program that uses `allocate`: all the RAM between its image and the stacks. The guest may touch
// only the bytes of a block that is in use, so a use after free or a step past the end faults at once.
//
// The heap is cut into chunks. A small block has a slot in a chunk of equal slots, and a large one has whole chunks.
// A slot is a header, the block, and a gap. Each CPU first uses up chunks of its own, so the addresses that it gets
// do not depend on the schedule. Nothing is used a second time until the heap has been gone through once.
// All the bookkeeping lies in the heap too, so it goes back in time with the rest of memory.

import type { Extent } from '../../isa/image';
import { count } from '../../text/words';
import { type Block, Fault, Vector } from '../ending';
import { Page } from '../layout';
import type { Observers } from '../observer';
import { Granule, type Memory } from './memory';

export const CHUNK = 4096;
const OWN_CHUNKS = 16;
const SMALLEST_SLOT = 64;
const PAGE_BYTES = Page.Words * 4;

/** The dwords at the start of a slot. All are 0 until it is first used. */
const enum Header {
  /** From the slot to the block. */
  Offset = 0,
  Size = 1,
  AllocatedAt = 2,
  FreedAt = 3,
  Bytes = 16,
}

/** A CPU's page of the bookkeeping: how many of its own chunks it has used, then its next slot of each size. */
const enum Arena {
  Used = 0,
  Cursors = 1,
}

/** Wide enough to hold the element after the last, in most arrays. */
const gapAfter = (size: number): number => Math.min(Math.max(size, 16), 256);

/** The bytes of the slot for a block: a power of two, or whole chunks. */
function slotFor(size: number, offset: number): number {
  const needed = offset + size + gapAfter(size);
  return needed > CHUNK
    ? Math.ceil(needed / CHUNK) * CHUNK
    : Math.max(SMALLEST_SLOT, 2 ** (32 - Math.clz32(needed - 1)));
}

/** Undefined unless the alignment is a power of two, and no more than a chunk. */
function offsetFor(alignment: number): number | undefined {
  const fits = alignment > 0 && alignment <= CHUNK && (alignment & (alignment - 1)) === 0;
  return fits ? Math.max(Header.Bytes, alignment) : undefined;
}

export class Heap implements Extent {
  /** The indexes of: the next chunk to try among those that all CPUs share, the arenas, and the chunks' entries. */
  private readonly rover: number;
  private readonly arenas: number;
  /** An entry is 0, the size of the chunk's slots, or minus the address of the large slot that it is part of. */
  private readonly entries: number;
  /** The address of the first chunk. */
  private readonly base: number;
  private readonly chunks: number;
  private readonly ownChunks: number;
  /** Pages that engines may touch unchecked, as a whole or in some granules. No part of the state. */
  private readonly opened = new Set<number>();

  /** `start` and `end` are multiples of CHUNK. They are equal in a program that has no heap. */
  constructor(
    private readonly memory: Memory,
    private readonly owner: { readonly observers: Observers },
    readonly start: number,
    readonly end: number,
    private readonly cpus: number,
  ) {
    this.rover = start >> 2;
    this.arenas = this.rover + Page.Words;
    this.entries = this.arenas + cpus * Page.Words;
    this.base = Math.ceil((4 * (this.entries + (end - start) / CHUNK)) / CHUNK) * CHUNK;
    this.chunks = Math.max(0, (end - this.base) / CHUNK);
    this.ownChunks = Math.min(OWN_CHUNKS, Math.floor(this.chunks / cpus / 2));
  }

  contains(address: number): boolean {
    return address >= this.start && address < this.end;
  }

  /** The block, in use or freed, in whose slot the address lies. */
  blockAt(address: number): Block | undefined {
    const slot = this.slotAt(address);
    const header = slot >> 2;
    if (slot === 0 || this.get(header + Header.Offset) === 0) return undefined;
    return {
      start: slot + this.get(header + Header.Offset),
      size: this.get(header + Header.Size),
      allocatedAt: this.get(header + Header.AllocatedAt),
      freedAt: this.get(header + Header.FreedAt) || undefined,
    };
  }

  /** Faults unless all the bytes are in a block that is in use. With `open`, spares engines the check where it can. */
  check(address: number, size: number, write: boolean, open: boolean): void {
    const slot = this.slotAt(address);
    const start = slot + this.get((slot >> 2) + Header.Offset);
    const end = start + this.get((slot >> 2) + Header.Size);
    if (address < start || address + size > end || this.get((slot >> 2) + Header.FreedAt) !== 0)
      throw this.trespass(address, write);
    if (open) this.open(address & -PAGE_BYTES, start, end);
  }

  /** Opens what the page has of a block. */
  private open(page: number, start: number, end: number): void {
    const { memory } = this;
    const [from, to] = [Math.max(page, start), Math.min(page + PAGE_BYTES, end)];
    if (memory.granules[from >> Granule.Shift] !== 0) return;
    this.opened.add(page);
    for (let at = from; at < to; at += Granule.Bytes)
      memory.granules[at >> Granule.Shift] = Math.min(Granule.Bytes, to - at);
    if (to - from === PAGE_BYTES) memory.guard(page >> Page.ByteShift, false);
  }

  private close(start: number, end: number): void {
    const { memory } = this;
    memory.granules.fill(0, start >> Granule.Shift, Math.ceil(end / Granule.Bytes));
    for (let page = start >> Page.ByteShift; page < end >> Page.ByteShift; page++) memory.guard(page, true);
  }

  /** For when memory has been put back to another time. */
  closePages(): void {
    if (this.opened.size === 0) return;
    for (const page of this.opened) this.close(page, page + PAGE_BYTES);
    this.opened.clear();
  }

  /** Whether `allocate` would use only the CPU's own chunks, and so commute with all that other CPUs do. */
  isLocal(cpu: number, size: number, alignment: number): boolean {
    const bytes = slotFor(size >>> 0, offsetFor(alignment) ?? CHUNK);
    const left = this.ownChunks - this.get(this.arena(cpu) + Arena.Used);
    const next = bytes < CHUNK ? this.get(this.cursor(cpu, bytes)) : 0;
    return next ? next < this.addressOf(this.cpus * this.ownChunks) : left * CHUNK >= bytes;
  }

  /** A block of zeros, or 0 if there is no room. */
  allocate(cpu: number, size: number, alignment: number, site: number): number {
    const offset = offsetFor(alignment);
    if (offset === undefined || size < 0) return 0;
    const bytes = slotFor(size, offset);
    const slot = bytes < CHUNK ? this.smallSlot(cpu, bytes) : this.takeChunks(cpu, bytes);
    if (slot === 0) return 0;
    this.wipe(slot, bytes);
    this.set((slot >> 2) + Header.Offset, offset);
    this.set((slot >> 2) + Header.Size, size);
    this.set((slot >> 2) + Header.AllocatedAt, site);
    return slot + offset;
  }

  /** The block that starts at the address. Faults unless there is one, and it is in use. */
  owned(address: number): Block {
    const block = this.blockAt(address);
    if (block?.start === address && block.freedAt === undefined) return block;
    const cause = !block
      ? 'invalid free of {}, which did not come from the heap'
      : block.start === address
        ? `double free of {}, ${sized(block)}`
        : `invalid free of {}, which is not the start of ${sized(block)}`;
    throw new Fault(Vector.Memory, cause, address, block);
  }

  /** Its bytes are wiped, so that states differ in nothing that can no longer be read. */
  free({ start, size }: Block, site: number): void {
    this.wipe(start, size);
    this.set((this.slotAt(start - 1) >> 2) + Header.FreedAt, site || -1);
    if (this.opened.size > 0) this.close(start, start + size);
  }

  private trespass(address: number, write: boolean): Fault {
    const block = this.blockAt(address) ?? this.blockAt(address - SMALLEST_SLOT);
    const doing = write ? 'write to {}' : 'read of {}';
    const cause = !block
      ? `${doing}, which is in the heap but in no block`
      : address < block.start
        ? `heap underflow: ${doing}, ${count(block.start - address, 'byte')} before ${sized(block)}`
        : block.freedAt !== undefined
          ? `use after free: ${doing}, in ${sized(block)}`
          : `heap overflow: ${doing}, past the end of ${sized(block)}`;
    return new Fault(Vector.Memory, cause, address, block);
  }

  /** 0 if there is none. The header there reads as that of a slot never used, since the first page is all zeros. */
  slotAt(address: number): number {
    if (address < this.base || address >= this.end) return 0;
    const entry = this.entryAt(address);
    if (entry >= 0) return address & -entry;
    // The first chunks of a large slot may have been put to another use.
    return this.entryAt(-entry) === entry ? -entry : 0;
  }

  private entryAt(address: number): number {
    return this.get(this.entries + (((address - this.base) / CHUNK) | 0));
  }

  private addressOf(chunk: number): number {
    return this.base + chunk * CHUNK;
  }

  private arena(cpu: number): number {
    return this.arenas + cpu * Page.Words;
  }

  private cursor(cpu: number, bytes: number): number {
    return this.arena(cpu) + Arena.Cursors + Math.log2(bytes / SMALLEST_SLOT);
  }

  private inUse(address: number): boolean {
    const block = this.blockAt(address);
    return block !== undefined && block.freedAt === undefined;
  }

  /** How many of the chunk's slots are in use, as a fraction. */
  private fullness(chunk: number): number {
    const first = this.addressOf(chunk);
    const stride = Math.max(0, this.entryAt(first)) || CHUNK;
    let used = 0;
    for (let slot = first; slot < first + CHUNK; slot += stride) if (this.inUse(slot)) used += stride;
    return used / CHUNK;
  }

  private smallSlot(cpu: number, bytes: number): number {
    const cursor = this.cursor(cpu, bytes);
    let slot = this.get(cursor);
    if (slot !== 0 && this.entryAt(slot) !== bytes) slot = 0;
    while (slot % CHUNK !== 0 && this.inUse(slot)) slot += bytes;
    if (slot % CHUNK === 0) {
      slot = this.takeChunks(cpu, bytes);
      while (slot !== 0 && this.inUse(slot)) slot += bytes;
    }
    this.set(cursor, slot !== 0 && (slot + bytes) % CHUNK !== 0 ? slot + bytes : 0);
    return slot;
  }

  /** The address of chunks that have room for a slot of this size, or 0. */
  private takeChunks(cpu: number, bytes: number): number {
    const wanted = Math.ceil(bytes / CHUNK);
    const used = this.get(this.arena(cpu) + Arena.Used);
    if (used + wanted <= this.ownChunks) {
      this.set(this.arena(cpu) + Arena.Used, used + wanted);
      return this.dedicate(cpu * this.ownChunks + used, wanted, bytes);
    }
    const first = this.cpus * this.ownChunks;
    const shared = this.chunks - first;
    let run = 0;
    for (let tried = 0; wanted <= shared && tried < shared + wanted; tried++) {
      const place = (this.get(this.rover) + tried) % shared;
      const chunk = first + place;
      const fullness = this.fullness(chunk);
      const alike = fullness < 1 && this.entryAt(this.addressOf(chunk)) === bytes;
      run = fullness > 0 ? 0 : place === 0 ? 1 : run + 1;
      if (!alike && run < wanted) continue;
      this.set(this.rover, (place + 1) % shared);
      return alike ? this.addressOf(chunk) : this.dedicate(chunk + 1 - wanted, wanted, bytes);
    }
    return 0;
  }

  private dedicate(first: number, chunks: number, bytes: number): number {
    const start = this.addressOf(first);
    // What is left of an earlier large slot here must not pass for part of this one.
    for (let chunk = first + chunks; this.get(this.entries + chunk) === -start; chunk++)
      this.set(this.entries + chunk, 0);
    for (let i = 0; i < chunks; i++) this.set(this.entries + first + i, bytes < CHUNK ? bytes : -start);
    this.wipe(start, CHUNK);
    return start;
  }

  private get(index: number): number {
    this.owner.observers.bookkeeping?.(index);
    return this.memory.words[index];
  }

  private set(index: number, value: number): void {
    this.owner.observers.bookkeeping?.(index, value);
    this.memory.set(index, value);
  }

  /** Leaves alone the pages that are clean already. */
  private wipe(start: number, bytes: number): void {
    const { memory } = this;
    for (let index = start >> 2; index < (start + bytes + 3) >> 2; index++)
      if (memory.words[index] !== 0) memory.set(index, 0);
  }
}

function sized({ size }: Block): string {
  return `a block of ${count(size, 'byte')}`;
}
