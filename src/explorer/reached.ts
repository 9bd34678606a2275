// Which instructions the runs of an exploration have come to, and which ways they have gone at each branch.

import type { Decoded, Program } from '../machine/program';

export const enum Reach {
  Ran = 1,
  Jumped = 2,
  WentOn = 4,
}

export class Reached {
  /** The `Reach` bits of each instruction, by ordinal. */
  readonly bits: Uint8Array;

  constructor(private readonly program: Program) {
    this.bits = new Uint8Array(program.instructions.length);
  }

  /** After a step of the instruction, which has led to `pc`. */
  note(ordinal: number, { next, effects }: Decoded, pc: number): void {
    const way = (pc === next ? Reach.WentOn : 0) | (pc === effects.target ? Reach.Jumped : 0);
    this.bits[ordinal] |= Reach.Ran | (effects.flow === 'branch' ? way : 0);
  }

  /** Whether there is nothing left to see at the instruction. */
  isWhole(ordinal: number): boolean {
    const branches = this.program.instructions[ordinal]?.effects.flow === 'branch';
    return this.bits[ordinal] === (branches ? Reach.Ran | Reach.Jumped | Reach.WentOn : Reach.Ran);
  }

  add(bits: Uint8Array): void {
    for (let ordinal = 0; ordinal < bits.length; ordinal++) this.bits[ordinal] |= bits[ordinal];
  }
}
