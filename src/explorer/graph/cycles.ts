// Where a program can go round for ever: the strongly connected components of its graph, and what they mean.
// A state that has yet to be expanded counts as a way out, so what is found in a partial graph is true of the whole.

import { Agent } from '../agents';
import type { StateGraph } from './graph';

/**
 * Calls `found` with each component among the states that `within` accepts, and with a test for its members.
 * This is Tarjan's algorithm, with a stack of its own in place of recursion.
 */
function forEachComponent(
  graph: StateGraph,
  within: (state: number) => boolean,
  found: (members: Int32Array, contains: (state: number) => boolean) => void,
): void {
  const { size } = graph;
  const DONE = size + 1;
  // 0 until a state is visited; then the lowest number that it can reach among the open states; then `DONE`.
  const low = new Int32Array(size);
  const open = new Int32Array(size);
  // For each state on the path: its place in `open`, and its next edge.
  const places = new Int32Array(size);
  const edges = new Int32Array(size);
  let opened = 0;
  let depth = 0;
  let floor = 0;
  const contains = (state: number): boolean => state >= 0 && low[state] > floor && low[state] !== DONE;
  const enter = (state: number): void => {
    places[depth] = opened;
    edges[depth++] = graph.firstEdge(state);
    open[opened++] = state;
    low[state] = opened;
  };
  for (let root = 0; root < size; root++) {
    if (low[root] === 0 && within(root)) enter(root);
    while (depth > 0) {
      const place = places[depth - 1];
      const state = open[place];
      if (edges[depth - 1] < graph.endEdge(state)) {
        const next = graph.target(edges[depth - 1]++);
        if (next < 0) continue;
        if (low[next] !== 0) low[state] = Math.min(low[state], low[next]);
        else if (within(next)) enter(next);
        continue;
      }
      depth--;
      if (low[state] === place + 1) {
        floor = place;
        found(open.subarray(place, opened), contains);
        while (opened > place) low[open[--opened]] = DONE;
      } else {
        const parent = open[places[depth - 1]];
        low[parent] = Math.min(low[parent], low[state]);
      }
    }
  }
}

/** Components, each known by a number from 1. */
export interface Trap {
  /** For each state: its component's number, or 0. */
  readonly componentOf: Int32Array;
}

/** Marks states from which some path leads to a good state or along a good edge: most of them, and quickly. */
function hopeful(
  graph: StateGraph,
  isGood: (state: number) => boolean,
  leadsOn: (edge: number) => boolean,
): Uint8Array {
  const marks = new Uint8Array(graph.size);
  // States are mostly numbered after those that lead to them, so a few sweeps backwards settle nearly all.
  for (let sweep = 0, changed = true; changed && sweep < 4; sweep++) {
    changed = false;
    for (let state = graph.size - 1; state >= 0; state--) {
      if (marks[state]) continue;
      let good = isGood(state);
      for (let edge = graph.firstEdge(state); !good && edge < graph.endEdge(state); edge++)
        good = leadsOn(edge) || marks[graph.target(edge)] === 1;
      if (good) marks[state] = 1;
      changed ||= good;
    }
  }
  return marks;
}

function collect(
  graph: StateGraph,
  within: (state: number) => boolean,
  accepts: (members: Int32Array, contains: (state: number) => boolean) => boolean,
): Trap | undefined {
  let componentOf: Int32Array | undefined;
  let count = 0;
  forEachComponent(graph, within, (members, contains) => {
    if (!accepts(members, contains)) return;
    componentOf ??= new Int32Array(graph.size);
    count++;
    for (const state of members) componentOf[state] = count;
  });
  return componentOf && { componentOf };
}

/** The components that lead to no other, among the states that are not marked. */
function findClosed(graph: StateGraph, marks: Uint8Array): Trap | undefined {
  if (!marks.includes(0)) return undefined;
  return collect(
    graph,
    (state) => marks[state] === 0,
    (members, contains) =>
      members.every((state) => {
        for (let edge = graph.firstEdge(state); edge < graph.endEdge(state); edge++)
          if (graph.target(edge) >= 0 && !contains(graph.target(edge))) return false;
        return true;
      }),
  );
}

/** Every deadlocked state leads into one of these. Until the graph is `settled`, a move left out may be a way on. */
export function findDeadlocks(graph: StateGraph, settled: boolean): Trap | undefined {
  const isOpen = (state: number): boolean => !settled && !graph.isWhole(state);
  const leadsOn = (edge: number): boolean => graph.target(edge) < 0 || graph.makesProgress(edge);
  return findClosed(graph, hopeful(graph, isOpen, leadsOn));
}

/** A state of each closed component in which some moves are left out all the way round, and so for ever. */
export function findNeglect(graph: StateGraph): number[] {
  const isWhole = (state: number): boolean => graph.isWhole(state);
  const trap = findClosed(
    graph,
    hopeful(graph, isWhole, () => false),
  );
  const states = new Map<number, number>();
  for (const [state, component] of trap?.componentOf.entries() ?? [])
    if (component > 0) states.set(component, state);
  return [...states.values()];
}

/** Weak fairness: whoever could move in every state of the component has a move that stays inside it. */
function isFair(graph: StateGraph, members: Int32Array, contains: (state: number) => boolean): boolean {
  const enabledIn = new Map<number, number>();
  const moving = new Set<number>();
  for (const state of members) {
    let last: number = Agent.None;
    for (let edge = graph.firstEdge(state); edge < graph.endEdge(state); edge++) {
      const agent = graph.agent(edge);
      if (agent !== last) enabledIn.set(agent, (enabledIn.get(agent) ?? 0) + 1);
      if (contains(graph.target(edge))) moving.add(agent);
      last = agent;
    }
  }
  return (
    moving.size > 0 && [...enabledIn].every(([agent, count]) => count < members.length || moving.has(agent))
  );
}

/** The components, among the states that `within` accepts, that a fair run can stay in. */
export function findFairCycles(graph: StateGraph, within: (state: number) => boolean): Trap | undefined {
  return collect(
    graph,
    (state) => graph.isExpanded(state) && within(state),
    (members, contains) => isFair(graph, members, contains),
  );
}
