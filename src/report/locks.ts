// `locks`: what is held, who waits for it, and the values of semaphores.

import { titleOf } from '../analysis/names';
import { isInternal } from '../analysis/places';
import { declaredSemaphores, isSemaphore, semaphoreValue } from '../analysis/semaphores';
import { waitGraph } from '../analysis/wait-graph';
import { symbolTable } from '../language/symbols';
import { NOBODY } from '../machine/layout';
import type { Machine } from '../machine/machine';
import { table } from '../text/columns';
import { count, listed } from '../text/words';

interface Row {
  kind: 'lock' | 'shared' | 'semaphore';
  readonly holders: number[];
  readonly waiters: number[];
}

/** Without `all`, it leaves out a library's own semaphores unless someone waits for one. */
export function formatLocks(machine: Machine, all = false): string[] {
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

  const names = (ids: readonly number[]): string =>
    listed(
      ids.map((id) => (id === NOBODY ? 'handed off' : titleOf(image, id, graph.actors.get(id)?.entry))),
      all ? Infinity : 6,
    ) || '-';
  const shown = [...rows]
    .filter(
      ([at, row]) => all || row.kind !== 'semaphore' || row.waiters.length > 0 || !isInternal(image, at),
    )
    .sort(([a], [b]) => Number(isInternal(image, a)) - Number(isInternal(image, b)) || a - b)
    .map(([address, { kind, holders, waiters }]) => {
      const value = kind === 'semaphore' ? semaphoreValue(machine, address) : undefined;
      const holder =
        kind === 'semaphore' && holders.length > 0 ? `last P: ${names(holders)}` : names(holders);
      return [symbolTable(image).describe(address), kind, String(value ?? '-'), holder, names(waiters)];
    });
  const lines =
    shown.length > 0
      ? table([['NAME', 'KIND', 'VALUE', 'HELD BY', 'WAITERS'], ...shown], [2])
      : ['no lock is held or wanted'];
  const hidden = rows.size - shown.length;
  return hidden > 0 ? [...lines, `(and ${count(hidden, 'library semaphore')} with no waiter)`] : lines;
}
