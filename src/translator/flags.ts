// Lazy flags. Three locals stand for the five flags, and most instructions set them to values that they have
// at hand anyway:
//
//   ZF  the low half of `Result` is 0        CF  `Minuend - Subtrahend` borrows
//   SF  `Result`, 64 bits wide, is negative   OF  that subtraction overflows
//   PF  the low bytes of its two halves have an even number of ones between them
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
export type Known = 'nothing' | 'comparison' | 'no-overflow' | 'carry';

// Each of these is 0 or 1.
const zero = w.isZero(w.wide.low(result));
const sign = w.wide.less(result, 0);
const carry = w.below(minuend, subtrahend);
export const overflow = w.xor(w.less(minuend, subtrahend), w.less(w.sub(minuend, subtrahend), 0));

const parity = w.isZero(
  w.and(w.ones(w.and(w.xor(w.wide.low(result), w.wide.low(w.wide.shr(result, 32))), 0xff)), 1),
);

/** After `setCarryAndOverflow`, the carry need not be worked out again. */
export function carryGiven(known: Known): w.Code {
  return known === 'carry' ? w.get(Local.Carry) : carry;
}

export function setResult(value: w.Code): w.Code {
  return w.set(Local.Result, w.wide.signed(value));
}

/** Brings a result from the top of its dword down to the bottom. */
export function lowerResult(size: number): w.Code {
  return setResult(w.sar(w.wide.low(result), 32 - 8 * size));
}

/** Either may depend on the flags as they were. */
export function setOperands(a: w.Code, b: w.Code): w.Code {
  return w.set(Local.Minuend, [a, w.set(Local.Subtrahend, b)]);
}

/** From values that are 0 or 1. In a program without PF, `isEven` is left out. */
export function setZeroAndSign(isZero: w.Code, isNegative: w.Code, isEven?: w.Code): w.Code {
  const high = isEven ? w.or(w.shl(isNegative, 31), w.xor(isEven, isZero)) : w.shl(isNegative, 31);
  const top = w.wide.shl(w.wide.unsigned(high), 32);
  return w.set(Local.Result, w.wide.or(top, w.wide.unsigned(w.isZero(isZero))));
}

/** Changes ZF alone. */
export function setZero(isZero: w.Code, withParity: boolean): w.Code {
  return setZeroAndSign(isZero, sign, withParity ? parity : undefined);
}

/** From values that are 0 or 1. Subtracting 1 overflows only from the least number, and -1 from the greatest. */
export function setCarryAndOverflow(carries: w.Code, overflows: w.Code): w.Code {
  const kept = carryGiven('carry');
  const from = w.select(overflows, w.sub(w.int(MIN), kept), w.int(1));
  return [w.set(Local.Carry, carries), setOperands(from, w.sub(w.int(1), w.shl(kept, 1)))];
}

const place = (flag: Flag): number => 31 - Math.clz32(flag);

/** The arithmetic bits of the flags word. */
export function pack(withParity: boolean): w.Code {
  const usual = w.or(
    w.or(carry, w.shl(zero, place(Flag.Zero))),
    w.or(w.shl(sign, place(Flag.Sign)), w.shl(overflow, place(Flag.Overflow))),
  );
  return withParity ? w.or(usual, w.shl(parity, place(Flag.Parity))) : usual;
}

export function unpack(word: w.Code, withParity: boolean): w.Code {
  const bit = (flag: Flag): w.Code => w.and(w.shr(word, place(flag)), 1);
  return [
    setZeroAndSign(bit(Flag.Zero), bit(Flag.Sign), withParity ? bit(Flag.Parity) : undefined),
    setCarryAndOverflow(bit(Flag.Carry), bit(Flag.Overflow)),
  ];
}

/** The even conditions in the order of their numbers: o, b, e, be, s, l, le, p. */
function evenConditions(known: Known): readonly w.Code[] {
  if (known === 'comparison') {
    const compare = (how: typeof w.eq): w.Code => how(minuend, subtrahend);
    return [
      overflow,
      carry,
      compare(w.eq),
      compare(w.notAbove),
      sign,
      compare(w.less),
      compare(w.atMost),
      parity,
    ];
  }
  const below = carryGiven(known);
  const less = known === 'no-overflow' ? sign : w.xor(sign, overflow);
  const atMost = known === 'no-overflow' ? w.atMost(w.wide.low(result), 0) : w.or(less, zero);
  return [overflow, below, zero, w.or(below, zero), sign, less, atMost, parity];
}

/** 1 if the condition with this number holds, else 0. */
export function holds(condition: number, known: Known): w.Code {
  const even = evenConditions(known)[condition >> 1];
  return condition & 1 ? w.isZero(even) : even;
}
