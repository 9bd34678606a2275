// A race in the user's own names.

import type { Image } from '../../../isa/image';
import { vectorName } from '../../../machine/devices/list';
import type { Machine } from '../../../machine/machine';
import type { Finding } from '../../../schedule/verdict';
import { backtrace } from '../../backtrace';
import { placeName, quoted, routineName, statementAt, titleOf } from '../../names';
import { callPath } from '../../places';
import { type Author, type Mark, WHOLE_WORD } from './shadow';

function nameOf(image: Image, author: Author): string {
  if (author.kind === 'actor') return titleOf(image, author.id, author.entry);
  if (author.kind === 'disk') return `disk ${author.disk}`;
  return `the handler of the ${vectorName(author.vector)} on CPU ${author.cpu}`;
}

function advice({ author: first }: Mark, { author: second }: Mark): string {
  if (first.kind === 'disk' || second.kind === 'disk')
    return 'leave a block alone from the request until its interrupt or status says that it is done';
  const guard =
    first.kind === 'handler' || second.kind === 'handler'
      ? 'mask interrupts round the access (and take a lock, if another CPU is involved)'
      : 'guard both with one lock';
  return `${guard}; or, if it is a flag or a part of a lock, mark it with .sync`;
}

/** `cpu` is making the second access now, unless a disk is. */
export function describeRace(
  machine: Machine,
  cpu: number | undefined,
  address: number,
  first: Mark,
  second: Mark,
): Finding {
  const { image } = machine;
  const common = first.bytes & second.bytes;
  const byte = second.bytes === WHOLE_WORD ? address + 31 - Math.clz32(common & -common) : address;
  const verb = ({ write }: Mark): string => (write ? 'writes' : 'reads');
  const brief = (mark: Mark, object: string): string =>
    `${nameOf(image, mark.author)} ${verb(mark)} ${object} ${mark.author.kind === 'disk' ? 'by DMA' : `at ${placeName(image, mark.pc)}`}`;
  const full = (mark: Mark): string =>
    mark.author.kind === 'disk'
      ? brief(mark, 'it')
      : `${brief(mark, 'it')} in ${routineName(image, mark.pc)}: ${statementAt(image, mark.pc)}`;
  const frames = cpu === undefined ? [] : backtrace(machine, cpu).slice(1);
  const interrupted = frames.findIndex(({ vector }) => vector !== undefined);
  const callers = frames.slice(0, second.author.kind === 'handler' ? Math.max(0, interrupted) : undefined);
  const path = callPath(
    image,
    callers.map(({ pc }) => pc),
  );
  return {
    verdict: 'race',
    message: `${brief(first, quoted(image, byte))}, and ${brief(second, 'it')}, with nothing to order them`,
    details: [
      `first ${full(first)}`,
      `then  ${full(second)}`,
      ...(path ? [`      from ${path}`] : []),
      advice(first, second),
    ],
  };
}
