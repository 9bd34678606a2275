// smplab litmus

import { type Command, Option } from 'commander';
import { decodeSource, MAX_SOURCE_BYTES } from '../../assembler/reading/source-text';
import { UserError } from '../../isa/user-error';
import { formatLitmus, LitmusIncomplete, type LitmusResult, runLitmus } from '../../litmus/litmus';
import { parseLitmus } from '../../litmus/parse';
import { LitmusError } from '../../litmus/test';
import { MODELS, type Model } from '../../machine/config';
import { exitCodeOf } from '../../schedule/verdict';
import { printable } from '../../text/printable';
import { readFile } from '../files/files';
import { JSON_OPTION } from '../options/options';
import { wholeNumber } from '../options/values';
import { report, write, writeJson } from '../terminal/terminal';

interface LitmusFlags {
  readonly model: Model;
  readonly maxStates?: number;
  readonly json?: boolean;
}

interface Problem {
  readonly verdict: 'error' | 'incomplete';
  readonly message: string;
}

/** A file that is refused does not keep the others from running. */
function runFiles(paths: readonly string[], { model, maxStates, json }: LitmusFlags): void {
  const tests: (LitmusResult & { file: string })[] = [];
  const problems: Problem[] = [];
  for (const file of paths) {
    try {
      const bytes = readFile(file, () => MAX_SOURCE_BYTES);
      const test = parseLitmus(decodeSource(bytes));
      const result = runLitmus(test, model, { maxStates });
      if (json) tests.push({ file, ...result });
      else write(1, `${formatLitmus(test, result).map(printable).join('\n')}\n`);
    } catch (error) {
      if (!(error instanceof UserError)) throw error;
      const line = error instanceof LitmusError && error.line ? `:${error.line}` : '';
      const verdict = error instanceof LitmusIncomplete ? 'incomplete' : 'error';
      const message = `${file}${line}: ${verdict}: ${error.message}`;
      problems.push({ verdict, message });
      report([printable(message)]);
    }
  }
  const verdict = (problems.find((problem) => problem.verdict === 'error') ?? problems[0])?.verdict ?? 'ok';
  const message = problems.map((problem) => problem.message).join('\n') || `ran every test under ${model}`;
  if (json) writeJson({ verdict, message, tests });
  process.exitCode = exitCodeOf(verdict);
}

export function addLitmusCommand(program: Command): void {
  program
    .command('litmus')
    .description("list the final states of herd7's X86 and X86_64 litmus tests")
    .argument('<FILE...>', 'litmus tests')
    .addOption(new Option('--model <MODEL>', 'the memory model').choices(MODELS).default('tso'))
    .option('--max-states <N>', 'give up on a test after this many states', wholeNumber(1))
    .option(...JSON_OPTION)
    .action(runFiles);
}
