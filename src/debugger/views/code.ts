// Places in the code, frames and instructions.

import { type CallFrame, ownCallsAt } from '../../analysis/c/frames';
import { lineName, routineName, sourceLineAt } from '../../analysis/names';
import { isOwnCode } from '../../analysis/places';
import { formatInstruction } from '../../assembler/disassembly/format';
import type { Image } from '../../isa/image';
import { programOf } from '../../machine/program';
import { hex } from '../../text/words';
import type { CodePlace, FrameView, InstructionView } from '../types';

/** Whether the instruction is one of the C runtime's, which a user of C sees as part of the line that called it. */
export function isRuntime(image: Image, pc: number): boolean {
  const source = image.sources[sourceLineAt(image, pc)?.file ?? -1];
  return source?.library === true && (source.language !== undefined || source.name.startsWith('asm/libc/'));
}

/** `hidden` is how many inlined calls to leave out. */
export function codePlace(image: Image, pc: number, hidden = 0): CodePlace {
  const call = ownCallsAt(image, pc)[hidden];
  const { file, line } = call?.line ?? sourceLineAt(image, pc) ?? {};
  return { pc, routine: call?.name ?? routineName(image, pc), file, line };
}

/** `queue.asm:14`, or the address where there is no code. */
export function placeText(image: Image, { file, line, pc }: CodePlace): string {
  return file === undefined || line === undefined ? hex(pc) : lineName(image, { file, line });
}

export function frameViews(image: Image, frames: readonly CallFrame[]): FrameView[] {
  return frames.map(({ pc, esp, vector, call }) => ({
    ...(call ? { pc, routine: call.name, ...call.line } : codePlace(image, pc)),
    esp,
    vector,
    own: isOwnCode(image, pc),
  }));
}

export function instructionViews(
  image: Image,
  address: number,
  most: number,
  before: number,
): InstructionView[] {
  const program = programOf(image);
  const views: InstructionView[] = [];
  let start = address;
  for (let i = 0; i < before; i++) start = program.before(start)?.address ?? start;
  for (let at = program.at(start); at && views.length < most; at = program.at(at.next))
    views.push({
      ...codePlace(image, at.address),
      text: formatInstruction(at, image),
      size: at.next - at.address,
    });
  return views;
}
