// The `;?` lines at the top of each example, and running them in this process.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { viewOf } from '../../src/analysis/view';
import { loader } from '../../src/cli/testing/check';
import { expectationsIn } from '../../src/cli/testing/expectations';
import { perform as performStated } from '../../src/cli/testing/perform';
import { parseCommand } from '../../src/cli/testing/stated-command';
import { compileExpression } from '../../src/language/expression';
import { describeStep, StepRecorder } from '../../src/report/steps';
import { Run } from '../../src/run/run';
import { prepare } from '../../src/schedule/setup';
import { explore } from './explore';
import { ROOT } from './programs';

export const EXAMPLES = readdirSync(join(ROOT, 'examples'))
  .filter((file) => file.endsWith('.asm'))
  .map((file) => ({ file, source: readFileSync(join(ROOT, 'examples', file), 'utf8') }));

/** Each `;?` line of the gallery, with its `command` as one would type it in examples/. */
export const CLAIMS = EXAMPLES.flatMap(({ file, source }) =>
  expectationsIn(source, file).map((line) => ({
    line,
    command: line.text.split(' =>')[0].replace(/^\w+/, `$& ${file}`),
    verdict: line.verdicts?.[0],
  })),
);

const load = loader();

/** The steps of a run, as `CPU n: statement; effects`, those of them that repeat for ever, and its last state. */
function replayed(recording, withSteps = true) {
  const steps: string[] = [];
  const cycle: string[] = [];
  if (!recording) return { steps, cycle, machine: undefined };
  const run = new Run(recording, { engine: 'interpreter' });
  const recorder = new StepRecorder(run.machine, (record) => {
    const [, statement, effects] = describeStep(recording.image, record);
    const line = `CPU ${record.cpu}: ${statement}; ${effects}`;
    steps.push(line);
    if (record.step > (recording.finding.cycleStart ?? Infinity)) cycle.push(line);
  });
  if (withSteps) run.machine.observe(recorder);
  run.advance(Infinity);
  recorder.flush();
  return { steps, cycle, machine: run.machine };
}

/** Explores an image. A failure comes with its steps and its last state. */
export function explored(image, options = {}) {
  const result = explore(prepare(image, { ram: 1 << 20, ...options }, true), {
    strategy: 'exhaustive',
    ...options,
  });
  return { ...result, ...replayed(result.recording) };
}

/** Does what `smplab COMMAND` would in examples/, but goes straight to the exhaustive search. `more` adds options. */
export function perform(typed, more = {}) {
  const [verb, file, ...flags] = typed.split(' ');
  const command = parseCommand([verb, ...flags], join(ROOT, 'examples', file));
  const { image } = load(command, {});
  const result = performStated(
    image,
    { ...command, flags: { strategy: 'exhaustive', ...command.flags, ...more } },
    Infinity,
  );
  const replay = replayed(result.verdict === 'ok' ? undefined : result.recording, verb === 'explore');
  return {
    ...result,
    ...replay,
    text: [result.message, ...(result.details ?? [])].join('\n'),
    value: (expression) => compileExpression(expression, image).evaluate(viewOf(replay.machine)),
  };
}
