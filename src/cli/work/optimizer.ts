// V8 expects a program to run for long. For work that is over in a fraction of a second, its optimizer costs
// more than it saves, and so does the fresh memory that a growing young generation takes. Turning both off
// while assembling takes more than a fifth off a short run of the kernel.

import { setFlagsFromString } from 'node:v8';

/** Whoever gave Node options of their own, such as `--jitless`, keeps them. */
const OURS_TO_SET = process.execArgv.length === 0 && !/jitless/.test(process.env.NODE_OPTIONS ?? '');

/** V8 complains of a flag that it does not know, so this one is kept to the versions that it was tried on. */
const HAS_GROWTH_FACTOR = Number.parseInt(process.versions.v8, 10) <= 13;

function tune(optimizer: '--opt' | '--no-opt', growthFactor: number): void {
  setFlagsFromString(optimizer);
  if (HAS_GROWTH_FACTOR) setFlagsFromString(`--semi-space-growth-factor=${growthFactor}`);
}

export function asShortWork<T>(action: () => T): T {
  if (!OURS_TO_SET) return action();
  tune('--no-opt', 1);
  try {
    return action();
  } finally {
    tune('--opt', 2);
  }
}
