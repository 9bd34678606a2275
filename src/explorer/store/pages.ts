// Every distinct page that a search has seen, stored once and known by a number from 1.

import { Page } from '../../machine/layout';
import { IntList, mix, PairMap } from './tables';

/** A page's hash is the sum of these over its words, so changing a word costs two of them. */
function term(offset: number, value: number): number {
  return value === 0 ? 0 : mix(value, offset);
}

export class PagePool {
  private readonly words = new IntList();
  /** By hash and, for those that collide, by order of arrival. */
  private readonly byHash = new PairMap();
  private readonly hashes = new IntList();
  private readonly edits: (readonly number[])[] = [];
  private readonly editNumbers = new Map<string, number>();
  /** What each edit has made of each page. */
  private readonly results = new PairMap();
  private readonly scratch = new Int32Array(Page.Words);

  constructor() {
    this.words.length = Page.Words;
    this.hashes.push(0);
  }

  get bytes(): number {
    return this.words.bytes + this.byHash.bytes + this.hashes.bytes + this.results.bytes;
  }

  word(id: number, offset: number): number {
    return this.words.items[(id << Page.WordShift) + offset];
  }

  copyTo(id: number, target: Int32Array, start: number): void {
    const { items } = this.words;
    const from = id << Page.WordShift;
    for (let i = 0; i < Page.Words; i++) target[start + i] = items[from + i];
  }

  /** The number of the page at `start`. It is quickest if that is much like page `like`; 0 stands for none. */
  intern(source: Int32Array, start: number, like: number): number {
    const { items } = this.words;
    const from = like << Page.WordShift;
    let hash = this.hashes.items[like];
    let same = like !== 0;
    for (let i = 0; i < Page.Words; i++) {
      if (source[start + i] === items[from + i]) continue;
      hash = (hash + term(i, source[start + i]) - term(i, items[from + i])) | 0;
      same = false;
    }
    if (same) return like;
    for (let collision = 0; ; collision++) {
      const id = this.byHash.get(hash, collision);
      if (id < 0) return this.add(source, start, hash, collision);
      if (this.equals(id, source, start)) return id;
    }
  }

  /** The number of an edit, which is a list of offsets, each followed by its new value. */
  editOf(edit: readonly number[]): number {
    const key = edit.join();
    const number = this.editNumbers.get(key) ?? this.edits.push(edit) - 1;
    this.editNumbers.set(key, number);
    return number;
  }

  /** The number of what the edit makes of the page. */
  edited(id: number, number: number): number {
    let result = this.results.get(id, number);
    if (result < 0) {
      const edit = this.edits[number];
      this.copyTo(id, this.scratch, 0);
      for (let i = 0; i < edit.length; i += 2) this.scratch[edit[i]] = edit[i + 1];
      result = this.intern(this.scratch, 0, id);
      this.results.set(id, number, result);
    }
    return result;
  }

  private equals(id: number, source: Int32Array, start: number): boolean {
    const { items } = this.words;
    const from = id << Page.WordShift;
    for (let i = 0; i < Page.Words; i++) if (source[start + i] !== items[from + i]) return false;
    return true;
  }

  private add(source: Int32Array, start: number, hash: number, collision: number): number {
    const { words } = this;
    const id = this.hashes.length;
    words.reserve(Page.Words);
    for (let i = 0; i < Page.Words; i++) words.items[words.length++] = source[start + i];
    this.hashes.push(hash);
    this.byHash.set(hash, collision, id);
    return id;
  }
}
