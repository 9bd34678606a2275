// The names of registers in litmus tests.

import { type Architecture, LitmusError } from './test';

/** In herd7's order, each with its number on this machine. The stack pointer is left out. */
const STEMS: readonly (readonly [string, number])[] = [
  ['ax', 0],
  ['bx', 3],
  ['cx', 1],
  ['dx', 2],
  ['si', 6],
  ['di', 7],
  ['bp', 5],
  ...[8, 9, 10, 11, 12, 13, 14, 15].map((n) => [String(n), n] as const),
];

export interface LitmusRegister {
  /** As herd7 prints it: `EAX` for X86, `rax` for X86_64. */
  readonly name: string;
  readonly number: number;
  readonly order: number;
  /** Whether it was written by its 64-bit name. */
  readonly wide: boolean;
}

/** Undefined if the word is no register. Refuses one that cannot be modelled. */
export function registerNamed(
  architecture: Architecture,
  word: string,
  line?: number,
): LitmusRegister | undefined {
  const lower = word.toLowerCase();
  const wideOnes = architecture === 'X86_64';
  const stem = (wideOnes ? /^(?:[er]([a-z]{2})|r(\d+)d?)$/ : /^e([a-z]{2})$/).exec(lower);
  const order = STEMS.findIndex(([each]) => each === (stem?.[1] ?? stem?.[2]));
  if (order >= 0) {
    const [name, number] = STEMS[order];
    return {
      name: wideOnes ? `r${name}` : `E${name.toUpperCase()}`,
      number,
      order,
      wide: /^r([a-z]{2}|\d+)$/.test(lower),
    };
  }
  if (/^([a-d][xlh]|[sd]il?|[er]?[sb]pl?|r\d+[wb]|[xyz]mm\d+|[er]ip|cs|r[a-d]x|r[sd]i)$/.test(lower)) {
    throw new LitmusError(`cannot model the register '${word}'`, line);
  }
  return undefined;
}
