// What the debugger says when the machine stops: why, where, and the values on display.

import { actorName, placeName, routineName, sourceLineAt, sourceLines } from '../../analysis/names';
import { formatInstruction } from '../../assembler/disassembly/format';
import type { SourceLine } from '../../isa/image';
import { Flag } from '../../isa/registers';
import { symbolTable } from '../../language/symbols';
import { firstVector, pendingFor } from '../../machine/cpu/lines';
import { vectorName } from '../../machine/ending';
import { ActorState, Cpu, Status } from '../../machine/layout';
import type { ActorView } from '../../machine/ledger/ledger';
import type { Machine } from '../../machine/machine';
import { bufferedCount } from '../../machine/memory/store-buffer';
import { Access } from '../../machine/observer';
import { formatFinding, withDepthNote } from '../../report/finding';
import type { Finding } from '../../schedule/verdict';
import { expandTabs, indent } from '../../text/columns';
import { printable } from '../../text/printable';
import { count, grouped, hex } from '../../text/words';
import { isExpanded } from '../motion/goals';
import type { Breakpoint } from '../points/breakpoints';
import { breakpointName } from '../points/breakpoints';
import type { Happening, Hit } from '../points/points';
import type { Session, Stop } from '../session';
import { addressText } from './formats';
import { orError, showDisplays } from './printing';

