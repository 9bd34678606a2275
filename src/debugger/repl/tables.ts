// Registers, CPUs, store buffers, processes and locks, as tables.

import { hasThreads } from '../../analysis/uses';
import type { Image } from '../../isa/image';
import { cpuCondition } from '../../report/whereabouts';
import { table } from '../../text/columns';
import { count, hex, listed } from '../../text/words';
import { baseName } from '../points/locations';
import type { Session } from '../session';
import type { Actor, CpuView, LockView, ProcessView, RegisterView } from '../types';
import { sizePrefix } from '../values/formats';
import { placeText } from '../views/code';
import type { Dialog } from './dialog';

const CPUS_ACROSS = 4;
const WIDEST_CELL = 28;

export function registerTable({ colors }: Dialog, registers: readonly RegisterView[]): string[] {
  const rows = registers.map(({ name, value, text, was }) => [
    name,
    hex(value),
    text.replace(/^0x\w+ ?/, ''),
    was ? `(was ${was})` : '',
  ]);
  return table(rows).map((line, i) => (registers[i].was ? colors.yellow(line) : line));
}

export function cpuTable(session: Session): string[] {
  return table(
    session
      .cpus()
      .map(({ cpu, place, frozen }) => [
        `${cpu === session.cpu ? '*' : ' '} CPU ${cpu}`,
        `${place.routine} at ${placeText(session.image, place)}`,
        cpuCondition(session.machine, cpu) + (frozen ? ', frozen' : ''),
      ]),
  );
}

/** A cell that is too wide is cut short, unless the row is to be `whole`. */
type Row = [name: string, cell: (view: CpuView) => string, whole?: boolean];

/** A row for each interrupt that any one CPU has pending. */
function pendingRows(all: readonly CpuView[]): Row[] {
  const length = Math.max(...all.map(({ pending }) => pending.length));
  return Array.from({ length }, (_, i) => [
    'pending',
    ({ pending, masked }) => (pending[i] && masked ? `masked: ${pending[i]}` : (pending[i] ?? '')),
    true,
  ]);
}

/** A column for each CPU. Registers that are 0 on all are left out, and `*` marks one that has changed. */
export function cpusSideBySide({ session, colors }: Dialog): string[] {
  const all = session.cpus();
  const rows: Row[] = [
    ['', ({ cpu }) => `CPU ${cpu}${cpu === session.cpu ? ' (selected)' : ''}`],
    ['state', ({ state, frozen }) => state + (frozen ? ', frozen' : '')],
    ['runs', ({ process, thread }) => process?.name ?? thread ?? ''],
    ['in', ({ place }) => place.routine],
    ['at', ({ place }) => baseName(placeText(session.image, place))],
    ['next', ({ statement }) => statement],
    ...pendingRows(all),
    ['buffer', ({ buffer }) => buffer.map(({ name }) => name).join(', ')],
  ];
  for (const [i, { name }] of all[0].registers.entries()) {
    const matters = all.some(({ registers }) => registers[i].value !== 0 || registers[i].was);
    const cell = ({ registers }: CpuView): string =>
      registers[i].text.replace(/^0x\w+ </, '<') + (registers[i].was ? ' *' : '');
    if (name !== 'pc' && (name === 'eax' || name === 'flags' || matters)) rows.push([name, cell]);
  }
  const short = (text: string): string =>
    text.length > WIDEST_CELL ? `${text.slice(0, WIDEST_CELL - 3)}...` : text;
  const lines: string[] = [];
  for (let first = 0; first < all.length; first += CPUS_ACROSS) {
    const cpus = all.slice(first, first + CPUS_ACROSS);
    const cells = rows.map(([name, cell, whole]) => [
      name,
      ...cpus.map((cpu) => (whole ? cell(cpu) : short(cell(cpu)))),
    ]);
    const [heading, ...body] = table(cells.filter((row) => row.slice(1).some(Boolean)));
    lines.push(...(first > 0 ? [''] : []), colors.bold(heading), ...body);
  }
  return lines;
}

export function bufferTable(session: Session): string[] {
  if (!session.machine.tso) return ['There are no store buffers; start with --model tso.'];
  return table(
    session.cpus().map(({ cpu, buffer }) => {
      const stores = buffer.map(({ name, size, value }) => `${sizePrefix(size)}[${name}] <- ${value}`);
      return [
        `CPU ${cpu}`,
        stores.length > 1 ? `${stores.join(', ')} (oldest first)` : (stores[0] ?? 'empty'),
      ];
    }),
  );
}

export function processTable(image: Image, processes: readonly ProcessView[]): string[] {
  const rows = processes.map(({ id, parent, entry, state, cpu, waitsFor, place }) => [
    ...[String(id), String(parent ?? '-'), entry ?? '?', state, String(cpu ?? '-'), waitsFor ?? '-'],
    place ? `${placeText(image, place)} in ${place.routine}` : state === 'exited' ? '' : 'yet to run',
  ]);
  if (hasThreads(image)) return ["no processes: each thread has a CPU, and 'info threads' lists them"];
  if (rows.length === 0) return ["no processes: no 'probe spawn' or 'probe switch' has told of one"];
  return table([['PID', 'PARENT', 'NAME', 'STATE', 'CPU', 'WAITS FOR', 'WHERE'], ...rows], [0, 1, 4]);
}

/** Without `all`, it leaves out the minor ones. */
export function lockTable(locks: readonly LockView[], all = false): string[] {
  const names = (actors: readonly Actor[]): string =>
    listed(
      actors.map(({ name }) => name),
      all ? Infinity : 6,
    ) || '-';
  const rows = locks
    .filter(({ minor }) => all || !minor)
    .map(({ name, kind, value, holders, waiters }) => {
      const held = (kind === 'semaphore' && holders.length > 0 ? 'last P: ' : '') + names(holders);
      return [name, kind, String(value ?? '-'), held, names(waiters)];
    });
  const lines =
    rows.length > 0
      ? table([['NAME', 'KIND', 'VALUE', 'HELD BY', 'WAITERS'], ...rows], [2])
      : ['no lock is held or wanted'];
  const hidden = locks.length - rows.length;
  return hidden > 0 ? [...lines, `(and ${count(hidden, 'library semaphore')} with no waiter)`] : lines;
}
