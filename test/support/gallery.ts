// The commands at the top of each example, and running them in this process.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Command } from 'commander';
import { viewOf } from '../../src/analysis/view';
import { addMachineOptions } from '../../src/cli/options/options';
import { compileExpression } from '../../src/language/expression';
import { describeStep, StepRecorder } from '../../src/report/steps';
import { Run } from '../../src/run/run';
import { prepare } from '../../src/schedule/setup';
import { explore } from './explore';
import { imageOfFile, ROOT, runProgram } from './programs';

export const EXAMPLES = readdirSync(join(ROOT, 'examples'))
  .filter((file) => file.endsWith('.asm'))
  .map((file) => ({ file, source: readFileSync(join(ROOT, 'examples', file), 'utf8') }));

/** Each `smplab ...` line of a header that has a `=> verdict` under it. */
export const CLAIMS = EXAMPLES.flatMap(({ source }) =>
  [...source.matchAll(/^;\s+smplab (.*)\n;\s+=> ([a-z-]+)/gm)].map(([, command, verdict]) => ({
    command,
    verdict,
  })),
);

const images = new Map();

/** Explores an image. A failure comes with its steps, as `CPU n: statement; effects`, and its last state. */
export function explored(image, options = {}) {
  const result = explore(prepare(image, { ram: 1 << 20, ...options }, true), {
    strategy: 'exhaustive',
    ...options,
  });
  const steps: string[] = [];
  if (!result.recording) return { ...result, steps, cycle: [], machine: undefined };
  const run = new Run(result.recording, { engine: 'interpreter' });
  const cycle: string[] = [];
  const recorder = new StepRecorder(run.machine, (record) => {
    const [, statement, effects] = describeStep(image, record);
    const line = `CPU ${record.cpu}: ${statement}; ${effects}`;
    steps.push(line);
    if (record.step > (result.cycleStart ?? Infinity)) cycle.push(line);
  });
  run.machine.observe(recorder);
  run.advance(Infinity);
  recorder.flush();
  return { ...result, steps, cycle, machine: run.machine };
}

/** Does what `smplab COMMAND` would in examples/. `more` overrides its options. */
export function perform(command, more = {}) {
  const [verb, file, ...flags] = command.split(' ');
  const given = addMachineOptions(new Command()).exitOverride().parse(flags, { from: 'user' }).opts();
  const options = { ...given, ...more };
  const key = JSON.stringify([file, options.define]);
  if (!images.has(key)) images.set(key, imageOfFile(`examples/${file}`, { defines: options.define }));
  const image = images.get(key);
  const result =
    verb === 'explore' ? explored(image, { ram: undefined, ...options }) : runProgram(image, options);
  return {
    ...result,
    text: [result.message, ...(result.details ?? [])].join('\n'),
    value: (expression) => compileExpression(expression, image).evaluate(viewOf(result.machine)),
  };
}
