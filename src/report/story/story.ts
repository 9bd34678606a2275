// Cuts what the narrator noted down to a story that can be read at a sitting.

import { titleOf } from '../../analysis/names';
import { cpuActor } from '../../machine/ledger/ledger';
import type { Recording } from '../../schedule/recording';
import { count } from '../../text/words';
import { momentsOf } from './moments';
import type { Moment } from './narrator';
import type { Story, StoryRow } from './rows';

/** A story of more rows than this keeps its opening and its end. */
const MOST_ROWS = 90;
const OPENING_ROWS = 25;
/** A short story tells the steps inside library routines too. */
const MOST_UNFOLDED = 48;
const LONGEST_REPEAT = 12;
/** So many rows before a failure are told wherever they are. */
const LAST_ROWS = 4;
/** How many drains may lie between two steps that are still taken for neighbours. */
const LOOK_AHEAD = 16;

type Likeness = (a: StoryRow, b: StoryRow) => boolean;

const sameStatement: Likeness = (a, b) =>
  a.cpu === b.cpu && a.place?.name === b.place?.name && a.text === b.text;
const sameStep: Likeness = (a, b) => sameStatement(a, b) && a.effect === b.effect;

function remark({ step, time }: StoryRow, cpu: number | undefined, text: string): StoryRow {
  return { kind: 'remark', cpu, step, time, text, effect: '' };
}

/** Keeps of library code only where a CPU is stopped in the middle of it, and what leads straight to the failure. */
function folded(moments: readonly Moment[], hangs: boolean): Moment[] {
  const last = moments.at(-1);
  return moments.filter(({ row: { cpu }, role }, i) => {
    if (role === 'own') return true;
    if (!hangs && last?.role !== 'own' && cpu === last?.row.cpu && i >= moments.length - LAST_ROWS)
      return true;
    const next = moments.slice(i + 1, i + LOOK_AHEAD).find((each) => each.role !== 'aside');
    return role === 'library' && next?.row.cpu !== cpu;
  });
}

/** While nothing changes, a step that does and sees the same again is told once, with a count. */
function withoutSpins(moments: readonly Moment[]): StoryRow[] {
  const told: { row: StoryRow; times: number }[] = [];
  const seen = new Map<string, (typeof told)[number]>();
  for (const { row, quiet } of moments) {
    if (!quiet) seen.clear();
    const key = `${row.cpu} ${row.place?.pc} ${row.caller?.pc} ${row.effect}`;
    const entry = seen.get(key) ?? { row, times: 0 };
    if (entry.times++ === 0) told.push(entry);
    if (quiet) seen.set(key, entry);
  }
  return told.map(({ row, times }) =>
    times > 2 ? { ...row, effect: `${row.effect} (${count(times, 'time')})`.trimStart() } : row,
  );
}

/** Counts the rounds of a loop instead of telling them, if it has at least `least`. With a `note`, the last round is told too. */
function withoutLoops(rows: readonly StoryRow[], alike: Likeness, least: number, note: string): StoryRow[] {
  const told: StoryRow[] = [];
  for (let at = 0; at < rows.length; ) {
    let length = 1;
    let rounds = 1;
    for (let period = 1; period <= LONGEST_REPEAT && rounds === 1; period++) {
      let same = 0;
      while (at + period + same < rows.length && alike(rows[at + same], rows[at + period + same])) same++;
      if (same >= (least - 1) * period)
        [length, rounds] = [period, Math.floor(same / period) + (note ? 0 : 1)];
    }
    told.push(...rows.slice(at, at + length));
    at += length * rounds;
    const last = rows[at - 1];
    const what = length === 1 ? 'the same' : `the last ${length} lines`;
    if (rounds > 1) told.push(remark(last, last.cpu, `... ${what} ${count(rounds - 1, 'more time')}${note}`));
  }
  return told;
}

function shortened(moments: readonly Moment[], most: number): StoryRow[] {
  const once = withoutLoops(withoutSpins(moments), sameStep, 3, '');
  const rows = withoutLoops(once, sameStatement, 8, ', with other values');
  if (rows.length <= most) return rows;
  const opening = Math.floor((most * OPENING_ROWS) / MOST_ROWS);
  const end = rows.slice(opening - most);
  const steps = count(end[0].step - rows[opening].step, 'step');
  return [...rows.slice(0, opening), remark(rows[opening], undefined, `... ${steps} left out ...`), ...end];
}

/** Replays the recording. The story has no rows if no step is worth telling. */
export function tellStory(recording: Recording): Story {
  const { verdict, cycleStart = Infinity } = recording.finding ?? {};
  const tell = (moments: readonly Moment[]): StoryRow[] => {
    const cycle = shortened(
      moments.filter(({ row }) => row.step > cycleStart),
      MOST_ROWS / 2,
    );
    const before = shortened(
      moments.filter(({ row }) => row.step <= cycleStart),
      MOST_ROWS - cycle.length,
    );
    if (cycle.length === 0) return before;
    const turn = remark(cycle[0], undefined, '--- and from here round and round for ever ---');
    return [...before, { ...turn, kind: 'cycle', step: cycleStart }, ...cycle];
  };
  const moments = momentsOf(recording);
  const whole = tell(moments);
  const rows =
    whole.length <= MOST_UNFOLDED
      ? whole
      : tell(folded(moments, verdict === 'deadlock' || verdict === 'starvation'));
  const cpus = [...new Set(rows.flatMap(({ cpu }) => cpu ?? []))].sort((a, b) => a - b);
  const titleAt = (cpu: number): string =>
    rows.findLast(({ actor }) => actor?.id === cpuActor(cpu))?.actor?.name ??
    titleOf(recording.image, cpuActor(cpu));
  return { columns: cpus.map((cpu) => ({ cpu, title: titleAt(cpu) })), rows };
}
