// Partial-order reduction by persistent sets (Godefroid). If nothing that the other CPUs can still do conflicts
// with the next moves of some few, it is enough to try those few: the others lose nothing by waiting.
//
// A future move that read a value counts as possible only if the dword holds that value, or may be written first.
// So nobody gets past a lock or a join by itself. And a wait that can only go on waiting conflicts with nothing, so
// to unlock is always safe.
//
// A store buffer is an agent apart from its CPU. That a fence empties it is no conflict: the buffer may as well go first.

import { Cpu, Store } from '../../machine/layout';
import type { Machine } from '../../machine/machine';
import { firstEntry } from '../../machine/memory/store-buffer';
import { Agent, partyOf } from '../agents';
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
  /** By agent: how many more moves it would take to try it. */
  private readonly costs = new Int32Array(Agent.Timer);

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

  /**
   * Of the selected state's moves, each party's together, those that are enough: the moves of the agents `tried`
   * before, and as few more as it can find.
   */
  choose(moves: readonly Move[], tried: readonly boolean[]): Move[] {
    const { costs, futures, store } = this;
    const starts: Node[] = [];
    const seeds: number[] = [];
    for (const { agent } of moves) costs[agent] = 0;
    for (const { agent, blocked, verdict } of moves) {
      if (starts.at(-1)?.cpu !== partyOf(agent)) starts.push(futures.nodeIn(store, partyOf(agent)));
      if (blocked) continue;
      this.among++;
      // A move that ends the run cannot stand for those of the others, and costs nothing.
      if (verdict) continue;
      if (seeds.at(-1) !== agent) seeds.push(agent);
      if (!tried[agent]) costs[agent]++;
    }
    const best = this.cheapestSet(moves, starts, seeds);
    const isChosen = (agent: number): boolean => !best || best.includes(agent) || costs[agent] === 0;
    const chosen = moves.filter(({ agent, blocked }) => !blocked && isChosen(agent));
    this.chosen += chosen.length;
    return chosen;
  }

  /** Its agents, or undefined if it takes them all. */
  private cheapestSet(
    moves: readonly Move[],
    starts: readonly Node[],
    seeds: number[],
  ): number[] | undefined {
    const { costs } = this;
    let best: number[] | undefined;
    let least = 0;
    let enough = 1;
    for (const seed of seeds) {
      least += costs[seed];
      if (costs[seed] === 0) enough = 0;
    }
    // A set that takes in an earlier seed takes in all that seed's set, or nearly, and so is no better.
    const failed: number[] = [];
    for (const seed of seeds) {
      if (least <= enough) break;
      const set: number[] = [];
      let cost = 0;
      let next = seed;
      for (; next !== NOBODY && !failed.includes(next); next = this.rivalOf(moves, set, starts)) {
        set.push(next);
        cost += costs[next];
        if (cost >= least) break;
      }
      if (next === NOBODY) {
        best = set;
        least = cost;
      }
      failed.push(seed);
    }
    return best;
  }

  /** An agent outside the set that may come into conflict with its moves while it stands still. */
  private rivalOf(moves: readonly Move[], set: readonly number[], starts: readonly Node[]): number {
    const { futures } = this;
    const trial = ++this.trial;
    for (const move of moves) {
      if (!set.includes(move.agent)) continue;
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
      const buffer = Agent.Drain + node.cpu;
      if (this.machine.tso && !set.includes(buffer) && this.hasBufferedConflict(node.cpu)) return buffer;
      if (set.includes(node.cpu)) continue;
      this.reach(node);
      if (this.followAll(node.cpu)) return node.cpu;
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
    const { machine, store, trial } = this;
    const count = store.word(machine.record(cpu) + Cpu.Buffered);
    for (let i = 0; i < count; i++) {
      const entry = firstEntry(machine, cpu) + i * Store.Size;
      const address = store.word(entry + Store.Address);
      const last = (address + store.word(entry + Store.Bytes) - 1) >> 2;
      for (let word = address >> 2; word <= last; word++) {
        const place = this.futures.places.get(word);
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
      if (use & Use.Drain) continue;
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
