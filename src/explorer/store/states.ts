// Every state that a search has seen, stored exactly and in a few bytes each (tree compression, after Laarman,
// van de Pol and Weber).
//
// A page gets a slot when it first differs from the base state. A state is a binary tree over the slots, whose
// leaves are page numbers and whose branches are numbered pairs, so states share all that they have in common.
// In a tree, 0 is a subtree that is as in the base, a negative number is a page, and a positive one is 1 + the
// number of a pair. Slots are parted by their low bits, and a page beside an empty subtree stands for their
// parent. So a tree stays the same however many slots are added later.

import { Page } from '../../machine/layout';
import type { Machine } from '../../machine/machine';
import type { PageTree } from '../../machine/memory/page-tree';
import { PagePool } from './pages';
import { IntList, PairTable } from './tables';

const ZERO_PAGE = new Int32Array(Page.Words);

/** The words of one page of a snapshot. */
function pageIn(tree: PageTree, page: number): Int32Array {
  const fan = tree?.children?.length ?? 1;
  let span = 1;
  for (let node = tree; node?.children; node = node.children.find(Boolean)) span *= fan;
  let node = tree;
  for (span /= fan; node?.children; span /= fan) node = node.children[Math.floor(page / span) % fan];
  return node?.words ?? ZERO_PAGE;
}

export class StateStore {
  /** No more states than this are stored. */
  limit = Infinity;
  private readonly base: PageTree;
  readonly pool = new PagePool();
  private readonly branches = new PairTable();
  private roots = new PairTable();

  /** For each page: 1 + its slot, or 0. */
  private readonly slots: Int32Array;
  /** For each slot: its page, what that holds in the base, and what the machine holds there. */
  private readonly pages = new IntList();
  private readonly original = new IntList();
  private readonly held = new IntList();
  /** Slots where the machine may differ from the selected state, and a mark for each that is listed. */
  private readonly stale = new IntList();
  private readonly isStale = new IntList();

  /** The selected state's tree. The row of `width` nodes starts at index `width`; the leaves are the last row. */
  private nodes = new Int32Array(4);
  private width = 2;
  /** The slots that have been changed on the way to a successor, each followed by its new page. */
  private readonly made = new IntList();
  private readonly undo = new IntList();

  /** The machine's present state is the base, state 0, and is selected. */
  constructor(private readonly machine: Machine) {
    this.base = machine.snapshot().pages;
    this.slots = new Int32Array(machine.memory.pageCount);
    while (machine.memory.takeChanged() >= 0);
    this.roots.intern(0, 0);
  }

  get size(): number {
    return this.roots.size;
  }

  get bytes(): number {
    return this.pool.bytes + this.branches.bytes + this.roots.bytes;
  }

  /** Leaves only state 0. Pages keep their numbers, so lists of changes stay good. */
  forgetStates(): void {
    this.roots = new PairTable();
    this.roots.intern(0, 0);
  }

  /** Turns to a state, but leaves the machine alone until `load`. */
  select(state: number): void {
    this.descend(2, 0, this.roots.first(state));
    this.descend(2, 1, this.roots.second(state));
  }

  /** Puts the machine in the selected state. */
  load(): void {
    const { machine, stale } = this;
    while (stale.length > 0) {
      const slot = stale.items[--stale.length];
      const id = this.contents(slot);
      this.isStale.items[slot] = 0;
      if (this.held.items[slot] === id) continue;
      const start = this.pages.items[slot] << Page.WordShift;
      this.held.items[slot] = id;
      this.pool.copyTo(id, machine.words, start);
      machine.memory.touch(start);
    }
    while (machine.memory.takeChanged() >= 0);
    machine.ending = undefined;
  }

  /** The number of what the page holds in the selected state. */
  pageNumber(page: number): number {
    return this.contents(this.slotOf(page));
  }

  /** A dword of the selected state. */
  word(index: number): number {
    return this.pool.word(this.pageNumber(index >> Page.WordShift), index & (Page.Words - 1));
  }

  /**
   * All that the machine has changed since `load`. A list of changes has slots, each followed by the number of its
   * new page, or by -1 - the number of an edit to make to whichever page is there.
   */
  takeChanges(): number[] {
    const { memory, words } = this.machine;
    const changes: number[] = [];
    for (let page = memory.takeChanged(); page >= 0; page = memory.takeChanged()) {
      const slot = this.slotOf(page);
      const id = this.pool.intern(words, page << Page.WordShift, this.held.items[slot]);
      if (id === this.held.items[slot]) continue;
      this.held.items[slot] = id;
      this.markStale(slot);
      changes.push(slot, id);
    }
    return changes;
  }