/** A numbered line of source, after `margin`. */
export function sourceRow(session: Session, { file, line }: SourceLine, margin: string): string {
  const { dim } = session.colors;
  const text = printable(expandTabs(sourceLines(session.image, file)[line - 1] ?? '')).trimEnd();
  const [, code, comment] = /^((?:"(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*'|[^;])*)(.*)$/.exec(text) ?? [
    '',
    text,
    '',
  ];
  return `${margin} ${dim(String(line).padStart(4))}  ${code}${comment && dim(comment)}`.trimEnd();
}

/** `worker at queue.asm:14`. */
export function codePlace(session: Session, pc: number): string {
  const { image, colors } = session;
  if (!symbolTable(image).lineAt(pc)) return printable(addressText(image, pc));
  return `${colors.yellow(printable(routineName(image, pc)))} at ${colors.green(printable(placeName(image, pc)))}`;
}

/** The source line at `pc`, and under one that stands for other code, the instruction itself. */
export function codeRows(session: Session, pc: number): string[] {
  const { image, machine, colors } = session;
  const line = sourceLineAt(image, pc);
  const instruction = machine.program.at(pc);
  if (!line || !instruction) return [];
  const row = sourceRow(session, line, colors.bold('=>'));
  if (!isExpanded(machine, pc)) return [row];
  return [row, colors.dim(printable(`         at ${hex(pc)}: ${formatInstruction(instruction, image)}`))];
}

/** `CPU 1`, or `CPU 1, process 3 (worker)`. */
function doerName(machine: Machine, cpu: number, actor = machine.ledger.actorOn(cpu)): string {
  return `CPU ${cpu}${actor >= 0 ? `, ${actorName(machine, actor)}` : ''}`;
}

/** Whatever about a CPU the source line does not show. */
function remarks(session: Session, cpu: number): string[] {
  const { machine } = session;
  const status = machine.status(cpu);
  const pending = pendingFor(machine, cpu);
  const interrupted = status === Status.Running && !machine.atInstruction(cpu);
  const buffered = bufferedCount(machine, cpu);
  return [
    status === Status.Halted && 'halted',
    status === Status.Waiting && (pending ? 'woken from wfi' : 'asleep in wfi'),
    status === Status.Midway &&
      `halfway: it has read ${machine.register(cpu, Cpu.Latch)} and has yet to write`,
    interrupted && `about to take the ${vectorName(firstVector(pending))}`,
    (machine.flags(cpu) & Flag.User) !== 0 && 'user mode',
    buffered > 0 && count(buffered, 'buffered store'),
    session.frozen.has(cpu) && 'frozen',
  ].filter((remark) => remark !== false);
}

export function showPosition(session: Session): void {
  const { machine, cpu, colors } = session;
  const pc = machine.pc(cpu);
  const notes = remarks(session, cpu);
  const who = colors.bold(printable(doerName(machine, cpu)));
  const when = colors.dim(`[step ${grouped(machine.steps)}]`);
  session.show([
    `${when} ${who} in ${codePlace(session, pc)}${notes.length > 0 ? ` (${notes.join('; ')})` : ''}`,
    ...codeRows(session, pc),
  ]);
}

/** Who did what a hit tells of: `CPU 1 at queue.asm:14`. */
function doer(machine: Machine, { by, what }: Hit): string {
  const agent = what.kind === 'access' ? what.by : undefined;
  if (typeof agent === 'object') return `disk ${agent.disk}`;
  if (!by) return agent === 'hand' ? 'a change by hand' : 'a device';
  if (agent === Access.Drain) return `the store buffer of CPU ${by.cpu}`;
  return `${doerName(machine, by.cpu, by.actor)} at ${placeName(machine.image, by.pc)}`;
}

/** `CPU 1 at queue.asm:14 writes [total]`, and the values. */
export function accessLines(machine: Machine, hit: Hit, what: Happening & { kind: 'access' }): string[] {
  const { write, address, old, value, by } = what;
  const deed = `${doer(machine, hit)} ${write ? 'writes' : 'reads'} [${symbolTable(machine.image).describe(address)}]`;
  if (typeof by === 'object') return [`${deed} by DMA`];
  if (!write || old === undefined) return [deed, `Value = ${value}`];
  return [deed, `Old value = ${old}`, `New value = ${value}${value === old ? ' (unchanged)' : ''}`];
}

function hitLines(machine: Machine, hit: Hit<Breakpoint>): string[] {
  const { point, what } = hit;
  const title = `${breakpointName(point)}, ${point.text}`;
  switch (what.kind) {
    case 'code':
      return [title];
    case 'access': {
      const [deed, ...values] = accessLines(machine, hit, what);
      return [`${title}: ${deed}`, ...values];
    }
    case 'value':
      return [
        `${title}: changed by ${doer(machine, hit)}`,
        `Old value = ${what.old ?? 'unreadable'}`,
        `New value = ${what.value ?? 'unreadable'}`,
      ];
    case 'enter':
      return [`${title}: ${doer(machine, hit)} takes the ${vectorName(what.vector)}`];
    case 'switch': {
      const to = what.to === undefined ? 'its idle loop' : actorName(machine, what.to);
      return [`${title}: ${doer(machine, hit)} turns to ${to}`];
    }
  }
}

export function showFinding(session: Session, finding: Finding): void {
  const { machine, history, options } = session;
  session.show(formatFinding(withDepthNote(finding, machine), options.color));
  const { show } = history.setup.checks;
  session.say(...indent(orError(() => history.judge.values().map((value, i) => `${show[i]} = ${value}`))));
  if (finding.cycleStart !== undefined)
    session.say(
      `The steps from ${grouped(finding.cycleStart)} to here repeat for ever ('goto ${finding.cycleStart}').`,
    );
}

function followedActor({ machine, followed }: Session): ActorView | undefined {
  return followed === undefined ? undefined : machine.ledger.actor(followed);
}

/** The CPU that is worth looking at after a stop. */
function cpuAt(session: Session, stop: Stop): number {
  const { machine } = session;
  const { ending } = machine;
  if (ending && 'cpu' in ending) return ending.cpu;
  if (stop.cpu !== undefined) return stop.cpu;
  return followedActor(session)?.cpu ?? session.cpu;
}

/** Tells of a stop, and selects the CPU that it concerns. */
export function announce(session: Session, stop: Stop): void {
  const { machine, history, colors } = session;
  const { hits = [], notes = [] } = stop;
  session.select(cpuAt(session, stop));
  if (followedActor(session)?.state === ActorState.Exited) session.followed = undefined;
  if (stop.reached || hits.some(({ what }) => what.kind === 'code')) session.seen.add(session.cpu);
  for (const hit of hits) {
    const [title, ...rest] = hitLines(machine, hit);
    session.show([colors.cyan(printable(title))]);
    session.say(...rest, ...(hit.trouble ? [`Its condition cannot be evaluated: ${hit.trouble}`] : []));
  }
  if (stop.backward && hits.some(({ what }) => what.kind !== 'code'))
    session.say('Stopped just before that.');
  session.say(...notes);
  const finding = stop.stuck ? undefined : history.finding;
  if (finding) showFinding(session, finding);
  if (finding?.verdict === 'ok') session.say(`The run is over after ${count(machine.steps, 'step')}.`);
  else showPosition(session);
  showDisplays(session);
}
