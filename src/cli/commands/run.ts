// smplab run

import type { Command } from 'commander';
import { createTracer } from '../../report/trace';
import { formatRun } from '../../run/report';
import { Run } from '../../run/run';
import { exitCodeOf } from '../../schedule/verdict';
import { checkKeptFiles, keep } from '../files/keep';
import { load } from '../files/load';
import { inputsOf, refuseStarvation, setupOf, traceFilterOf } from '../files/setup';
import {
  actOnFiles,
  addMachineOptions,
  addResultOptions,
  type MachineFlags,
  type ResultFlags,
} from '../options/options';
import { isClosed, report, usesColor, write, writeJson } from '../terminal/terminal';
import { Driver } from '../work/drive';

const NEWLINE = 10;

async function runFile(paths: string[], flags: MachineFlags & ResultFlags): Promise<void> {
  refuseStarvation(flags);
  const loaded = load(paths, flags);
  checkKeptFiles(flags, inputsOf(loaded, flags));
  const setup = setupOf(loaded, flags, true);
  const kept = flags.record !== undefined || flags.timeline !== undefined;
  const driver = new Driver();
  const run = new Run(setup, { ...flags, keyboard: driver.keyboard, record: kept });

  const traced: string[] = [];
  const filter = traceFilterOf(flags);
  let midLine = false;
  const flush = (): void => {
    report(traced.splice(0));
    if (flags.json || run.output.length === 0) return;
    const bytes = run.output.take();
    midLine = bytes.at(-1) !== NEWLINE;
    write(1, bytes);
    if (isClosed(1)) driver.stop('standard output was closed');
  };
  const tracer =
    filter &&
    createTracer(run.machine, filter, (line) => {
      traced.push(line);
      if (run.output.length > 0 && !flags.json) flush();
      if (isClosed(2)) driver.stop('standard error was closed');
    });
  if (tracer) run.machine.observe(tracer);

  await driver.drive(run, flags.timeout, flush);
  if (tracer) tracer.flush();
  flush();

  const result = run.result();
  if (!flags.json)
    report([...(midLine ? [''] : []), ...formatRun(run, result, setup.checks.show, usesColor(2))]);
  if (kept) await keep(flags, run.recording());
  if (flags.json) {
    const { verdict, message, details = [], steps, digest, values } = result;
    const output = new TextDecoder().decode(run.output.take());
    const cut = run.output.dropped > 0 ? { outputDropped: run.output.dropped } : {};
    const text = formatRun(run, result, setup.checks.show).join('\n');
    writeJson({ verdict, message, details, steps, output, ...cut, digest, values, report: text });
  }
  process.exitCode = exitCodeOf(result.verdict);
}

export function addRunCommand(program: Command): void {
  const command = program
    .command('run')
    .description('run a program on one seeded schedule, or replay a recording');
  actOnFiles(
    addResultOptions(addMachineOptions(command)),
    'sources to link, an image or a recording',
    runFile,
  );
}