  /**
   * The same changes in a form that suits other states too: some pages as a whole, and elsewhere only these dwords,
   * with the values that they have in `words`. Undefined if more than that has changed.
   */
  asEdits(
    changes: readonly number[],
    whole: readonly number[],
    written: IntList,
    words: Int32Array,
  ): number[] | undefined {
    const own = whole.map((page) => this.slotOf(page));
    const edits = new Map<number, number[]>();
    for (let i = 0; i < written.length; i++) {
      const index = written.items[i];
      const slot = this.slotOf(index >> Page.WordShift);
      const edit = edits.get(slot) ?? [];
      edit.push(index & (Page.Words - 1), words[index]);
      if (!own.includes(slot)) edits.set(slot, edit);
    }
    const general: number[] = [];
    for (let i = 0; i < changes.length; i += 2) {
      if (own.includes(changes[i])) general.push(changes[i], changes[i + 1]);
      else if (!edits.has(changes[i])) return undefined;
    }
    for (const [slot, edit] of edits) general.push(slot, -1 - this.pool.editOf(edit));
    return general;
  }

  /** The selected state with these changes, stored if it is new; -1 if that would pass the limit. */
  successor(changes: readonly number[]): number {
    const { made } = this;
    made.length = 0;
    for (let i = 0; i < changes.length; i += 2) {
      const old = this.contents(changes[i]);
      const id = changes[i + 1] > 0 ? changes[i + 1] : this.pool.edited(old, -1 - changes[i + 1]);
      if (id === old) continue;
      made.push(changes[i]);
      made.push(id);
    }
    const { items, length } = made;
    return length === 2 ? this.withOneChange(items[0], items[1]) : this.withChanges(items, length);
  }

  /** For each page that has changed: the numbers of what it holds in every so many states. */
  contentsAmong(stride: number): Map<number, Set<number>> {
    const sets = Array.from({ length: this.pages.length }, () => new Set<number>());
    const last = new Int32Array(sets.length);
    for (let state = 0; state < this.size; state += stride) {
      this.select(state);
      for (let slot = 0; slot < sets.length; slot++) {
        if (last[slot] !== this.contents(slot)) sets[slot].add(this.contents(slot));
        last[slot] = this.contents(slot);
      }
    }
    return new Map(sets.map((set, slot) => [this.pages.items[slot], set]));
  }

  /** Most moves change only the CPU's own record. */
  private withOneChange(slot: number, id: number): number {
    const { nodes } = this;
    let tree = this.leafFor(slot, id);
    for (let width = this.width >> 1; width >= 2; width >>= 1) {
      const place = slot & (width - 1);
      tree =
        slot & width ? this.join(nodes[2 * width + place], tree) : this.join(tree, nodes[3 * width + place]);
    }
    return slot & 1 ? this.stateOf(nodes[2], tree) : this.stateOf(tree, nodes[3]);
  }

  private withChanges(items: Int32Array, length: number): number {
    const { nodes, undo } = this;
    for (let i = 0; i < length; i += 2)
      this.replace(this.width + items[i], this.leafFor(items[i], items[i + 1]));
    for (let width = this.width >> 1; width >= 2; width >>= 1) {
      for (let i = 0; i < length; i += 2) {
        const place = items[i] & (width - 1);
        this.replace(width + place, this.join(nodes[2 * width + place], nodes[3 * width + place]));
      }
    }
    const state = this.stateOf(nodes[2], nodes[3]);
    for (; undo.length > 0; undo.length -= 2)
      nodes[undo.items[undo.length - 2]] = undo.items[undo.length - 1];
    return state;
  }

  private leafFor(slot: number, id: number): number {
    return id === this.original.items[slot] ? 0 : -id;
  }

  private join(left: number, right: number): number {
    return right === 0 && left <= 0 ? left : 1 + this.branches.intern(left, right);
  }

  private stateOf(left: number, right: number): number {
    const { roots } = this;
    return roots.size < this.limit ? roots.intern(left, right) : roots.find(left, right);
  }

  private replace(index: number, tree: number): void {
    this.undo.push(index);
    this.undo.push(this.nodes[index]);
    this.nodes[index] = tree;
  }

  private descend(width: number, place: number, tree: number): void {
    if (this.nodes[width + place] === tree) return;
    this.nodes[width + place] = tree;
    if (width === this.width) this.markStale(place);
    else {
      this.descend(2 * width, place, tree > 0 ? this.branches.first(tree - 1) : tree);
      this.descend(2 * width, place + width, tree > 0 ? this.branches.second(tree - 1) : 0);
    }
  }

  private contents(slot: number): number {
    const leaf = this.nodes[this.width + slot];
    return leaf === 0 ? this.original.items[slot] : -leaf;
  }

  private markStale(slot: number): void {
    if (this.isStale.items[slot]) return;
    this.isStale.items[slot] = 1;
    this.stale.push(slot);
  }

  private slotOf(page: number): number {
    return this.slots[page] !== 0 ? this.slots[page] - 1 : this.addSlot(page);
  }

  private addSlot(page: number): number {
    const slot = this.pages.length;
    const id = this.pool.intern(pageIn(this.base, page), 0, 0);
    this.slots[page] = slot + 1;
    this.pages.push(page);
    this.original.push(id);
    this.held.push(id);
    this.isStale.push(0);
    if (slot === this.width) {
      const deeper = new Int32Array(4 * this.width);
      deeper.set(this.nodes);
      deeper.copyWithin(2 * this.width, this.width, 2 * this.width);
      this.nodes = deeper;
      this.width *= 2;
    }
    return slot;
  }
}
