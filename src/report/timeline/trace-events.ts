// A timeline in Chrome's trace-event format, which Perfetto reads. A unit of time is shown as a microsecond.

import { rounded } from './lanes';
import type { Lane, Timeline } from './model';

const GROUPS: readonly Lane['group'][] = ['CPUs', 'Devices', 'Processes'];

export function toTraceEvents(timeline: Timeline): string {
  const { lanes, labels, places, sources } = timeline;
  const events: object[] = [];
  const whereIs = (place: number): string | undefined =>
    places[place] && `${sources[places[place].source].name}:${places[place].line}`;
  for (const [i, name] of GROUPS.entries()) {
    if (lanes.some(({ group }) => group === name))
      events.push({ ph: 'M', name: 'process_name', pid: i + 1, tid: 0, args: { name } });
  }

  // Slices of one thread must nest, so each row is a thread of its own.
  let tid = GROUPS.length;
  const mainTracks = lanes.map((lane) => {
    const pid = GROUPS.indexOf(lane.group) + 1;
    const main = { pid, tid: tid + 1 };
    for (const { kind, spans } of lane.rows) {
      const track = { pid, tid: ++tid };
      const name = kind === 'main' ? lane.name : `${lane.name} ${kind}`;
      events.push({ ph: 'M', name: 'thread_name', ...track, args: { name } });
      events.push({ ph: 'M', name: 'thread_sort_index', ...track, args: { sort_index: tid } });
      for (const [ts, end, label, place, step] of spans) {
        const { name, kind: cat, text } = labels[label];
        events.push({
          ph: 'X',
          name,
          cat,
          ts,
          dur: rounded(end - ts),
          ...track,
          args: { text, source: whereIs(place), step },
        });
      }
    }
    return main;
  });

  for (const [id, [start, end, label, , from, to]] of timeline.arrows.entries()) {
    const flow = { name: labels[label].text, cat: 'wake', id };
    events.push({ ph: 's', ...flow, ts: start, ...mainTracks[from] });
    events.push({ ph: 'f', bp: 'e', ...flow, ts: end, ...mainTracks[to] });
  }
  const { title, verdict, message, summary, omissions } = timeline;
  events.push({
    ph: 'i',
    s: 'g',
    name: `${verdict}: ${message}`,
    cat: 'verdict',
    ts: timeline.end,
    ...mainTracks[0],
  });
  const otherData = JSON.stringify({ title, verdict, message, summary, omissions });
  return `{"otherData":${otherData},"traceEvents":[\n${events.map((event) => JSON.stringify(event)).join(',\n')}\n]}\n`;
}
