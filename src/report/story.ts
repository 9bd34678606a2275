// A run told as a textbook figure tells it: a column for each CPU, and in it the steps that others can see.

import type { Recording } from '../schedule/recording';
import { padTo, widthOf } from '../text/columns';
import { printable } from '../text/printable';
import { count } from '../text/words';
import { type Beat, beatsOf } from './story-beats';

/** A story of more lines than this keeps its opening and its end. */
const MOST_LINES = 90;
const OPENING_LINES = 25;
/** A short story tells the steps inside library routines too. */
const MOST_UNFOLDED = 48;
const LONGEST_REPEAT = 12;
/** Columns overlap rather than grow wider than this. With more CPUs than fit, there is one column. */
const PAGE_WIDTH = 120;
const LEAST_INDENT = 14;
const LONGEST_STATEMENT = 44;
/** A longer statement does not push the other lines' effects to the right. */
const ALIGNED_STATEMENT = 32;

type Likeness = (a: Beat, b: Beat) => boolean;

const sameStatement: Likeness = (a, b) => a.cpu === b.cpu && a.place === b.place && a.text === b.text;
const sameStep: Likeness = (a, b) => sameStatement(a, b) && a.effect === b.effect;

function remark(cpu: number | undefined, step: number, text: string): Beat {
  return { cpu, step, place: '', text, effect: '' };
}

/** Counts the rounds of a loop instead of telling them, if it has at least `least`. With a `note`, the last round is told too. */
function withoutLoops(beats: readonly Beat[], alike: Likeness, least: number, note: string): Beat[] {
  const told: Beat[] = [];
  for (let at = 0; at < beats.length; ) {
    let length = 1;
    let rounds = 1;
    for (let period = 1; period <= LONGEST_REPEAT && rounds === 1; period++) {
      let same = 0;
      while (at + period + same < beats.length && alike(beats[at + same], beats[at + period + same])) same++;
      if (same >= (least - 1) * period)
        [length, rounds] = [period, Math.floor(same / period) + (note ? 0 : 1)];
    }
    told.push(...beats.slice(at, at + length));
    at += length * rounds;
    const { cpu, step } = beats[at - 1];
    const what = length === 1 ? 'the same' : `the last ${length} lines`;
    if (rounds > 1) told.push(remark(cpu, step, `... ${what} ${count(rounds - 1, 'more time')}${note}`));
  }
  return told;
}

function withoutRepeats(beats: readonly Beat[]): Beat[] {
  return withoutLoops(withoutLoops(beats, sameStep, 3, ''), sameStatement, 8, ', with other values');
}

function shortened(beats: readonly Beat[], most: number): Beat[] {
  if (beats.length <= most) return [...beats];
  const opening = Math.floor((most * OPENING_LINES) / MOST_LINES);
  const end = beats.slice(opening - most);
  const steps = count(end[0].step - beats[opening].step, 'step');
  return [...beats.slice(0, opening), remark(undefined, 0, `... ${steps} left out ...`), ...end];
}

function clipped(text: string): string {
  const characters = [...printable(text)];
  return characters.length > LONGEST_STATEMENT
    ? `${characters.slice(0, LONGEST_STATEMENT - 3).join('')}...`
    : characters.join('');
}

function inColumns(beats: readonly Beat[]): string[] {
  const placed = beats.filter(({ place }) => place !== '');
  const placeWidth = Math.max(0, ...placed.map(({ place }) => widthOf(printable(place))));
  const textWidth = Math.max(
    0,
    ...placed
      .filter(({ effect }) => effect !== '')
      .map(({ text }) => widthOf(clipped(text)))
      .filter((width) => width <= ALIGNED_STATEMENT),
  );
  const cells = beats.map(({ place, text, effect }) =>
    place === ''
      ? printable(text)
      : `${padTo(printable(place), placeWidth)}  ${padTo(clipped(text), textWidth)}  ${printable(effect)}`.trimEnd(),
  );
  const cpus = [...new Set(beats.flatMap(({ cpu }) => cpu ?? []))].sort((a, b) => a - b);
  const widest = Math.max(0, ...cells.filter((_, i) => beats[i].cpu !== undefined).map(widthOf));
  const gaps = Math.max(1, cpus.length - 1);
  const indent = Math.max(
    LEAST_INDENT,
    Math.min(widest + 2, Math.floor(Math.max(PAGE_WIDTH - widest, PAGE_WIDTH / 3) / gaps)),
  );
  if (indent * gaps > PAGE_WIDTH * 0.7)
    return beats.map(
      ({ cpu }, i) => padTo(cpu === undefined || cpu === beats[i - 1]?.cpu ? '' : `CPU ${cpu}`, 8) + cells[i],
    );
  const heading = cpus
    .map((cpu) => padTo(`CPU ${cpu}`, indent))
    .join('')
    .trimEnd();
  return [
    heading,
    ...beats.map(({ cpu }, i) => ' '.repeat(cpu === undefined ? 0 : indent * cpus.indexOf(cpu)) + cells[i]),
  ];
}

/** Empty if no step is worth telling. */
export function formatStory(recording: Recording): string[] {
  const { full, folded } = beatsOf(recording);
  const cycleStart = recording.finding?.cycleStart ?? Infinity;
  const tell = (beats: readonly Beat[]): Beat[] => {
    const before = withoutRepeats(beats.filter(({ step }) => step <= cycleStart));
    const cycle = shortened(withoutRepeats(beats.filter(({ step }) => step > cycleStart)), MOST_LINES / 2);
    const turn =
      cycle.length > 0 ? [remark(undefined, 0, '--- and from here round and round for ever ---')] : [];
    return [...shortened(before, MOST_LINES - cycle.length), ...turn, ...cycle];
  };
  const unfolded = tell(full);
  const beats = unfolded.length <= MOST_UNFOLDED ? unfolded : tell(folded);
  return beats.length > 0 ? inColumns(beats) : [];
}
