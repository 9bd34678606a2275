// The report at the end of an exploration.

import { count } from '../analysis/names';
import type { ExploreResult } from '../explorer/explore';
import { formatFinding, formatScene } from '../report/finding';
import { formatStory } from '../report/story';
import { indent, table } from '../report/text';
import { Run } from './run';

const MOST_OUTCOMES_LISTED = 1000;

function formatOutcomes({ outcomes, complete }: ExploreResult, shown: readonly string[]): string[] {
  if (shown.length === 0) return [];
  if (outcomes.length === 0)
    return ['', complete ? 'No run ends, so there is no outcome.' : 'No run has ended so far.'];
  const rows = outcomes
    .slice(0, MOST_OUTCOMES_LISTED)
    .map((values) => values.map((value, i) => `${shown[i]} = ${value}`));
  const more =
    outcomes.length > rows.length
      ? [`and ${count(outcomes.length - rows.length, 'more', 'more')}; --json lists them all`]
      : [];
  return [
    '',
    `${count(outcomes.length, 'outcome')}${complete ? '' : ' so far'}:`,
    ...indent([...table(rows), ...more]),
  ];
}

/** `shown` are the texts of the `show` expressions. */
export function formatExploration(result: ExploreResult, shown: readonly string[], color = false): string[] {
  const { recording, verdict, states, schedules } = result;
  const head = formatFinding(result, color);
  if (!recording) return [...head, ...formatOutcomes(result, shown)];

  const story = formatStory(recording);
  const run = new Run(recording, { engine: 'interpreter' });
  run.advance(Infinity);
  // The story ends at the failing line. Only a hang, or a failure deep in a call, needs more.
  const scene = formatScene(run.machine, result);
  const needed = verdict === 'deadlock' || verdict === 'starvation' || scene.length > 2 * run.machine.cpus;
  const searched = [count(states, 'state'), ...(schedules > 0 ? [count(schedules, 'schedule')] : [])].join(
    ' and ',
  );
  return [
    ...head,
    ...(story.length > 0 ? ['', ...indent(story)] : []),
    ...(needed && run.machine.ending?.kind !== 'halted' ? ['', 'At the end:', ...indent(scene)] : []),
    ...formatOutcomes(result, shown),
    '',
    `This run of ${count(recording.choices.steps, 'step')} was found among ${searched}, and confirmed by replay.`,
  ];
}
