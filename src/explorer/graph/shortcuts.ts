// Moves that have been made before. What a CPU does depends only on its own record and on the dwords that it
// reads, and most states repeat those, so most moves need no machine at all: only a walk down a tree of
// "which dword does it read next", with a branch for each value that has been found there.

import { Probe } from '../../isa/probes';
import { Cpu, Page, Status } from '../../machine/layout';
import type { Machine } from '../../machine/machine';
import { Access, type Observer } from '../../machine/observer';
import type { StateStore } from './states';
import { IntList, PairMap } from './tables';

/** A node is the index of the dword to read; or `LEAF` and then these. */
const LEAF = -1;

const enum Field {
  Record = 1,
  Steps = 2,
  Progress = 3,
  WriteCount = 4,
  /** Each an index and a value. */
  Writes = 5,
}

/** A move that touches more dwords than this is not worth keeping. */
const MOST_ACCESSES = 64;
const MOST_BYTES = 32 << 20;

export class Shortcuts implements Observer {
  /** Of the move that `follow` last found. */
  steps = 0;
  progress = false;
  private readonly nodes = new IntList();
  /** From a node and a value to the next node. The first node is found from -1 - cpu and the record's number. */
  private readonly branches = new PairMap();
  /** Of the move that is being watched: the dwords read, each with its value, and those written. */
  private reads: number[] = [];
  private writes: number[] = [];
  private repeatable = false;

  constructor(
    private readonly machine: Machine,
    private readonly store: StateStore,
  ) {}

  get bytes(): number {
    return this.nodes.bytes + this.branches.bytes;
  }

  /** If the CPU's move from the selected state is known, notes its changes in the store. */
  follow(cpu: number): boolean {
    const { store, branches } = this;
    const nodes = this.nodes.items;
    const page = this.machine.record(cpu) >> Page.WordShift;
    let node = branches.get(-1 - cpu, store.pageNumber(page));
    while (node >= 0 && nodes[node] !== LEAF) node = branches.get(node, store.word(nodes[node]));
    if (node < 0) return false;
    store.setPage(page, nodes[node + Field.Record]);
    for (let i = 0, at = node + Field.Writes; i < nodes[node + Field.WriteCount]; i++, at += 2)
      store.setWord(nodes[at], nodes[at + 1]);
    this.steps = nodes[node + Field.Steps];
    this.progress = nodes[node + Field.Progress] === 1;
    return true;
  }

  /** Before the machine makes a CPU's move. */
  begin(cpu: number): void {
    this.reads = [];
    this.writes = [];
    this.repeatable = this.machine.alternatives(cpu) === 0 && this.bytes < MOST_BYTES;
  }

  /** After it, once the store has noted the changes. */
  learn(cpu: number, steps: number, progress: boolean): void {
    const { machine, nodes, branches, reads, writes } = this;
    const record = machine.record(cpu);
    // Whether a halt ends the run depends on the other CPUs.
    if (!this.repeatable || machine.words[record + Cpu.Status] > Status.Midway) return;
    let from = -1 - cpu;
    let key = this.store.pageNumber(record >> Page.WordShift);
    for (let i = 0; i < reads.length; i += 2) {
      if (branches.get(from, key) < 0) {
        branches.set(from, key, nodes.length);
        nodes.push(reads[i]);
      }
      from = branches.get(from, key);
      key = reads[i + 1];
    }
    branches.set(from, key, nodes.length);
    const fields = [
      LEAF,
      this.store.heldNumber(record >> Page.WordShift),
      steps,
      Number(progress),
      writes.length,
    ];
    for (const field of [...fields, ...writes.flatMap((index) => [index, machine.words[index]])])
      nodes.push(field);
  }

  access(_cpu: number, kind: Access, address: number, size: number): void {
    const index = address >> 2;
    const writes = kind === Access.Write || kind === Access.AtomicWrite;
    if (!this.repeatable || this.writes.includes(index)) return;
    if (!writes || size !== 4) this.reads.push(index, this.machine.words[index]);
    if (writes) this.writes.push(index);
    if (this.reads.length / 2 + this.writes.length > MOST_ACCESSES) this.repeatable = false;
  }

  wiped(index: number): void {
    if (this.repeatable) this.access(0, Access.Write, index << 2, 4);
  }

  probe(cpu: number, kind: Probe): void {
    const own = kind === Probe.Want || kind === Probe.Cancel || kind === Probe.Try;
    if (kind !== Probe.Progress && !(own && this.machine.ledger.actorOn(cpu) < 0)) this.repeatable = false;
  }

  enter(): void {
    this.repeatable = false;
  }

  leave(): void {
    this.repeatable = false;
  }

  device(): void {
    this.repeatable = false;
  }
}
