// Short paths through the graph of states: the fewest switches first, and then the fewest steps.

import { Agent } from '../agents';
import { IntList, PairTable } from '../store/tables';
import type { StateGraph } from './graph';

/** An edge, with the state that it leaves. */
export interface Hop {
  readonly from: number;
  readonly edge: number;
}

/** A switch costs more than any number of steps. */
const SWITCH = 2 ** 30;

/** A binary heap of nodes, the cheapest on top. Of two that cost the same, the older is. */
class Queue {
  private readonly costs: number[] = [];
  private readonly nodes: number[] = [];

  get size(): number {
    return this.nodes.length;
  }

  get topCost(): number {
    return this.costs[0];
  }

  push(node: number, cost: number): void {
    let at = this.nodes.length;
    for (; at > 0 && this.precedes(cost, node, (at - 1) >> 1); at = (at - 1) >> 1)
      this.copy((at - 1) >> 1, at);
    this.costs[at] = cost;
    this.nodes[at] = node;
  }

  pop(): number {
    const { costs, nodes } = this;
    const top = nodes[0];
    const last = nodes.length - 1;
    let at = 0;
    for (let child = 1; child < last; at = child, child = 2 * at + 1) {
      if (child + 1 < last && this.precedes(costs[child + 1], nodes[child + 1], child)) child++;
      if (this.precedes(costs[last], nodes[last], child)) break;
      this.copy(child, at);
    }
    this.copy(last, at);
    costs.pop();
    nodes.pop();
    return top;
  }

  private precedes(cost: number, node: number, at: number): boolean {
    return cost < this.costs[at] || (cost === this.costs[at] && node < this.nodes[at]);
  }

  private copy(from: number, to: number): void {
    this.costs[to] = this.costs[from];
    this.nodes[to] = this.nodes[from];
  }
}

export interface Route {
  readonly start: number;
  /** The CPU that ran last before the start. */
  readonly after?: number;
  /** Whether the path may end with this edge. */
  readonly endsWith: (edge: number) => boolean;
  /** Whether it may lead through this state. If so, the state must be expanded by the time this returns. */
  readonly passes: (state: number) => boolean;
  /** Gives up after this many pairs. */
  readonly most?: number;
}

/** Dijkstra's algorithm, over pairs of a state and the CPU that ran last. An interrupt counts as a switch. */
export function cheapestPath(
  graph: StateGraph,
  { start, after = Agent.None, endsWith, passes, most = Infinity }: Route,
): Hop[] | undefined {
  const GOAL = -1;
  const nodes = new PairTable();
  const parents = new IntList();
  const edges = new IntList();
  const costs: number[] = [];
  const queue = new Queue();
  const reach = (state: number, last: number, cost: number, parent: number, edge: number): void => {
    const node = nodes.intern(state, last);
    if (node === costs.length) {
      parents.push(0);
      edges.push(0);
    } else if (cost >= costs[node]) return;
    costs[node] = cost;
    parents.items[node] = parent;
    edges.items[node] = edge;
    queue.push(node, cost);
  };

  for (reach(start, after, 0, -1, -1); queue.size > 0 && nodes.size < most; ) {
    const cost = queue.topCost;
    const node = queue.pop();
    const state = nodes.first(node);
    const last = nodes.second(node);
    if (state === GOAL) {
      const path: Hop[] = [];
      for (let at = node; at !== 0; at = parents.items[at])
        path.push({ from: nodes.first(parents.items[at]), edge: edges.items[at] });
      return path.reverse();
    }
    if (cost > costs[node] || !passes(state)) continue;
    for (let edge = graph.firstEdge(state); edge < graph.endEdge(state); edge++) {
      const agent = graph.agent(edge);
      const isCpu = agent < Agent.Drain;
      const switches = isCpu
        ? agent !== last && last !== Agent.None
        : agent >= Agent.Timer && agent !== Agent.None;
      // Of two stories that mirror each other, the one that opens with CPU 0 reads better.
      const opening = node === 0 ? agent / 256 : 0;
      const total = cost + opening + graph.steps(edge) + (switches ? SWITCH : 0);
      if (endsWith(edge)) reach(GOAL, 0, total, node, edge);
      else if (graph.target(edge) >= 0) reach(graph.target(edge), isCpu ? agent : last, total, node, edge);
    }
  }
  return undefined;
}

/** The path from state 0 by which a breadth-first search came to such an edge. */
export function firstPath(graph: StateGraph, endsWith: (edge: number) => boolean): Hop[] | undefined {
  const parents = new Int32Array(graph.size).fill(-1);
  const edges = new Int32Array(graph.size);
  for (let from = 0; from < graph.size; from++) {
    for (let edge = graph.firstEdge(from); edge < graph.endEdge(from); edge++) {
      const to = graph.target(edge);
      if (endsWith(edge)) {
        const path = [{ from, edge }];
        for (let at = from; at !== 0; at = parents[at]) path.push({ from: parents[at], edge: edges[at] });
        return path.reverse();
      }
      if (to <= from || parents[to] >= 0) continue;
      parents[to] = from;
      edges[to] = edge;
    }
  }
  return undefined;
}

function agentsAt(graph: StateGraph, state: number): Set<number> {
  const agents = new Set<number>();
  for (let edge = graph.firstEdge(state); edge < graph.endEdge(state); edge++) agents.add(graph.agent(edge));
  return agents;
}

/** A way round a fair component, back to `start`, on which every agent moves or is at some point unable to. */
export function fairCycle(graph: StateGraph, start: number, contains: (state: number) => boolean): Hop[] {
  const owed = agentsAt(graph, start);
  const cycle: Hop[] = [];
  const settles = (edge: number): number[] => {
    const able = agentsAt(graph, graph.target(edge));
    return [...owed].filter((agent) => agent === graph.agent(edge) || !able.has(agent));
  };
  for (let at = start; owed.size > 0 || at !== start; ) {
    const wanted = (edge: number): boolean =>
      owed.size > 0 ? settles(edge).length > 0 : graph.target(edge) === start;
    const path = cheapestPath(graph, {
      start: at,
      after: cycle.map(({ edge }) => graph.agent(edge)).findLast((agent) => agent < Agent.Drain),
      endsWith: (edge) => contains(graph.target(edge)) && wanted(edge),
      passes: contains,
    });
    if (!path) throw new Error('a fair component has no fair cycle');
    for (const hop of path) {
      for (const agent of settles(hop.edge)) owed.delete(agent);
      at = graph.target(hop.edge);
      cycle.push(hop);
    }
  }
  return cycle;
}
