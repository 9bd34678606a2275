// Where every CPU and process is, by source line and backtrace.

import { actorBacktrace, backtrace } from '../analysis/backtrace';
import { type CallFrame, withCalls } from '../analysis/c/frames';
import { maskedInterrupts } from '../analysis/hangs/waits';
import { actorName, lineName, placeName, routineName, statementAt, statementOn } from '../analysis/names';
import { isOwnCode } from '../analysis/places';
import { hasThreads } from '../analysis/uses';
import type { Image } from '../isa/image';
import { Flag } from '../isa/registers';
import { symbolTable } from '../language/symbols';
import { vectorName } from '../machine/devices/list';
import { ActorState, Status } from '../machine/layout';
import { cpuActor } from '../machine/ledger/ledger';
import type { Machine } from '../machine/machine';
import { indent, table } from '../text/columns';
import { printable } from '../text/printable';
import { count, ranges } from '../text/words';

const MAX_FRAMES_SHOWN = 24;
const MAX_PROCESSES_SHOWN = 32;

/** One line a frame, from number `first`. A run of equal frames, as in a recursion, is counted instead. */
export function formatBacktrace(
  image: Image,
  frames: readonly Pick<CallFrame, 'pc' | 'vector' | 'routine' | 'file' | 'line'>[],
  first = 0,
): string[] {
  const rows: string[][] = [];
  for (let i = first; i < frames.length; i++) {
    const { pc, vector, routine, file, line } = frames[i];
    if (rows.length >= MAX_FRAMES_SHOWN && frames.length - i > 4) {
      rows.push(['', '...', count(frames.length - 3 - i, 'more frame')]);
      i = frames.length - 4;
      continue;
    }
    const known = symbolTable(image).lineAt(pc) !== undefined;
    // In C, several frames may stand at one instruction, each on its own line.
    const inC = file !== undefined && line !== undefined && image.sources[file].language === 'c';
    const statement = inC ? statementOn(image, { file, line }) : statementAt(image, pc);
    rows.push([
      `#${i}`,
      known ? (routine ?? routineName(image, pc)) : '?',
      inC ? lineName(image, { file, line }) : placeName(image, pc),
      statement + (vector === undefined ? '' : `   <- ${vectorName(vector)}`),
    ]);
    let same = 0;
    while (frames[i + same + 1]?.pc === pc && frames[i + same + 1].routine === routine) same++;
    if (same > 2) {
      rows.push(['', '...', `the same ${count(same, 'more time')}`]);
      i += same;
    }
  }
  return table(rows);
}

/** `running process 3 (worker), interrupts masked`. */
export function cpuCondition(machine: Machine, cpu: number): string {
  const status = machine.status(cpu);
  if (status === Status.Halted) return 'halted';
  const actor = machine.ledger.actorOn(cpu);
  const flags = machine.flags(cpu);
  const who = actor >= 0 ? ` ${actorName(machine, actor)}` : '';
  if (status === Status.Waiting)
    return `asleep in ${machine.instruction(cpu)?.spec.name ?? 'wfi'}${who && ` as${who}`}`;
  const pending = maskedInterrupts(machine, cpu);
  const notes = [
    flags & Flag.User ? 'in user mode' : '',
    machine.ledger.handlersOn(cpu) > 0 ? 'in an interrupt handler' : '',
    pending && `${pending} pending but masked`,
    status === Status.Midway ? 'halfway through the instruction' : '',
  ];
  return [`running${who}`, ...notes.filter(Boolean)].join(', ');
}

/** With more CPUs or sleepers than this, those that stand at the same place are reported together. */
const MOST_SHOWN_APART = 8;

/** In a C program: the threads that have not ended, without the frames of the runtime. */
export function whereCpusAre(machine: Machine): string[] {
  const { image, cpusStarted } = machine;
  const threads = hasThreads(image);
  const groups = new Map<string, { cpus: number[]; condition: string; frames: string[] }>();
  for (let cpu = 0; cpu < cpusStarted; cpu++) {
    const halted = machine.status(cpu) === Status.Halted;
    const all = withCalls(image, backtrace(machine, cpu));
    const shown = threads
      ? all.filter(({ pc }) => isOwnCode(image, pc) || !machine.program.at(pc))
      : halted
        ? all.slice(0, 1)
        : all;
    if (threads && (halted || shown.length === 0)) continue;
    const condition = threads ? '' : ` ${cpuCondition(machine, cpu)}`;
    const frames = formatBacktrace(image, shown);
    const key = cpusStarted > MOST_SHOWN_APART ? [condition, ...frames].join('\n') : String(cpu);
    const group = groups.get(key) ?? { cpus: [], condition, frames };
    groups.set(key, group);
    group.cpus.push(cpu);
  }
  return [...groups.values()].flatMap(({ cpus, condition, frames }) => {
    const who =
      cpus.length > 1
        ? `${threads ? 'threads' : 'CPUs'} ${ranges(cpus)}`
        : actorName(machine, cpuActor(cpus[0]));
    return [printable(`${who}:${condition}`), ...indent(frames)];
  });
}

export function whereSleepersAre(machine: Machine): string[] {
  const { image } = machine;
  const sleepers = machine.ledger
    .actors()
    .filter((actor) => actor.state === ActorState.Blocked && actor.cpu === undefined);
  const groups = new Map<string, { ids: number[]; channel: string; frames: string[] }>();
  for (const actor of sleepers) {
    const channel = symbolTable(image).describe(actor.blockedOn);
    const all = withCalls(image, actorBacktrace(machine, actor));
    // The way from the routine that the user called down to the switch is the same for every sleeper.
    const called = all.findIndex(({ pc }) => isOwnCode(image, pc)) - 1;
    const frames = formatBacktrace(image, all, Math.max(0, called));
    const key = sleepers.length > MOST_SHOWN_APART ? [channel, ...frames].join('\n') : String(actor.id);
    const group = groups.get(key) ?? { ids: [], channel, frames };
    groups.set(key, group);
    group.ids.push(actor.id);
  }
  const lines = [...groups.values()].slice(0, MAX_PROCESSES_SHOWN).flatMap(({ ids, channel, frames }) => {
    const who = ids.length > 1 ? `processes ${ranges(ids)}` : actorName(machine, ids[0]);
    return [printable(`${who}: asleep on '${channel}'`), ...indent(frames)];
  });
  const more = [...groups.values()].slice(MAX_PROCESSES_SHOWN).flatMap(({ ids }) => ids).length;
  return more > 0
    ? [...lines, `and ${count(more, 'more sleeping process', 'more sleeping processes')}`]
    : lines;
}
