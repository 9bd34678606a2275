// Standard output and standard error.

import { writeSync } from 'node:fs';
import { isatty } from 'node:tty';
import type { UserError } from '../../isa/user-error';
import { fileError } from '../files/errors';

export function usesColor(descriptor: 1 | 2): boolean {
  const { NO_COLOR, FORCE_COLOR, TERM } = process.env;
  if (NO_COLOR) return false;
  return FORCE_COLOR ? FORCE_COLOR !== '0' : isatty(descriptor) && TERM !== 'dumb';
}

/** The width that reports should keep to, if the terminal or the variable COLUMNS says. */
export function pageWidth(): number | undefined {
  const width = Number(process.env.COLUMNS) || (isatty(2) ? process.stderr.columns : 0);
  return width > 0 ? Math.min(Math.floor(width), 1000) : undefined;
}

/** What a reader that has gone, as `head` does, looks like to a writer. */
const READER_GONE = ['EPIPE', 'ECONNRESET', 'EOF'];
const RETRY_MS = 2;
const PATIENCE_AFTER_SIGNAL_MS = 500;

const closed = new Set<number>();
/** What a full pipe has not yet taken. One queue keeps the two streams in order. */
const backlog: { readonly descriptor: 1 | 2; bytes: Uint8Array }[] = [];
/** How long a write waits for a reader that takes nothing, in milliseconds. */
let patience = Infinity;
let waitsForReader = true;
let failure: UserError | undefined;

/** Whether the stream takes no more, because its reader has gone or a write failed. */
export function isClosed(descriptor: 1 | 2): boolean {
  return closed.has(descriptor);
}

/** The first write that failed for any reason but a reader that has gone. */
export function writeFailure(): UserError | undefined {
  return failure;
}

function flush(): void {
  for (let waited = 0; backlog.length > 0; ) {
    const [first] = backlog;
    try {
      if (closed.has(first.descriptor) || first.bytes.length === 0) backlog.shift();
      else first.bytes = first.bytes.subarray(writeSync(first.descriptor, first.bytes));
      waited = 0;
    } catch (error) {
      const { code = '' } = error as NodeJS.ErrnoException;
      if (code === 'EAGAIN' && !waitsForReader) return;
      if (code === 'EAGAIN' && waited < patience) {
        Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, RETRY_MS);
        waited += RETRY_MS;
        continue;
      }
      closed.add(first.descriptor);
      if (code !== 'EAGAIN' && !READER_GONE.includes(code))
        failure ??= fileError(`write to standard ${first.descriptor === 1 ? 'output' : 'error'}`, error);
    }
  }
}

/** Writes in order and, unless `withoutWaiting` is in force, in full. The bytes must not change afterwards. */
export function write(descriptor: 1 | 2, content: Uint8Array | string): void {
  backlog.push({ descriptor, bytes: typeof content === 'string' ? Buffer.from(content) : content });
  flush();
}

/** Writes what it can, and tells whether some is still left. */
export function isReaderBehind(): boolean {
  flush();
  return backlog.length > 0;
}

/**
 * A thread that waits in a write cannot run its signal handlers. So from here on what a full pipe refuses is kept,
 * until the result is called. After a signal, a reader that takes nothing is soon given up.
 */
export function withoutWaiting(): (signalled: boolean) => void {
  // Node makes a pipe non-blocking when its stream is first used.
  void [process.stdout, process.stderr];
  waitsForReader = false;
  return (signalled) => {
    waitsForReader = true;
    if (signalled) patience = PATIENCE_AFTER_SIGNAL_MS;
    flush();
  };
}

/** Lines of a report, to standard error. */
export function report(lines: readonly string[]): void {
  if (lines.length > 0) write(2, `${lines.join('\n')}\n`);
}

export function writeJson(value: object): void {
  write(1, `${JSON.stringify(value)}\n`);
}
