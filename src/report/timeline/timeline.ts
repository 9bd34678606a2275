// A run as a picture.

import type { Recording } from '../../schedule/recording';
import { buildTimeline } from './build';
import type { TimelineFormat } from './format';
import { toPage } from './page/page';
import { toTraceEvents } from './trace-events';

/** Replays the recording, and returns a page, or Chrome's trace-event format. */
export function renderTimeline(recording: Recording, format: TimelineFormat): string {
  const timeline = buildTimeline(recording);
  return format === 'json' ? toTraceEvents(timeline) : toPage(timeline);
}
