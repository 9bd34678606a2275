// A backtrace as the author of the C sees it, in which an inlined call has a frame too.

import type { Image, SourceLine } from '../../isa/image';
import type { StackFrame } from '../backtrace';
import { type Call, callsAt } from './scopes';

/** The further fields are set in C. Frames that were inlined into one another have the same `pc` and `esp`. */
export interface CallFrame extends StackFrame, Partial<SourceLine> {
  readonly routine?: string;
  readonly call?: Call;
}

/** As `callsAt`, but what a library's header has inlined counts as part of the line that called it. */
export function ownCallsAt(image: Image, pc: number): Call[] {
  const calls = callsAt(image, pc);
  const own = calls.findIndex(({ line }) => !image.sources[line.file].library);
  return calls.slice(Math.max(0, own));
}

export function withCalls(image: Image, frames: readonly StackFrame[]): CallFrame[] {
  return frames.flatMap((frame): CallFrame[] => {
    const calls = ownCallsAt(image, frame.pc);
    if (calls.length === 0) return [frame];
    return calls.map((call, i) => ({
      ...frame,
      ...call.line,
      routine: call.name,
      call,
      vector: i === 0 ? frame.vector : undefined,
    }));
  });
}
