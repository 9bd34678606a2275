// C's operators on signed 32-bit integers, for the assembler and for expressions evaluated on a machine.

export interface BinaryOperator {
  /** A higher number binds tighter. All group from the left. */
  readonly precedence: number;
  /** The caller refuses a zero divisor, and leaves the right side of `&&` and `||` alone when it can. */
  readonly apply: (a: number, b: number) => number;
}

const isShiftCount = (count: number): boolean => count >= 0 && count < 32;

export const BINARY_OPERATORS: Readonly<Record<string, BinaryOperator>> = {
  '*': { precedence: 10, apply: Math.imul },
  '/': { precedence: 10, apply: (a, b) => (a / b) | 0 },
  '%': { precedence: 10, apply: (a, b) => (a % b) | 0 },
  '+': { precedence: 9, apply: (a, b) => (a + b) | 0 },
  '-': { precedence: 9, apply: (a, b) => (a - b) | 0 },
  '<<': { precedence: 8, apply: (a, b) => (isShiftCount(b) ? a << b : 0) },
  '>>': { precedence: 8, apply: (a, b) => a >> (isShiftCount(b) ? b : 31) },
  '<': { precedence: 7, apply: (a, b) => +(a < b) },
  '<=': { precedence: 7, apply: (a, b) => +(a <= b) },
  '>': { precedence: 7, apply: (a, b) => +(a > b) },
  '>=': { precedence: 7, apply: (a, b) => +(a >= b) },
  '==': { precedence: 6, apply: (a, b) => +(a === b) },
  '!=': { precedence: 6, apply: (a, b) => +(a !== b) },
  '&': { precedence: 5, apply: (a, b) => a & b },
  '^': { precedence: 4, apply: (a, b) => a ^ b },
  '|': { precedence: 3, apply: (a, b) => a | b },
  '&&': { precedence: 2, apply: (a, b) => +(a !== 0 && b !== 0) },
  '||': { precedence: 1, apply: (a, b) => +(a !== 0 || b !== 0) },
};

export const UNARY_OPERATORS: Readonly<Record<string, (a: number) => number>> = {
  '+': (a) => a,
  '-': (a) => -a | 0,
  '~': (a) => ~a,
  '!': (a) => +(a === 0),
};

export function divides(operator: string): boolean {
  return operator === '/' || operator === '%';
}
