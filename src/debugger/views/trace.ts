// What a stretch of the run did, a line a step. It is found by replay, so running costs nothing for it.

import { formatInstruction } from '../../assembler/disassembly/format';
import { REGISTERS } from '../../isa/registers';
import { Cpu } from '../../machine/layout';
import type { Machine } from '../../machine/machine';
import { describeStep, type StepRecord, StepRecorder, takenInterrupt } from '../../report/steps';
import type { History, Work } from '../history/history';
import { isExpanded } from '../motion/goals';
import type { StepView } from '../types';

/** What to say in place of the statement: of a macro's line, which of its instructions ran. */
function deedOf(machine: Machine, record: StepRecord): string | undefined {
  const { image } = machine;
  const { event, pc } = record;
  if (event?.kind === 'set-register' && event.register >= REGISTERS.length)
    return `${event.register === Cpu.Pc ? 'pc' : 'flags'} set by hand`;
  const instruction =
    event || takenInterrupt(image, record) !== undefined ? undefined : machine.program.at(pc);
  return instruction && isExpanded(machine, pc) ? formatInstruction(instruction, image) : undefined;
}

function stepView(machine: Machine, record: StepRecord): StepView {
  const [place, statement, effects] = describeStep(machine.image, record);
  const { cpu, step } = record;
  return { step, cpu, place, statement: deedOf(machine, record) ?? statement, effects };
}

/** The known steps after `from`, up to `to`. It leaves the machine where it was. */
export function* stepsBetween(history: History, from: number, to: number): Work<StepView[]> {
  const { machine, step: present } = history;
  const last = Math.min(to, history.route.end);
  const steps: StepView[] = [];
  const recorder = new StepRecorder(machine, (record) => steps.push(stepView(machine, record)));
  yield* history.seek(Math.min(from, last));
  history.observe([recorder]);
  while (history.step < last && !history.verdict) history.take(history.route.known(), last - history.step);
  recorder.flush();
  history.observe([]);
  yield* history.seek(present);
  return steps;
}
