// The array that holds all state, with what is known of each page: who may use it, and whether it changed.

import { MAX_BUFFER_DEPTH } from '../config';
import { Page } from '../layout';

/**
 * Bits of `Memory.direct`: the access needs no further thought. A page is directly writable only once it is
 * on the lists of changed pages, so one test serves both protection and change tracking.
 */
export const enum Direct {
  Read = 1,
  Write = 2,
  UserRead = 4,
  UserWrite = 8,
  /** It needs no `touch`. This is the only bit that a page outside RAM can have. */
  Touched = 16,
  /** As `Read` and `Write`, on a guarded page, but only for the bytes that `Memory.granules` counts. */
  GranuleRead = 32,
  GranuleWrite = 64,
}

/** The unit in which parts of a guarded page are opened. Every block of the heap starts on one. */
export const enum Granule {
  Shift = 4,
  Bytes = 1 << Shift,
}

export const enum Permit {
  Read = 1,
  Write = 2,
  User = 4,
  /** Part of the heap, where each access is checked. */
  Guarded = 64,
}

const enum Mark {
  Watched = 8,
  /** On the list for `takeChanged`. */
  Changed = 16,
  /** On the list for `takeUnsaved`. */
  Unsaved = 32,
  Listed = Changed | Unsaved,
}

/** Enough for a header and the deepest buffer. */
const JOURNAL_WORDS = 2 * (1 + MAX_BUFFER_DEPTH);

function directBits(marks: number): number {
  if (marks & Mark.Watched) return 0;
  const touched = (marks & Mark.Listed) === Mark.Listed;
  const kernel =
    (marks & Permit.Read ? Direct.Read : 0) | (touched && marks & Permit.Write ? Direct.Write : 0);
  if (marks & Permit.Guarded) return kernel * Direct.GranuleRead;
  return (marks & Permit.User ? kernel | (kernel << 2) : kernel) | (touched ? Direct.Touched : 0);
}

/**
 * Undefined if the host has no WebAssembly, or no address space left for another memory.
 *
 * Such a memory costs only the pages that are used. No other thread sees it, but it is marked as shared where
 * that is allowed: V8 would otherwise count all of it as in use, and collect garbage after every third machine.
 */
function wasmMemory(size: number): WebAssembly.Memory | undefined {
  const pages = Math.ceil(size / 0x10000);
  try {
    return new WebAssembly.Memory({
      initial: pages,
      maximum: pages,
      shared: typeof SharedArrayBuffer !== 'undefined',
    });
  } catch {
    return undefined;
  }
}

/** A stack of page numbers that allocates nothing once it is made. */
class PageList {
  readonly pages: Int32Array;
  length = 0;

  constructor(capacity: number) {
    this.pages = new Int32Array(capacity);
  }
}

export class Memory {
  /** The array as translated code knows it, if the host has WebAssembly. */
  readonly wasm: WebAssembly.Memory | undefined;
  readonly words: Int32Array;
  readonly bytes: Uint8Array;
  /** `Direct` bits for each page. It lies in the same buffer, after the state. */
  readonly direct: Uint8Array;
  /** For each granule of a guarded page: how many of its first bytes need no further check. No part of the state. */
  readonly granules: Uint8Array;
  /** Room for an engine's own tables, after that. It is no part of the state. */
  readonly spare: Int32Array;
  /** And for the journal of stores, under TSO. */
  readonly journal: Int32Array;
  readonly pageCount: number;
  private readonly marks: Uint8Array;
  private readonly changed: PageList;
  private readonly unsaved: PageList;

