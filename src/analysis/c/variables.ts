// Where a variable of C is, in one frame at one moment.

import { OPERATORS, type Piece, type Variable } from '../../isa/debug-info';
import { sizeOfType } from '../../language/c-types';
import { Cpu } from '../../machine/layout';
import type { Machine } from '../../machine/machine';
import { frameAddress, frameReader, type StackFrame } from '../backtrace';
import { evaluate, type Surroundings } from './formulas';

export { frameReader };

export type Whereabouts =
  | { readonly kind: 'memory'; readonly address: number }
  /** In a register, in several pieces, or only in the compiler's reckoning. */
  | { readonly kind: 'value'; readonly bytes: Uint8Array; readonly register?: number }
  /** Optimized out. */
  | { readonly kind: 'absent' };

const ABSENT: Whereabouts = { kind: 'absent' };
/** No compiler keeps a larger variable anywhere but in memory. */
const MAX_VALUE_BYTES = 0x10000;

function bytesOf({ kind, formula }: Piece, size: number, surroundings: Surroundings): (number | undefined)[] {
  const result = evaluate(formula, surroundings);
  return Array.from({ length: size }, (_, i) => {
    if (result === undefined) return undefined;
    return kind === 'address' ? surroundings.read(result + i, 1) : (result >> Math.min(8 * i, 31)) & 0xff;
  });
}

export function locate(machine: Machine, frame: StackFrame, variable: Variable): Whereabouts {
  const { pc, cpu, registers } = frame;
  const { pieces = [] } =
    variable.locations.find(({ during }) => !during || (pc >= during.start && pc < during.end)) ?? {};
  if (pieces.length === 0) return ABSENT;
  const surroundings: Surroundings = {
    registers,
    read: frameReader(machine, frame),
    thread: cpu === undefined ? undefined : machine.register(cpu, Cpu.GsBase),
    get frame() {
      return frameAddress(machine, frame);
    },
  };
  const size = sizeOfType(machine.image.debug?.types ?? [], variable.type);
  const [first, second] = pieces;
  const whole = !second && (first.size ?? size) >= size;
  if (whole && first.kind === 'address') {
    const address = evaluate(first.formula, surroundings);
    return address === undefined ? ABSENT : { kind: 'memory', address };
  }
  if (size > MAX_VALUE_BYTES) return ABSENT;
  const bytes = pieces
    .flatMap((piece) => bytesOf(piece, Math.min(piece.size ?? size, size), surroundings))
    .slice(0, size);
  if (bytes.length < size || bytes.includes(undefined)) return ABSENT;
  const [only, more] = first.formula;
  const register = whole && typeof only === 'string' && more === undefined ? OPERATORS.indexOf(only) : -1;
  return { kind: 'value', bytes: Uint8Array.from(bytes), ...(register in registers && { register }) };
}
