// In the page: the heading, and the panels of story, locks, output and source.

import type { Kind } from '../model';
import type { Chart } from './chart';
import type { Kit } from './kit';

export function fillPanels(kit: Kit, chart: Chart): void {
  const { timeline, find, make, number, chip } = kit;
  const { sources, story, contention } = timeline;

  /** The text, with each `file:line` in it a link to that line. */
  function linked(text: string): (string | Node)[] {
    const parts: (string | Node)[] = [];
    let done = 0;
    for (const { index, 0: suffix } of text.matchAll(/:\d+/g)) {
      const before = text.slice(done, index);
      const [source] = sources
        .filter(({ name }) => before.endsWith(name))
        .sort((a, b) => b.name.length - a.name.length);
      if (!source) continue;
      const link = make('a', '', source.name + suffix);
      kit.onChoose(link, () => kit.showLine(sources.indexOf(source), Number(suffix.slice(1))));
      parts.push(before.slice(0, before.length - source.name.length), link);
      done = index + suffix.length;
    }
    return [...parts, text.slice(done)];
  }

  /** Of a table's rows, at most one is chosen. */
  function choose(row: HTMLElement): void {
    row.parentElement?.querySelector('.chosen')?.classList.remove('chosen');
    row.classList.add('chosen');
  }

  function fillHeading(): void {
    for (const key of ['title', 'summary', 'verdict'] as const) find(`#${key}`).textContent = timeline[key];
    find('#message').append(...linked(timeline.message));
    find('#verdict').className = timeline.failed ? 'bad' : timeline.verdict === 'ok' ? 'good' : '';
    find('#omissions').textContent = timeline.omissions.join(' ');
    find('#omissions').className = timeline.start > 0 ? 'grave' : '';
    const legend: [Kind, string, string][] = [
      ['idle', 'idle', 'idle or asleep'],
      ['interrupt', 'interrupt', 'interrupt'],
      ['trap', 'trap', 'system call or fault'],
      ['hold', 'hold', 'holds a lock'],
      ['wait', 'wait', 'spins'],
      ['disk', 'device', 'disk request'],
    ];
    const kinds = new Set(timeline.labels.map(({ kind }) => kind));
    for (const [kind, variable, text] of legend)
      if (kinds.has(kind)) find('#legend').append(make('span', '', chip(`var(--${variable})`), text));
  }

  function fillStory(): void {
    find('#story').hidden = !timeline.failed;
    find('#details').append(...timeline.details.map((line) => make('div', '', ...linked(line))));
    for (const {
      row: { kind, cpu, time, step, actor, place: at, caller, text, effect },
      color,
      place,
    } of story) {
      const who = actor ? [chip(kit.color(color)), actor.name] : cpu === undefined ? [] : [`CPU ${cpu}`];
      const from = make('span', 'dim', caller ? `   (from ${caller.name})` : '');
      const row = make(
        'tr',
        '',
        make('td', 'dim', number(step)),
        make('td', '', ...who),
        make('td', 'dim', at?.name ?? ''),
        make('td', kind === 'step' ? 'code' : 'dim', text, effect && `   → ${effect}`, from),
      );
      kit.onChoose(row, () => {
        choose(row);
        kit.showPlace(place);
        chart.mark(time);
      });
      find('#story table').append(row);
    }
    find('#story .scrolls').scrollTop = find('#story .scrolls').scrollHeight;
  }

  function fillLocks(): void {
    find('#locks').hidden = contention.length === 0;
    const headings = ['Name', 'Kind', 'Taken', 'Waits', 'Waited', 'Longest', 'Held'];
    find('#locks table').append(make('tr', '', ...headings.map((heading) => make('th', '', heading))));
    for (const { lock, name, kind, taken, waits, waited, held, longest } of contention) {
      const figures = [taken, waits, waited, longest[1] - longest[0]].map((figure) => number(figure));
      const cells = [...figures, kind === 'signal' ? '' : number(held)].map((text) => make('td', '', text));
      const row = make('tr', '', make('td', 'code', name), make('td', 'dim', kind), ...cells);
      row.title = 'Pick it out, at its longest wait';
      kit.onChoose(row, () => {
        const again = row.classList.contains('chosen');
        if (again) row.classList.remove('chosen');
        else choose(row);
        chart.pickOut(again ? undefined : lock);
        if (!again && waits > 0 && longest[1] > timeline.start) chart.frame(...longest);
      });
      find('#locks table').append(row);
    }
  }

  fillHeading();
  fillStory();
  fillLocks();
  find('#output').hidden = timeline.output === '';
  find('#output pre').textContent = timeline.output;
  find('#source').hidden = sources.length === 0;
  if (sources.length > 0) kit.showLine(0);
  const last = story.findLastIndex(({ place }) => place >= 0);
  if (last >= 0) {
    choose(find('#story table').children[last] as HTMLElement);
    kit.showPlace(story[last].place);
  }
  if (timeline.waits) kit.showPlace(timeline.waits.nodes[0].place);
}
