// Places in the code, frames and instructions.

import { type CallFrame, ownCallsAt } from '../../analysis/c/frames';
import { routineName, sourceLineAt } from '../../analysis/names';
import { isOwnCode } from '../../analysis/places';
import { formatInstruction } from '../../assembler/disassembly/format';
import type { Image } from '../../isa/image';
import { programOf } from '../../machine/program';
import type { CodePlace, FrameView, InstructionView } from '../types';

/** Whether the instruction is one of the C runtime's, which a user of C sees as part of the line that called it. */
export function isRuntime(image: Image, pc: number): boolean {
  const source = image.sources[sourceLineAt(image, pc)?.file ?? -1];
  return source?.library === true && (source.language !== undefined || source.name.startsWith('asm/libc/'));
}

export function codePlace(image: Image, pc: number): CodePlace {
  const { file, line } = sourceLineAt(image, pc) ?? {};
  return { pc, routine: ownCallsAt(image, pc)[0]?.name ?? routineName(image, pc), file, line };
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
