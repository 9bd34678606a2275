// Partial-order reduction by persistent sets (Godefroid). If nothing that the other CPUs can still do conflicts
// with the next moves of some few, it is enough to try those few: the others lose nothing by waiting.
//
// A future move that read a value counts as possible only if the dword holds that value, or may be written first.
// So nobody gets past a lock or a join by itself. And a wait that can only go on waiting conflicts with nothing, so
// to unlock is always safe.

import { Store } from '../../machine/layout';
import type { Machine } from '../../machine/machine';
import { bufferedCount } from '../../machine/memory/store-buffer';
import { partyOf } from '../agents';
import type { Move } from '../graph/move';
import { Use } from '../moves/footprint';
import type { StateStore } from '../store/states';
import type { Edge, Futures, Node } from './futures';

/** Where the way of a CPU stopped, for want of a value. */
type Stop = readonly [cpu: number, edge: Edge, at: number];

const NOBODY = -1;
/** So many touches that are looked at make one unit of work. */
const TOUCHES = 8;
/** Choosing is in vain if, after this many moves, it has not left out this share of them. */
const TRIAL = { moves: 20_000, share: 1 / 3 };

export class Chooser {
  private touched = 0;
  private among = 0;
  private chosen = 0;
  private trial = 0;
  /** Whether a place has been marked as written by others, since that was last cleared. */
  private grew = false;
  private stops: Stop[] = [];
  /** The nodes whose edges have yet to be followed. */
  private readonly open: Node[] = [];

  constructor(
    private readonly machine: Machine,
    private readonly futures: Futures,
    private readonly store: StateStore,
  ) {}

  /** A choice that was made at an earlier version has to be looked at again. */
  get version(): number {
    return this.futures.version;
  }

  get work(): number {
    return this.touched / TOUCHES;
  }

  get isInVain(): boolean {
    return this.among > TRIAL.moves && this.chosen > this.among * (1 - TRIAL.share);
  }

  /** The moves that are enough for the selected state: those of the CPUs `tried` before, and as few more as it can find. */
  choose(moves: readonly Move[], tried: readonly boolean[]): Move[] {
    if (this.machine.tso) this.store.load();
    const possible = moves.filter(({ blocked }) => !blocked);
    const cpus = [...new Set(moves.map(({ agent }) => partyOf(agent)))];
    // A move that ends the run cannot stand for those of the others, and costs nothing.
    const onward = possible.filter(({ verdict }) => !verdict).map(({ agent }) => partyOf(agent));
    const costs = new Int32Array(this.machine.cpus);
    for (const cpu of onward) if (!tried[cpu]) costs[cpu]++;
    const set = this.cheapestSet(moves, cpus, [...new Set(onward)], costs);
    const isChosen = (cpu: number): boolean => !set || set[cpu] || costs[cpu] === 0;
    const chosen = possible.filter(({ agent }) => isChosen(partyOf(agent)));
    this.among += possible.length;
    this.chosen += chosen.length;
    return chosen;
  }

  /** A list that is true at the ids of its CPUs. Undefined if it takes them all. */
  private cheapestSet(
    moves: readonly Move[],
    cpus: readonly number[],
    seeds: readonly number[],
    costs: Int32Array,
  ): boolean[] | undefined {
    const starts = cpus.map((cpu) => this.futures.nodeIn(this.store, cpu));
    let best: boolean[] | undefined;
    let least = costs.reduce((sum, cost) => sum + cost, 0);
    // A set that takes in an earlier seed takes in all that seed's set, or nearly, and so is no better.
    const failed: boolean[] = [];
    const enough = Math.min(1, ...seeds.map((seed) => costs[seed]));
    for (const seed of seeds) {
      if (least <= enough) break;
      const set: boolean[] = [];
      let cost = 0;
      let next = seed;
      for (; next !== NOBODY && !failed[next]; next = this.rivalOf(moves, set, starts)) {
        set[next] = true;
        cost += costs[next];
        if (cost >= least) break;
      }
      if (next === NOBODY) [best, least] = [set, cost];
      failed[seed] = true;
    }
    return best;
  }

  /** A CPU outside the set that may come into conflict with its moves while it stands still. */
  private rivalOf(moves: readonly Move[], set: readonly boolean[], starts: readonly Node[]): number {
    const { futures } = this;
    const trial = ++this.trial;
    for (const move of moves) {
      if (!set[partyOf(move.agent)]) continue;
      for (const { place, use } of futures.contestedIn(futures.edges[move.edge])) {
        if (use & Use.Buffered) continue;
        if (use & Use.Write) place.writtenBySet = trial;
        else place.readBySet = trial;
        if ((use & (Use.Write | Use.Shared)) === Use.Write) place.writtenUnshared = trial;
      }
    }
    this.stops = [];
    this.open.length = 0;
    this.grew = false;
    for (const node of starts) {
      if (set[node.cpu]) continue;
      this.reach(node);
      if (this.hasBufferedConflict(node.cpu) || this.followAll(node.cpu)) return node.cpu;
    }
    while (this.grew) {
      const { stops } = this;
      this.stops = [];
      this.grew = false;
      for (const [cpu, edge, at] of stops) if (this.follow(cpu, edge, at) || this.followAll(cpu)) return cpu;
    }
    return NOBODY;
  }

  private hasBufferedConflict(cpu: number): boolean {
    const { machine, trial } = this;
    const { words, layout } = machine;
    for (let i = 0; machine.tso && i < bufferedCount(machine, cpu); i++) {
      const entry = layout.buffers + cpu * layout.bufferStride + i * Store.Size;
      const address = words[entry + Store.Address];
      for (const byte of [address, address + words[entry + Store.Bytes] - 1]) {
        const place = this.futures.places.get(byte >> 2);
        if (place?.readBySet === trial || place?.writtenBySet === trial) return true;
      }
    }
    return false;
  }

  private reach(node: Node): void {
    if (node.visited !== this.trial) this.open.push(node);
    node.visited = this.trial;
  }

  /** Whether a conflict can be reached from the open nodes. */
  private followAll(cpu: number): boolean {
    for (let node = this.open.pop(); node; node = this.open.pop())
      for (const edge of node.edges) if (this.follow(cpu, edge, 0)) return true;
    return false;
  }

  /** Whether the edge has a conflict, from this touch on. */
  private follow(cpu: number, edge: Edge, from: number): boolean {
    const { trial, store } = this;
    const touches = this.futures.contestedIn(edge);
    this.touched += 1 + touches.length;
    for (let at = from; at < touches.length; at++) {
      const { place, use, needs, waitsAt, starts } = touches[at];
      const writes = (use & (Use.Write | Use.Buffered)) !== 0;
      const stays = place.writtenByOthers !== trial;
      // A write that is not yet known to be shared must still be brought side by side with the wait.
      const waits = stays && place.writtenUnshared !== trial && waitsAt?.has(store.word(place.word));
      // The conflict counts even if this edge is not possible: another, which reads what is there, may be unknown.
      if (!waits && (place.writtenBySet === trial || (writes && place.readBySet === trial))) return true;
      if (waits || (stays && needs !== undefined && store.word(place.word) !== needs)) {
        this.stops.push([cpu, edge, at]);
        return false;
      }
      if (writes && stays) {
        place.writtenByOthers = trial;
        this.grew = true;
      }
      if (starts) this.reach(starts);
    }
    this.reach(edge.to);
    return false;
  }
}
