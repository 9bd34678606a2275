// What the page carries: texts, deflated and in base 64. A browser unpacks them sooner than it would read them plain.

import { fromBase64 } from '../base64';
import type { Carried } from '../document';

export const textIn = (id: string): string => document.getElementById(id)?.textContent ?? '';

export function carried(name: Carried): Promise<string> {
  const packed = new Response(fromBase64(textIn(name))).body;
  return new Response(packed?.pipeThrough(new DecompressionStream('deflate'))).text();
}

/** The page's policy lets only those scripts run whose hashes it has. */
export function runScript(text: string): void {
  document.head.append(Object.assign(document.createElement('script'), { text }));
}
