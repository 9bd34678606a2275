// Sorts a replay's events into lanes and rows.

import { symbolTable } from '../../language/symbols';
import { cpuActor } from '../../machine/ledger/ledger';
import type { Machine } from '../../machine/machine';
import { printable } from '../../text/printable';
import { listed } from '../../text/words';
import { describeStep, isWrite } from '../steps';
import type { Happening, Journal, LaneId } from './gather/journal';
import type { Replay, TimedStep } from './gather/replay';
import { colorOf, type Glossary } from './glossary';
import { type Arrow, type Kind, type Lane, NO_PLACE, type Row, type Span } from './model';

export const MAX_PROCESS_LANES = 128;
export const MAX_LOCK_ROWS = 8;

export interface Lanes {
  readonly lanes: Lane[];
  readonly arrows: Arrow[];
  readonly processesLeftOut: number;
  readonly holdsLeftOut: number;
}

/** Enough to keep the steps of 64 CPUs apart. */
export function rounded(time: number): number {
  return Math.round(time * 1000) / 1000;
}

function rowKindOf(kind: Kind): Row['kind'] {
  if (kind === 'hold' || kind === 'wait') return 'locks';
  return kind === 'interrupt' || kind === 'trap' ? 'handlers' : 'main';
}

/** Each span goes to the first row that has room, so what is inside another comes below it. */
function pack(spans: Span[]): Span[][] {
  const rows: Span[][] = [];
  for (const span of spans.sort((a, b) => a[0] - b[0] || b[1] - a[1])) {
    const row = rows.find((each) => each[each.length - 1][1] <= span[0]);
    if (row) row.push(span);
    else rows.push([span]);
  }
  return rows;
}

function stepSpan(machine: Machine, glossary: Glossary, { record, end, who }: TimedStep): Span {
  const [, statement, effects] = describeStep(machine.image, record);
  const text = effects ? `${statement}   → ${effects}` : statement;
  const shared = record.effects
    .filter((effect) => effect.kind === 'access')
    .filter(({ onStack }) => !onStack);
  const kind = shared.some(isWrite) ? 'write' : shared.length > 0 ? 'read' : 'step';
  const color = colorOf(who);
  const label = glossary.label(`${kind} ${color} ${text}`, () => ({ kind, name: statement, text, color }));
  return [
    rounded(record.time),
    rounded(end),
    label,
    record.event ? NO_PLACE : glossary.place(record.pc),
    record.step - 1,
  ];
}

function arrowsOf(journal: Journal, glossary: Glossary): Arrow[] {
  return journal.events
    .filter(({ kind }) => kind === 'wake')
    .map((event): Arrow => {
      const { from, end, lane, woken } = event;
      const cpu = Number(lane.slice('cpu '.length));
      return [
        rounded(from.time),
        rounded(end),
        glossary.labelOf(event),
        glossary.place(from.pc),
        cpu,
        woken?.cpu ?? cpu,
      ];
    })
    .sort((a, b) => a[1] - b[1]);
}

export function layOutLanes({ machine, journal, samples, steps }: Replay, glossary: Glossary): Lanes {
  const byLane = new Map<LaneId, Happening[]>();
  for (const event of journal.events) {
    const events = byLane.get(event.lane) ?? [];
    byLane.set(event.lane, events);
    if (event.kind !== 'wake') events.push(event);
  }
  let holdsLeftOut = 0;
  const rowsOf = (id: LaneId): Row[] =>
    (['main', 'handlers', 'locks'] as const).flatMap((kind) => {
      const events = (byLane.get(id) ?? []).filter((event) => rowKindOf(event.kind) === kind);
      const spans = events.map((event): Span => {
        const { time, pc, step } = event.from;
        return [rounded(time), rounded(event.end), glossary.labelOf(event), glossary.place(pc), step];
      });
      // The user's own locks have rows of their own, above a library's.
      const internal = (span: Span): boolean => glossary.labels[span[2]].internal === true;
      const rows = [...pack(spans.filter((span) => !internal(span))), ...pack(spans.filter(internal))];
      for (const row of rows.splice(MAX_LOCK_ROWS)) holdsLeftOut += row.length;
      return (rows.length === 0 && kind === 'main' ? [[]] : rows).map((row) => ({ kind, spans: row }));
    });
  const numbered = (prefix: string): number[] =>
    [...byLane.keys()]
      .filter((id) => id.startsWith(prefix))
      .map((id) => Number(id.slice(prefix.length)))
      .sort((a, b) => a - b);

  const lanes = samples.slice(0, machine.cpusStarted).map((moments, cpu): Lane => {
    const spans = steps
      .filter(({ record }) => record.cpu === cpu)
      .map((step) => stepSpan(machine, glossary, step));
    return {
      group: 'CPUs',
      name: glossary.title(journal.who(cpuActor(cpu))),
      rows: [...rowsOf(`cpu ${cpu}`), { kind: 'steps', spans }],
      samples: moments.map(({ time, pc, step }) => [rounded(time), glossary.place(pc), step]),
    };
  });
  const addLane = (group: Lane['group'], name: string, id: LaneId): void =>
    void lanes.push({ group, name, rows: rowsOf(id), samples: [] });
  for (const disk of numbered('disk ')) addLane('Devices', `disk ${disk}`, `disk ${disk}`);
  if (byLane.has('output')) addLane('Devices', 'output', 'output');
  const pids = numbered('process ');
  for (const pid of pids.slice(0, MAX_PROCESS_LANES)) {
    const entries = new Set(byLane.get(`process ${pid}`)?.map(({ who }) => who?.entry));
    const names = [...entries].map((entry) =>
      entry ? symbolTable(machine.image).describe(entry) : 'process',
    );
    addLane('Processes', printable(`${pid} ${listed(names, 3)}`), `process ${pid}`);
  }

  const arrows = arrowsOf(journal, glossary);
  return { lanes, arrows, processesLeftOut: Math.max(0, pids.length - MAX_PROCESS_LANES), holdsLeftOut };
}
