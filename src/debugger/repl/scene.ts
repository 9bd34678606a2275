// Moving the machine, and what is said when it stops: why, where, and the values on display.

import { lineName, sourceLines } from '../../analysis/names';
import type { SourceLine } from '../../isa/image';
import { symbolTable } from '../../language/symbols';
import { formatFinding } from '../../report/finding';
import type { Finding } from '../../schedule/verdict';
import { expandTabs, indent, table } from '../../text/columns';
import { printable } from '../../text/printable';
import { count, grouped, hex } from '../../text/words';
import type { Work } from '../history/history';
import { isExpanded } from '../motion/goals';
import { isInC } from '../motion/lines';
import { baseName } from '../points/locations';
import type { CodePlace, Move, Progress, Stop } from '../types';
import { addressText } from '../values/formats';
import { isRuntime } from '../views/code';
import { type Command, countIn } from './command';
import type { Dialog } from './dialog';
import { showDisplays } from './printing';

/** The moves that list their steps, if they take no more than this many. */
const TELLING = /^(step|half|next|forward)/;
const MAX_STEPS_TOLD = 24;

/** A numbered line of source, after `margin`. */
export function sourceRow(dialog: Dialog, { file, line }: SourceLine, margin: string): string {
  const { dim } = dialog.colors;
  const text = printable(expandTabs(sourceLines(dialog.session.image, file)[line - 1] ?? '')).trimEnd();
  const inC = dialog.session.image.sources[file].language === 'c';
  const [, code, comment] = (inC
    ? /^(.*?)(\s\/\/.*|)$/
    : /^((?:"(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*'|[^;])*)(.*)$/
  ).exec(text) ?? ['', text, ''];
  return `${margin} ${dim(String(line).padStart(4))}  ${code}${comment && dim(comment)}`.trimEnd();
}

/** `worker at queue.asm:14` between two texts, the source line, and under one that stands for other code, the instruction. */
export function showPlace(dialog: Dialog, before: string, place: CodePlace, after: string): void {
  const { session, colors } = dialog;
  const { pc, routine, file, line } = place;
  const [instruction] = session.instructions(pc, 1);
  if (file === undefined || line === undefined || !instruction) {
    dialog.show([before + printable(addressText(session.image, pc) + after)]);
    return;
  }
  const where = `${colors.yellow(printable(routine))} at ${colors.green(printable(lineName(session.image, { file, line })))}`;
  dialog.show([before + where + after, sourceRow(dialog, { file, line }, colors.bold('=>'))]);
  // A line of C needs no instruction at its start, nor while it waits for a call.
  const plainLine =
    session.scope.calls.length > 0 &&
    !dialog.byInstruction &&
    (!session.scope.isLive || symbolTable(session.image).lineAt(pc)?.statement);
  if (!plainLine && isExpanded(session.machine, pc))
    dialog.show([colors.dim(printable(`         at ${hex(pc)}: ${instruction.text}`))]);
}

export function showPosition(dialog: Dialog): void {
  const { session, colors } = dialog;
  const { cpu, state, process, place: home, remarks: all } = session.cpus()[session.cpu];
  // After a step by instructions, it shows the runtime's own line rather than the one that called it.
  const inside = session.scope.frame === 0 && home.pc !== session.scope.pc;
  const [place, remarks] = inside ? [session.frames()[0], all.slice(1)] : [home, all];
  const who = colors.bold(printable(`CPU ${cpu}${process ? `, ${process.name}` : ''}`));
  const when = colors.dim(`[step ${grouped(session.machine.steps)}]`);
  if (state === 'halted' && isRuntime(session.image, place.pc))
    dialog.show([`${when} ${who}: its thread has ended`]);
  else showPlace(dialog, `${when} ${who} in `, place, remarks.length > 0 ? ` (${remarks.join('; ')})` : '');
}

export function showFinding(dialog: Dialog, finding: Finding | undefined): void {
  if (finding) dialog.show(formatFinding(finding, dialog.options.color));
  const start = finding?.cycleStart;
  if (start !== undefined)
    dialog.say(`The steps from ${grouped(start)} to here repeat for ever ('goto ${start}').`);
}

export function* showSteps(dialog: Dialog, from: number, to: number): Work {
  const rows = (yield* dialog.session.steps(from, to)).map(({ step, cpu, place, statement, effects }) => [
    ...[grouped(step), cpu === undefined ? '' : `CPU ${cpu}`],
    ...[baseName(place), statement, effects],
  ]);
  dialog.show(indent(table(rows, [0])).map(dialog.colors.dim));
}

export function tellOfFork(dialog: Dialog, { forgotten }: Progress): void {
  if (forgotten > 0) dialog.say(`A new future starts here, in place of ${count(forgotten, 'step')}.`);
}

export function announce(dialog: Dialog, { hits = [], notes = [], finding }: Partial<Stop>): void {
  for (const { title, details } of hits) {
    dialog.show([dialog.colors.cyan(printable(title))]);
    dialog.say(...details);
  }
  dialog.say(...notes);
  showFinding(dialog, finding);
  if (finding?.verdict === 'ok')
    dialog.say(`The run is over after ${count(dialog.session.machine.steps, 'step')}.`);
  else showPosition(dialog);
  showDisplays(dialog);
}

export function* move(dialog: Dialog, wanted: Move): Work {
  const { session } = dialog;
  const { kind } = wanted;
  const byLines = isInC(session.scope) && (kind === 'step' || kind === 'next');
  dialog.byInstruction = /stepi|nexti|half/.test(kind);
  const telling =
    TELLING.test(kind) &&
    !byLines &&
    (session.followed === undefined || kind === 'forward' || kind === 'step-all');
  const stop = yield* session.move(wanted);
  const { from, step, finding } = stop;
  if (stop.reason === 'ended')
    return dialog.say(
      `The run has ended (${finding?.verdict}: ${finding?.message}).`,
      "Go back with 'reverse-step', or start again with 'run'.",
    );
  tellOfFork(dialog, stop);
  if (telling && step > from && step - from <= MAX_STEPS_TOLD) yield* showSteps(dialog, from, step);
  announce(dialog, stop);
}

/** The command that makes a move. */
export function mover(kind: Move['kind']): Command['run'] {
  const placed = kind === 'until' || kind === 'advance';
  return (dialog, args) =>
    move(dialog, placed ? { kind, place: args } : { kind, count: countIn(dialog.session, args) });
}