  constructor(wordCount: number, spareWords = 0) {
    this.pageCount = wordCount >> Page.WordShift;
    const granuleCount = (wordCount * 4) >> Granule.Shift;
    const granulesStart = wordCount + Math.ceil(this.pageCount / 4);
    const spareStart = granulesStart + granuleCount / 4;
    const size = (spareStart + spareWords + JOURNAL_WORDS) * 4;
    this.wasm = wasmMemory(size);
    const buffer = this.wasm?.buffer ?? new ArrayBuffer(size);
    this.words = new Int32Array(buffer, 0, wordCount);
    this.bytes = new Uint8Array(buffer, 0, wordCount * 4);
    this.direct = new Uint8Array(buffer, wordCount * 4, this.pageCount);
    this.granules = new Uint8Array(buffer, granulesStart * 4, granuleCount);
    this.spare = new Int32Array(buffer, spareStart * 4, spareWords);
    this.journal = new Int32Array(buffer, (spareStart + spareWords) * 4, JOURNAL_WORDS);
    this.marks = new Uint8Array(this.pageCount);
    this.changed = new PageList(this.pageCount);
    this.unsaved = new PageList(this.pageCount);
  }

  /** Sets the `Permit` bits of the pages that hold these bytes. Only for use before the first write. */
  permit(start: number, end: number, permits: number): void {
    const first = start >> Page.ByteShift;
    const last = Math.ceil(end / (Page.Words * 4));
    this.marks.fill(permits, first, last);
    this.direct.fill(directBits(permits), first, last);
  }

  permits(address: number): number {
    return this.marks[address >> Page.ByteShift];
  }

  /** A watched page is never accessed directly. */
  watch(page: number, watched: boolean): void {
    this.mark(page, watched ? this.marks[page] | Mark.Watched : this.marks[page] & ~Mark.Watched);
  }

  /** Nor is a guarded one. */
  guard(page: number, guarded: boolean): void {
    this.mark(page, guarded ? this.marks[page] | Permit.Guarded : this.marks[page] & ~Permit.Guarded);
  }

  /** Must go with every write to the page that holds this dword. */
  touch(index: number): void {
    const page = index >> Page.WordShift;
    const marks = this.marks[page];
    if ((marks & Mark.Listed) === Mark.Listed) return;
    if (!(marks & Mark.Changed)) this.changed.pages[this.changed.length++] = page;
    if (!(marks & Mark.Unsaved)) this.unsaved.pages[this.unsaved.length++] = page;
    this.mark(page, marks | Mark.Listed);
  }

  set(index: number, value: number): void {
    this.touch(index);
    this.words[index] = value;
  }

  clear(index: number, count: number): void {
    for (let i = 0; i < count; i++) this.set(index + i, 0);
  }

  /** The address need not be aligned. Less than a dword is zero-extended. */
  read(address: number, size: number): number {
    if (size === 4 && (address & 3) === 0) return this.words[address >> 2];
    let value = 0;
    for (let i = 0; i < size; i++) value |= this.bytes[address + i] << (8 * i);
    return value;
  }

  write(address: number, size: number, value: number): void {
    this.touch(address >> 2);
    if (size === 4 && (address & 3) === 0) this.words[address >> 2] = value;
    else {
      this.touch((address + size - 1) >> 2);
      for (let i = 0; i < size; i++) this.bytes[address + i] = value >> (8 * i);
    }
  }

  writeBytes(address: number, bytes: Uint8Array): void {
    const end = address + bytes.length;
    for (let at = address & -(Page.Words * 4); at < end; at += Page.Words * 4) this.touch(at >> 2);
    this.bytes.set(bytes, address);
  }

  /** One of the pages written since they were last taken, or -1 if none is left. For the explorer. */
  takeChanged(): number {
    return this.take(this.changed, Mark.Changed);
  }

  /** The same, from a list that snapshots keep for themselves. */
  takeUnsaved(): number {
    return this.take(this.unsaved, Mark.Unsaved);
  }

  private take(list: PageList, mark: Mark): number {
    if (list.length === 0) return -1;
    const page = list.pages[--list.length];
    this.mark(page, this.marks[page] & ~mark);
    return page;
  }

  private mark(page: number, marks: number): void {
    this.marks[page] = marks;
    this.direct[page] = directBits(marks);
  }
}
