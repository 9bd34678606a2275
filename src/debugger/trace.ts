// What a stretch of the run did, a line a step. It is found by replay, so running costs nothing for it.

import { grouped } from '../analysis/names';
import { REGISTERS } from '../isa/registers';
import { Cpu } from '../machine/layout';
import { describeStep, type StepRecord, StepRecorder } from '../report/steps';
import { indent, table } from '../report/text';
import type { Work } from './history';
import { baseName } from './locations';
import type { Session } from './session';

/** A command that takes more steps than this does not list them. */
export const MAX_STEPS_TOLD = 24;

/** `a = 1` would read as the answer of a `print`, so what a step sets is told with an arrow. */
function rowOf(session: Session, record: StepRecord): string[] {
  const [place, statement, effects] = describeStep(session.image, record);
  const { event, cpu, step } = record;
  const special = event?.kind === 'set-register' && event.register >= REGISTERS.length;
  const deed = special ? `${event.register === Cpu.Pc ? 'pc' : 'flags'} set by hand` : statement;
  return [
    grouped(step),
    cpu === undefined ? '' : `CPU ${cpu}`,
    baseName(place),
    deed,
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
