// Which of the user's lines and branches an exploration has come to: in words, and as a file of lcov's.

import { isC, lineName, sourceLineAt, statementOn } from '../analysis/names';
import { isIncludedLibrary } from '../analysis/places';
import { Reach } from '../explorer/reached';
import type { Image, SourceLine } from '../isa/image';
import { programOf } from '../machine/program';
import { count, ranges } from '../text/words';

/** One of the two ways on from a conditional jump. */
interface Way {
  readonly jumps: boolean;
  readonly taken: boolean;
  readonly to: number;
}

interface Branch {
  readonly address: number;
  readonly reached: boolean;
  readonly ways: readonly Way[];
}

interface Line extends SourceLine {
  reached: boolean;
  readonly branches: Branch[];
}

const MOST_RANGES = 12;
const MOST_WAYS = 6;

/** The lines that have code, file by file and in order. A line counts as reached if any of its code is. */
function linesOf(image: Image, bits: Uint8Array): Line[][] {
  const files = image.sources.map(() => new Map<number, Line>());
  for (const [ordinal, instruction] of programOf(image).instructions.entries()) {
    const place = instruction && sourceLineAt(image, instruction.address);
    if (!instruction || !place?.line || isIncludedLibrary(image, instruction.address)) continue;
    const { address, next, effects } = instruction;
    const line = files[place.file].get(place.line) ?? {
      file: place.file,
      line: place.line,
      reached: false,
      branches: [],
    };
    const reached = bits[ordinal] !== 0;
    files[place.file].set(place.line, line);
    line.reached ||= reached;
    if (effects.flow !== 'branch') continue;
    const ways = [
      { jumps: true, taken: (bits[ordinal] & Reach.Jumped) !== 0, to: effects.target ?? 0 },
      { jumps: false, taken: (bits[ordinal] & Reach.WentOn) !== 0, to: next },
    ];
    line.branches.push({ address, reached, ways });
  }
  return files
    .filter(({ size }) => size > 0)
    .map((lines) => [...lines.values()].sort((a, b) => a.line - b.line));
}

/** `lines 12-15, 20`. Lines without code do not break a range. */
function describeUnreached(image: Image, lines: readonly Line[]): string[] {
  const numbers = lines.flatMap(({ line, reached }, i) => {
    if (reached) return [];
    const last = lines[i + 1]?.reached === false ? lines[i + 1].line - 1 : line;
    return Array.from({ length: last - line + 1 }, (_, n) => line + n);
  });
  if (numbers.length === 0) return [];
  const all = ranges(numbers).split(', ');
  const listed = all.length > MOST_RANGES ? [...all.slice(0, MOST_RANGES), '...'] : all;
  return [
    `${numbers.length > 1 ? 'lines' : 'line'} ${listed.join(', ')} of ${image.sources[lines[0].file].name}`,
  ];
}

/** Which way a compiler's jump goes is nothing to the reader of C, so there it is told by where it leads. */
function describeWay(image: Image, line: Line, { address }: Branch, { jumps, to }: Way): string {
  const target = sourceLineAt(image, to);
  const elsewhere = target?.file === line.file && target.line !== line.line;
  const inC = elsewhere ? `the way to line ${target.line}` : 'one way of a test';
  const way = isC(image, address) ? inC : jumps ? 'the jump' : 'the way past the jump';
  return `${way} at ${lineName(image, line)}: ${statementOn(image, line)}`;
}

export function describeReached(image: Image, bits: Uint8Array): string[] {
  const files = linesOf(image, bits);
  const ways = files
    .flat()
    .flatMap((line) =>
      line.branches.flatMap((branch) =>
        branch.ways
          .filter(({ taken }) => branch.reached && !taken)
          .map((way) => describeWay(image, line, branch, way)),
      ),
    );
  const distinct = [...new Set(ways)];
  const more = distinct.length - MOST_WAYS;
  const missed = [
    ...files.flatMap((lines) => describeUnreached(image, lines)),
    ...distinct.slice(0, MOST_WAYS),
    ...(more > 0 ? [`and ${count(more, 'more way')} of branches; --coverage FILE writes them all`] : []),
  ];
  if (missed.length > 0) return ['No schedule reached:', ...missed.map((each) => `- ${each}`)];
  return files.length > 0 ? ['Every line of yours was reached, and every branch went both ways.'] : [];
}

/** A count is 1 for what was reached, however often. `pathOf` gives the path of a source from its name. */
export function lcovOf(image: Image, bits: Uint8Array, pathOf: (name: string) => string): string {
  const records = linesOf(image, bits).flatMap((lines) => {
    const ways = lines.flatMap(({ line, branches }) =>
      branches.flatMap(({ reached, ways }, block) =>
        ways.map(({ taken }, way) => `BRDA:${line},${block},${way},${reached ? Number(taken) : '-'}`),
      ),
    );
    return [
      'TN:',
      `SF:${pathOf(image.sources[lines[0].file].name).replace(/[\r\n]/g, '?')}`,
      ...ways,
      `BRF:${ways.length}`,
      `BRH:${ways.filter((way) => way.endsWith(',1')).length}`,
      ...lines.map(({ line, reached }) => `DA:${line},${Number(reached)}`),
      `LF:${lines.length}`,
      `LH:${lines.filter(({ reached }) => reached).length}`,
      'end_of_record',
    ];
  });
  return records.map((line) => `${line}\n`).join('');
}
