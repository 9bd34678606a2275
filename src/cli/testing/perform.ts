// Does what the command of an expectation says, on this thread, with nothing printed and no file written.

import { Exploration } from '../../explorer/explore';
import type { Image } from '../../isa/image';
import { describeExplored } from '../../report/coverage';
import { formatStory } from '../../report/story/columns';
import { tellStory } from '../../report/story/story';
import { formatExploration } from '../../run/explore-report';
import { formatRun } from '../../run/report';
import { Run } from '../../run/run';
import type { Recording } from '../../schedule/recording';
import { prepare } from '../../schedule/setup';
import { typed } from '../../schedule/source';
import type { Verdict } from '../../schedule/verdict';
import { indent } from '../../text/columns';
import { machineOptionsOf, refuseStarvation } from '../files/setup';
import type { StatedCommand } from './stated-command';

/** How many steps a run takes between two looks at the host's clock. */
const PIECE = 100_000;
/** Telling a story replays the run step by step, which is slow. */
const LONGEST_STORY = 1_000_000;

export interface Performance {
  readonly verdict: Verdict | 'error';
  readonly message: string;
  readonly output: string;
  /** The `values` of a run, or the `outcomes` of a search. */
  readonly values: readonly unknown[];
  readonly recording?: Recording;
  /** Whether the tester's limit stopped it, before the command's own bounds did. */
  readonly overdue: boolean;
  /** What the command would report. */
  report(): string[];
  /** The story, where the report has none. */
  story(): string[];
}

/** Says why to stop, once the time is up. */
type Alarm = () => string | undefined;
type Result = Omit<Performance, 'overdue'>;

function keysOf({ flags }: StatedCommand): Uint8Array {
  return new TextEncoder().encode(flags.input?.replaceAll('\\n', '\n'));
}

function run(image: Image, command: StatedCommand, alarm: Alarm): Result {
  const { flags } = command;
  refuseStarvation(flags);
  const setup = prepare(image, machineOptionsOf(flags, false));
  const live = new Run(setup, { ...flags, keyboard: typed(keysOf(command)), record: true });
  while (live.advance(PIECE) !== 'ended') {
    const reason = alarm();
    if (reason) live.stop(reason);
  }
  const result = live.result();
  const recording = live.recording();
  const told = result.verdict !== 'ok' && result.steps <= LONGEST_STORY;
  return {
    ...result,
    recording,
    output: new TextDecoder().decode(live.output.take()),
    report: () => formatRun(live, result, setup.checks.show),
    story: () => (told ? indent(formatStory(tellStory(recording))) : []),
  };
}

function outputOf(recording: Recording): string {
  const replay = new Run(recording);
  replay.advance(Infinity);
  return new TextDecoder().decode(replay.output.take());
}

function explore(image: Image, command: StatedCommand, alarm: Alarm): Result {
  const { flags } = command;
  const setup = prepare(image, machineOptionsOf(flags, false), true);
  const exploration = new Exploration(setup, { ...flags, input: keysOf(command) });
  for (const _ of exploration.pieces()) {
    const reason = alarm();
    if (!reason) continue;
    exploration.stop(reason);
    break;
  }
  const result = describeExplored(exploration.result(), setup, exploration.options);
  return {
    ...result,
    values: result.outcomes,
    output: result.recording ? outputOf(result.recording) : '',
    report: () => formatExploration(result, setup.checks.show),
    story: () => [],
  };
}

/** Takes at most about `limit` seconds, whatever the command's own `--timeout` says. Throws a `UserError` for bad usage. */
export function perform(image: Image, command: StatedCommand, limit: number): Performance {
  const { timeout = Infinity } = command.flags;
  const seconds = Math.min(timeout, limit);
  const end = performance.now() + seconds * 1000;
  let rang = false;
  const alarm = (): string | undefined => {
    rang = performance.now() > end;
    return rang ? `stopped after ${seconds} ${seconds === 1 ? 'second' : 'seconds'} (--timeout)` : undefined;
  };
  const result = (command.verb === 'run' ? run : explore)(image, command, alarm);
  return { ...result, overdue: rang && limit < timeout && result.verdict === 'incomplete' };
}
