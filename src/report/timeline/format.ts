// Which kind of timeline a file's name asks for.

import { UserError } from '../../isa/user-error';

export type TimelineFormat = 'html' | 'json';

/** A name with no ending gets the page, and so does a device. Throws a `UserError` for an ending that fits neither. */
export function timelineFormatOf(path: string, device = false): TimelineFormat {
  if (/\.json$/i.test(path)) return 'json';
  const ending = /[^\\/](\.[^.\\/]+)$/.exec(path)?.[1];
  if (device || ending === undefined || /^\.html?$/i.test(ending)) return 'html';
  throw new UserError(
    `cannot write ${path}: a timeline is a page (.html) or a trace for Perfetto (.json), not ${ending}`,
  );
}
