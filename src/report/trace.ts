// `--trace`: a line for each step.

import type { Extent, Image } from '../isa/image';
import { UserError } from '../isa/user-error';
import { didYouMean } from '../language/spelling';
import { symbolTable } from '../language/symbols';
import type { Machine } from '../machine/machine';
import { padTo } from '../text/columns';
import { printable } from '../text/printable';
import { describeStep, StepRecorder } from './steps';

export interface TraceFilter {
  /** Only these CPUs; all, if there are none. */
  readonly cpus: readonly number[];
  /** Only instructions of these procs; all, if there are none. */
  readonly routines: readonly string[];
}

function extentOf(image: Image, name: string): Extent {
  const symbols = symbolTable(image);
  const symbol = symbols.lookup(name);
  if (symbol?.kind === 'proc') return { start: symbol.value, end: symbol.value + symbol.size };
  const near = symbol ? undefined : symbols.suggest(name);
  throw new UserError(`--trace-in: there is no proc '${name}'${near ? `; ${didYouMean(name, near)}` : ''}`);
}

export function createTracer(
  machine: Machine,
  { cpus, routines }: TraceFilter,
  write: (line: string) => void,
): StepRecorder {
  const absent = cpus.find((cpu) => cpu >= machine.cpus);
  if (absent !== undefined)
    throw new UserError(`--trace-cpu: there is no CPU ${absent}; the last is CPU ${machine.cpus - 1}`);
  const extents = routines.map((name) => extentOf(machine.image, name));
  return new StepRecorder(machine, (record) => {
    const { step, cpu, pc } = record;
    if (cpus.length > 0 && (cpu === undefined || !cpus.includes(cpu))) return;
    if (extents.length > 0 && !extents.some(({ start, end }) => pc >= start && pc < end)) return;
    const [place, statement, effects] = describeStep(machine.image, record).map(printable);
    const who = cpu === undefined ? '' : `CPU ${cpu}`;
    write(
      `${String(step).padStart(6)}  ${who.padEnd(6)}  ${padTo(place, 24)}  ${padTo(statement, 32)}  ${effects}`.trimEnd(),
    );
  });
}
