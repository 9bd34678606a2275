// Partial-order reduction by persistent sets (Godefroid). If nothing that the other CPUs can still do conflicts
// with the next moves of some few, it is enough to try those few: the others lose nothing by waiting.
//
// What a CPU can still do is learned from the moves that it has been seen to make. Each leads from one label of that
// CPU to another, so together they make a small graph for each CPU. A move that read a value counts as possible only
// if the dword holds that value, or may be written first. So nobody gets past a lock or a join by itself.
//
// The graphs grow as the search goes on. A choice that was made before they last grew has to be looked at again.

import { Store } from '../../machine/layout';
import type { Machine } from '../../machine/machine';
import { bufferedCount } from '../../machine/memory/store-buffer';
import { Agent } from '../agents';
import { Entry, Thing, Use } from '../moves/footprint';
import { LABEL } from '../moves/mover';
import type { Move } from './move';
import { partyOf } from './races';
import type { StateStore } from './states';
import { PairTable } from './tables';

/** A dword or another thing that moves touch. */
interface Place {
  readonly word: number;
  /** The first CPU that touched it; whether another has; and whether any wrote it. */
  readonly cpu: number;
  several: boolean;
  written: boolean;
  /** Each is the number of the latest trial in which that was so. */
  readBySet: number;
  writtenBySet: number;
  writtenByOthers: number;
}

interface Touch {
  readonly place: Place;
  readonly writes: boolean;
  /** The store has only entered a buffer. */
  readonly later: boolean;
  /** What a shared step read there. */
  readonly needs: number | undefined;
  /** The node at which a CPU that it starts begins. */
  readonly starts: Node | undefined;
}

interface Edge {
  readonly to: Node;
  readonly all: readonly Touch[];
  /** Those of them that could conflict, when so many places were known to be contested. */
  touches: readonly Touch[];
  contested: number;
}

interface Node {
  readonly edges: Edge[];
  visited: number;
}

/** Where the way of a CPU stopped, at a value that was not there. */
type Stop = readonly [cpu: number, edge: Edge, at: number];

const NOBODY = -1;

export class Futures {
  /** Grows with the graphs. */
  version = 0;
  /** How many touches have been looked at. */
  work = 0;
  private readonly labels = new PairTable();
  private readonly nodes: Node[] = [];
  private readonly edges: Edge[] = [];
  private readonly edgeNumbers = new Map<string, number>();
  private readonly places = new Map<number, Place>();
  private contested = 0;
  private trial = 0;
  /** Whether a place has been marked as written by others, since that was last cleared. */
  private grew = false;
  private stops: Stop[] = [];

  constructor(private readonly machine: Machine) {}

  /** Takes note of a move from the selected state. `label` is that of its CPU afterwards. */
  learn(store: StateStore, move: Move, label: number): void {
    const cpu = partyOf(move.agent);
    const before = this.labelIn(store, cpu);
    const after = move.blocked || move.verdict || move.agent !== cpu ? before : label;
    const { accesses } = move;
    const entries: (readonly [word: number, use: number, needs: number | undefined])[] = [];
    for (let at = 0; at < accesses.length; at += Entry.Size) {
      const use = accesses[at + Entry.Use];
      const guards = (use & ~Use.Drain) === (Use.Shared | Use.Whole) && !this.machine.tso;
      entries.push([
        accesses[at + Entry.Word],
        use & (Use.Write | Use.Buffered),
        guards ? accesses[at + Entry.Value] : undefined,
      ]);
    }
    const key = `${move.agent} ${before} ${after} ${entries}`;
    move.edge = this.edgeNumbers.get(key) ?? this.edges.length;
    if (move.edge < this.edges.length) return;
    const all = entries.map(([word, use, needs]) => {
      const started = word <= Thing.Running && word > Thing.Running - Agent.Drain;
      const starts = started ? this.nodeOf(Thing.Running - word, 0) : undefined;
      return {
        place: this.placeOf(word, cpu, use !== 0),
        writes: use !== 0,
        later: use === Use.Buffered,
        needs,
        starts,
      };
    });
    const edge = { to: this.nodeOf(cpu, after), all, touches: all, contested: -1 };
    this.edgeNumbers.set(key, move.edge);
    this.edges.push(edge);
    // What a buffer will write is known from the moves that filled it.
    if (move.agent === cpu) this.nodeOf(cpu, before).edges.push(edge);
    this.version++;
  }

