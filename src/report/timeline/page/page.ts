// A timeline as one HTML file that needs nothing else.
//
// The other files of this folder run in the page. Each exports one function, which gets there as the text of
// its own source. So it may import only types, and must be handed whatever else it needs.

import type { Timeline } from '../model';
import { createChart } from './chart';
import { createKit } from './kit';
import { createPainter } from './painter';
import { fillPanels } from './panels';
import { STYLE } from './style';
import { drawWaitGraph } from './wait-graph';

const POLICY = "default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'";

const BODY = `
<header>
  <h1 id="title"></h1><span id="summary"></span>
  <p id="finding"><b id="verdict"></b> <span id="message"></span></p>
</header>
<section id="chart">
  <div id="tools">
    <button id="zoom-in" title="Zoom in (+)" aria-label="Zoom in">+</button>
    <button id="zoom-out" title="Zoom out (-)" aria-label="Zoom out">&minus;</button>
    <button id="whole" title="0">Whole run</button>
    <button id="ending" title="End">The end</button>
    <label id="internal-option"><input type="checkbox" id="internal"> library locks</label>
    <label id="arrows-option"><input type="checkbox" id="arrows" checked> wakeups <span id="too-many" class="dim"></span></label>
    <span id="legend"></span>
    <output id="range"></output>
  </div>
  <div id="scroller" tabindex="0" aria-label="Timeline: + and - zoom, the arrow keys move"><canvas></canvas><div></div></div>
  <p id="notes">Scroll to zoom, drag to move, click for the source. <span id="omissions"></span></p>
</section>
<main>
  <div>
    <section id="waits" hidden><h2>Who waits for whom</h2></section>
    <section id="story" hidden><h2>What went wrong</h2><div id="details"></div><div class="scrolls"><table></table></div></section>
    <section id="locks" hidden><h2>Most contended locks</h2><div class="scrolls"><table></table></div></section>
    <section id="output" hidden><h2>Output</h2><pre class="scrolls"></pre></section>
  </div>
  <section id="source"><h2></h2><div class="scrolls"></div></section>
</main>
<div id="tip" role="tooltip" hidden></div>
<noscript>This page draws the timeline with JavaScript.</noscript>`;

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
<script type="application/json" id="data">${data}</script>
<script type="module">
const kit = (${createKit})(JSON.parse(document.getElementById('data').textContent));
const chart = (${createChart})(kit, (${createPainter})(kit));
(${fillPanels})(kit, chart);
(${drawWaitGraph})(kit);
</script>
</html>
`;
}
