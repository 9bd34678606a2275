// The timeline's lanes and its table of locks, inside an element of another page.

import type { Timeline } from '../model';
import { type Chart, createChart } from './chart';
import { createKit, type TimelineOptions } from './kit';
import { BODY } from './markup';
import { createPainter } from './painter';
import { fillPanels } from './panels';
import { STYLE } from './style';

export type MountedTimeline = Pick<Chart, 'markStep' | 'repaint' | 'destroy'>;

/**
 * Draws in a shadow root of `host`, in place of any earlier drawing. It adds no `style` or `script` element, so a
 * strict content security policy allows it. It follows the system's light or dark, unless `host` has a `data-theme`.
 */
export function mountTimeline(
  host: HTMLElement,
  timeline: Timeline,
  options: TimelineOptions = {},
): MountedTimeline {
  const root = host.shadowRoot ?? host.attachShadow({ mode: 'open' });
  const sheet = new CSSStyleSheet();
  sheet.replaceSync(STYLE);
  root.adoptedStyleSheets = [sheet];
  root.innerHTML = BODY;
  const kit = createKit(root, timeline, options);
  const chart = createChart(kit, createPainter(kit), kit.find<HTMLElement>('#chart'));
  fillPanels(kit, chart);
  // The page around it has its own heading, story, output and source.
  for (const selector of ['header', '#story', '#output', '#source']) kit.find(selector).hidden = true;
  kit.find('#hint').textContent = 'Scroll to zoom, drag to move, click to go to that step.';
  return chart;
}
