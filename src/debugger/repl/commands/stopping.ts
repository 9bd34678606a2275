// Commands that set and manage breakpoints, watchpoints and catchpoints.

import { placeName, routineName } from '../../../analysis/names';
import { UserError } from '../../../isa/user-error';
import { table } from '../../../text/columns';
import { count, hex } from '../../../text/words';
import type { Breakpoint } from '../../points/breakpoints';
import { breakpointName } from '../../points/breakpoints';
import { addressesNamed } from '../../points/locations';
import { CATCHES, conditionOf, splitFilters, targetOf } from '../../points/targets';
import type { Session } from '../../session';
import { evaluate } from '../../values';
import { type Command, countIn, required, splitWord, type Topic } from '../command';

function qualifiers({ cpu, pid, condition }: Breakpoint): string[] {
  return [
    cpu === undefined ? '' : `on CPU ${cpu}`,
    pid === undefined ? '' : `in process ${pid}`,
    condition ? `if ${condition.text}` : '',
  ].filter(Boolean);
}

function whereText(session: Session, addresses: readonly number[]): string {
  const { image } = session;
  const [first] = addresses;
  const more = addresses.length > 1 ? ` and ${count(addresses.length - 1, 'more place')}` : '';
  return `${hex(first)}: ${routineName(image, first)} at ${placeName(image, first)}${more}`;
}

export function describeBreakpoint(session: Session, point: Breakpoint): string {
  const { trigger, text } = point;
  const what = trigger.kind === 'code' ? ` at ${whereText(session, trigger.addresses)}` : `: ${text}`;
  return [breakpointName(point) + what, ...qualifiers(point)].join(', ');
}

function setter(noun: Breakpoint['noun'], temporary = false): Command['run'] {
  return (session, args) => {
    const { pc } = session;
    const [what, conditionText, filters] = splitFilters(session, args);
    const [text, trigger] = targetOf(session, noun, what);
    const condition = conditionOf(session, conditionText, trigger, pc);
    const point = session.breakpoints.add({ ...filters, noun, text, pc, trigger, condition, temporary });
    session.say(describeBreakpoint(session, point));
  };
}

/** Numbers and ranges, such as `1 3-5`; all, if there are none. */
function breakpointsIn(session: Session, args: string): Breakpoint[] {
  const { breakpoints } = session;
  const list = args.replace(/^break\w*\s*/, '');
  if (!list) return breakpoints.all;
  return list.split(/[\s,]+/).flatMap((word) => {
    const [, first, last] = /^(\d+)(?:-(\d+))?$/.exec(word) ?? [];
    if (!first)
      throw new UserError(`'${word}' is not a breakpoint's number; 'clear ${word}' deletes by place`);
    return last
      ? breakpoints.all.filter(({ id }) => id >= Number(first) && id <= Number(last))
      : [breakpoints.get(Number(first))];
  });
}

function tellOf(session: Session, done: string, points: readonly Breakpoint[]): void {
  const ids = points.map(({ id }) => id).join(', ');
  session.say(
    ids ? `${done} breakpoint${points.length > 1 ? 's' : ''} ${ids}.` : 'There are no breakpoints.',
  );
}

function enabler(enabled: boolean): Command['run'] {
  return (session, args) => {
    const points = breakpointsIn(session, args);
    for (const point of points) point.enabled = enabled;
    tellOf(session, enabled ? 'Enabled' : 'Disabled', points);
  };
}

export function listBreakpoints(session: Session): void {
  const rows = session.breakpoints.all.map((point) => [
    String(point.id),
    `${point.temporary ? 'temporary ' : ''}${point.noun.toLowerCase()}`,
    point.enabled ? 'y' : 'n',
    String(point.hits),
    [
      point.trigger.kind === 'code'
        ? `${point.text} (${whereText(session, point.trigger.addresses)})`
        : point.text,
      ...qualifiers(point),
      ...(point.ignore > 0 ? [`ignoring the next ${count(point.ignore, 'hit')}`] : []),
    ].join(', '),
  ]);
  session.show(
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
      run: setter('Breakpoint'),
    },
    {
      name: 'tbreak',
      aliases: ['tb'],
      usage: `[PLACE] ${FILTERS}`,
      summary: 'A breakpoint that is deleted at its first hit.',
      run: setter('Breakpoint', true),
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
      run: setter('Watchpoint'),
    },
    {
      name: 'rwatch',
      usage: `MEMORY ${FILTERS}`,
      summary: 'Stop after each read of memory.',
      examples: [['rwatch [total] cpu 1', 'when CPU 1 reads it']],
      run: setter('Read watchpoint'),
    },
    {
      name: 'awatch',
      usage: `MEMORY ${FILTERS}`,
      summary: 'Stop after each read or write of memory.',
      run: setter('Access watchpoint'),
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
      run: setter('Catchpoint'),
    },
    {
      name: 'tcatch',
      usage: 'EVENT',
      summary: 'A catchpoint that is deleted at its first hit.',
      words: CATCHES.map(({ name }) => name),
      run: setter('Catchpoint', true),
    },
    {
      name: 'delete',
      aliases: ['d'],
      usage: '[NUMBER...]',
      summary: 'Delete breakpoints; all of them, if none is named.',
      words: [],
      run(session, args) {
        const points = breakpointsIn(session, args);
        session.breakpoints.remove(points);
        tellOf(session, 'Deleted', points);
      },
    },
    {
      name: 'clear',
      usage: '[PLACE]',
      summary: 'Delete the breakpoints at a place.',
      run(session, args) {
        const addresses = args ? addressesNamed(session, args) : [session.pc];
        const points = session.breakpoints.all.filter(
          ({ trigger }) => trigger.kind === 'code' && trigger.addresses.some((at) => addresses.includes(at)),
        );
        if (points.length === 0)
          throw new UserError(`there is no breakpoint at ${placeName(session.image, addresses[0])}`);
        session.breakpoints.remove(points);
        tellOf(session, 'Deleted', points);
      },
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
      run(session, args) {
        const [id, text] = splitWord(required(args, 'which breakpoint'));
        const point = session.breakpoints.get(evaluate(session, id));
        point.condition = conditionOf(session, text, point.trigger, point.pc);
        session.say(describeBreakpoint(session, point));
      },
    },
    {
      name: 'ignore',
      usage: 'NUMBER COUNT',
      summary: 'Pass over the next COUNT hits of a breakpoint.',
      words: [],
      run(session, args) {
        const [id, times] = splitWord(required(args, 'which breakpoint, and how many hits'));
        const point = session.breakpoints.get(evaluate(session, id));
        point.ignore = countIn(session, required(times, 'how many hits'));
        session.say(`Will ignore the next ${count(point.ignore, 'hit')} of breakpoint ${point.id}.`);
      },
    },
  ],
};
