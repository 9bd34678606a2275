// Commands that set and manage breakpoints, watchpoints and catchpoints.

import { placeName } from '../../../analysis/names';
import type { Image } from '../../../isa/image';
import { UserError } from '../../../isa/user-error';
import { table } from '../../../text/columns';
import { count, hex } from '../../../text/words';
import { nounOf } from '../../points/breakpoints';
import { addressesNamed } from '../../points/locations';
import { CATCHES } from '../../points/targets';
import type { Session } from '../../session';
import type { BreakpointKind, BreakpointSpec, BreakpointView } from '../../types';
import { placeText } from '../../views/code';
import { required, splitWord } from '../../words';
import { type Command, countIn, cpuIn, numberIn, pidIn, type Topic } from '../command';
import type { Dialog } from '../dialog';

const FILTER = /(?:^|\s+)(?:on\s+)?(cpu|thread|process|pid)\s+(\d+)$/;

/** Takes `cpu N`, `process N` and `if CONDITION` off the end. */
function specIn(session: Session, args: string): Omit<BreakpointSpec, 'kind'> {
  const [, head, tail] = /^(.*?)(?:(?:^|\s+)if\b\s*(.*))?$/s.exec(args) as RegExpExecArray;
  const filters: { cpu?: number; pid?: number } = {};
  const strip = (text: string): string => {
    const found = FILTER.exec(text);
    if (!found) return text;
    if (found[1] === 'cpu' || found[1] === 'thread') filters.cpu = cpuIn(session, found[2]);
    else filters.pid = pidIn(found[2]);
    return strip(text.slice(0, found.index));
  };
  const condition = tail === undefined ? '' : required(strip(tail), "a condition after 'if'");
  return { at: strip(head), condition, ...filters };
}

function qualifiers({ cpu, pid, condition }: BreakpointView): string[] {
  return [
    cpu === undefined ? '' : `on CPU ${cpu}`,
    pid === undefined ? '' : `in process ${pid}`,
    condition ? `if ${condition}` : '',
  ].filter(Boolean);
}

function whereText(image: Image, { places: [first, ...others] }: BreakpointView): string {
  const more = others.length > 0 ? ` and ${count(others.length, 'more place')}` : '';
  return `${hex(first.pc)}: ${first.routine} at ${placeText(image, first)}${more}`;
}

export function describeBreakpoint(image: Image, point: BreakpointView): string {
  const what = point.kind === 'break' ? ` at ${whereText(image, point)}` : `: ${point.at}`;
  return [`${nounOf(point)} ${point.id}${what}`, ...qualifiers(point)].join(', ');
}

function setter(kind: BreakpointKind, temporary = false): Command['run'] {
  return (dialog, args) => {
    const { session } = dialog;
    const point = session.addBreakpoint({ ...specIn(session, args), kind, temporary });
    dialog.say(describeBreakpoint(session.image, point));
  };
}

/** Numbers and ranges, such as `1 3-5`; all, if there are none. */
function idsIn(session: Session, args: string): number[] {
  const all = session.breakpoints().map(({ id }) => id);
  const list = args.replace(/^break\w*\s*/, '');
  if (!list) return all;
  return list.split(/[\s,]+/).flatMap((word) => {
    const [, first, last] = /^(\d+)(?:-(\d+))?$/.exec(word) ?? [];
    if (!first)
      throw new UserError(`'${word}' is not a breakpoint's number; 'clear ${word}' deletes by place`);
    return last
      ? all.filter((id) => id >= Number(first) && id <= Number(last))
      : session.points.get(Number(first)).id;
  });
}

function tellOf(dialog: Dialog, done: string, ids: readonly number[]): void {
  const which = `breakpoint${ids.length > 1 ? 's' : ''} ${ids.join(', ')}`;
  dialog.say(ids.length > 0 ? `${done} ${which}.` : 'There are no breakpoints.');
}

function remove(dialog: Dialog, ids: readonly number[]): void {
  dialog.session.removeBreakpoints(ids);
  tellOf(dialog, 'Deleted', ids);
}

function clear(dialog: Dialog, args: string): void {
  const { session } = dialog;
  const addresses = args ? addressesNamed(session.scope, args) : [session.scope.pc];
  const isThere = ({ places }: BreakpointView): boolean => places.some(({ pc }) => addresses.includes(pc));
  const ids = session.breakpoints().flatMap((point) => (isThere(point) ? point.id : []));
  if (ids.length === 0)
    throw new UserError(`there is no breakpoint at ${placeName(session.image, addresses[0])}`);
  remove(dialog, ids);
}

function enabler(enabled: boolean): Command['run'] {
  return (dialog, args) => {
    const ids = idsIn(dialog.session, args);
    for (const id of ids) dialog.session.changeBreakpoint(id, { enabled });
    tellOf(dialog, enabled ? 'Enabled' : 'Disabled', ids);
  };
}

