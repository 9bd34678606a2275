// A timeline as one HTML file that needs nothing else.
//
// The kit, the painter, the chart, the panels and the graph run in the page. Each is one function, which gets
// there as the text of its own source. So it may import only types, and must be handed whatever else it needs.

import type { Timeline } from '../model';
import { createChart } from './chart';
import { createKit } from './kit';
import { BODY } from './markup';
import { createPainter } from './painter';
import { fillPanels } from './panels';
import { STYLE } from './style';
import { drawWaitGraph } from './wait-graph';

const POLICY = "default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'";

export function toPage(timeline: Timeline): string {
  // With no `<` in it, the data cannot end its element or open a comment.
  const data = JSON.stringify(timeline).replaceAll('<', '\\u003c');
  return `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${POLICY}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>smplab timeline</title>
<style>${STYLE}</style>${BODY}
<noscript>This page draws the timeline with JavaScript.</noscript>
<script type="application/json" id="data">${data}</script>
<script type="module">
const timeline = JSON.parse(document.getElementById('data').textContent);
document.title = timeline.title + ': ' + timeline.verdict;
const kit = (${createKit})(document, timeline, {});
const chart = (${createChart})(kit, (${createPainter})(kit), document);
(${fillPanels})(kit, chart);
if (timeline.waits) {
  const link = (node, place) => kit.onChoose(node, () => kit.showPlace(place));
  kit.find('#waits').hidden = false;
  kit.find('#waits').append((${drawWaitGraph})(timeline.waits, kit.color, link));
}
</script>
</html>
`;
}
