// Lazy flags. Three locals stand for the four flags, and most instructions set them to values that they have
// at hand anyway:
//
//   ZF  the low half of `Result` is 0        CF  `Minuend - Subtrahend` borrows
//   SF  `Result`, 64 bits wide, is negative   OF  that subtraction overflows
//
// An addition fits too: `a + b` carries and overflows exactly when `sum - b` does.

import { Flag } from '../isa/registers';
import { Local } from './locals';
import * as w from './wasm';

const MIN = -0x80000000;
const result = w.get(Local.Result);
const minuend = w.get(Local.Minuend);
const subtrahend = w.get(Local.Subtrahend);

/** What is known of the flags while translating, which makes for shorter conditions. */
export type Known = 'nothing' | 'comparison' | 'no-overflow';

// Each of these is 0 or 1.
export const zero = w.isZero(w.wide.low(result));
export const sign = w.wide.less(result, 0);
export const carry = w.below(minuend, subtrahend);
export const overflow = w.xor(w.less(minuend, subtrahend), w.less(w.sub(minuend, subtrahend), 0));

export function setResult(value: w.Code): w.Code {
  return w.set(Local.Result, w.wide.signed(value));
}

/** Either may depend on the flags as they were. */
export function setOperands(a: w.Code, b: w.Code): w.Code {
  return w.set(Local.Minuend, [a, w.set(Local.Subtrahend, b)]);
}

/** From values that are 0 or 1. */
export function setZeroAndSign(isZero: w.Code, isNegative: w.Code): w.Code {
  const top = w.wide.shl(w.wide.unsigned(isNegative), 63);
  return w.set(Local.Result, w.wide.or(top, w.wide.unsigned(w.isZero(isZero))));
}

/** From values that are 0 or 1. Subtracting 1 overflows only from the least number, and -1 from the greatest. */
export function setCarryAndOverflow(carries: w.Code, overflows: w.Code): w.Code {
  return setOperands(
    w.select(overflows, w.sub(w.int(MIN), carries), w.int(1)),
    w.sub(w.int(1), w.shl(carries, 1)),
  );
}

const place = (flag: Flag): number => 31 - Math.clz32(flag);

/** The arithmetic bits of the flags word. */
export const packed = w.or(
  w.or(carry, w.shl(zero, place(Flag.Zero))),
  w.or(w.shl(sign, place(Flag.Sign)), w.shl(overflow, place(Flag.Overflow))),
);

export function unpack(word: w.Code): w.Code {
  const bit = (flag: Flag): w.Code => w.and(w.shr(word, place(flag)), 1);
  return [
    setZeroAndSign(bit(Flag.Zero), bit(Flag.Sign)),
    setCarryAndOverflow(bit(Flag.Carry), bit(Flag.Overflow)),
  ];
}

/** For each, the even conditions in the order of their numbers: o, b, e, be, s, l, le. */
const EVEN_CONDITIONS: Record<Known, readonly w.Code[]> = {
  nothing: [
    ...[overflow, carry, zero, w.or(carry, zero), sign],
    ...[w.xor(sign, overflow), w.or(w.xor(sign, overflow), zero)],
  ],
  comparison: [
    ...[overflow, carry, w.eq(minuend, subtrahend), w.notAbove(minuend, subtrahend), sign],
    ...[w.less(minuend, subtrahend), w.atMost(minuend, subtrahend)],
  ],
  'no-overflow': [w.int(0), carry, zero, w.or(carry, zero), sign, sign, w.atMost(w.wide.low(result), 0)],
};

/** 1 if the condition with this number holds, else 0. */
export function holds(condition: number, known: Known): w.Code {
  const even = EVEN_CONDITIONS[known][condition >> 1];
  return condition & 1 ? w.isZero(even) : even;
}
