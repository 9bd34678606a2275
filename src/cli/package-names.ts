// Which file of the package offers a name, for the program that has forgotten to include it.

import { readdirSync, readFileSync } from 'node:fs';
import { join, sep } from 'node:path';
import { PACKAGE_ROOT } from './files';

/** `constant` is the macro by which asm/machine.asm defines and exports a name. */
function namesIn(text: string): string[] {
  const lines = text.matchAll(/^(?:\.export +([^;\n]+)|(?:\.default|constant) +(\w+))/gm);
  return [...lines].flatMap(([, list, name]) => (list ?? name).trim().split(/\s*,\s*/));
}

function readOffers(): Map<string, string> {
  const offers = new Map<string, string>();
  // Where a model has a name of the kernel's, the kernel's comes later and wins.
  for (const folder of ['asm', 'kernel']) {
    for (const entry of readdirSync(join(PACKAGE_ROOT, folder), { recursive: true, encoding: 'utf8' })) {
      if (!entry.endsWith('.asm')) continue;
      const path = [folder, ...entry.split(sep)].join('/');
      const whole = folder === 'kernel' && !path.startsWith('kernel/sync/') ? 'kernel/kernel.asm' : path;
      for (const name of namesIn(readFileSync(join(PACKAGE_ROOT, path), 'utf8'))) offers.set(name, whole);
    }
  }
  return offers;
}

let offers: Map<string, string> | undefined;

/** The path to give `.include`. The files are read at the first question, which only an error asks. */
export function packageFileWith(name: string): string | undefined {
  offers ??= readOffers();
  return offers.get(name);
}