export function listBreakpoints(dialog: Dialog): void {
  const { session } = dialog;
  const rows = session
    .breakpoints()
    .map((point) => [
      ...[String(point.id), nounOf(point).toLowerCase(), point.enabled ? 'y' : 'n', String(point.hits)],
      [
        point.kind === 'break' ? `${point.at} (${whereText(session.image, point)})` : point.at,
        ...qualifiers(point),
        ...(point.ignore ? [`ignoring the next ${count(point.ignore, 'hit')}`] : []),
      ].join(', '),
    ]);
  dialog.show(
    rows.length > 0
      ? table([['Num', 'Type', 'Enb', 'Hits', 'What'], ...rows], [3])
      : ['No breakpoints or watchpoints.'],
  );
}

const FILTERS = '[cpu N] [process N] [if CONDITION]';

export const stopping: Topic = {
  name: 'stopping',
  commands: [
    {
      name: 'break',
      aliases: ['b', 'br', 'hbreak'],
      usage: `[PLACE] ${FILTERS}`,
      summary: 'Stop when a CPU is about to run the instruction at a place.',
      details:
        'A place is a label, FILE:LINE, a line of the present file, or an address. In the condition, registers are those of the CPU that got there.',
      examples: [
        ['break again if [total] == 3', 'at a label, on a condition'],
        ['break 12 cpu 1', 'at line 12, for CPU 1 only'],
        ['break *0x1000 process 3', 'at an address, for process 3 only'],
      ],
      run: setter('break'),
    },
    {
      name: 'tbreak',
      aliases: ['tb'],
      usage: `[PLACE] ${FILTERS}`,
      summary: 'A breakpoint that is deleted at its first hit.',
      run: setter('break', true),
    },
    {
      name: 'watch',
      aliases: ['w'],
      usage: `MEMORY | EXPRESSION ${FILTERS}`,
      summary: 'Stop after each write to memory, or when the value of an expression changes.',
      details:
        'A write stops it even if the value stays the same, since that is what a lost update looks like. A label stands for all of its data. Under TSO a write counts when it reaches memory.',
      examples: [
        ['watch total', 'every write; the same as watch [total]'],
        ['watch [total] > 3', 'when that becomes true, or false again'],
        ['watch cpu1.eax', 'when the register changes'],
      ],
      run: setter('watch'),
    },
    {
      name: 'rwatch',
      usage: `MEMORY ${FILTERS}`,
      summary: 'Stop after each read of memory.',
      examples: [['rwatch [total] cpu 1', 'when CPU 1 reads it']],
      run: setter('rwatch'),
    },
    {
      name: 'awatch',
      usage: `MEMORY ${FILTERS}`,
      summary: 'Stop after each read or write of memory.',
      run: setter('awatch'),
    },
    {
      name: 'catch',
      usage: `interrupt | fault | syscall [VECTOR] | switch ${FILTERS}`,
      summary: 'Stop when a CPU has entered a handler, or turned to another process.',
      examples: [
        ['catch interrupt', 'any interrupt'],
        ['catch interrupt disk 0', 'also: timer, ipi, alarm, terminal N, or a number'],
        ['catch switch process 3', 'to or from process 3'],
      ],
      words: CATCHES.map(({ name }) => name),
      run: setter('catch'),
    },
    {
      name: 'tcatch',
      usage: 'EVENT',
      summary: 'A catchpoint that is deleted at its first hit.',
      words: CATCHES.map(({ name }) => name),
      run: setter('catch', true),
    },
    {
      name: 'delete',
      aliases: ['d'],
      usage: '[NUMBER...]',
      summary: 'Delete breakpoints; all of them, if none is named.',
      words: [],
      run: (dialog, args) => remove(dialog, idsIn(dialog.session, args)),
    },
    {
      name: 'clear',
      usage: '[PLACE]',
      summary: 'Delete the breakpoints at a place.',
      run: clear,
    },
    {
      name: 'disable',
      aliases: ['dis'],
      usage: '[NUMBER...]',
      summary: 'Turn breakpoints off.',
      words: [],
      run: enabler(false),
    },
    {
      name: 'enable',
      aliases: ['en'],
      usage: '[NUMBER...]',
      summary: 'Turn breakpoints on again.',
      words: [],
      run: enabler(true),
    },
    {
      name: 'condition',
      aliases: ['cond'],
      usage: 'NUMBER [CONDITION]',
      summary: "Set or remove a breakpoint's condition.",
      run(dialog, args) {
        const [id, text] = splitWord(required(args, 'which breakpoint'));
        const { session } = dialog;
        const point = session.changeBreakpoint(numberIn(session, id), { condition: text });
        dialog.say(describeBreakpoint(session.image, point));
      },
    },
    {
      name: 'ignore',
      usage: 'NUMBER COUNT',
      summary: 'Pass over the next COUNT hits of a breakpoint.',
      words: [],
      run(dialog, args) {
        const [id, times] = splitWord(required(args, 'which breakpoint, and how many hits'));
        const ignore = countIn(dialog.session, required(times, 'how many hits'));
        const point = dialog.session.changeBreakpoint(numberIn(dialog.session, id), { ignore });
        dialog.say(`Will ignore the next ${count(ignore, 'hit')} of breakpoint ${point.id}.`);
      },
    },
  ],
};
