// Works out the formulas by which a compiler says where things are.

import { type Formula, OPERATORS, type Operator } from '../../isa/debug-info';

/** What a formula may ask of a frame. Each is undefined if it is not known. */
export interface Surroundings {
  readonly registers: readonly (number | undefined)[];
  readonly frame?: number;
  readonly thread?: number;
  read(address: number, size: number): number | undefined;
}

type Step = (a: number, b: number, c: number) => readonly (number | undefined)[];

/** Each takes as many dwords as its function has parameters, the topmost last, and pushes what that gives. */
const STEPS: Partial<Record<Operator, Step>> = {
  negate: (a) => [-a],
  abs: (a) => [Math.abs(a)],
  '~': (a) => [~a],
  '+': (a, b) => [a + b],
  '-': (a, b) => [a - b],
  '*': (a, b) => [Math.imul(a, b)],
  '/': (a, b) => [b ? a / b : undefined],
  '%': (a, b) => [b ? (a >>> 0) % (b >>> 0) : undefined],
  '&': (a, b) => [a & b],
  '|': (a, b) => [a | b],
  '^': (a, b) => [a ^ b],
  '<<': (a, b) => [b >>> 0 < 32 ? a << b : 0],
  '>>': (a, b) => [a >> Math.min(b >>> 0, 31)],
  '>>>': (a, b) => [b >>> 0 < 32 ? a >>> b : 0],
  '==': (a, b) => [Number(a === b)],
  '!=': (a, b) => [Number(a !== b)],
  '<': (a, b) => [Number(a < b)],
  '<=': (a, b) => [Number(a <= b)],
  '>': (a, b) => [Number(a > b)],
  '>=': (a, b) => [Number(a >= b)],
  dup: (a) => [a, a],
  drop: (_) => [],
  swap: (a, b) => [b, a],
  over: (a, b) => [a, b, a],
  rotate: (a, b, c) => [c, a, b],
};

const LOAD_SIZES: Partial<Record<Operator, number>> = { load: 4, load1: 1, load2: 2 };

function stepFor(term: number | Operator, surroundings: Surroundings): Step {
  if (typeof term === 'number') return () => [term];
  if (term === 'frame' || term === 'thread') return () => [surroundings[term]];
  const size = LOAD_SIZES[term];
  if (size) return (address) => [surroundings.read(address, size)];
  return STEPS[term] ?? (() => [surroundings.registers[OPERATORS.indexOf(term)]]);
}

/** Undefined if it needs something that is not known. */
export function evaluate(formula: Formula, surroundings: Surroundings): number | undefined {
  const stack: number[] = [];
  for (const term of formula) {
    const step = stepFor(term, surroundings);
    if (stack.length < step.length) return undefined;
    const [a, b, c] = stack.splice(stack.length - step.length);
    for (const result of step(a, b, c)) {
      if (result === undefined) return undefined;
      stack.push(result | 0);
    }
  }
  return stack.at(-1);
}
