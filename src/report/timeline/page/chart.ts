// In the page: zooming, moving and pointing at the lanes.

import type { Kit } from './kit';
import type { Hit, Painter, View } from './painter';

export interface Chart {
  /** Shows these times, with a margin. */
  frame(from: number, to: number): void;
  /** Marks a time, and brings it into view. */
  mark(time: number): void;
  /** The same for the moment at which so many steps are done. */
  markStep(step: number): void;
  /** Call it when the colours have changed. */
  repaint(): void;
  /** Stops listening to the page. */
  destroy(): void;
  /** Fades all but one lock; undefined ends that. */
  pickOut(lock: number | undefined): void;
}

/** `keyed` is where the keys that zoom and move are heard. */
export function createChart(kit: Kit, painter: Painter, keyed: GlobalEventHandlers): Chart {
  const { timeline, find, make, number } = kit;
  const { start, end, labels, story } = timeline;
  const canvas = find('canvas');
  const scroller = find('#scroller');
  const tip = find('#tip');
  const internal = find<HTMLInputElement>('#internal');
  const arrows = find<HTMLInputElement>('#arrows');
  const whole = Math.max(1, end - start);
  const closest = Math.min(whole, 4 / timeline.lanes.filter(({ group }) => group === 'CPUs').length);
  const view: View = { from: start, to: end, internal: false, arrows: true };

  let requested = false;
  function repaint(): void {
    if (requested) return;
    requested = true;
    requestAnimationFrame(() => {
      requested = false;
      view.internal = internal.checked;
      view.arrows = arrows.checked;
      painter.paint({ ...view });
      const decimals = view.to - view.from < 100 ? 1 : 0;
      find('#range').textContent = `${number(view.from, decimals)} to ${number(view.to, decimals)}`;
    });
  }

  function show(from: number, wanted: number): void {
    const length = Math.max(closest, Math.min(whole, wanted));
    view.from = Math.max(start, Math.min(from, start + whole - length));
    view.to = view.from + length;
    tip.hidden = true;
    repaint();
  }

  function zoom(
    factor: number,
    about = view.cursor ?? (view.to >= end ? end : (view.from + view.to) / 2),
  ): void {
    const length = view.to - view.from;
    const wanted = Math.max(closest, Math.min(whole, length * factor));
    const share = Math.max(0, Math.min(1, (about - view.from) / length));
    show(view.from + share * (length - wanted), wanted);
  }

  const move = (share: number): void => show(view.from + share * (view.to - view.from), view.to - view.from);
  const frame = (from: number, to: number): void => show(from - (to - from) * 0.1, (to - from) * 1.2);
  const showEnding = (): void => {
    const first = story.at(-16) ?? story[0];
    const length = first ? Math.max(12 * closest, (end - first.row.time) * 1.1) : whole / 20;
    show(end - length, length);
  };

  function explain({ label, place, start, end, step, near }: Hit, { clientX, clientY }: MouseEvent): void {
    const when = `time ${number(start, 2)} to ${number(end, 2)} (${number(end - start, 2)})`;
    tip.replaceChildren(
      make('b', '', label.text),
      make('div', 'dim', step === undefined ? when : `${when}, from step ${number(step + 1)}`),
    );
    const found = timeline.places[place];
    if (found) {
      const { name, lines } = timeline.sources[found.source];
      tip.append(make('div', '', `${near ? 'near ' : ''}${name}:${found.line} in ${found.routine}`));
      tip.append(make('div', 'code', (lines[found.line - 1] ?? '').trim().slice(0, 300)));
    }
    tip.hidden = false;
    tip.style.left = '0';
    tip.style.left = `${Math.max(4, Math.min(clientX + 14, innerWidth - tip.offsetWidth - 20))}px`;
    tip.style.top = `${clientY + 18 + tip.offsetHeight > innerHeight ? clientY - tip.offsetHeight - 10 : clientY + 18}px`;
  }

  let drag: { x: number; y: number; moved: number } | undefined;
  canvas.onpointerdown = (event) => {
    drag = { x: event.clientX, y: event.clientY, moved: 0 };
    canvas.setPointerCapture(event.pointerId);
  };
  canvas.onpointermove = (event) => {
    if (drag) {
      const [dx, dy] = [drag.x - event.clientX, drag.y - event.clientY];
      drag = { x: event.clientX, y: event.clientY, moved: drag.moved + Math.abs(dx) + Math.abs(dy) };
      scroller.scrollTop += dy;
      show(view.from + painter.timeAt(dx) - painter.timeAt(0), view.to - view.from);
      return;
    }
    const hit = painter.hit(event.offsetX, event.offsetY);
    if (hit) explain(hit, event);
    else tip.hidden = true;
  };
  canvas.onpointerup = (event) => {
    const hit = drag && drag.moved < 4 ? painter.hit(event.offsetX, event.offsetY) : undefined;
    drag = undefined;
    if (hit) kit.showPlace(hit.place);
    if (hit?.pointed !== undefined) kit.onStep?.(hit.pointed);
  };
  canvas.onpointercancel = canvas.onpointerleave = () => {
    drag = undefined;
    tip.hidden = true;
  };
  canvas.ondblclick = (event) => {
    const hit = painter.hit(event.offsetX, event.offsetY);
    if (hit) frame(hit.start, hit.end);
  };
  canvas.onwheel = (event) => {
    // Over the lanes' names the wheel scrolls, as it does anywhere else.
    if (painter.timeAt(event.offsetX) < view.from) return;
    event.preventDefault();
    const [dx, dy] = [event.deltaX, event.deltaY].map((delta) => delta * (event.deltaMode ? 30 : 1));
    if (event.shiftKey || Math.abs(dx) > Math.abs(dy)) move((dx || dy) / canvas.clientWidth);
    else zoom(Math.exp(dy / 400), painter.timeAt(event.offsetX));
  };

  const keys: Record<string, () => void> = {
    '+': () => zoom(0.5),
    '=': () => zoom(0.5),
    '-': () => zoom(2),
    '0': () => show(start, whole),
    End: showEnding,
    ArrowLeft: () => move(-0.2),
    ArrowRight: () => move(0.2),
  };
  keyed.onkeydown = (event) => {
    if (event.ctrlKey || event.metaKey || event.altKey || !keys[event.key]) return;
    event.preventDefault();
    keys[event.key]();
  };
  for (const [id, key] of Object.entries({ 'zoom-in': '+', 'zoom-out': '-', whole: '0', ending: 'End' }))
    find(`#${id}`).onclick = keys[key];
  if (timeline.failed) find('#ending').textContent = 'The failure';

  find('#internal-option').hidden = !labels.some((label) => label.internal);
  find('#arrows-option').hidden = timeline.arrows.length === 0;
  internal.checked = !labels.some((label) => label.kind === 'hold' && !label.internal);
  internal.onchange = arrows.onchange = scroller.onscroll = repaint;
  const resizing = new ResizeObserver(repaint);
  resizing.observe(find('#tools'));
  const dark = matchMedia('(prefers-color-scheme: dark)');
  dark.onchange = repaint;
  if (timeline.failed) showEnding();
  else show(start, whole);

  function mark(time: number): void {
    view.cursor = time;
    const length = view.to - view.from;
    show(time < view.from || time > view.to ? time - length / 2 : view.from, length);
  }

  return {
    frame,
    mark,
    repaint,
    markStep(step) {
      const times = timeline.lanes.flatMap(({ samples, rows }) => {
        const spans = rows.find(({ kind }) => kind === 'steps')?.spans ?? [];
        const span = spans[kit.search(spans, (each) => each[4] < step) - 1];
        return [span?.[1] ?? 0, samples[kit.search(samples, (each) => each[2] <= step) - 1]?.[0] ?? 0];
      });
      mark(Math.max(start, ...times));
    },
    destroy() {
      resizing.disconnect();
      dark.onchange = keyed.onkeydown = null;
    },
    pickOut(lock) {
      view.lock = lock;
      internal.checked ||= labels.some((label) => label.lock === lock && label.internal);
      repaint();
    },
  };
}
