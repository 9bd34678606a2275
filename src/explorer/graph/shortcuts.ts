// Moves that have been made before. What a CPU or its store buffer does depends only on that CPU's own pages and on
// the dwords that it reads, and most states repeat those. So most moves need no machine at all: only a walk down a
// tree of "which dword does it read next", with a branch for each value that has been found there.

import { Page } from '../../machine/layout';
import type { Machine } from '../../machine/machine';
import { firstEntry } from '../../machine/memory/store-buffer';
import { Agent, partyOf } from '../agents';
import type { Footprint } from '../moves/footprint';
import type { StateStore } from '../store/states';
import { IntList, PairMap, PairTable } from '../store/tables';
import type { Move } from './move';

/** A move that reads more dwords than this, or has a later variant, is not worth keeping. */
const MOST_INPUTS = 128;
const MOST_VARIANTS = 256;
const MOST_BYTES = 192 << 20;
const MOVE_BYTES = 400;

export class Shortcuts {
  /** A node is the index of the dword to read, or -1 - the number of a move. */
  private readonly nodes = new IntList();
  /** From a node and a value to the next node. The first is found from the agent, the variant and `keyOf`. */
  private readonly branches = new PairMap();
  /** By CPU: the page of its record, and those of its store buffer. */
  private readonly ownPages: readonly (readonly number[])[];
  private readonly keys = new PairTable();
  private readonly moves: Move[] = [];
  private moveBytes = 0;

  constructor(
    private readonly machine: Machine,
    private readonly store: StateStore,
  ) {
    const length = machine.tso ? machine.layout.bufferStride >> Page.WordShift : 0;
    this.ownPages = Array.from({ length: machine.cpus }, (_, cpu) => [
      machine.record(cpu) >> Page.WordShift,
      ...Array.from({ length }, (_, i) => (firstEntry(machine, cpu) >> Page.WordShift) + i),
    ]);
  }

  get bytes(): number {
    return this.nodes.bytes + this.branches.bytes + this.keys.bytes + this.moveBytes;
  }

  /** The agent's move from the selected state, if it is known. */
  find(agent: number, variant: number): Move | undefined {
    const { store, branches } = this;
    const nodes = this.nodes.items;
    let node = branches.get(-1 - agent - Agent.Timer * variant, this.keyOf(agent));
    while (node >= 0 && nodes[node] >= 0) node = branches.get(node, store.word(nodes[node]));
    return node < 0 ? undefined : this.moves[-1 - nodes[node]];
  }

  /** Keeps a move that the machine has just made, if it is one that can be repeated. */
  learn(made: Move, variant: number, { inputs, outputs, repeatable }: Footprint): Move {
    const { machine, store, nodes, branches } = this;
    const { agent } = made;
    if (!repeatable || made.verdict || inputs.length > 2 * MOST_INPUTS) return made;
    if (variant >= MOST_VARIANTS || this.bytes > MOST_BYTES) return made;
    const own = this.ownPages[partyOf(agent)];
    const changes = made.blocked ? [] : store.asEdits(made.changes, own, outputs, machine.words);
    if (!changes) return made;
    let from = -1 - agent - Agent.Timer * variant;
    let key = this.keyOf(agent);
    for (let i = 0; i < inputs.length; i += 2) {
      if (branches.get(from, key) < 0) {
        branches.set(from, key, nodes.length);
        nodes.push(inputs.items[i]);
      }
      from = branches.get(from, key);
      key = inputs.items[i + 1];
    }
    const move = { ...made, changes };
    branches.set(from, key, nodes.length);
    nodes.push(-this.moves.push(move));
    this.moveBytes += MOVE_BYTES + move.accesses.byteLength;
    return move;
  }

  /** A number for what the own pages of the agent's CPU hold in the selected state. */
  private keyOf(agent: number): number {
    const pages = this.ownPages[partyOf(agent)];
    let key = this.store.pageNumber(pages[0]);
    for (let i = 1; i < pages.length; i++) key = this.keys.intern(key, this.store.pageNumber(pages[i]));
    return key;
  }
}
