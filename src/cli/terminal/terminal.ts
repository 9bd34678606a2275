// Standard output and standard error.

import { writeSync } from 'node:fs';
import { isatty } from 'node:tty';

export function usesColor(descriptor: 1 | 2): boolean {
  const { NO_COLOR, FORCE_COLOR, TERM } = process.env;
  if (NO_COLOR) return false;
  return FORCE_COLOR ? FORCE_COLOR !== '0' : isatty(descriptor) && TERM !== 'dumb';
}

const closed = new Set<number>();

/** Whether the reader has gone, as `head` does. */
export function isClosed(descriptor: 1 | 2): boolean {
  return closed.has(descriptor);
}

/** Writes at once and in full, so that the two streams stay in order and a slow reader slows the run. */
export function write(descriptor: 1 | 2, content: Uint8Array | string): void {
  const bytes = typeof content === 'string' ? Buffer.from(content) : content;
  for (let done = 0; done < bytes.length && !closed.has(descriptor); ) {
    try {
      done += writeSync(descriptor, bytes, done);
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== 'EAGAIN') closed.add(descriptor);
      else Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 2);
    }
  }
}

/** Lines of a report, to standard error. */
export function report(lines: readonly string[]): void {
  if (lines.length > 0) write(2, `${lines.join('\n')}\n`);
}

export function writeJson(value: object): void {
  write(1, `${JSON.stringify(value)}\n`);
}
