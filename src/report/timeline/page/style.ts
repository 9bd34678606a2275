// The page's style sheet. The canvas reads its colours from the same variables.

const DARK = `
  --page: #12151b; --card: #1b2029; --ink: #e4e8ef; --dim: #98a2b3; --rule: #2d3442; --band: #1f2530;
  --idle: #2a313e; --inner: #7d889b; --interrupt: #d5dbe6; --good: #2f9e63; --bad: #e5484d; --mark: #4a4020;`;

/** A cycle is thicker, so that it does not rest on colour. */
export const GRAPH_STYLE = `
svg text { fill: var(--ink); font-size: 12px; text-anchor: middle; dominant-baseline: central; }
svg .edge path { fill: none; stroke: var(--dim); stroke-width: 1.5; }
svg .edge polygon { fill: var(--dim); }
svg .edge text { paint-order: stroke; stroke: var(--card); stroke-width: 6px; font-family: var(--mono); }
svg .cycle path { stroke: var(--bad); stroke-width: 3.5; }
svg .cycle :is(polygon, text) { fill: var(--bad); }
svg .actor text { fill: #10151d; }
svg .thing rect { stroke: var(--dim); stroke-dasharray: 4 3; }`;

export const STYLE = `
:root, :host {
  color-scheme: light dark;
  --page: #f4f5f7; --card: #fff; --ink: #1c2330; --dim: #626c7d; --rule: #e2e5ea; --band: #f8f9fb;
  --idle: #e9ecf0; --hold: #f6d27a; --inner: #c3cad6; --wait: #d9363e; --interrupt: #384152; --trap: #a99be0;
  --device: #7cc7c0; --good: #1a7f4b; --bad: #c62a32; --mark: #fff1bd;
  --mono: ui-monospace, SFMono-Regular, Menlo, Consolas, "DejaVu Sans Mono", monospace;
}
@media (prefers-color-scheme: dark) { :root, :host(:not([data-theme=light])) { ${DARK} } }
:host([data-theme=dark]) { color-scheme: dark; ${DARK} }
:host([data-theme=light]) { color-scheme: light; }
* { box-sizing: border-box; }
[hidden] { display: none !important; }
body { margin: 0; padding: 14px 18px; background: var(--page); }
body, :host { display: block; color: var(--ink); font: 13px/1.45 system-ui, sans-serif; }
h1 { display: inline; margin: 0 12px 0 0; font-size: 18px; overflow-wrap: anywhere; }
h2 { margin: 0; padding: 8px 12px; border-bottom: 1px solid var(--rule); font-size: 13px; overflow-wrap: anywhere; }
#summary, #notes, #range, #legend, th, .dim { color: var(--dim); }
#finding { margin: 6px 0 12px; font-size: 14px; overflow-wrap: anywhere; }
#verdict { margin-right: 4px; padding: 2px 9px; border-radius: 10px; background: var(--dim); color: #fff; }
#verdict.good { background: var(--good); }
#verdict.bad { background: var(--bad); }
section { margin-bottom: 12px; overflow: hidden; border: 1px solid var(--rule); border-radius: 8px; background: var(--card); }
#tools { display: flex; flex-wrap: wrap; gap: 6px 8px; align-items: center; padding: 7px 10px; border-bottom: 1px solid var(--rule); }
button { min-width: 28px; padding: 3px 9px; border: 1px solid var(--rule); border-radius: 5px; background: var(--band); color: inherit; font: inherit; cursor: pointer; }
button:hover { border-color: var(--dim); }
label { white-space: nowrap; }
input { vertical-align: -2px; }
#legend span { margin-left: 10px; white-space: nowrap; }
.chip { display: inline-block; width: 10px; height: 10px; margin-right: 5px; border-radius: 3px; }
#range { margin-left: auto; font-variant-numeric: tabular-nums; }
#scroller { overflow: hidden auto; outline-offset: -2px; }
canvas { position: sticky; top: 0; display: block; width: 100%; cursor: grab; touch-action: pan-y; }
#notes { margin: 0; padding: 5px 12px; border-top: 1px solid var(--rule); font-size: 12px; }
#omissions.grave { color: var(--bad); font-weight: 600; }
#panels { display: grid; grid-template-columns: repeat(2, minmax(0, 1fr)); gap: 0 12px; align-items: start; }
@media (max-width: 860px) { #panels { grid-template-columns: minmax(0, 1fr); } }
:host #panels { display: block; }
.scrolls { position: relative; max-height: 300px; margin: 0; overflow: auto; }
#source { position: sticky; top: 12px; }
#source .scrolls { max-height: 460px; }
pre, #source .scrolls, #details, .code { font: 12px/1.55 var(--mono); white-space: pre; tab-size: 8; }
pre, #details:not(:empty) { padding: 8px 12px; }
#details { white-space: pre-wrap; overflow-wrap: anywhere; }
#details:not(:empty) { border-bottom: 1px solid var(--rule); }
#source .scrolls div { width: max-content; min-width: 100%; padding-right: 12px; }
#source .scrolls div::before { content: attr(data-line); display: inline-block; width: 52px; padding-right: 14px; color: var(--dim); text-align: right; box-sizing: border-box; }
.chosen { background: var(--mark) !important; }
a { color: inherit; text-decoration: underline dotted; cursor: pointer; }
table { width: 100%; border-collapse: collapse; font-variant-numeric: tabular-nums; }
th, td { padding: 2px 6px; text-align: left; white-space: nowrap; }
th:first-child, td:first-child { padding-left: 12px; }
th { position: sticky; top: 0; background: var(--card); font-weight: 500; }
#locks :is(td, th):nth-child(n + 3) { text-align: right; }
#locks :is(td, th):last-child { padding-right: 12px; }
#locks td:first-child { min-width: 110px; white-space: normal; overflow-wrap: anywhere; }
#story td:last-child { width: 100%; }
tr[tabindex], svg g[tabindex] { cursor: pointer; }
tr[tabindex]:hover { background: var(--band); }
svg { display: block; width: 100%; max-height: 520px; }
${GRAPH_STYLE}
#tip { position: fixed; z-index: 1; max-width: min(620px, 92vw); padding: 7px 10px; border: 1px solid var(--rule); border-radius: 6px; background: var(--card); box-shadow: 0 4px 16px #0003; pointer-events: none; overflow-wrap: anywhere; }
#tip .code { white-space: pre-wrap; }
`;
