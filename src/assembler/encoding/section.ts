// A run of code or data. Offsets are worked out only when something asks for them, so a size may rest on
// a constant defined further down, while `.if end - start` can still be answered on the way.

import type { Report } from '../diagnostics/report';
import { MAX_IMAGE_BYTES } from '../limits';
import type { Content, Item, Section, Word } from '../model';
import { fail } from '../source';

export function alignUp(value: number, alignment: number): number {
  return Math.ceil(value / alignment) * alignment;
}

const force = (lazy: number | (() => number)): number => (typeof lazy === 'number' ? lazy : lazy());

/** Sizes that wait for other sizes, as when structs hold structs. */
const MAX_NESTED_LAYOUTS = 100;

/** What the sections of one program have used between them. */
export interface Budget {
  depth: number;
  bytes: number;
}

export class LazySection implements Section {
  readonly items: Item[] = [];
  start: number | undefined;
  private measured = 0;
  private end = 0;
  private widest = 1;
  private measuring = false;

  constructor(
    readonly kind: Section['kind'],
    private readonly budget: Budget,
  ) {}

  add(content: Content): Item {
    const item = { content, section: this, index: this.items.length, offset: -1, size: -1, broken: false };
    this.items.push(item);
    return item;
  }

  offsetOf(item: Item): number {
    if (item.offset < 0) this.measure(item.index, true);
    return item.offset;
  }

  size(): number {
    this.measure(this.items.length, false);
    return this.kind === 'struct' ? alignUp(this.end, this.widest) : this.end;
  }

  alignment(): number {
    this.measure(this.items.length, false);
    return this.widest;
  }

  skipBroken(): void {
    Object.assign(this.items[this.measured++], { offset: this.end, size: 0, broken: true });
  }

  /** Finds the sizes of the first `count` items, and if asked the offset of the next. */
  private measure(count: number, placeNext: boolean): void {
    if (this.measured >= count && !placeNext) return;
    const { word } = this.items[this.measured].content;
    if (this.measuring) fail('the size of this depends on itself', word);
    if (this.budget.depth >= MAX_NESTED_LAYOUTS)
      fail(`structs are nested more than ${MAX_NESTED_LAYOUTS} deep`, word);
    this.measuring = true;
    this.budget.depth++;
    try {
      for (; this.measured < count; this.measured++) {
        const item = this.items[this.measured];
        this.place(item);
        item.size = force(item.content.size);
        const growth = item.offset + item.size - this.end;
        if (this.budget.bytes + growth > MAX_IMAGE_BYTES) {
          fail(
            `this makes the program larger than the limit of ${MAX_IMAGE_BYTES / 2 ** 20} MiB`,
            item.content.word,
          );
        }
        this.end += growth;
        this.budget.bytes += growth;
      }
      if (placeNext) this.place(this.items[count]);
    } finally {
      this.measuring = false;
      this.budget.depth--;
    }
  }

  private place(item: Item): void {
    const alignment = force(item.content.alignment);
    this.widest = Math.max(this.widest, alignment);
    item.offset = alignUp(this.end, alignment);
  }
}

/** Settles every offset. An item whose size is in error is reported, and takes no room. */
export function settle(section: Section, report: Report): void {
  while (report.attempt(() => section.size()) === undefined) section.skipBroken();
}

/** The bytes of a section that has been settled. */
export function bytesOf(section: Section, report: Report): Uint8Array {
  const bytes = new Uint8Array(section.size());
  const view = new DataView(bytes.buffer);
  for (const item of section.items) {
    try {
      if (!item.broken) item.content.write?.(view, item);
    } catch (thrown) {
      report.caught(thrown);
    }
  }
  return bytes;
}

/** Content that takes no room: a place for labels to stand at, or for an alignment. */
export function markAt(word: Word, alignment = 1): Content {
  return { word, type: 'mark', alignment, size: 0, write: undefined };
}
