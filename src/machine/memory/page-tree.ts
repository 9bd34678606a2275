// Saved copies of memory, as trees of pages that share whatever they have in common. Saving, restoring
// and hashing each visit only what differs. A page or subtree of zeros is absent.

import { hexDigits } from '../../text/words';
import { Page } from '../layout';
import type { Memory } from './memory';

const FAN_BITS = 4;
const FAN = 1 << FAN_BITS;

/** What a node costs the host, near enough for a budget. */
const LEAF_BYTES = 520;
const BRANCH_BYTES = 240;

export interface PageNode {
  /** A leaf's page. */
  readonly words: Int32Array | undefined;
  readonly children: (PageNode | undefined)[] | undefined;
  /** The save that made it. Only that save may still change it. */
  readonly generation: number;
  hash: readonly [number, number] | undefined;
}

export type PageTree = PageNode | undefined;

function isZero(words: Int32Array, start: number): boolean {
  for (let i = 0; i < Page.Words; i++) if (words[start + i] !== 0) return false;
  return true;
}

function isSame(words: Int32Array, start: number, page: Int32Array): boolean {
  for (let i = 0; i < Page.Words; i++) if (words[start + i] !== page[i]) return false;
  return true;
}

let generations = 0;

export class PageSaver {
  /** What memory holds, but for its unsaved pages. */
  private current: PageTree;
  private readonly rootShift: number;

  constructor(private readonly memory: Memory) {
    this.rootShift = (Math.ceil(Math.log2(memory.pageCount) / FAN_BITS) - 1) * FAN_BITS;
  }

  save(): PageTree {
    generations++;
    for (let page = this.memory.takeUnsaved(); page >= 0; page = this.memory.takeUnsaved()) {
      this.current = this.put(this.current, this.rootShift, page);
    }
    return this.current;
  }

  restore(tree: PageTree): void {
    for (let page = this.memory.takeUnsaved(); page >= 0; page = this.memory.takeUnsaved()) {
      let node = tree;
      for (let shift = this.rootShift; shift >= 0; shift -= FAN_BITS)
        node = node?.children?.[(page >> shift) % FAN];
      this.load(page, node);
      // Loading listed the page again, on top.
      this.memory.takeUnsaved();
    }
    this.loadDifferences(this.current, tree, this.rootShift, 0);
    this.current = tree;
  }

  private put(node: PageTree, shift: number, page: number): PageTree {
    const { words } = this.memory;
    if (shift < 0) {
      const start = page << Page.WordShift;
      if (node?.words && isSame(words, start, node.words)) return node;
      if (isZero(words, start)) return undefined;
      return {
        words: words.slice(start, start + Page.Words),
        children: undefined,
        generation: generations,
        hash: undefined,
      };
    }
    const slot = (page >> shift) % FAN;
    const old = node?.children?.[slot];
    const child = this.put(old, shift - FAN_BITS, page);
    if (child === old) return node;
    const fresh = node?.generation === generations;
    const children = (fresh ? node.children : node?.children?.slice()) ?? new Array(FAN).fill(undefined);
    children[slot] = child;
    if (!child && !children.some(Boolean)) return undefined;
    return fresh ? node : { words: undefined, children, generation: generations, hash: undefined };
  }

  private loadDifferences(from: PageTree, to: PageTree, shift: number, page: number): void {
    if (from === to) return;
    if (shift < 0) {
      this.load(page, to);
      this.memory.takeUnsaved();
      return;
    }
    for (let slot = 0; slot < FAN; slot++) {
      this.loadDifferences(
        from?.children?.[slot],
        to?.children?.[slot],
        shift - FAN_BITS,
        page + (slot << shift),
      );
    }
  }

  private load(page: number, leaf: PageTree): void {
    const start = page << Page.WordShift;
    this.memory.touch(start);
    if (leaf?.words) this.memory.words.set(leaf.words, start);
    else this.memory.words.fill(0, start, start + Page.Words);
  }
}

const NO_HASH = [0, 0] as const;
const childHashes = new Int32Array(2 * FAN);

/** Two 32-bit lanes with different multipliers, each fed from the other. */
function hashWords(words: Int32Array): readonly [number, number] {
  let a = 0x243f6a88;
  let b = 0x13198a2e;
  for (let i = 0; i < words.length; i++) {
    a = Math.imul(a ^ words[i], 0x9e3779b1);
    a = ((a ^ (a >>> 15)) + b) | 0;
    b = Math.imul(b + words[i], 0x85ebca6b);
    b = ((b ^ (b >>> 13)) + Math.imul(a, 0xc2b2ae35)) | 0;
  }
  return [a, b];
}

function hashOf(node: PageTree): readonly [number, number] {
  if (!node) return NO_HASH;
  if (!node.hash) {
    // All the children first: they use `childHashes` too.
    const hashes = node.children?.map(hashOf) ?? [];
    for (let slot = 0; slot < hashes.length; slot++) {
      childHashes[2 * slot] = hashes[slot][0];
      childHashes[2 * slot + 1] = hashes[slot][1];
    }
    node.hash = hashWords(node.words ?? childHashes);
  }
  return node.hash;
}

/** Sixteen hex digits that depend only on the contents. */
export function digestOf(tree: PageTree): string {
  return hashOf(tree)
    .map((half) => hexDigits(half, 8))
    .join('');
}

/** About how many bytes of the host `tree` takes that it does not share with `other`. */
export function bytesApart(tree: PageTree, other: PageTree): number {
  if (!tree || tree === other) return 0;
  if (!tree.children) return LEAF_BYTES;
  return tree.children.reduce(
    (sum, child, slot) => sum + bytesApart(child, other?.children?.[slot]),
    BRANCH_BYTES,
  );
}
