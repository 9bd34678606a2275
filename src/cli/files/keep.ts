// `--record` and `--timeline`, the files that keep a run, and the check of every file that a command will write.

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
export function checkKeptFiles(
  { record, timeline, coverage }: ResultFlags & { readonly coverage?: string },
  inputs: readonly string[],
): void {
  const options = new Map<string | number, string>();
  for (const [option, path] of Object.entries({ record, timeline, coverage })) {
    if (path === undefined) continue;
    checkOutput(path, inputs);
    const other = options.get(destinationOf(path));
    if (other) throw new UserError(`--${other} and --${option} name the same file`);
    options.set(destinationOf(path), option);
  }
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
