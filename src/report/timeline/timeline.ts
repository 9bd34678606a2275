// A run as a picture.

import type { Recording } from '../../schedule/recording';

/** Replays the recording, and returns a page, or Chrome's trace-event format. */
export function renderTimeline(_recording: Recording, _format: 'html' | 'json'): string {
  return '';
}
