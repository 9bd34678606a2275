// A race in the user's own names.

import type { Image } from '../../../isa/image';
import { vectorName } from '../../../machine/devices/list';
import type { Machine } from '../../../machine/machine';
import type { Finding } from '../../../schedule/verdict';
import { entryOf, isC, isOwnCode, placeName, quoted, routineName, statementAt, titleOf } from '../../names';
import { callPath, ownSites, sitesAt } from '../../places';
import { callersOf } from './history/calls';
import { Change, type Mark, WHOLE_WORD } from './shadow';

/** The instruction that made the access, and then its callers. */
const pcsOf = ({ pc, calls }: Mark): number[] => [pc, ...callersOf(calls)];

/** What the runtime or the kernel does for a line of C is told as that line's doing. */
function pcOf(image: Image, mark: Mark): number {
  const own = pcsOf(mark).find((pc) => isOwnCode(image, pc));
  return own !== undefined && isC(image, own) ? own : mark.pc;
}

function nameOf(image: Image, mark: Mark): string {
  const { author } = mark;
  if (author.kind === 'actor')
    return titleOf(image, author.id, author.entry || (author.id < 0 ? entryOf(image, pcsOf(mark)) : 0));
  if (author.kind === 'disk') return `disk ${author.disk}`;
  return `the handler of the ${vectorName(author.vector)} on CPU ${author.cpu}`;
}

function advice(image: Image, { author: first }: Mark, mark: Mark): string {
  const second = mark.author;
  if (first.kind === 'disk' || second.kind === 'disk')
    return 'leave a block alone from the request until its interrupt or status says that it is done';
  const guard =
    first.kind === 'handler' || second.kind === 'handler'
      ? 'mask interrupts round the access (and take a lock, if another CPU is involved)'
      : 'guard both with one lock';
  return `${guard}; or, if it is a flag or a part of a lock, ${isC(image, pcOf(image, mark)) ? 'make it _Atomic' : 'mark it with .sync'}`;
}

/** `first CPU 0 writes it at a.asm:3 in worker: inc [n]`, and under it who called that. */
function told(image: Image, word: string, mark: Mark, verb: string): string[] {
  const who = `${word} ${nameOf(image, mark)} ${verb} it`;
  if (mark.author.kind === 'disk') return [`${who} by DMA`];
  const pc = pcOf(image, mark);
  const pcs = pcsOf(mark);
  const callers = pcs.slice(pcs.indexOf(pc) + 1).filter((each) => !isC(image, pc) || isOwnCode(image, each));
  const path = callPath(image, [...sitesAt(image, pc).slice(1), ...ownSites(image, callers)]);
  const where = `${placeName(image, pc)} in ${routineName(image, pc)}: ${statementAt(image, pc)}`;
  return [`${who} at ${where}`, ...(path ? [`      from ${path}`] : [])];
}

function describePair(
  machine: Machine,
  cpu: number | undefined,
  address: number,
  marks: readonly [Mark, Mark],
  verbs: readonly string[],
) {
  const { image } = machine;
  const [first, second] = marks;
  const common = first.bytes & second.bytes;
  const byte = (address & ~3) + 31 - Math.clz32(common & -common);
  const name = quoted(machine, byte, cpu, common === WHOLE_WORD ? 4 : common % 3 === 0 ? 2 : 1);
  const [one, other] = marks.map((mark, i) => {
    const where = mark.author.kind === 'disk' ? 'by DMA' : `at ${placeName(image, pcOf(image, mark))}`;
    return `${nameOf(image, mark)} ${verbs[i]} ${i === 0 ? name : 'it'} ${where}`;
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
    details: [
      ...details,
      verb === 'frees'
        ? 'free a block only once every other user is known to have finished with it'
        : advice(machine.image, first, second),
    ],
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
  const { pc } = first.change === Change.Atomic ? second : first;
  const plain = placeName(machine.image, pc);
  return {
    verdict: 'race',
    message: `${both}, so an update can be lost`,
    details: [
      ...details,
      `a word is safe only if every change is atomic: change it at ${plain} in one instruction with the 'lock' prefix${isC(machine.image, pc) ? ', as atomic_fetch_add and its kin do' : ''}`,
    ],
  };
}
