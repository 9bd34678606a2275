// C's binary operators on whole numbers of any width. The caller converts the operands, and cuts the result to size.

import { UserError } from '../../isa/user-error';

function divisor(value: bigint): bigint {
  if (value === 0n) throw new UserError('division by zero');
  return value;
}

/** A count that C leaves undefined shifts everything out. */
const shiftCount = (count: bigint): bigint => (count < 0n || count > 64n ? 64n : count);

export const PREDICATES = ['<', '<=', '>', '>=', '==', '!='];

export const OPERATIONS: Readonly<Record<string, (a: bigint, b: bigint) => bigint>> = {
  '*': (a, b) => a * b,
  '/': (a, b) => a / divisor(b),
  '%': (a, b) => a % divisor(b),
  '+': (a, b) => a + b,
  '-': (a, b) => a - b,
  '<<': (a, b) => a << shiftCount(b),
  '>>': (a, b) => a >> shiftCount(b),
  '<': (a, b) => BigInt(a < b),
  '<=': (a, b) => BigInt(a <= b),
  '>': (a, b) => BigInt(a > b),
  '>=': (a, b) => BigInt(a >= b),
  '==': (a, b) => BigInt(a === b),
  '!=': (a, b) => BigInt(a !== b),
  '&': (a, b) => a & b,
  '^': (a, b) => a ^ b,
  '|': (a, b) => a | b,
};
