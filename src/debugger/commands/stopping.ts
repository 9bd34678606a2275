// Commands that set and manage breakpoints, watchpoints and catchpoints.

import { lineName, placeName, routineName } from '../../analysis/names';
import type { Expression } from '../../expression/expression';
import { UserError } from '../../isa/user-error';
import { isDevice } from '../../machine/bus';
import { isInterrupt, Vector } from '../../machine/ending';
import { table } from '../../text/columns';
import { count, hex } from '../../text/words';
import type { Breakpoint } from '../breakpoints';
import { type Command, countIn, cpuIn, pick, pidIn, required, splitWord, type Topic } from '../command';
import { addressesNamed, codeLineFrom, lineNamed } from '../locations';
import type { Point, Trigger } from '../points';
import type { Session } from '../session';
import { compile, evaluate, placeNamed } from '../values';
import { vectorsIn } from '../vectors';

const FILTER = /(?:^|\s+)(?:on\s+)?(cpu|thread|process|pid)\s+(\d+)$/;

/** Takes `cpu N`, `process N` and `if CONDITION` off the end. */
function splitFilters(
  session: Session,
  args: string,
): [what: string, condition: string, Omit<Point, 'trigger'>] {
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
  return [strip(head), condition, filters];
}

/** A breakpoint's condition sees the names that its code does. */
export function conditionOf(
  session: Session,
  text: string,
  trigger: Trigger,
  pc: number,
): Expression | undefined {
  return text ? compile(session.image, text, trigger.kind === 'code' ? trigger.addresses[0] : pc) : undefined;
}

/** For any but a catchpoint. */
export function triggerOf(session: Session, noun: Breakpoint['noun'], text: string, pc: number): Trigger {
  if (noun === 'Breakpoint') return { kind: 'code', addresses: addressesNamed(session, text, pc) };
  const place = placeNamed(session, text, pc);
  if (place) {
    if (!isDevice(place.address)) session.machine.read(place.address, 1);
    const on = noun === 'Watchpoint' ? 'write' : noun === 'Read watchpoint' ? 'read' : 'both';
    return { kind: 'access', on, start: place.address, end: place.address + Math.max(1, place.size) };
  }
  if (noun !== 'Watchpoint') throw new UserError(`'${text}' is no place in memory, so it cannot be read`);
  return { kind: 'value', expression: compile(session.image, text, pc), cpu: session.cpu };
}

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
  const { trigger, noun, id, text, temporary } = point;
  const what = trigger.kind === 'code' ? ` at ${whereText(session, trigger.addresses)}` : `: ${text}`;
  return [`${temporary ? `Temporary ${noun.toLowerCase()}` : noun} ${id}${what}`, ...qualifiers(point)].join(
    ', ',
  );
}

const CATCHES = [
  { name: 'interrupt', aliases: ['interrupts', 'irq'] },
  { name: 'fault', aliases: ['faults'] },
  { name: 'switch', aliases: ['switches'] },
  { name: 'syscall', aliases: ['int'] },
];

function catchOf(session: Session, what: string): [text: string, Trigger] {
  const [word, which] = splitWord(required(what, 'what to catch: interrupt, fault, switch or syscall'));
  const { name } = pick(CATCHES, word, 'event', 'catch interrupt, fault, switch or syscall');
  if (name === 'switch') {
    if (which) throw new UserError("to catch one process's switches, write 'catch switch process N'");
    return [name, { kind: 'switch' }];
  }
  const named = which ? vectorsIn(session, which) : undefined;
  const kindOf = (vector: number): string =>
    isInterrupt(vector) ? 'interrupt' : vector < Vector.Timer ? 'fault' : 'syscall';
  const stray = named?.find((vector) => kindOf(vector) !== name);
  if (stray !== undefined) throw new UserError(`vector ${stray} is caught with 'catch ${kindOf(stray)}'`);
  const accepts = (vector: number): boolean => named?.includes(vector) ?? kindOf(vector) === name;
  return [`${name} ${which}`.trim(), { kind: 'enter', accepts }];
}

function targetOf(session: Session, noun: Breakpoint['noun'], what: string): [text: string, Trigger] {
  const { image, pc } = session;
  if (noun === 'Catchpoint') return catchOf(session, what);
  const line = noun === 'Breakpoint' ? lineNamed(session, what) : undefined;
  const text = line
    ? lineName(image, codeLineFrom(image, line))
    : noun === 'Breakpoint'
      ? what || `*${hex(pc)}`
      : required(what.replace(/^-l(ocation)?\s+/, ''), "what to watch, as in 'watch [total]'");
  return [text, triggerOf(session, noun, text, pc)];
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
