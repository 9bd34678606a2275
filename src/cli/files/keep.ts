// `--record` and `--timeline`: the files that keep a run.

import { UserError } from '../../isa/user-error';
import type { TimelineFormat } from '../../report/timeline/format';
import { timelineFormatOf } from '../../report/timeline/format';
import { type Recording, saveRecording } from '../../schedule/recording';
import type { ResultFlags } from '../options/options';
import { checkOutput, destinationOf, statOf, writeWhole } from './files';

function formatFor(path: string): TimelineFormat {
  return timelineFormatOf(path, statOf(path)?.isFile() === false);
}

/** Call it before the run, with every file that the run reads. */
export function checkKeptFiles({ record, timeline }: ResultFlags, inputs: readonly string[]): void {
  for (const path of [record, timeline]) if (path !== undefined) checkOutput(path, inputs);
  if (record && timeline && destinationOf(record) === destinationOf(timeline))
    throw new UserError('--record and --timeline name the same file');
  if (timeline !== undefined) formatFor(timeline);
}

async function writeTimeline(path: string, recording: Recording): Promise<void> {
  const { renderTimeline } = await import('../../report/timeline/timeline');
  writeWhole(path, renderTimeline(recording, formatFor(path)));
}

export async function keep({ record, timeline }: ResultFlags, recording: Recording): Promise<void> {
  if (record !== undefined) writeWhole(record, saveRecording(recording));
  if (timeline !== undefined) await writeTimeline(timeline, recording);
}
