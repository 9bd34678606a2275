// The requests for memory, disassembly and source.

import type { DebugProtocol } from '@vscode/debugprotocol';
import * as v from 'valibot';
import { UserError } from '../../isa/user-error';
import type { Choice } from '../../machine/choice';
import { hex } from '../../text/words';
import { natural, type Request, request } from './debuggee';

const MAX_READ = 1 << 24;
/** Each byte that is written is a step of the run. */
const MAX_WRITTEN = 4096;
const MAX_INSTRUCTIONS = 100_000;

const integer = v.pipe(v.number(), v.safeInteger());
const reference = { memoryReference: v.string(), offset: v.optional(integer) };

export function addressIn(text: string, offset = 0): number {
  if (!/^(0x[0-9a-f]{1,8}|\d{1,10})$/i.test(text)) throw new UserError(`'${text}' is no address`);
  return (Number(text) + offset) >>> 0;
}

export const MEMORY_REQUESTS: Record<string, Request> = {
  readMemory: request(
    { ...reference, count: v.pipe(natural, v.maxValue(MAX_READ)) },
    ({ session }, { memoryReference, offset, count }) => {
      const address = addressIn(memoryReference, offset);
      const bytes = session.memory(address, count);
      return {
        address: hex(address),
        data: Buffer.from(bytes).toString('base64'),
        unreadableBytes: count - bytes.length,
      };
    },
  ),

  writeMemory: request(
    { ...reference, data: v.pipe(v.string(), v.base64()) },
    ({ session }, { memoryReference, offset, data }) => {
      const start = addressIn(memoryReference, offset);
      const bytes = [...Buffer.from(data, 'base64')];
      if (bytes.length > MAX_WRITTEN)
        throw new UserError(`at most ${MAX_WRITTEN} bytes can be written at once`);
      if (bytes.length === 0) return { bytesWritten: 0 };
      const choices = bytes.map(
        (value, i): Choice => ({ kind: 'set-memory', address: start + i, size: 1, value }),
      );
      const { from, step } = session.cause(choices, `the memory at ${hex(start)} cannot be written`);
      return { bytesWritten: step - from };
    },
  ),

  // The client wants exactly the number that it asks for, so where there is no code it gets blanks.
  disassemble: request(
    {
      ...reference,
      instructionOffset: v.optional(
        v.pipe(integer, v.minValue(-MAX_INSTRUCTIONS), v.maxValue(MAX_INSTRUCTIONS)),
        0,
      ),
      instructionCount: v.pipe(natural, v.maxValue(MAX_INSTRUCTIONS)),
    },
    (debuggee, { memoryReference, offset, instructionOffset, instructionCount }) => {
      const address = addressIn(memoryReference, offset);
      const before = Math.max(0, -instructionOffset);
      const found = debuggee.session.instructions(
        address,
        Math.abs(instructionOffset) + instructionCount,
        before,
      );
      const zero = found.filter(({ pc }) => pc < address).length;
      const last = found.at(-1);
      const [start, end] = last ? [found[0].pc, last.pc + last.size] : [address, address];
      const instructions = Array.from(
        { length: instructionCount },
        (_, i): DebugProtocol.DisassembledInstruction => {
          const index = zero + instructionOffset + i;
          const each = found[index];
          const blank = hex(index < 0 ? Math.max(0, start + index) : end + index - found.length);
          if (!each) return { address: blank, instruction: '', presentationHint: 'invalid' };
          const { source: location, line } = debuggee.location(each);
          return { address: hex(each.pc), instruction: each.text, symbol: each.routine, location, line };
        },
      );
      return { instructions };
    },
  ),

  source: request({ sourceReference: natural }, (debuggee, { sourceReference }) => {
    const source = debuggee.sourceFile({ sourceReference });
    if (!source) throw new UserError(`there is no source ${sourceReference}`);
    return { content: source.text };
  }),

  loadedSources: (debuggee) => ({
    sources: debuggee.session.image.sources.map((_, file) => debuggee.source(file)),
  }),
};
