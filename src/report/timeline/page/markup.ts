// The elements that the drawing fills.

export const BODY = `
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
  <div id="scroller" tabindex="0" role="group" aria-label="Timeline: + and - zoom, the arrow keys move"><canvas></canvas><div></div></div>
  <p id="notes"><span id="hint">Scroll to zoom, drag to move, click for the source.</span> <span id="omissions"></span></p>
</section>
<div id="panels">
  <div>
    <section id="waits" hidden><h2>Who waits for whom</h2></section>
    <section id="story" hidden><h2>What went wrong</h2><div id="details"></div><div class="scrolls"><table></table></div></section>
    <section id="locks" hidden><h2>Most contended locks</h2><div class="scrolls"><table></table></div></section>
    <section id="output" hidden><h2>Output</h2><pre class="scrolls"></pre></section>
  </div>
  <section id="source"><h2></h2><div class="scrolls"></div></section>
</div>
<div id="tip" role="tooltip" hidden></div>`;
