// A script of its own, since xterm.js is large and most programs never need it. The terminal's panel runs it.

import { FitAddon } from '@xterm/addon-fit';
import { Terminal } from '@xterm/xterm';

declare global {
  var xtermClasses: { Terminal: typeof Terminal; FitAddon: typeof FitAddon } | undefined;
}

globalThis.xtermClasses = { Terminal, FitAddon };
