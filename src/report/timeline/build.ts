// From a recording to a timeline as plain data.

import { waitGraph } from '../../analysis/hangs/wait-graph';
import { hasThreads } from '../../analysis/uses';
import type { Recording } from '../../schedule/recording';
import { printable, printableSource } from '../../text/printable';
import { count, grouped } from '../../text/words';
import { tellStory } from '../story/story';
import { MAX_EVENTS } from './gather/journal';
import { FIRST_STEPS, LAST_STEPS, type Replay, replay } from './gather/replay';
import { colorOf, Glossary } from './glossary';
import { layOutLanes, MAX_LOCK_ROWS, MAX_PROCESS_LANES, rounded } from './lanes';
import type { Contention, Timeline } from './model';
import { drawWaits, MAX_WAITS_DRAWN } from './waits';

const LOCKS_LISTED = 20;

/** The most contended first; signals, at which waiting is the point, last. */
function contentionOf({ journal, holds }: Replay): Contention[] {
  return [...holds.locks.values()]
    .map(({ totals }) => totals)
    .filter(({ taken, waits }) => taken + waits > 0)
    .sort(
      (a, b) =>
        Number(b.waits > 0) - Number(a.waits > 0) ||
        Number(a.kind === 'signal') - Number(b.kind === 'signal') ||
        b.waited - a.waited ||
        b.taken - a.taken,
    )
    .slice(0, LOCKS_LISTED)
    .map((totals) => ({ ...totals, name: printable(journal.nameOf(totals.lock)) }));
}

export function buildTimeline(recording: Recording): Timeline {
  const run = replay(recording);
  const { machine, journal } = run;
  const { image } = machine;
  const {
    verdict,
    message,
    details = [],
  } = recording.finding ?? { verdict: 'incomplete', message: 'the run is not over' };
  const failed = verdict !== 'ok' && verdict !== 'incomplete';
  const glossary = new Glossary(image, (address) => journal.nameOf(address));
  for (const [file, { name }] of image.sources.entries())
    if (file === 0 || [message, ...details].some((line) => line.includes(`${name}:`))) glossary.source(file);

  const { lanes, arrows, processesLeftOut, holdsLeftOut } = layOutLanes(run, glossary);
  const graph = verdict === 'deadlock' || verdict === 'starvation' ? waitGraph(machine) : undefined;
  const rows = failed ? tellStory(recording).rows : [];
  const omissions = [
    journal.dropped > 0 &&
      `The first ${count(journal.dropped, 'event')}, up to time ${grouped(journal.completeFrom)}, are left out: a timeline keeps the last ${grouped(MAX_EVENTS)}. The table of locks covers the whole run.`,
    machine.steps > FIRST_STEPS + LAST_STEPS &&
      `Single steps are shown only for the first ${grouped(FIRST_STEPS)} and the last ${grouped(LAST_STEPS)}.`,
    processesLeftOut > 0 &&
      `Only the ${MAX_PROCESS_LANES} lowest pids have lanes; that leaves out ${grouped(processesLeftOut)}.`,
    holdsLeftOut > 0 &&
      `Locks have at most ${MAX_LOCK_ROWS} rows in a lane; that leaves out ${count(holdsLeftOut, 'hold')}.`,
    graph &&
      graph.waits.size > MAX_WAITS_DRAWN &&
      `The wait-for graph shows ${MAX_WAITS_DRAWN} of ${count(graph.waits.size, 'wait')}.`,
    run.outputCut && `The panel of output has only its last ${count(run.output.length, 'line')}.`,
  ];
  return {
    title: printable(image.sources[0]?.name ?? 'a run'),
    verdict,
    message: printable(message),
    details: details.map(printable),
    summary: `${count(machine.steps, 'step')} on ${count(machine.cpusStarted, hasThreads(image) ? 'thread' : 'CPU')} in ${count(Math.round(journal.time), 'unit')} of time, under ${machine.config.model}`,
    failed,
    omissions: omissions.filter((each) => typeof each === 'string'),
    start: rounded(journal.completeFrom),
    end: rounded(journal.time),
    lanes,
    arrows,
    contention: contentionOf(run),
    story: rows.map((row) => ({ row, color: colorOf(row.actor), place: glossary.place(row.place?.pc ?? 0) })),
    waits: graph && drawWaits(machine, graph, glossary),
    output: run.output.map(printableSource).join('\n'),
    labels: glossary.labels,
    places: glossary.places,
    sources: glossary.sources,
  };
}
