// Moves that have been made before. What a CPU does depends only on its own record and on the dwords that it
// reads, and most states repeat those, so most moves need no machine at all: only a walk down a tree of
// "which dword does it read next", with a branch for each value that has been found there.

import { Page } from '../../machine/layout';
import type { Machine } from '../../machine/machine';
import { Agent } from '../agents';
import type { Footprint } from '../moves/footprint';
import type { StateStore } from '../store/states';
import { IntList, PairMap } from '../store/tables';
import type { Move } from './move';

/** A move that reads more dwords than this, or has a later variant, is not worth keeping. */
const MOST_INPUTS = 128;
const MOST_VARIANTS = 256;
const MOST_BYTES = 192 << 20;
const MOVE_BYTES = 400;

export class Shortcuts {
  /** A node is the index of the dword to read, or -1 - the number of a move. */
  private readonly nodes = new IntList();
  /** From a node and a value to the next node. The first is found from the CPU, the variant and the record's number. */
  private readonly branches = new PairMap();
  private readonly moves: Move[] = [];
  private moveBytes = 0;

  constructor(
    private readonly machine: Machine,
    private readonly store: StateStore,
  ) {}

  get bytes(): number {
    return this.nodes.bytes + this.branches.bytes + this.moveBytes;
  }

  /** The CPU's move from the selected state, if it is known. */
  find(cpu: number, variant: number): Move | undefined {
    const { store, branches } = this;
    const nodes = this.nodes.items;
    let node = branches.get(-1 - cpu - Agent.Drain * variant, store.pageNumber(this.pageOf(cpu)));
    while (node >= 0 && nodes[node] >= 0) node = branches.get(node, store.word(nodes[node]));
    return node < 0 ? undefined : this.moves[-1 - nodes[node]];
  }

  /** Keeps a move that the machine has just made, if it is one that can be repeated. */
  learn(made: Move, variant: number, { inputs, outputs, repeatable }: Footprint): Move {
    const { machine, store, nodes, branches } = this;
    const cpu = made.agent;
    if (!repeatable || made.verdict || inputs.length > 2 * MOST_INPUTS) return made;
    if (variant >= MOST_VARIANTS || this.bytes > MOST_BYTES) return made;
    const changes = made.blocked ? [] : store.asEdits(made.changes, this.pageOf(cpu), outputs, machine.words);
    if (!changes) return made;
    let from = -1 - cpu - Agent.Drain * variant;
    let key = store.pageNumber(this.pageOf(cpu));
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

  private pageOf(cpu: number): number {
    return this.machine.record(cpu) >> Page.WordShift;
  }
}
