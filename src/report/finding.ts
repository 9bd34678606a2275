// A verdict as text.

import { createColors } from 'picocolors';
import type { Machine } from '../machine/machine';
import type { Finding } from '../schedule/verdict';
import { indent } from '../text/columns';
import { printable } from '../text/printable';
import { listed } from '../text/words';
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

/** `gcc 12.2.0 -Og`, from what a compiler calls itself. */
function compilerName(producer: string): string {
  const [version = ''] = /\b\d+\.\d+[.\d]*/.exec(producer) ?? [];
  const level = producer.match(/ -O\w*/g)?.at(-1) ?? '';
  return (
    `${producer.includes('clang') ? 'clang' : producer.startsWith('GNU') ? 'gcc' : 'the compiler'} ${version}`.trim() +
    level
  );
}

/** Adds the limits of a verdict to its message, unless a recording has brought them along. */
export function withCaveats(
  finding: Finding,
  { depthReached, config, image }: Pick<Machine, 'depthReached' | 'config' | 'image'>,
): Finding {
  const compilers = [...new Set(image.debug?.compilers.map(compilerName))];
  const caveats = [
    finding.verdict === 'ok' &&
      compilers.length > 0 &&
      `; this is about the compiler's output (${listed(compilers)}) under ${config.model}, and not about C11's weaker memory model`,
    depthReached &&
      `; a store buffer reached its depth of ${config.bufferDepth}, so a deeper one may allow more (--buffer-depth)`,
  ].filter((caveat) => caveat && !finding.message.includes(caveat));
  return { ...finding, message: finding.message + caveats.join('') };
}
