// A verdict as text.

import { createColors } from 'picocolors';
import type { Machine } from '../machine/machine';
import type { Finding } from '../schedule/verdict';
import { indent } from '../text/columns';
import { printable } from '../text/printable';
import { whereCpusAre, whereSleepersAre } from './whereabouts';

/** `exclusion: CPU 0 and CPU 1 both hold 'busy'`, and the details under it. */
export function formatFinding({ verdict, message, details = [] }: Finding, color = false): string[] {
  const { bold, green, yellow, red } = createColors(color);
  const paint = verdict === 'ok' ? green : verdict === 'incomplete' ? yellow : red;
  return [`${bold(paint(verdict))}: ${printable(message)}`, ...indent(details.map(printable))];
}

/** Where the machine stands at a verdict other than `ok`. */
export function formatScene(machine: Machine, { verdict }: Finding): string[] {
  const stalled = verdict === 'deadlock' || verdict === 'incomplete' || verdict === 'starvation';
  return [...whereCpusAre(machine), ...(stalled ? whereSleepersAre(machine) : [])];
}

/** Adds what a verdict under TSO must say if a store buffer was ever full, unless a recording has brought it along. */
export function withDepthNote(
  finding: Finding,
  { depthReached, config }: Pick<Machine, 'depthReached' | 'config'>,
): Finding {
  if (!depthReached) return finding;
  const note = `; a store buffer reached its depth of ${config.bufferDepth}, so a deeper one may allow more (--buffer-depth)`;
  return finding.message.endsWith(note) ? finding : { ...finding, message: finding.message + note };
}
