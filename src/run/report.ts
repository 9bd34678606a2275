// The report at the end of a run.

import { titleOf } from '../analysis/names';
import { hasThreads } from '../analysis/uses';
import { cpuActor } from '../machine/ledger/ledger';
import { formatFinding, formatScene } from '../report/finding';
import { indent, table } from '../text/columns';
import { printable } from '../text/printable';
import { count, grouped } from '../text/words';
import type { Run, RunResult } from './run';

/** More CPUs than this get one line between them. */
const MAX_CPUS_LISTED = 16;

function summary(run: Run): string[] {
  const { machine } = run;
  const cpus = run.cpus.slice(0, machine.cpusStarted);
  const time = Math.max(1, machine.clock.time);
  const heading = `${count(machine.steps, 'step')} on ${count(cpus.length, hasThreads(machine.image) ? 'thread' : 'CPU')} in ${count(Math.round(time), 'unit')} of time`;
  if (cpus.length > MAX_CPUS_LISTED) {
    const steps = cpus.map((cpu) => cpu.steps);
    return [`${heading}; from ${grouped(Math.min(...steps))} to ${count(Math.max(...steps), 'step')} each`];
  }
  const rows = cpus.map(({ steps, interrupts }, cpu) => [
    titleOf(machine.image, cpuActor(cpu)),
    count(steps, 'step'),
    `${Math.round((100 * steps) / Math.max(1, machine.steps))}% of all`,
    ...(cpus.some((each) => each.interrupts > 0) ? [count(interrupts, 'interrupt')] : []),
  ]);
  return [heading, ...table(rows, [1, 2, 3])];
}

/** `shown` are the texts of the `show` expressions. */
export function formatRun(run: Run, result: RunResult, shown: readonly string[], color = false): string[] {
  const values = shown.map((text, i) => printable(`${text} = ${result.values[i]}`));
  const head = [...formatFinding(result, color), ...indent(values)];
  if (result.verdict === 'ok') return [...head, ...indent(summary(run))];
  return [...head, '', `After ${count(result.steps, 'step')}:`, ...indent(formatScene(run.machine, result))];
}
