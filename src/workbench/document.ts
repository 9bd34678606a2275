// The workbench as one HTML file that needs nothing else.

import { type Project, saveProject } from './project';

export interface Parts {
  readonly script: string;
  readonly style: string;
  /** The workers' script. */
  readonly worker: string;
  /** Of the libraries in the scripts. */
  readonly licences: string;
  /** The gallery, the kernel and the libraries. */
  readonly packaged: Project;
  /** What the page opens on. */
  readonly start: Project;
}

/** Nothing may be fetched, and the only script that may run is ours, which starts its workers from memory. */
const policy = (scriptHash: string): string =>
  `default-src 'none'; script-src 'sha256-${scriptHash}' 'wasm-unsafe-eval'; worker-src blob:; style-src 'unsafe-inline'; img-src data:; base-uri 'none'; form-action 'none'`;

/** Inside a script element these would end it, or hide its end. In a bundle they occur only within literals. */
const inert = (script: string): string => script.replace(/<(?=\/script|!--)/gi, '\\x3c');

/** `sha256` gives a text's hash in base 64. No text of the user's stands in the page unpacked. */
export function workbenchPage(parts: Parts, sha256: (text: string) => string): string {
  const script = inert(parts.script);
  // Packed as a project of one file, it takes less than half the room.
  const worker = { main: 'worker.js', files: new Map([['worker.js', parts.worker]]), settings: new Map() };
  return `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${policy(sha256(script))}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>smplab workbench</title>
<link rel="icon" href="data:,">
<style>${parts.style}</style>
<div id="app"><noscript>The smplab workbench needs JavaScript.</noscript></div>
<script type="text/plain" id="start">${saveProject(parts.start)}</script>
<script type="text/plain" id="packaged">${saveProject(parts.packaged)}</script>
<script type="text/plain" id="worker">${saveProject(worker)}</script>
<script>${script}</script>
<script type="text/plain" id="licences">
${inert(parts.licences)}</script>
</html>
`;
}
