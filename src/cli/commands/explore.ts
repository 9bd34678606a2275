// smplab explore

import { availableParallelism } from 'node:os';
import { resolve } from 'node:path';
import { type Command, InvalidArgumentError, Option } from 'commander';
import { Exploration, type ExploreOptions } from '../../explorer/explore';
import { STRATEGIES } from '../../explorer/result';
import { UserError } from '../../isa/user-error';
import { describeExplored, type ExploreResult } from '../../report/coverage';
import { lcovOf } from '../../report/reached';
import type { TraceFilter } from '../../report/trace';
import { createTracer } from '../../report/trace';
import { formatExploration } from '../../run/explore-report';
import { Run } from '../../run/run';
import type { Recording } from '../../schedule/recording';
import { boot, prepare, type Setup } from '../../schedule/setup';
import { exitCodeOf } from '../../schedule/verdict';
import { howToStepThrough, saveAside } from '../files/aside';
import { writeWhole } from '../files/files';
import { checkKeptFiles, keep } from '../files/keep';
import { load } from '../files/load';
import { inputsOf, machineOptionsOf, traceFilterOf } from '../files/setup';
import {
  actOnFiles,
  addMachineOptions,
  addResultOptions,
  type MachineFlags,
  type ResultFlags,
} from '../options/options';
import { byteSize, wholeNumber } from '../options/values';
import { pageWidth, report, usesColor, writeJson } from '../terminal/terminal';
import { driveSearch } from '../work/search';

export type ExploreFlags = MachineFlags &
  ResultFlags &
  Omit<ExploreOptions, 'input'> & {
    readonly jobs?: number;
    readonly input?: string;
    readonly coverage?: string;
  };

const MOST_JOBS = 256;
const MOST_DEFAULT_JOBS = 8;

/** Shards count from 1, as in CI matrices. 0 is another name for the last, so counting from 0 covers them all too. */
function shardOf(text: string): { index: number; count: number } {
  const [index, count] = (/^(\d{1,9})\/(\d{1,9})$/.exec(text) ?? []).slice(1).map(Number);
  if (!(count >= 1 && index <= count))
    throw new InvalidArgumentError('It must be I/N with I from 1 to N, such as 2/8.');
  return { index: index || count, count };
}

export function checkStrategy({ strategy = 'auto', preemptions, schedules, check }: ExploreFlags): void {
  if (preemptions !== undefined && strategy !== 'auto' && strategy !== 'bounded')
    throw new UserError(`--preemptions is for the bounded search, not for --strategy ${strategy}`);
  if (schedules !== undefined && strategy !== 'auto' && strategy !== 'random')
    throw new UserError(`--schedules is for the random search, not for --strategy ${strategy}`);
  if (check?.includes('starvation') && (strategy === 'bounded' || strategy === 'random'))
    throw new UserError(`--check starvation needs the exhaustive search, not --strategy ${strategy}`);
}

function trace(recording: Recording, filter: TraceFilter): void {
  const run = new Run(recording);
  const tracer = createTracer(run.machine, filter, (line) => report([line]));
  run.machine.observe(tracer);
  run.advance(Infinity);
  tracer.flush();
}

async function exploreFile(paths: string[], flags: ExploreFlags): Promise<void> {
  const [path] = paths;
  checkStrategy(flags);
  const loaded = load(paths, flags);
  if (loaded.recording) {
    throw new UserError(
      `${path} is a recording of one run: replay it with 'smplab run' or 'smplab debug', or explore its source`,
    );
  }
  checkKeptFiles(flags, inputsOf(loaded, flags));
  const setup = prepare(loaded.image, machineOptionsOf(flags, false), true);
  const filter = traceFilterOf(flags);
  // A mistake in the filter is reported before the search and not after it.
  if (filter) createTracer(boot(setup), filter, () => {});

  const { image, config, checks } = setup;
  const input = new TextEncoder().encode(flags.input?.replaceAll('\\n', '\n'));
  const options = { seed: flags.seed, quantum: flags.quantum, engine: flags.engine, input };
  const exploration = new Exploration(setup, { ...flags, input });
  await driveSearch(exploration, {
    jobs: flags.jobs ?? Math.min(MOST_DEFAULT_JOBS, availableParallelism()),
    timeout: flags.timeout,
    workerData: { image, config, checks, diskFiles: flags.disk ?? [], options },
  });

  const result = describeExplored(exploration.result(), setup, exploration.options);
  if (result.recording && filter) trace(result.recording, filter);
  await conclude(path, flags, result, setup);
}

/** Reports the result, and keeps the failing run. */
async function conclude(
  path: string,
  flags: ExploreFlags,
  result: ExploreResult,
  { image, checks: { show: shown } }: Setup,
): Promise<void> {
  const { recording } = result;
  if (!flags.json) report(formatExploration(result, shown, usesColor(2), pageWidth()));
  if (recording) await keep(flags, recording);
  if (flags.coverage !== undefined) writeWhole(flags.coverage, lcovOf(image, result.reached, resolve));
  const saved = recording && (flags.record ?? saveAside(path, recording));
  const unkept = !recording && (flags.record ?? flags.timeline) !== undefined;
  const ending = saved ? howToStepThrough(saved) : unkept ? ['No run failed, so none was kept.'] : [];
  if (flags.json) {
    const { verdict, message, details = [], states, schedules, complete, outcomes, coverage } = result;
    const text = [...formatExploration(result, shown), ...ending].join('\n');
    writeJson({
      verdict,
      message,
      details,
      states,
      schedules,
      complete,
      outcomes,
      coverage,
      recording: saved,
      report: text,
    });
  } else report(ending);
  process.exitCode = exitCodeOf(result.verdict);
}

export function addExploreCommand(program: Command): void {
  const command = program
    .command('explore')
    .description('try every schedule of a program: prove it, or show one that breaks it');
  actOnFiles(command, 'sources to link, or an image', exploreFile);
  addResultOptions(addMachineOptions(command))
    .option('--max-states <N>', 'stop once this many states are stored', wholeNumber(1))
    .option('--max-memory <SIZE>', 'the most memory for stored states (default: 1G)', byteSize)
    .addOption(
      new Option('--strategy <NAME>', 'which search to make (default: auto, which mixes them)').choices(
        STRATEGIES,
      ),
    )
    .option(
      '--preemptions <N>',
      'try every schedule with up to this many preemptions and interrupts',
      wholeNumber(0, 1000),
    )
    .option('--schedules <N>', 'try this many random schedules', wholeNumber(0))
    .option(
      '--jobs <N>',
      `threads that play schedules (default: one for each core, up to ${MOST_DEFAULT_JOBS})`,
      wholeNumber(1, MOST_JOBS),
    )
    .option('--shard <I/N>', 'play only part I of N of the schedules', shardOf)
    .option('--input <TEXT>', 'what is typed at terminal 0; \\n is a new line')
    .option('--coverage <FILE>', 'write which of your lines and branches were reached, as lcov')
    .option('--no-reduce', 'store a state after every step, merging nothing');
}
