// What the page shows of a failure: the last things that each actor did, and who waits for whom.

import { quoted } from '../../analysis/names';
import { isOwnCode, placeOf } from '../../analysis/places';
import { blockersOf, type Wait, type WaitGraph } from '../../analysis/wait-graph';
import { describeWait } from '../../analysis/waits';
import { symbolTable } from '../../expression/symbols';
import { Op } from '../../isa/instructions';
import { ActorState, NOBODY, Status } from '../../machine/layout';
import type { Machine } from '../../machine/machine';
import { Access } from '../../machine/observer';
import { printable } from '../../text/printable';
import { describeStep, takenInterrupt } from '../steps';
import { colorOf, type Glossary } from './glossary';
import { rounded, sharedAccesses } from './lanes';
import { NO_PLACE, type StoryLine, type WaitPicture } from './model';
import type { Replay } from './replay';

const STORY_LINES = 40;
export const MAX_WAITS_DRAWN = 24;

/** Uses of the user's locks, and the steps of the user's code that another CPU could notice. */
export function tellStory(
  { machine, holds, steps }: Replay,
  glossary: Glossary,
  stalled: boolean,
): StoryLine[] {
  const { image, program } = machine;
  const lines = new Map<number, StoryLine>();
  const written = new Map<number, number>();
  const recent = new Map<number, string[]>();
  for (const { record, start, who } of steps) {
    const { cpu, pc, step } = record;
    const own = cpu !== undefined && (record.event || isOwnCode(image, pc));
    const op = program.at(pc)?.op;
    const telling =
      sharedAccesses(machine, record).length > 0 ||
      takenInterrupt(image, record) !== undefined ||
      (!record.event && (op === Op.Choose || op === Op.Halt));
    const fatal = step === machine.steps && !stalled;
    for (const { access, address, value } of sharedAccesses(machine, record)) {
      if (access !== Access.Write && access !== Access.AtomicWrite) continue;
      if (written.get(address) !== value) recent.clear();
      written.set(address, value);
    }
    if (!(own && telling) && !fatal) continue;
    const [, statement, effects] = describeStep(image, record);
    const text = printable(effects ? `${statement}   → ${effects}` : statement);
    // A loop that does and sees the same again is told once, until memory changes.
    const last = recent.get(cpu ?? -1) ?? [];
    if (last.includes(`${pc} ${text}`) && !fatal) continue;
    recent.set(cpu ?? -1, [...last.slice(-3), `${pc} ${text}`]);
    const actor = who ?? (cpu === undefined ? undefined : { id: -1 - cpu, entry: 0 });
    const place = record.event ? NO_PLACE : glossary.place(pc);
    lines.set(step, {
      time: rounded(start),
      step,
      who: actor ? glossary.title(actor) : '',
      color: colorOf(actor),
      place,
      text,
    });
  }
  for (const { at, who, verb, lock } of holds.deeds) {
    lines.set(at.step + 1, {
      time: rounded(at.time),
      step: at.step + 1,
      who: glossary.title(who),
      color: colorOf(who),
      place: glossary.place(at.pc),
      text: printable(`${verb} ${quoted(image, lock)}`),
    });
  }
  return [...lines.values()].sort((a, b) => a.step - b.step).slice(-STORY_LINES);
}

function awaitedName(machine: Machine, { on, polled = [] }: Wait): string {
  const symbols = symbolTable(machine.image);
  if (on.kind === 'process') return '';
  if (on.kind !== 'memory') return symbols.describe(on.address);
  return (
    polled
      .map(({ address }) => symbols.describe(address))
      .slice(0, 2)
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
      const who = { id, entry: actor?.entry ?? 0 };
      const halted = actor?.cpu !== undefined && machine.status(actor.cpu) === Status.Halted;
      const fate = !actor || actor.state === ActorState.Exited ? ', exited' : halted ? ', halted' : '';
      const place = glossary.place((actor && placeOf(machine, actor)) ?? 0);
      return { name: glossary.title(who) + fate, color: colorOf(who), place };
    });

  for (const wait of [...new Set([...graph.cycles.flat(), ...graph.waits.values()])].slice(
    0,
    MAX_WAITS_DRAWN,
  )) {
    const from = actorNode(wait.actor.id);
    const name = printable(awaitedName(machine, wait));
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
