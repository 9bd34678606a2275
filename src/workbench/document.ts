// The workbench as one HTML file that needs nothing else.

import type { Image } from '../isa/image';
import { imageToText } from './assembled';
import { type Project, saveProject } from './project';

export interface Parts {
  /** The scripts: the one that starts the rest, the workers', the page's own, and the terminal's. */
  readonly prelude: string;
  readonly worker: string;
  readonly page: string;
  readonly xterm: string;
  readonly style: string;
  /** Of the libraries in the scripts. */
  readonly licences: string;
  /** The gallery, the kernel and the libraries. */
  readonly packaged: readonly (readonly [path: string, text: string])[];
  /** What the page opens on. */
  readonly start: Project;
  /** The image of that, if it is source with no warnings. Assembling the kernel would delay the opening. */
  readonly assembled: Image | undefined;
}

/** The names of what the page has in packed form. */
export type Carried = 'worker' | 'page' | 'xterm' | 'packaged' | 'assembled';

/** Both give base 64, the second in the letters of a URL. */
export interface Coders {
  sha256(text: string): string;
  deflate(text: string): string;
}

/** Nothing may be fetched, and the only scripts that may run are ours, which start their workers from memory. */
const policy = (hashes: readonly string[]): string =>
  `default-src 'none'; script-src ${hashes.map((hash) => `'sha256-${hash}'`).join(' ')} 'wasm-unsafe-eval'; worker-src blob:; style-src 'unsafe-inline'; img-src data:; base-uri 'none'; form-action 'none'`;

/** Inside a script element these would end it, or hide its end. In a bundle they occur only within literals. */
const inert = (script: string): string => script.replace(/<(?=\/script|!--)/gi, '\\x3c');

const data = (id: string, text: string): string => `<script type="text/plain" id="${id}">${text}</script>`;

/** No text of the user's stands in the page unpacked. */
export function workbenchPage(parts: Parts, { sha256, deflate }: Coders): string {
  const { worker, page, xterm } = parts;
  const prelude = inert(parts.prelude);
  const carried: Record<Carried, string> = {
    worker,
    page,
    xterm,
    packaged: JSON.stringify(parts.packaged),
    assembled: parts.assembled ? imageToText(parts.assembled) : '',
  };
  const packed = Object.entries(carried).map(([name, text]) => data(name, deflate(text)));
  return `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${policy([prelude, page, xterm].map(sha256))}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>smplab workbench</title>
<link rel="icon" href="data:,">
<style>${parts.style}</style>
<div id="app"><noscript>The smplab workbench needs JavaScript.</noscript></div>
${data('start', saveProject(parts.start))}
${packed.join('\n')}
<script>${prelude}</script>
${data('licences', `\n${inert(parts.licences)}`)}
</html>
`;
}
