// A race in the user's own names.

import type { Image } from '../../../isa/image';
import { vectorName } from '../../../machine/devices/list';
import type { Machine } from '../../../machine/machine';
import type { Finding } from '../../../schedule/verdict';
import { placeName, quoted, routineName, statementAt, titleOf } from '../../names';
import { callPath } from '../../places';
import { callersOf } from './calls';
import { type Author, Change, type Mark } from './shadow';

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

/** `first CPU 0 writes it at a.asm:3 in worker: inc [n]`, and under it who called that. */
function told(image: Image, word: string, mark: Mark, verb: string): string[] {
  const who = `${word} ${nameOf(image, mark.author)} ${verb} it`;
  if (mark.author.kind === 'disk') return [`${who} by DMA`];
  const path = callPath(image, callersOf(mark.calls));
  const where = `${placeName(image, mark.pc)} in ${routineName(image, mark.pc)}: ${statementAt(image, mark.pc)}`;
  return [`${who} at ${where}`, ...(path ? [`      from ${path}`] : [])];
}

function describePair(
  machine: Machine,
  _cpu: number | undefined,
  address: number,
  marks: readonly [Mark, Mark],
  verbs: readonly string[],
) {
  const { image } = machine;
  const [first, second] = marks;
  const common = first.bytes & second.bytes;
  const byte = (address & ~3) + 31 - Math.clz32(common & -common);
  const [one, other] = marks.map((mark, i) => {
    const where = mark.author.kind === 'disk' ? 'by DMA' : `at ${placeName(image, mark.pc)}`;
    return `${nameOf(image, mark.author)} ${verbs[i]} ${i === 0 ? quoted(image, byte) : 'it'} ${where}`;
  });
  return {
    both: `${one}, and ${other}`,
    details: [...told(image, 'first', first, verbs[0]), ...told(image, 'then ', second, verbs[1])],
  };
}

const verbOf = ({ write }: Mark): string => (write ? 'writes' : 'reads');

/** `cpu` is making the second access now, unless a disk is. */
export function describeRace(
  machine: Machine,
  cpu: number | undefined,
  address: number,
  first: Mark,
  second: Mark,
  verb = verbOf(second),
): Finding {
  const { both, details } = describePair(machine, cpu, address, [first, second], [verbOf(first), verb]);
  return {
    verdict: 'race',
    message: `${both}, with nothing to order them`,
    details: [...details, advice(first, second)],
  };
}

/** Of the two, one is a plain read-modify-write and the other atomic. */
export function describeLoss(
  machine: Machine,
  cpu: number,
  address: number,
  first: Mark,
  second: Mark,
): Finding {
  const verbs = [first, second].map(({ change }) =>
    change === Change.Atomic ? 'atomically changes' : 'reads and then writes',
  );
  const { both, details } = describePair(machine, cpu, address, [first, second], verbs);
  const plain = placeName(machine.image, (first.change === Change.Atomic ? second : first).pc);
  return {
    verdict: 'race',
    message: `${both}, so an update can be lost`,
    details: [
      ...details,
      `a word is safe only if every change is atomic: change it at ${plain} in one instruction with the 'lock' prefix`,
    ],
  };
}
