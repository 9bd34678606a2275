// V8's optimizer costs more than it saves on work that is over in a fraction of a second.

import { setFlagsFromString } from 'node:v8';

/** Whoever gave Node options of their own, such as `--jitless`, keeps them. */
const OURS_TO_SET = process.execArgv.length === 0 && !/jitless/.test(process.env.NODE_OPTIONS ?? '');

export function withoutOptimizer<T>(action: () => T): T {
  if (!OURS_TO_SET) return action();
  setFlagsFromString('--no-opt');
  try {
    return action();
  } finally {
    setFlagsFromString('--opt');
  }
}
