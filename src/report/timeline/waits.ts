import { blockersOf, type Wait, type WaitGraph } from '../../analysis/hangs/wait-graph';
import { describeWait } from '../../analysis/hangs/waits';

// A deadlock's wait-for graph, as the page draws it.

import { actorName } from '../../analysis/names';
import { placeOf } from '../../analysis/places';
import { ActorState, NOBODY, Status } from '../../machine/layout';
import type { Machine } from '../../machine/machine';
import { printable } from '../../text/printable';
import { colorOf, type Glossary } from './glossary';
import { NO_PLACE, type WaitPicture } from './model';

export const MAX_WAITS_DRAWN = 24;

function awaitedName({ nameOf }: Glossary, { on, polled = [] }: Wait): string {
  if (on.kind === 'process') return '';
  if (on.kind !== 'memory') return nameOf(on.address);
  return (
    polled
      .slice(0, 2)
      .map(({ address }) => nameOf(address))
      .join(', ') || 'nothing'
  );
}

export function drawWaits(machine: Machine, graph: WaitGraph, glossary: Glossary): WaitPicture | undefined {
  const nodes: WaitPicture['nodes'][number][] = [];
  const edges: WaitPicture['edges'][number][] = [];
  const numbers = new Map<number | string, number>();
  const node = (key: number | string, make: () => (typeof nodes)[number]): number => {
    if (!numbers.has(key)) numbers.set(key, nodes.push(make()) - 1);
    return numbers.get(key) ?? 0;
  };
  const actorNode = (id: number): number =>
    node(id, () => {
      const actor = graph.actors.get(id);
      const halted = actor?.cpu !== undefined && machine.status(actor.cpu) === Status.Halted;
      const fate = !actor || actor.state === ActorState.Exited ? ', exited' : halted ? ', halted' : '';
      const place = glossary.place((actor && placeOf(machine, actor)) ?? 0);
      return { name: printable(actorName(machine, id)) + fate, color: colorOf({ id }), place };
    });

  for (const wait of [...new Set([...graph.cycles.flat(), ...graph.waits.values()])].slice(
    0,
    MAX_WAITS_DRAWN,
  )) {
    const from = actorNode(wait.actor.id);
    const name = printable(awaitedName(glossary, wait));
    const text = printable(describeWait(machine, graph, wait));
    const cycle = graph.cycles.find((each) => each.includes(wait));
    const next = cycle?.[(cycle.indexOf(wait) + 1) % cycle.length].actor.id;
    const blockers = blockersOf(wait).filter((id) => id !== NOBODY);
    for (const id of blockers) edges.push({ from, to: actorNode(id), name, text, inCycle: id === next });
    if (blockers.length > 0) continue;
    const to = node(name, () => ({ name, place: NO_PLACE }));
    edges.push({ from, to, name: wait.polled ? 'spins' : 'sleeps', text, inCycle: false });
  }
  return edges.length > 0 ? { nodes, edges } : undefined;
}
