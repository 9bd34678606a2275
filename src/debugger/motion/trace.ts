// What a stretch of the run did, a line a step. It is found by replay, so running costs nothing for it.

import { formatInstruction } from '../../assembler/disassembly/format';
import { REGISTERS } from '../../isa/registers';
import { Cpu } from '../../machine/layout';
import { describeStep, type StepRecord, StepRecorder, takenInterrupt } from '../../report/steps';
import { indent, table } from '../../text/columns';
import { grouped } from '../../text/words';
import type { Work } from '../history/history';
import { baseName } from '../points/locations';
import type { Session } from '../session';
import { isExpanded } from './goals';

/** What to say in place of the statement: of a macro's line, which of its instructions ran. */
function deedOf({ image, machine }: Session, record: StepRecord): string | undefined {
  const { event, pc } = record;
  if (event?.kind === 'set-register' && event.register >= REGISTERS.length)
    return `${event.register === Cpu.Pc ? 'pc' : 'flags'} set by hand`;
  const instruction =
    event || takenInterrupt(image, record) !== undefined ? undefined : machine.program.at(pc);
  return instruction && isExpanded(machine, pc) ? formatInstruction(instruction, image) : undefined;
}

/** `a = 1` would read as the answer of a `print`, so what a step sets is told with an arrow. */
function rowOf(session: Session, record: StepRecord): string[] {
  const [place, statement, effects] = describeStep(session.image, record);
  const { cpu, step } = record;
  return [
    grouped(step),
    cpu === undefined ? '' : `CPU ${cpu}`,
    baseName(place),
    deedOf(session, record) ?? statement,
    effects.replaceAll(' = ', ' <- '),
  ];
}

/** Shows the steps after `from`, up to `to`, and leaves the machine where it was. */
export function* showSteps(session: Session, from: number, to: number): Work {
  const { history, machine } = session;
  const present = history.step;
  const rows: string[][] = [];
  const recorder = new StepRecorder(machine, (record) => rows.push(rowOf(session, record)));
  yield* history.seek(from);
  history.observe([recorder]);
  while (history.step < to && !history.verdict) history.take(history.route.known(), to - history.step);
  recorder.flush();
  history.observe([]);
  yield* history.seek(present);
  session.show(indent(table(rows, [0])).map(session.colors.dim));
}