  /**
   * A set of CPUs whose moves are enough for the selected state, as a list that is true at their ids. It has as few
   * moves as can be found beyond those of the CPUs that have been `tried`. Under TSO the machine must be in the state.
   */
  choose(store: StateStore, moves: readonly Move[], tried: readonly boolean[]): boolean[] {
    const costs: number[] = [];
    for (const { agent, blocked } of moves)
      costs[partyOf(agent)] = (costs[partyOf(agent)] ?? 0) + (blocked || tried[partyOf(agent)] ? 0 : 1);
    const cpus = [...new Set(moves.map(({ agent }) => partyOf(agent)))];
    let best = costs.map(() => true);
    let least = costs.reduce((sum, cost) => sum + cost, 0);
    const starts = cpus.map((cpu) => this.nodeOf(cpu, this.labelIn(store, cpu)));
    // A set that takes in an earlier seed takes in all that seed's set, or nearly, and so is no better.
    const failed: boolean[] = [];
    for (const seed of cpus) {
      if (least <= (tried.length > 0 ? 0 : 1)) break;
      if (costs[seed] === 0 && !tried[seed]) continue;
      const set: boolean[] = [];
      let cost = 0;
      let next = seed;
      for (; next !== NOBODY && !failed[next]; next = this.rivalOf(store, moves, set, cpus, starts)) {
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
  private rivalOf(
    store: StateStore,
    moves: readonly Move[],
    set: readonly boolean[],
    cpus: readonly number[],
    starts: readonly Node[],
  ): number {
    const trial = ++this.trial;
    for (const move of moves) {
      if (!set[partyOf(move.agent)]) continue;
      for (const { place, writes, later } of this.touchesOf(this.edges[move.edge])) {
        if (!writes) place.readBySet = trial;
        else if (!later) place.writtenBySet = trial;
      }
    }
    this.stops = [];
    this.grew = false;
    for (let i = 0; i < cpus.length; i++)
      if (!set[cpus[i]] && (this.hasBufferedConflict(cpus[i]) || this.reach(store, cpus[i], starts[i])))
        return cpus[i];
    while (this.grew) {
      const { stops } = this;
      this.stops = [];
      this.grew = false;
      for (const [cpu, edge, at] of stops) if (this.follow(store, cpu, edge, at)) return cpu;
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
        const place = this.places.get(byte >> 2);
        if (place?.readBySet === trial || place?.writtenBySet === trial) return true;
      }
    }
    return false;
  }

  /** Whether a conflict can be reached from the node. */
  private reach(store: StateStore, cpu: number, node: Node): boolean {
    if (node.visited === this.trial) return false;
    node.visited = this.trial;
    for (const edge of node.edges) if (this.follow(store, cpu, edge, 0)) return true;
    return false;
  }

  private follow(store: StateStore, cpu: number, edge: Edge, from: number): boolean {
    const { trial } = this;
    const touches = this.touchesOf(edge);
    this.work += 1 + touches.length;
    for (let at = from; at < touches.length; at++) {
      const { place, writes, needs, starts } = touches[at];
      if (place.writtenBySet === trial || (writes && place.readBySet === trial)) return true;
      if (writes && place.writtenByOthers !== trial) {
        place.writtenByOthers = trial;
        this.grew = true;
      }
      if (starts && this.reach(store, cpu, starts)) return true;
      if (needs !== undefined && place.writtenByOthers !== trial && store.word(place.word) !== needs) {
        this.stops.push([cpu, edge, at]);
        return false;
      }
    }
    return this.reach(store, cpu, edge.to);
  }

  private touchesOf(edge: Edge): readonly Touch[] {
    if (edge.contested !== this.contested) {
      edge.touches = edge.all.filter(({ place, starts }) => (place.several && place.written) || starts);
      edge.contested = this.contested;
    }
    return edge.touches;
  }

  private placeOf(word: number, cpu: number, writes: boolean): Place {
    const fresh = {
      word,
      cpu,
      several: false,
      written: false,
      readBySet: 0,
      writtenBySet: 0,
      writtenByOthers: 0,
    };
    const place = this.places.get(word) ?? fresh;
    const before = place.several && place.written;
    place.several ||= place.cpu !== cpu;
    place.written ||= writes;
    if (!before && place.several && place.written) this.contested++;
    this.places.set(word, place);
    return place;
  }

  private labelIn(store: StateStore, cpu: number): number {
    return store.word(this.machine.record(cpu) + LABEL);
  }

  private nodeOf(cpu: number, label: number): Node {
    const number = this.labels.intern(cpu, label);
    this.nodes[number] ??= { edges: [], visited: 0 };
    return this.nodes[number];
  }
}
