// What is held, who waits for it, and who is held up by whom.

import { declaredSemaphores, isSemaphore, semaphoreValue } from '../../analysis/hangs/semaphores';
import { blockersOf, type Wait, type WaitGraph, waitGraph } from '../../analysis/hangs/wait-graph';
import { describeWait, explainWaits, explainWants } from '../../analysis/hangs/waits';
import { explainWriters } from '../../analysis/hindsight/writers';
import { actorName, dataName } from '../../analysis/names';
import { isInternal } from '../../analysis/places';
import { listeningTerminals } from '../../machine/devices/terminal';
import { NOBODY } from '../../machine/layout';
import type { Machine } from '../../machine/machine';
import { whereCpusAre } from '../../report/whereabouts';
import { indent } from '../../text/columns';
import { completed } from '../history/history';
import { findingOf } from '../motion/outcome';
import type { Target } from '../target';
import type { Actor, LockView, WaitView, Why } from '../types';

interface Row {
  kind: 'lock' | 'shared' | 'semaphore';
  readonly holders: number[];
  readonly waiters: number[];
}

function actorsOf(machine: Machine, ids: readonly number[]): Actor[] {
  return ids.map((id) => ({ id, name: id === NOBODY ? 'handed off' : actorName(machine, id) }));
}

/** The user's own come first. */
export function lockViews(machine: Machine): LockView[] {
  const { image, ledger } = machine;
  const graph = waitGraph(machine);
  const rows = new Map<number, Row>();
  const rowOf = (address: number): Row => {
    const kind = isSemaphore(machine, address) ? 'semaphore' : 'lock';
    const row = rows.get(address) ?? { kind, holders: [], waiters: [] };
    rows.set(address, row);
    return row;
  };
  for (const { key, holder, shared } of ledger.locks.entries()) {
    rowOf(key).holders.push(holder);
    rowOf(key).kind = shared ? 'shared' : 'lock';
  }
  for (const { key, holder } of ledger.semaphores.entries()) {
    const row = rowOf(key);
    if (holder !== NOBODY && row.kind === 'semaphore') row.holders.push(holder);
  }
  for (const address of declaredSemaphores(image)) if (!isInternal(image, address)) rowOf(address);
  for (const actor of graph.actors.values()) {
    const on = graph.waits.get(actor.id)?.on;
    const found = on?.kind === 'lock' || on?.kind === 'semaphore' ? [on.address] : [];
    for (const address of new Set([...actor.wants, ...found])) rowOf(address).waiters.push(actor.id);
  }

  return [...rows]
    .sort(([a], [b]) => Number(isInternal(image, a)) - Number(isInternal(image, b)) || a - b)
    .map(([address, { kind, holders, waiters }]) => ({
      ...{ address, kind, name: dataName(machine, address, graph.actors.get(waiters[0] ?? holders[0])?.cpu) },
      value: kind === 'semaphore' ? semaphoreValue(machine, address) : undefined,
      holders: actorsOf(machine, holders),
      waiters: actorsOf(machine, waiters),
      minor: kind === 'semaphore' && waiters.length === 0 && isInternal(image, address),
    }));
}

function waitView(machine: Machine, graph: WaitGraph, wait: Wait): WaitView {
  const { actor, on, polled } = wait;
  const words = on.kind === 'process' ? [] : on.kind === 'memory' ? (polled ?? []) : [on];
  const blockers = blockersOf(wait).filter((id) => id !== NOBODY);
  const [who, ...heldUpBy] = actorsOf(machine, [actor.id, ...blockers]);
  const names = words.map(({ address }) => dataName(machine, address, actor.cpu));
  return {
    who,
    heldUpBy,
    spins: polled !== undefined,
    on: names.join(', '),
    text: describeWait(machine, graph, wait),
  };
}

/** Asking why costs a replay when someone spins on a word that nobody holds, so only a run this short is asked. */
const LONGEST_ASKED = 1 << 20;

function explain(target: Target, graph: WaitGraph): string[] {
  const { history, machine } = target;
  const lines = explainWaits(machine, graph);
  const { verdict, message = '', details = [] } = findingOf(target) ?? {};
  // A verdict knows more: for one, that a loop which takes and releases a lock waits for nobody.
  if (verdict === 'deadlock')
    return lines.every((line) => details.includes(line)) ? [...details] : [message, ...details];
  const unexplained = [...graph.waits.values()].some(
    ({ polled, holders }) => polled?.length && holders.length === 0,
  );
  if (!unexplained || history.route.end > LONGEST_ASKED) return lines;
  return [...lines, ...explainWriters(machine, completed(history.recording()))];
}

export function whyView(target: Target): Why {
  const { machine } = target;
  const graph = waitGraph(machine);
  const keys = listeningTerminals(machine).map((terminal) => `terminal ${terminal} waits for a key`);
  const lines = [...explain(target, graph), ...explainWants(machine, graph), ...keys];
  const idle =
    !machine.ending && Array.from({ length: machine.cpus }).every((_, cpu) => !machine.canRun(cpu));
  if (lines.length === 0 && idle)
    lines.push('No CPU can run until an interrupt comes:', ...indent(whereCpusAre(machine)));
  return {
    lines: lines.length > 0 ? lines : ['Nobody is waiting for anything.'],
    waits: [...graph.waits.values()].map((wait) => waitView(machine, graph, wait)),
    cycles: graph.cycles.map((cycle) => cycle.map(({ actor }) => actor.id)),
  };
}
