// The instructions that exist for testing: `assert`, `print` and `tally`.

import { RELATIONS } from '../../isa/instructions';
import { checkRam, writeRam } from '../memory/bus';
import { Access } from '../observer';
import { type Argument, type Decoded, Kind } from '../program';
import type { State } from '../state';
import { addressOf, read } from './operands';

/** Reads every operand before it gives any byte, so that a fault prints nothing. */
function format(state: State, cpu: number, operands: readonly Argument[]): Uint8Array[] {
  const digits = (value: number): Uint8Array =>
    Uint8Array.from(String(value), (digit) => digit.charCodeAt(0));
  return operands.map((operand) => operand.text ?? digits(read(state, cpu, operand, Access.Inspect)));
}

export function runPrint(state: State, cpu: number, instruction: Decoded): void {
  for (const piece of format(state, cpu, instruction.args)) {
    for (const byte of piece) state.host.output?.(byte, 0);
  }
}

export function related(relation: (typeof RELATIONS)[number], left: number, right: number): boolean {
  switch (relation) {
    case '==':
      return left === right;
    case '!=':
      return left !== right;
    case '<':
      return left < right;
    case '<=':
      return left <= right;
    case '>':
      return left > right;
    case '>=':
      return left >= right;
  }
}

/** Ends the run, and returns false, unless the relation holds. */
export function runAssert(state: State, cpu: number, { a, b, args, variant }: Decoded): boolean {
  const left = read(state, cpu, a, Access.Inspect);
  const right = read(state, cpu, b, Access.Inspect);
  const relation = RELATIONS[variant];
  if (related(relation, left, right)) return true;
  const pieces = format(state, cpu, args.slice(2));
  const message = pieces.map((piece) => new TextDecoder().decode(piece)).join('');
  state.end({ kind: 'assertion', cpu, message, left, relation, right });
  return false;
}

/** Passes by the store buffer, so that counting is no fence and loses nothing. */
export function runTally(state: State, cpu: number, { a, b }: Decoded): void {
  const address = addressOf(state, cpu, a);
  checkRam(state, cpu, address, 4, true);
  if (state.timeless) return;
  const amount = b.kind === Kind.None ? 1 : addressOf(state, cpu, b);
  writeRam(state, cpu, Access.Tally, address, 4, (state.memory.read(address, 4) + amount) | 0);
}
