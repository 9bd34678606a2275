// What each CPU can still do, learned from the moves that it has been seen to make. A move leads from one label of
// its CPU to another, so together the moves make a small graph for each CPU. The graphs grow as the search goes on.

import type { Machine } from '../../machine/machine';
import { Agent, partyOf } from '../agents';
import type { Move } from '../graph/move';
import { Entry, Thing, Use, type WaitEntry } from '../moves/footprint';
import { Note } from '../moves/wiping/marks';
import type { StateStore } from '../store/states';
import { PairMap, PairTable } from '../store/tables';

/** A dword or another thing that moves touch. */
export interface Place {
  readonly word: number;
  /** The first CPU that touched it; whether another has; and whether any wrote it. */
  readonly cpu: number;
  several: boolean;
  written: boolean;
  /** For the chooser. Each is the number of its latest trial in which that was so. */
  readBySet: number;
  writtenBySet: number;
  writtenUnshared: number;
  writtenByOthers: number;
}

export interface Touch {
  readonly place: Place;
  readonly use: number;
  /** What a shared step read there. */
  readonly needs: number | undefined;
  /** If it is the look of a wait: the values at which that wait is known to go on waiting. */
  readonly waitsAt: ReadonlySet<number> | undefined;
  /** The node at which a CPU that it starts begins. */
  readonly starts: Node | undefined;
}

export interface Edge {
  readonly to: Node;
  readonly all: readonly Touch[];
  /** Those of them that could conflict, when so many places were known to be contested. */
  contested: readonly Touch[];
  known: number;
}

export interface Node {
  readonly cpu: number;
  readonly label: number;
  readonly edges: Edge[];
  /** For the chooser. */
  visited: number;
}

interface KnownWait {
  readonly number: number;
  readonly values: Set<number>;
}

/** Whether the access is a shared read, whose value says when its move is possible. A store buffer may hide memory. */
const needsValue = ({ tso }: Machine, use: number): boolean => use === (Use.Shared | Use.Whole) && !tso;

export class Futures {
  /** Grows with the graphs. */
  version = 0;
  readonly nodes: Node[] = [];
  readonly edges: Edge[] = [];
  readonly places = new Map<number, Place>();
  private readonly labels = new PairTable();
  /** Numbers the lists that tell edges apart, one item at a time. */
  private readonly lists = new PairTable();
  private readonly edgeNumbers = new PairMap();
  private readonly waits = new Map<string, KnownWait>();
  private contested = 0;

  constructor(private readonly machine: Machine) {}

  /** Takes note of a move from the selected state. `label` is that of its CPU afterwards. */
  learn(store: StateStore, move: Move, label: number, wait: WaitEntry | undefined): void {
    const { accesses, agent } = move;
    const cpu = partyOf(agent);
    const from = this.nodeIn(store, cpu);
    const to = move.blocked || move.verdict || agent !== cpu ? from : this.nodeOf(cpu, label);
    const known = wait && wait.at < accesses.length ? this.noteWait(wait, accesses) : undefined;
    const { lists, machine } = this;
    let list = lists.intern(lists.intern(-1 - agent, from.label), to.label);
    for (let at = 0; at < accesses.length; at += Entry.Size) {
      const use = accesses[at + Entry.Use];
      list = lists.intern(lists.intern(list, accesses[at + Entry.Word]), use);
      if (needsValue(machine, use)) list = lists.intern(list, accesses[at + Entry.Value]);
    }
    move.edge = this.edgeNumbers.get(list, known?.number ?? -1);
    if (move.edge >= 0) return;

    const all: Touch[] = [];
    for (let at = 0; at < accesses.length; at += Entry.Size) {
      const word = accesses[at + Entry.Word];
      const use = accesses[at + Entry.Use];
      const started = word <= Thing.Running && word > Thing.Running - Agent.Drain;
      all.push({
        place: this.placeOf(word, cpu, (use & (Use.Write | Use.Buffered)) !== 0),
        use,
        needs: needsValue(machine, use) ? accesses[at + Entry.Value] : undefined,
        waitsAt: at === wait?.at ? known?.values : undefined,
        starts: started ? this.nodeOf(Thing.Running - word, 0) : undefined,
      });
    }
    const edge = { to, all, contested: all, known: -1 };
    move.edge = this.edges.push(edge) - 1;
    this.edgeNumbers.set(list, known?.number ?? -1, move.edge);
    // What a buffer will write is known from the moves that filled it.
    if (agent === cpu) from.edges.push(edge);
    this.version++;
  }

  /** Where the CPU stands in the selected state. */
  nodeIn(store: StateStore, cpu: number): Node {
    return this.nodeOf(cpu, store.word(this.machine.record(cpu) + Note.Label));
  }

  /** Those of the edge's touches that could conflict with another CPU's. */
  contestedIn(edge: Edge): readonly Touch[] {
    if (edge.known !== this.contested) {
      edge.contested = edge.all.filter(({ place, starts }) => (place.several && place.written) || starts);
      edge.known = this.contested;
    }
    return edge.contested;
  }

  private noteWait({ key, at, blocked }: WaitEntry, accesses: Int32Array): KnownWait {
    const known = this.waits.get(key) ?? { number: this.waits.size, values: new Set<number>() };
    this.waits.set(key, known);
    if (blocked) known.values.add(accesses[at + Entry.Value]);
    return known;
  }

  private placeOf(word: number, cpu: number, writes: boolean): Place {
    let place = this.places.get(word);
    if (!place) {
      const trials = { readBySet: 0, writtenBySet: 0, writtenUnshared: 0, writtenByOthers: 0 };
      place = { word, cpu, several: false, written: false, ...trials };
      this.places.set(word, place);
    }
    const before = place.several && place.written;
    place.several ||= place.cpu !== cpu;
    place.written ||= writes;
    if (!before && place.several && place.written) this.contested++;
    return place;
  }

  private nodeOf(cpu: number, label: number): Node {
    const number = this.labels.intern(cpu, label);
    this.nodes[number] ??= { cpu, label, edges: [], visited: 0 };
    return this.nodes[number];
  }
}
