// Places in the code, frames and instructions.

import type { StackFrame } from '../../analysis/backtrace';
import { routineName, sourceLineAt } from '../../analysis/names';
import { isOwnCode } from '../../analysis/places';
import { formatInstruction } from '../../assembler/disassembly/format';
import type { Image } from '../../isa/image';
import { programOf } from '../../machine/program';
import type { CodePlace, FrameView, InstructionView } from '../types';

export function codePlace(image: Image, pc: number): CodePlace {
  const { file, line } = sourceLineAt(image, pc) ?? {};
  return { pc, routine: routineName(image, pc), file, line };
}

export function frameViews(image: Image, frames: readonly StackFrame[]): FrameView[] {
  return frames.map(({ pc, esp, vector }) => ({
    ...codePlace(image, pc),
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
