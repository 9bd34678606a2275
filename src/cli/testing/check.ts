// Checks one expectation: loads the program, performs the command, and compares.

import { formatDiagnostic } from '../../assembler/diagnostics/diagnostics';
import { tried, UserError } from '../../isa/user-error';
import type { Verdict } from '../../schedule/verdict';
import { indent } from '../../text/columns';
import { printable } from '../../text/printable';
import { count } from '../../text/words';
import { saveAside } from '../files/aside';
import { type Loaded, loadFile, type SourceOptions } from '../files/load';
import { expressionWarnings } from '../options/bare-labels';
import type { Expectation, Place } from './expectations';
import { type Performance, perform } from './perform';
import type { StatedCommand } from './stated-command';

/** In seconds. A search has budgets of its own and a run has none, so the run's limit is met far more often. */
const DEFAULT_LIMITS = { run: 20, explore: 120 };
const OUTPUT_SHOWN = { lines: 20, characters: 2000 };
const LONGEST_VALUES = 300;

/** What `smplab test` adds to every line. Its options win over the line's own. */
export interface TestSettings extends SourceOptions {
  /** The most seconds that one line may take. */
  readonly timeout?: number;
}

export interface TestResult extends Place {
  /** `error` is for a line that could not be tried. */
  readonly status: 'passed' | 'failed' | 'error';
  readonly verdict?: Verdict | 'error';
  /** Of a line that passed, the verdict's own message. Otherwise what is wrong. */
  readonly message: string;
  /** Of a line that failed: the report, with the story, and the file that keeps the run. */
  readonly report?: string;
  readonly recording?: string;
  readonly seconds: number;
}

export function limitOf({ command }: Expectation, { timeout }: TestSettings): number {
  return timeout ?? DEFAULT_LIMITS[command.verb];
}

export function overdueMessage(limit: number): string {
  const seconds = `${limit} ${limit === 1 ? 'second' : 'seconds'}`;
  return `did not finish in ${seconds}; 'smplab test --timeout SECONDS' allows more`;
}

/** The way in which the performance is not what the line states, if any. `warnings` count as part of the report. */
export function mismatchOf(
  { verdicts, texts, values, command }: Expectation,
  seen: Performance,
  warnings: readonly string[] = [],
): string | undefined {
  if (!verdicts.includes(seen.verdict)) return `expected ${verdicts.join(' or ')}, but got ${seen.verdict}`;
  const all = texts.length > 0 ? [seen.output, ...warnings, ...seen.report()].join('\n').toLowerCase() : '';
  const missing = texts.find((text) => !all.includes(text.toLowerCase()));
  if (missing !== undefined) return `neither the output nor the report contains ${JSON.stringify(missing)}`;
  const [wanted, got] = [JSON.stringify(values), JSON.stringify(seen.values)];
  if (values === undefined || wanted === got) return undefined;
  const shown = got.length > LONGEST_VALUES ? `${got.slice(0, LONGEST_VALUES)}...` : got;
  return `expected the ${command.verb === 'run' ? 'values' : 'outcomes'} ${wanted}, but got ${shown}`;
}

function refusal({ message }: UserError): Performance {
  const lines = message.split('\n').map(printable);
  const report = /\berror: /.test(lines[0]) ? lines : [`error: ${lines[0]}`, ...lines.slice(1)];
  return {
    ...{ verdict: 'error', message: lines[0], output: '', values: [], overdue: false },
    report: () => report,
    story: () => [],
  };
}

function formatOutput(output: string): string[] {
  if (output === '') return [];
  const lines = output.slice(-OUTPUT_SHOWN.characters).replace(/\n$/, '').split('\n');
  const whole = output.length <= OUTPUT_SHOWN.characters && lines.length <= OUTPUT_SHOWN.lines;
  const heading = whole ? 'It printed:' : `It printed ${count(output.length, 'character')}, which end:`;
  return ['', heading, ...indent(lines.slice(-OUTPUT_SHOWN.lines).map(printable))];
}

/** Loads the program of a command. It keeps the last, since the lines of a file mostly share one. */
export function loader(): (command: StatedCommand, settings: TestSettings) => Loaded {
  let last: { key: string; loaded: Loaded } | undefined;
  return ({ files, argv, flags, program }, settings) => {
    const key = JSON.stringify([program, settings]);
    const options = {
      ...flags,
      ...settings,
      define: { ...flags.define, ...settings.define },
      include: [...(settings.include ?? []), ...(flags.include ?? [])],
      args: argv,
    };
    if (last?.key !== key) last = { key, loaded: loadFile(files, options) };
    return last.loaded;
  };
}

export function check(expectation: Expectation, settings: TestSettings = {}, load = loader()): TestResult {
  const { file, line, text, command } = expectation;
  const start = performance.now();
  const limit = limitOf(expectation, settings);
  const warnings: string[] = [];
  const attempt = tried(() => {
    const loaded = load(command, settings);
    warnings.push(...loaded.notes.map(printable));
    warnings.push(...loaded.warnings.map((warning) => formatDiagnostic(warning)));
    warnings.push(...expressionWarnings(loaded.image, command.flags).map(printable));
    return perform(loaded.image, command, limit);
  });
  const seen = attempt instanceof UserError ? refusal(attempt) : attempt;
  const mismatch = seen.overdue ? overdueMessage(limit) : mismatchOf(expectation, seen, warnings);
  const result = { file, line, text, verdict: seen.verdict, seconds: (performance.now() - start) / 1000 };
  if (mismatch === undefined) return { ...result, status: 'passed', message: seen.message };

  const story = seen.story();
  const report = [...warnings, ...seen.report(), ...(story.length > 0 ? ['', ...story] : [])];
  return {
    ...result,
    status: 'failed',
    message: mismatch,
    report: [...report, ...formatOutput(seen.output)].join('\n'),
    recording: seen.recording && saveAside(file, seen.recording),
  };
}
