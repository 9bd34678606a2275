// The report at the end of an exploration.

import type { ExploreResult } from '../report/coverage';
import { formatFinding } from '../report/finding';
import { formatStory, USUAL_WIDTH } from '../report/story/columns';
import { tellStory } from '../report/story/story';
import { whereCpusAre, whereSleepersAre } from '../report/whereabouts';
import type { Recording } from '../schedule/recording';
import { indent, table } from '../text/columns';
import { count } from '../text/words';
import { Run } from './run';

const MOST_OUTCOMES_LISTED = 1000;

export function formatOutcomes({ outcomes, complete }: ExploreResult, shown: readonly string[]): string[] {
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

/** Where everyone is at the end, unless the story and the details have said it all. */
function sceneOf(recording: Recording, { verdict, details = [] }: ExploreResult): string[] {
  const run = new Run(recording);
  run.advance(Infinity);
  const { machine } = run;
  const cpus = whereCpusAre(machine);
  if (verdict === 'deadlock' && details.length === 0) return [...cpus, ...whereSleepersAre(machine)];
  const inCalls = cpus.some((line) => line.trimStart().startsWith('#1 '));
  return inCalls && machine.ending?.kind !== 'halted' && machine.ending?.kind !== 'poweroff' ? cpus : [];
}

export function howFound({ states, schedules }: ExploreResult, recording: Recording): string {
  const searched = [states > 0 && count(states, 'state'), schedules > 0 && count(schedules, 'schedule')]
    .filter(Boolean)
    .join(' and ');
  return `This run of ${count(recording.choices.steps, 'step')} was found among ${searched}, and confirmed by replay.`;
}

/** `shown` are the texts of the `show` expressions. */
export function formatExploration(
  result: ExploreResult,
  shown: readonly string[],
  color = false,
  width = USUAL_WIDTH,
): string[] {
  const { recording } = result;
  const head = formatFinding(result, color);
  if (!recording) return [...head, ...formatOutcomes(result, shown)];

  const story = formatStory(tellStory(recording), width - 2);
  const scene = sceneOf(recording, result);
  return [
    ...head,
    ...(story.length > 0 ? ['', ...indent(story)] : []),
    ...(scene.length > 0 ? ['', 'At the end:', ...indent(scene)] : []),
    ...formatOutcomes(result, shown),
    '',
    howFound(result, recording),
  ];
}
