// The two ways to stop a run or a search from outside: a signal, and `--timeout`.

import { withoutWaiting } from '../terminal/terminal';

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;
const LONGEST_TIMER_MS = 2 ** 31 - 1;

/** Calls `stop` with the reason, which for a signal is `interrupted`. Returns the way to stop listening. */
export function listenForStop(
  timeout: number | undefined,
  interrupted: string,
  stop: (reason: string) => void,
): () => void {
  let signalled = false;
  const catchUp = withoutWaiting();
  const interrupt = (): void => {
    signalled = true;
    stop(interrupted);
  };
  const expire = (): void =>
    stop(`stopped after ${timeout} ${timeout === 1 ? 'second' : 'seconds'} (--timeout)`);
  const timer =
    timeout === undefined ? undefined : setTimeout(expire, Math.min(timeout * 1000, LONGEST_TIMER_MS));
  for (const signal of SIGNALS) process.on(signal, interrupt);
  return () => {
    clearTimeout(timer);
    for (const signal of SIGNALS) process.off(signal, interrupt);
    catchUp(signalled);
  };
}
