// Under TSO, translated code writes memory directly and notes each store, as machine/memory/journal.ts asks.

import { Entry, Header } from '../machine/memory/journal';
import { Local, type Target } from './locals';
import * as w from './wasm';

const count = w.get(Local.Stores);

export class JournalWriter {
  constructor(
    private readonly emit: (...code: w.Code[]) => void,
    private readonly layout: NonNullable<Target['journal']>,
  ) {}

  enter(): void {
    this.emit(w.set(Local.Stores, w.load(w.int(this.layout.start), Header.Count * 4)));
  }

  leave(): void {
    this.emit(w.store(w.int(this.layout.start), Header.Count * 4, count));
  }

  /** Before the store. */
  note(address: w.Code, size: number): void {
    const { start, ring } = this.layout;
    const entry = w.mul(w.and(count, ring - 1), Entry.Size * 4);
    const field = (index: number): number => start + (Header.Size + index) * 4;
    this.emit(
      w.store(entry, field(Entry.Place), w.or(address, size << Entry.SizeShift)),
      w.store(entry, field(Entry.Old), w.load(address, 0, size)),
      w.set(Local.Stores, w.add(count, 1)),
    );
  }

  fence(): void {
    const { start, depth } = this.layout;
    this.emit(w.when(w.above(count, depth)), w.store(w.int(start), Header.Overflowed * 4, w.int(1)), w.END);
    this.emit(w.set(Local.Stores, w.int(0)));
  }

  /** Not 0 if a store to the dword at this address may still be in the buffer. */
  mayHold(address: w.Code): w.Code {
    const { start, ring } = this.layout;
    const places = Array.from({ length: ring }, (_, i) =>
      w.load(w.int(start), (Header.Size + i * Entry.Size + Entry.Place) * 4),
    );
    return places
      .map((place) => w.eq(w.and(place, Entry.AddressMask & ~3), address))
      .reduce((any, each) => w.or(any, each));
  }
}
