// Puts each instruction and datum in its section, and gives labels to what follows them.

import { SEGMENT_ALIGNMENT } from '../../isa/image';
import { Op } from '../../isa/instructions';
import type { Content, Item, Label, Section, StructType, Word } from '../model';
import { alignUp, type Budget, LazySection, markAt } from './section';

/** `depth` is that of the expansion in which the label was met. */
interface Waiting {
  readonly label: Label;
  readonly depth: number;
}

export class Layout {
  private readonly budget: Budget = { depth: 0, bytes: 0 };
  readonly code = new LazySection('code', this.budget);
  readonly userCode = new LazySection('code', this.budget);
  readonly data = new LazySection('data', this.budget);
  readonly userData = new LazySection('data', this.budget);
  /** In the order of their addresses. */
  readonly sections = [this.code, this.userCode, this.data, this.userData];
  /** Whether `.user` is in force. */
  user = false;
  /** The struct being defined. */
  struct: StructType | undefined;
  /** How many expansions the current line lies within. */
  depth = 0;
  /** The kind of the last thing added. */
  last: 'code' | 'data' = 'code';
  private waiting: Waiting[] = [];
  /** Labels before the call of a macro that began with data. If code follows in the macro, they are its. */
  private lent: Waiting[] = [];
  private alignment: { word: Word; bytes: number } | undefined;

  newStructSection(): Section {
    return new LazySection('struct', this.budget);
  }

  /** The labels that nothing has followed yet. */
  waitingLabels(): Label[] {
    return this.waiting.map(({ label }) => label);
  }

  label(label: Label): void {
    this.waiting.push({ label, depth: this.depth });
  }

  /** Aligns what follows, and so its labels. */
  align(word: Word, bytes: number): void {
    this.alignment = { word, bytes: Math.max(bytes, this.alignment?.bytes ?? 1) };
  }

  addCode(content: Content): Item {
    const item = this.add(this.section('code'), content);
    if (this.lent.length > 0) {
      for (const { label } of this.lent) label.item = item;
      this.lent = [];
    }
    this.last = 'code';
    return item;
  }

  addData(content: Content): Item {
    if (!this.struct) this.last = 'data';
    return this.add(this.section('data'), content);
  }

  /** An empty item at the end of the code or the data, which takes no labels. */
  mark(word: Word, kind = this.last): Item {
    return this.section(kind).add(markAt(word));
  }

  /** Gives the waiting labels the end of the code or the data, when nothing is to follow them. */
  close(kind = this.last): void {
    const word = this.waiting[0]?.label.word ?? this.alignment?.word;
    if (word) this.add(this.section(kind), markAt(word));
  }

  /** Leaves with their data the labels met at `depth` or deeper. */
  keepLent(depth: number): void {
    if (this.lent.length > 0) this.lent = this.lent.filter((waiting) => waiting.depth < depth);
  }

  /** Gives each section its address. Their sizes must be settled. */
  locate(start: number): void {
    let next = start;
    for (const section of this.sections) {
      section.start = next;
      next = alignUp(next + section.size(), SEGMENT_ALIGNMENT);
    }
  }

  private section(kind: 'code' | 'data'): Section {
    if (this.struct) return this.struct.section;
    if (kind === 'code') return this.user ? this.userCode : this.code;
    return this.user ? this.userData : this.data;
  }

  private add(section: Section, content: Content): Item {
    if (this.alignment) {
      const { word, bytes } = this.alignment;
      const start = section.add(markAt(word));
      const write = section.kind === 'code' ? fillWithNops(start) : undefined;
      section.add({ ...markAt(word, bytes), write });
      this.alignment = undefined;
    }
    const item = section.add(content);
    if (this.waiting.length > 0) {
      for (const waiting of this.waiting) {
        waiting.label.item = item;
        if (section.kind === 'data' && waiting.depth < this.depth) this.lent.push(waiting);
      }
      this.waiting = [];
    }
    return item;
  }
}

function fillWithNops(from: Item): Content['write'] {
  return (view, to) => {
    for (let at = from.offset; at < to.offset; at += 4) view.setInt32(at, Op.Nop, true);
  };
}
