// In the page: draws the lanes. A frame costs what the canvas has room for, however many events there are.

import type { Kind, Label, Lane, Row, Span } from '../model';
import type { Kit } from './kit';

export interface View {
  /** The times at the two edges. */
  from: number;
  to: number;
  internal: boolean;
  arrows: boolean;
  /** A lock to pick out, and a time to mark. */
  lock?: number;
  cursor?: number;
}

export interface Hit {
  readonly label: Label;
  readonly place: number;
  readonly start: number;
  readonly end: number;
  readonly step?: number;
  /** How many steps were done just under the pointer, as nearly as is known. */
  readonly pointed?: number;
  /** The place is that of the nearest sample. */
  readonly near?: boolean;
}

export interface Painter {
  paint(view: View): void;
  /** `x` and `y` are within the canvas, as it was last painted. */
  timeAt(x: number): number;
  hit(x: number, y: number): Hit | undefined;
}

export function createPainter({ timeline, find, color, number, search, height: room }: Kit): Painter {
  const { lanes, labels, arrows } = timeline;
  const scroller = find('#scroller');
  const canvas = find<HTMLCanvasElement>('canvas');
  const pen = canvas.getContext('2d') as CanvasRenderingContext2D;
  const [left, right, axis, maxArrows] = [124, 14, 24, 400];
  const heights = { main: 20, handlers: 13, locks: 13, steps: 13 };
  const variables: Partial<Record<Kind, string>> = {
    idle: 'idle',
    asleep: 'idle',
    interrupt: 'interrupt',
    trap: 'trap',
    hold: 'hold',
    wait: 'wait',
    disk: 'device',
    output: 'inner',
  };
  const opacities: Partial<Record<Kind, number>> = { ready: 0.3, step: 0.25, read: 0.6 };

  let view: View;
  let width = 0;
  let theme: Record<string, string> = {};
  let bands: {
    lane: Lane;
    top: number;
    bottom: number;
    rows: { row: Row; top: number; height: number }[];
  }[] = [];
  let drawn: { hit: Hit; path: Path2D }[] = [];
  const xOf = (time: number): number =>
    left + ((time - view.from) / (view.to - view.from)) * (width - left - right);
  const timeAt = (x: number): number =>
    view.from + ((x - left) / (width - left - right)) * (view.to - view.from);

  /** Returns the height of it all. */
  function layOut(): number {
    const closeUp = xOf(1) - xOf(0) > 0.5;
    let y = axis;
    bands = lanes.map((lane, i) => {
      const top = y + (i > 0 && lanes[i - 1].group !== lane.group ? 8 : 0);
      y = top + 3;
      const rows = lane.rows
        .filter(({ kind, spans }) =>
          kind === 'steps' ? closeUp : view.internal || !labels[spans[0]?.[2]]?.internal,
        )
        .map((row) => {
          const height = row.kind === 'main' && lane.group !== 'CPUs' ? 15 : heights[row.kind];
          y += height + 1;
          return { row, top: y - height - 1, height };
        });
      y += 2;
      return { lane, top, bottom: y, rows };
    });
    return y;
  }

  function write(text: string, x: number, y: number, room: number): void {
    const fits = Math.floor(room / 6.2);
    if (fits >= Math.min(4, text.length))
      pen.fillText(text.length > fits ? `${text.slice(0, fits - 1)}…` : text, x, y, room);
  }

  function paintRow({ spans }: Row, top: number, height: number): void {
    for (let i = search(spans, (span) => span[1] < view.from); i < spans.length && spans[i][0] <= view.to; ) {
      const label = labels[spans[i][2]];
      const { kind } = label;
      const x = Math.max(left, xOf(spans[i][0]));
      const length = Math.max(kind === 'output' ? 2 : 1, Math.min(width, xOf(spans[i][1])) - x);
      const variable = kind === 'hold' && label.internal ? 'inner' : variables[kind];
      const faded = view.lock !== undefined && label.lock !== view.lock;
      pen.fillStyle = variable ? theme[variable] : color(label.color);
      pen.globalAlpha = (opacities[kind] ?? 1) * (faded ? 0.25 : 1);
      pen.fillRect(x, top, length > 4 ? length - 1 : length, height);
      pen.globalAlpha = faded ? 0.4 : 1;
      const pale = variable === 'idle' || kind in opacities;
      pen.fillStyle =
        kind === 'wait' ? '#fff' : kind === 'interrupt' ? theme.card : pale ? theme.dim : '#10151d';
      if (kind !== 'output') write(label.name, x + 4, top + height / 2 + 0.5, length - 7);
      else {
        pen.fillStyle = theme.ink;
        write(
          label.name,
          x + 5,
          top + height / 2 + 0.5,
          Math.min(width, xOf(spans[i + 1]?.[0] ?? Infinity)) - x - 9,
        );
      }
      // Whatever else ends within this pixel would not show.
      const covered = timeAt(x + length);
      i =
        length > 2
          ? i + 1
          : Math.max(
              i + 1,
              search(spans, (span) => span[1] < covered),
            );
    }
    pen.globalAlpha = 1;
  }

  function paintArrows(): void {
    const shown = arrows
      .slice(search(arrows, (arrow) => arrow[1] < view.from))
      .filter((arrow) => arrow[0] <= view.to);
    pen.strokeStyle = pen.fillStyle = theme.ink;
    if (shown.length > maxArrows) {
      find('#too-many').textContent = `(${number(shown.length)}: zoom in)`;
      return;
    }
    pen.globalAlpha = shown.length > 60 ? 0.4 : 0.8;
    for (const [start, end, label, place, from, to] of shown) {
      const [x0, x1] = [start, end].map((time) => Math.max(-1e5, Math.min(1e5, xOf(time))));
      const y0 = bands[from].rows[0].top + heights.main / 2;
      const way = to > from ? 1 : -1;
      const y1 = bands[to].rows[0].top + (way > 0 ? 0 : heights.main);
      const path = new Path2D();
      path.moveTo(x0, y0);
      path.quadraticCurveTo(x1, from === to ? y1 + 26 : y0, x1, y1 - 5 * way);
      pen.stroke(path);
      pen.fill(
        new Path2D(
          `M${x1} ${y1}l-3.5 ${-7 * way}h7z M${x0 - 2.5} ${y0}a2.5 2.5 0 1 0 5 0a2.5 2.5 0 1 0 -5 0`,
        ),
      );
      drawn.push({ path, hit: { label: labels[label], place, start, end } });
    }
    pen.globalAlpha = 1;
  }

  function paintAxis(): void {
    pen.fillStyle = theme.card;
    pen.fillRect(0, 0, width, axis);
    const rough = timeAt(left + 110) - view.from;
    const power = 10 ** Math.floor(Math.log10(rough));
    const every = power * ([1, 2, 5].find((factor) => factor * power >= rough) ?? 10);
    pen.fillStyle = theme.dim;
    pen.fillText('time', 12, axis / 2);
    for (let tick = Math.ceil(view.from / every); tick * every <= view.to; tick++) {
      pen.fillRect(Math.round(xOf(tick * every)), axis - 14, 1, 14);
      const text = number(tick * every || 0, 3);
      const x = xOf(tick * every) + 5;
      if (x + pen.measureText(text).width < width) pen.fillText(text, x, axis / 2);
    }
  }

  function paint(next: View): void {
    view = next;
    const style = getComputedStyle(canvas);
    const names = ['card', 'ink', 'dim', 'rule', 'band', 'bad', ...Object.values(variables)];
    theme = Object.fromEntries(names.map((name) => [name, style.getPropertyValue(`--${name}`)]));
    width = scroller.clientWidth;
    const whole = layOut();
    const height = Math.min(
      whole,
      Math.round(room?.() ?? Math.max(240, innerHeight * (timeline.failed ? 0.42 : 0.66))),
    );
    scroller.style.height = canvas.style.height = `${height}px`;
    find('#scroller > div').style.height = `${whole - height}px`;
    width = scroller.clientWidth;
    canvas.width = Math.round(width * devicePixelRatio);
    canvas.height = Math.round(height * devicePixelRatio);
    pen.scale(devicePixelRatio, devicePixelRatio);
    pen.textBaseline = 'middle';
    pen.font = '11px system-ui, sans-serif';

    const { scrollTop } = scroller;
    const visible = bands.filter(({ top, bottom }) => bottom > scrollTop && top < scrollTop + height);
    pen.save();
    pen.translate(0, -scrollTop);
    for (const { lane, top } of visible) {
      pen.fillStyle = theme.rule;
      pen.fillRect(0, top, width, 1);
      pen.fillStyle = theme.ink;
      pen.font = `${lane.group === 'CPUs' ? 'bold ' : ''}11px system-ui, sans-serif`;
      write(lane.name, 12, top + (lane.group === 'CPUs' ? 13 : 11), left - 18);
    }
    pen.font = '11px system-ui, sans-serif';
    pen.fillStyle = theme.dim;
    for (const { rows } of visible) {
      for (const [i, { row, top }] of rows.entries())
        if (i > 0 && row.kind !== rows[i - 1].row.kind) pen.fillText(row.kind, 22, top + 7);
    }
    pen.beginPath();
    pen.rect(left, 0, width - left, whole);
    pen.clip();
    for (const { rows } of visible) for (const { row, top, height } of rows) paintRow(row, top, height);
    drawn = [];
    find('#too-many').textContent = '';
    if (view.arrows) paintArrows();
    pen.fillStyle = theme.bad;
    if (timeline.failed) pen.fillRect(xOf(timeline.end), 0, 2, whole);
    pen.fillStyle = theme.ink;
    if (view.cursor !== undefined) pen.fillRect(xOf(view.cursor), 0, 1, whole);
    pen.restore();
    paintAxis();
  }

  function hit(x: number, top: number): Hit | undefined {
    if (x < left || top < axis) return undefined;
    const y = top + scroller.scrollTop;
    pen.save();
    pen.resetTransform();
    pen.lineWidth = 5;
    const arrow = drawn.find(({ path }) => pen.isPointInStroke(path, x, y));
    pen.restore();
    if (arrow) return arrow.hit;

    const band = bands.find(({ top, bottom }) => y >= top && y < bottom);
    const row = band?.rows.find(({ top, height }) => y >= top && y <= top + height)?.row;
    const time = timeAt(x);
    const spanAt = (spans: readonly Span[], slack: number): Span | undefined => {
      const span = spans[search(spans, (each) => each[1] < timeAt(x - slack))];
      return span?.[0] <= timeAt(x + slack) ? span : undefined;
    };
    const span = row && (spanAt(row.spans, 0) ?? spanAt(row.spans, 3));
    if (!band || !span) return undefined;
    const [start, end, label, place, step] = span;
    const found = { label: labels[label], place, start, end, step, pointed: step + 1 };
    if (band.lane.group !== 'CPUs' || found.label.kind !== 'run') return found;
    // Within a CPU's bar: the line that it had reached by then.
    const { samples, rows } = band.lane;
    const steps = rows[rows.length - 1].spans;
    const before = steps[search(steps, (each) => each[0] <= time) - 1];
    const sample = samples[search(samples, (each) => each[0] <= time) - 1];
    // A step is exact, but within a library's routine a sample knows the user's line that called it.
    const sameFile = timeline.places[before?.[3]]?.source === timeline.places[sample?.[1]]?.source;
    const exact = before && (!sample || (sameFile && before[0] >= sample[0]));
    const [at, nearest] = exact ? [before[0], before[3]] : (sample ?? [-1, -1]);
    const pointed = 1 + Math.max(step, before?.[4] ?? 0, sample?.[2] ?? 0);
    return at >= start ? { ...found, place: nearest, near: true, pointed } : found;
  }

  return { paint, timeAt, hit };
}
