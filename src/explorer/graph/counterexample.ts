// From a failure in the graph of states to the choices of a run that shows it.

import type { Choice } from '../../machine/choice';
import type { Verdict } from '../../schedule/verdict';
import type { Counterexample, Want } from '../confirm';
import type { Trap } from './cycles';
import { exitFor, type StateGraph } from './graph';
import type { MoveMaker } from './maker';
import { cheapestPath, fairCycle, firstPath, type Hop } from './paths';

/** Past this many, the way by which the failure was found will do. */
const MOST_PATH_NODES = 1_500_000;

export interface Hang extends Trap {
  readonly starving?: Want;
}

function choicesOf(graph: StateGraph, hops: readonly Hop[]): Choice[] {
  return hops.flatMap(({ from, edge }) => graph.choicesOf(from, edge));
}

function pathTo(graph: StateGraph, endsWith: (edge: number) => boolean, allowance: number): Hop[] {
  const most = graph.work + allowance;
  const passes = (state: number): boolean => {
    if (!graph.isExpanded(state) && graph.work < most) graph.expand(state);
    return graph.isExpanded(state);
  };
  const path =
    cheapestPath(graph, { start: 0, endsWith, passes, most: MOST_PATH_NODES }) ?? firstPath(graph, endsWith);
  if (!path) throw new Error('no path leads to the failure');
  return path;
}

/** The choices lead to a state that is deadlocked. Lets the agents move on in turn until the machine comes round. */
export function stuckRun(maker: MoveMaker, state: number, choices: readonly Choice[]): Counterexample {
  const { machine, mover, agents } = maker;
  return maker.visiting(state, () => {
    const more: Choice[] = [];
    const seen = new Map<string, number>();
    mover.spins = true;
    for (let digest = machine.digest(); !seen.has(digest); digest = machine.digest()) {
      seen.set(digest, more.length);
      for (const agent of agents) if (mover.offers(agent)) mover.move(agent, 0, more);
    }
    mover.spins = false;
    const start = seen.get(machine.digest());
    return { verdict: 'deadlock', choices: [...choices, ...more.slice(0, start)], cycle: more.slice(start) };
  });
}

/** `allowance` is the work that it may cost to look for a shorter way than the graph has yet. */
export function failingRun(graph: StateGraph, verdict: Verdict, allowance: number): Counterexample {
  const path = pathTo(graph, (edge) => graph.target(edge) === exitFor(verdict), allowance);
  return { verdict, choices: [...graph.maker.prelude, ...choicesOf(graph, path)] };
}

export function hangingRun(graph: StateGraph, { componentOf, starving }: Hang): Counterexample {
  const path = componentOf[0] > 0 ? [] : pathTo(graph, (edge) => componentOf[graph.target(edge)] > 0, 0);
  const entry = path.length > 0 ? graph.target(path[path.length - 1].edge) : 0;
  const choices = [...graph.maker.prelude, ...choicesOf(graph, path)];
  if (!starving) return stuckRun(graph.maker, entry, choices);
  const cycle = fairCycle(graph, entry, (state) => componentOf[state] === componentOf[entry]);
  return { verdict: 'starvation', choices, cycle: choicesOf(graph, cycle), starving };
}
