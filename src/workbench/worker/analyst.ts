// Work that takes no part in the session: a search, and the story or the timeline of a run. The page gives each
// such job a worker of its own, and ends the worker afterwards, which frees all that it used.

import { pump } from '../../debugger/history/pump';
import { Exploration } from '../../explorer/explore';
import { describeExplored } from '../../report/coverage';
import { tellStory } from '../../report/story/story';
import { buildTimeline } from '../../report/timeline/build';
import type { Timeline } from '../../report/timeline/model';
import { formatOutcomes, howFound } from '../../run/explore-report';
import { openRecording, saveRecording } from '../../schedule/recording';
import type { Progress, Report } from '../messages';
import type { Project } from '../project';
import { contentsOf, settingsOf, setupToExplore } from './program';
import { restsThat } from './rest';

export class AnalystService {
  private cancelled = false;

  constructor(private readonly tell: (progress: Progress) => void) {}

  async explore(project: Project): Promise<Report> {
    const settings = settingsOf(project);
    const setup = setupToExplore(contentsOf(project), settings);
    const exploration = new Exploration(setup, { seed: settings.seed, quantum: settings.quantum });
    const tell = (): void =>
      this.tell({ kind: 'search', states: exploration.states, schedules: exploration.schedules });
    await pump(this.untilCancelled(exploration), restsThat(tell));
    const result = describeExplored(exploration.result(), setup, exploration.options);
    const { verdict, message, details, recording } = result;
    const outcomes = formatOutcomes(result, setup.checks.show).filter(Boolean);
    if (!recording) return { verdict, message, details, notes: outcomes };
    const notes = [...outcomes, howFound(result, recording)];
    return {
      verdict,
      message,
      details,
      notes,
      story: tellStory(recording),
      recording: saveRecording(recording),
    };
  }

  interrupt(): void {
    this.cancelled = true;
  }

  /** Undefined if the run has not ended. */
  report(bytes: Uint8Array): Report | undefined {
    const recording = openRecording(bytes, 'the run');
    return (
      recording.finding && { ...recording.finding, notes: [], story: tellStory(recording), recording: bytes }
    );
  }

  timeline(bytes: Uint8Array): Timeline {
    return buildTimeline(openRecording(bytes, 'the run'));
  }

  private *untilCancelled(exploration: Exploration): Generator<void> {
    for (const _ of exploration.pieces()) {
      yield;
      if (this.cancelled) return exploration.stop('it was cancelled');
    }
  }
}
