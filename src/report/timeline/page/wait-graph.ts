// In a page: a wait-for graph. The nodes stand on an ellipse, so a cycle looks like one.

import type { WaitPicture } from '../model';

/** `link` is given each node that has a place in the source. */
export function drawWaitGraph(
  { nodes, edges }: WaitPicture,
  color: (index: number) => string,
  link: (node: SVGElement, place: number) => void = () => {},
): SVGElement {
  type Point = readonly [x: number, y: number];

  function shape(
    tag: string,
    attributes: Record<string, string | number>,
    ...children: (string | Node)[]
  ): SVGElement {
    const element = document.createElementNS('http://www.w3.org/2000/svg', tag);
    for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, String(value));
    element.append(...children);
    return element;
  }

  const short = (name: string): string => (name.length > 30 ? `${name.slice(0, 29)}…` : name);
  const half = 13;
  const ry = nodes.length < 3 ? 0 : Math.max(70, nodes.length * 17);
  const spots = nodes.map(({ name }, i) => {
    const angle = Math.PI + (2 * Math.PI * i) / nodes.length;
    const across = nodes.length > 1 ? Math.cos(angle) : 0;
    return { across, y: ry * Math.sin(angle), reach: short(name).length * 3.5 + 12 };
  });
  // Neighbours that stand side by side need room for an arrow and its name between them.
  const needs = spots.slice(1).map((b, i) => {
    const a = spots[i];
    return Math.abs(a.y - b.y) > 2 * half ? 0 : (a.reach + b.reach + 90) / Math.abs(a.across - b.across);
  });
  const rx = Math.max(190, nodes.length * 34, Math.min(nodes.length * 70, Math.max(...needs)));
  const boxes = spots.map(({ across, y, reach }) => ({ x: rx * across, y, reach }));

  /** Where the line from a box's middle towards a point leaves the box. */
  function rim({ x, y, reach }: (typeof boxes)[number], [tx, ty]: Point): Point {
    const share = Math.min((reach + 3) / Math.abs(tx - x), (half + 3) / Math.abs(ty - y));
    return [x + (tx - x) * share, y + (ty - y) * share];
  }

  const top = ry + (edges.some(({ from, to }) => from === to) ? 66 : 42);
  const svg = shape('svg', {
    viewBox: `${-rx - 130} ${-top} ${2 * rx + 260} ${top + ry + 42}`,
    role: 'img',
    'aria-label': 'wait-for graph',
  });
  for (const { from, to, name, text, inCycle } of edges) {
    const [a, b] = [boxes[from], boxes[to]];
    const bend =
      (edges.some((other) => other.from === to && other.to === from) ? 46 : 14) /
      Math.hypot(b.x - a.x, b.y - a.y);
    const via: Point =
      a === b
        ? [a.x, a.y - 76]
        : [(a.x + b.x) / 2 + (b.y - a.y) * bend, (a.y + b.y) / 2 - (b.x - a.x) * bend];
    const [start, end]: Point[] =
      a === b
        ? [
            [a.x - 24, a.y - half],
            [a.x + 24, a.y - half - 2],
          ]
        : [rim(a, via), rim(b, via)];
    const angle = (Math.atan2(end[1] - via[1], end[0] - via[0]) * 180) / Math.PI;
    const [x, y] = [0, 1].map((i) => (start[i] + 2 * via[i] + end[i]) / 4);
    svg.append(
      shape(
        'g',
        { class: inCycle ? 'edge cycle' : 'edge' },
        shape('title', {}, text),
        shape('path', { d: `M${start} Q${via} ${end}` }),
        shape('polygon', { points: '2,0 -9,5 -9,-5', transform: `translate(${end}) rotate(${angle})` }),
        shape('text', { x, y }, short(name)),
      ),
    );
  }
  for (const [i, node] of nodes.entries()) {
    const { x, y, reach } = boxes[i];
    const fill = node.color === undefined ? 'var(--card)' : color(node.color);
    const group = shape(
      'g',
      { class: node.color === undefined ? 'thing' : 'actor' },
      shape('title', {}, node.name),
      shape('rect', {
        x: x - reach,
        y: y - half,
        width: 2 * reach,
        height: 2 * half,
        rx: 7,
        style: `fill: ${fill}`,
      }),
      shape('text', { x, y }, short(node.name)),
    );
    if (node.place >= 0) link(group, node.place);
    svg.append(group);
  }
  return svg;
}
