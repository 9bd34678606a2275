// In the page: what its other parts share. All text reaches the page as text nodes, never as markup.

import type { Timeline } from '../model';

export interface TimelineOptions {
  /** Called on a click, with how many steps are done once the step under the pointer is. */
  readonly onStep?: (step: number) => void;
  /** The most room for the lanes, in pixels. */
  readonly height?: () => number;
}

export interface Kit extends TimelineOptions {
  readonly timeline: Timeline;
  find<T extends Element = HTMLElement>(selector: string): T;
  make(tag: string, className: string, ...children: (string | Node)[]): HTMLElement;
  /** Makes an element answer to a click and to Enter. */
  onChoose(element: HTMLElement | SVGElement, action: () => void): void;
  color(index: number): string;
  chip(color: string): HTMLElement;
  number(value: number, decimals?: number): string;
  showLine(source: number, line?: number): void;
  showPlace(place: number): void;
  /** The index of the first item for which `isPast` is false. */
  search<T>(sorted: readonly T[], isPast: (item: T) => boolean): number;
}

export function createKit(root: ParentNode, timeline: Timeline, options: TimelineOptions): Kit {
  const palette =
    '#7fb2f0 #f5a962 #7fcf8e #e790c4 #b5a0f2 #62cbd9 #d3cf62 #f29185 #b7c98a #cfa987 #95a7d9 #8fd9bd'.split(
      ' ',
    );
  /** A long file is shown only this far round the chosen line. */
  const reach = 1000;

  const kit: Kit = {
    ...options,
    timeline,
    find: <T extends Element>(selector: string) => root.querySelector(selector) as T,
    make(tag, className, ...children) {
      const element = document.createElement(tag);
      if (className) element.className = className;
      element.append(...children);
      return element;
    },
    onChoose(element, action) {
      element.tabIndex = 0;
      element.onclick = action;
      element.onkeydown = (event) => void (event.key === 'Enter' && action());
    },
    color: (index) => palette[index % palette.length],
    chip(color) {
      const chip = kit.make('i', 'chip');
      chip.style.background = color;
      return chip;
    },
    number: (value, decimals = 0) => value.toLocaleString('en-US', { maximumFractionDigits: decimals }),
    showLine(source, line) {
      const { name, lines } = timeline.sources[source];
      const first = Math.max(0, (line ?? 0) - reach);
      const rows = lines.slice(first, first + 2 * reach).map((text, i) => {
        const row = kit.make('div', first + i + 1 === line ? 'chosen' : '', text);
        row.dataset.line = String(first + i + 1);
        return row;
      });
      const panel = kit.find('#source .scrolls');
      kit.find('#source h2').textContent = line ? `${name}:${line}` : name;
      panel.replaceChildren(...rows);
      panel.scrollTop = (rows[(line ?? 0) - first - 1]?.offsetTop ?? 0) - panel.clientHeight / 3;
    },
    showPlace(place) {
      const found = timeline.places[place];
      if (found) kit.showLine(found.source, found.line);
    },
    search(sorted, isPast) {
      let low = 0;
      for (let high = sorted.length; low < high; ) {
        const middle = (low + high) >>> 1;
        if (isPast(sorted[middle])) low = middle + 1;
        else high = middle;
      }
      return low;
    },
  };
  return kit;
}
