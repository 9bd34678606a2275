// Arithmetic and its flags, as on x86. An operand of less than a dword is given zero-extended.

import { Op } from '../../isa/instructions';
import { Flag, maskOf, signExtend } from '../../isa/registers';
import { Fault, Vector } from '../ending';

/** Second results, kept here so that a step allocates nothing. */
export const aluOut = { flags: 0, high: 0 };

/** Whether the condition with this number (see `CONDITIONS`) holds. */
export function holds(condition: number, flags: number): boolean {
  const less = !(flags & Flag.Sign) !== !(flags & Flag.Overflow);
  let even: boolean;
  switch (condition >> 1) {
    case 0:
      even = (flags & Flag.Overflow) !== 0;
      break;
    case 1:
      even = (flags & Flag.Carry) !== 0;
      break;
    case 2:
      even = (flags & Flag.Zero) !== 0;
      break;
    case 3:
      even = (flags & (Flag.Carry | Flag.Zero)) !== 0;
      break;
    case 4:
      even = (flags & Flag.Sign) !== 0;
      break;
    case 5:
      even = less;
      break;
    case 6:
      even = less || (flags & Flag.Zero) !== 0;
      break;
    default:
      even = (flags & Flag.Parity) !== 0;
  }
  return condition & 1 ? !even : even;
}

const CARRY_AND_OVERFLOW = Flag.Carry | Flag.Overflow;
const ALL_BUT_CARRY = Flag.Arithmetic & ~Flag.Carry;

/** `Flag.Parity` if an even number of the low eight bits are set, else 0. */
export function parityOf(value: number): number {
  return ((0x9669 >> ((value ^ (value >> 4)) & 15)) & 1) * Flag.Parity;
}

/** Leaves the new flags in `aluOut`: those in `changed` follow from the arguments. */
function finish(
  result: number,
  sign: number,
  carry: boolean,
  overflow: boolean,
  flags: number,
  changed: number,
): number {
  const computed =
    (result === 0 ? Flag.Zero : 0) |
    parityOf(result) |
    (result & sign ? Flag.Sign : 0) |
    (carry ? Flag.Carry : 0) |
    (overflow ? Flag.Overflow : 0);
  aluOut.flags = (flags & ~changed) | (computed & changed);
  return result;
}

function add(a: number, b: number, carry: number, mask: number, flags: number, changed: number): number {
  const sign = mask ^ (mask >>> 1);
  const sum = (a >>> 0) + (b >>> 0) + carry;
  const result = sum & mask;
  return finish(result, sign, sum > mask >>> 0, ((a ^ result) & (b ^ result) & sign) !== 0, flags, changed);
}

function subtract(
  a: number,
  b: number,
  borrow: number,
  mask: number,
  flags: number,
  changed: number,
): number {
  const sign = mask ^ (mask >>> 1);
  const difference = (a >>> 0) - (b >>> 0) - borrow;
  const result = difference & mask;
  return finish(result, sign, difference < 0, ((a ^ b) & (a ^ result) & sign) !== 0, flags, changed);
}

function shift(op: Op, a: number, count: number, mask: number, flags: number): number {
  const sign = mask ^ (mask >>> 1);
  const bits = 32 - Math.clz32(mask);
  if (op === Op.Shl) {
    const carry = ((a << (count - 1)) & sign) !== 0;
    const result = (a << count) & mask;
    return finish(result, sign, carry, ((result & sign) !== 0) !== carry, flags, Flag.Arithmetic);
  }
  if (op === Op.Shr) {
    return finish(
      (a >>> count) | 0,
      sign,
      ((a >>> (count - 1)) & 1) !== 0,
      (a & sign) !== 0,
      flags,
      Flag.Arithmetic,
    );
  }
  if (op === Op.Sar) {
    const signed = a & sign ? a | ~mask : a;
    return finish(
      (signed >> count) & mask,
      sign,
      ((signed >> (count - 1)) & 1) !== 0,
      false,
      flags,
      Flag.Arithmetic,
    );
  }
  const left = (op === Op.Rol ? count : -count) & (bits - 1);
  const result = ((a << left) | (a >>> (bits - left))) & mask;
  const top = (result & sign) !== 0;
  const carry = op === Op.Rol ? (result & 1) !== 0 : top;
  const overflow = top !== (op === Op.Rol ? carry : (result & (sign >>> 1)) !== 0);
  return finish(result, sign, carry, overflow, flags, CARRY_AND_OVERFLOW);
}

function rotateThroughCarry(op: Op, a: number, count: number, size: number, flags: number): number {
  const top = 8 * size - 1;
  let result = a;
  let carry = flags & Flag.Carry;
  for (let left = count; left > 0; left--) {
    const out = op === Op.Rcl ? (result >>> top) & 1 : result & 1;
    result = op === Op.Rcl ? ((result << 1) | carry) & maskOf(size) : (result >>> 1) | (carry << top);
    carry = out;
  }
  const overflow = ((result >>> top) ^ (op === Op.Rcl ? carry : result >>> (top - 1))) & 1;
  return finish(result, 0, carry !== 0, overflow !== 0, flags, CARRY_AND_OVERFLOW);
}

/** `shld` and `shrd`. x86 leaves a word shifted by more than 16 undefined; here that shifts by 16. */
export function shiftDouble(
  op: Op,
  size: number,
  a: number,
  fill: number,
  by: number,
  flags: number,
): number {
  const bits = 8 * size;
  const count = Math.min(by & 31, bits);
  aluOut.flags = flags;
  if (count === 0) return a;
  const shifted =
    op === Op.Shld ? (a << count) | (fill >>> (bits - count)) : (a >>> count) | (fill << (bits - count));
  const result = shifted & maskOf(size);
  const carry = (a >>> (op === Op.Shld ? bits - count : count - 1)) & 1;
  const sign = 1 << (bits - 1);
  return finish(result, sign, carry !== 0, ((a ^ result) & sign) !== 0, flags, Flag.Arithmetic);
}

/** `bsf`, `bsr`, `tzcnt`, `lzcnt` and `popcnt` of `b`. */
function countBits(op: Op, a: number, b: number, bits: number, flags: number): number {
  if (op === Op.Popcnt) {
    let ones = 0;
    for (let left = b; left !== 0; left &= left - 1) ones++;
    aluOut.flags = (flags & ~Flag.Arithmetic) | (b === 0 ? Flag.Zero : 0);
    return ones;
  }
  const position = 31 - Math.clz32(op === Op.Bsf || op === Op.Tzcnt ? b & -b : b);
  if (op === Op.Bsf || op === Op.Bsr) {
    finish(b, 0, false, false, flags, Flag.Zero);
    return b === 0 ? a : position;
  }
  const zeros = b === 0 ? bits : op === Op.Tzcnt ? position : bits - 1 - position;
  return finish(zeros, 0, b === 0, false, flags, Flag.Zero | Flag.Carry);
}

/** The new value of an instruction's first operand, `a`. The new flags are left in `aluOut`. */
export function compute(op: Op, size: number, a: number, operand: number, flags: number): number {
  const mask = maskOf(size);
  const sign = mask ^ (mask >>> 1);
  const b = operand & mask;
  aluOut.flags = flags;
  switch (op) {
    case Op.Add:
    case Op.Xadd:
      return add(a, b, 0, mask, flags, Flag.Arithmetic);
    case Op.Adc:
      return add(a, b, flags & Flag.Carry, mask, flags, Flag.Arithmetic);
    case Op.Inc:
      return add(a, 1, 0, mask, flags, ALL_BUT_CARRY);
    case Op.Sub:
    case Op.Cmp:
      return subtract(a, b, 0, mask, flags, Flag.Arithmetic);
    case Op.Sbb:
      return subtract(a, b, flags & Flag.Carry, mask, flags, Flag.Arithmetic);
    case Op.Dec:
      return subtract(a, 1, 0, mask, flags, ALL_BUT_CARRY);
    case Op.Neg:
      return subtract(0, a, 0, mask, flags, Flag.Arithmetic);
    case Op.Not:
      return ~a & mask;
    case Op.And:
    case Op.Test:
      return finish(a & b, sign, false, false, flags, Flag.Arithmetic);
    case Op.Or:
      return finish(a | b, sign, false, false, flags, Flag.Arithmetic);
    case Op.Xor:
      return finish(a ^ b, sign, false, false, flags, Flag.Arithmetic);
    case Op.Bt:
    case Op.Bts:
    case Op.Btr:
    case Op.Btc: {
      const bit = 1 << (b & (8 * size - 1));
      const result = op === Op.Btr ? a & ~bit : op === Op.Btc ? a ^ bit : a | bit;
      return finish(result, sign, (a & bit) !== 0, false, flags, Flag.Carry);
    }
    case Op.Shl:
    case Op.Shr:
    case Op.Sar:
    case Op.Rol:
    case Op.Ror:
      return b & 31 ? shift(op, a, b & 31, mask, flags) : a;
    case Op.Rcl:
    case Op.Rcr:
      return b & 31 ? rotateThroughCarry(op, a, b & 31, size, flags) : a;
    case Op.Bsf:
    case Op.Bsr:
    case Op.Tzcnt:
    case Op.Lzcnt:
    case Op.Popcnt:
      return countBits(op, a, b, 8 * size, flags);
    case Op.Bswap:
      return (a << 24) | ((a & 0xff00) << 8) | ((a >> 8) & 0xff00) | (a >>> 24);
    default:
      return b;
  }
}

/** The upper 32 bits of the product of two dwords. */
function upperProduct(a: number, b: number, signed: boolean): number {
  // Each partial product has at most 48 bits, so doubles hold them exactly.
  const middle = (a >>> 0) * (b >>> 16) + Math.floor(((a >>> 0) * (b & 0xffff)) / 0x10000);
  const unsigned = Math.floor(middle / 0x10000) | 0;
  return signed ? (unsigned - (a < 0 ? b : 0) - (b < 0 ? a : 0)) | 0 : unsigned;
}

const extend = (value: number, size: number, signed: boolean): number =>
  signed ? signExtend(value, size) : (value & maskOf(size)) >>> 0;

/** The low half of the product. The high half and the flags are left in `aluOut`. */
export function multiply(size: number, a: number, b: number, signed: boolean, flags: number): number {
  const low = Math.imul(extend(a, size, signed), extend(b, size, signed));
  const high = size === 4 ? upperProduct(a, b, signed) : low >> (8 * size);
  const lost = high !== (signed ? signExtend(low, size) >> 31 : 0);
  aluOut.high = high;
  return finish(low, 0, lost, lost, flags, CARRY_AND_OVERFLOW);
}

/** By size: the dividend, and what most often should have come before a signed and an unsigned division. */
const DIVIDENDS: Readonly<Record<number, readonly string[]>> = {
  1: ['ax', 'cbw', 'xor ah, ah'],
  2: ['dx:ax', 'cwd', 'xor dx, dx'],
  4: ['edx:eax', 'cdq', 'xor edx, edx'],
};

/** The quotient of `high:low`. The remainder is left in `aluOut.high`. */
export function divide(size: number, high: number, low: number, operand: number, signed: boolean): number {
  if (operand === 0) throw new Fault(Vector.Divide, 'division by zero');
  const divisor = extend(operand, size, signed);
  const upper = extend(high, size, signed);
  const dividend = upper * (size === 4 ? 2 ** 32 : 1 << (8 * size)) + extend(low, size, false);
  const quotient = Number.isSafeInteger(dividend)
    ? (dividend - (dividend % divisor)) / divisor
    : Number(((BigInt(upper) << 32n) + BigInt(low >>> 0)) / BigInt(divisor));
  if (quotient !== extend(quotient, size, signed)) {
    const [name, ifSigned, ifUnsigned] = DIVIDENDS[size];
    const hint = `is '${signed ? ifSigned : ifUnsigned}' missing?`;
    throw new Fault(Vector.Divide, `the quotient of ${name} does not fit in ${8 * size} bits (${hint})`);
  }
  aluOut.high = (low - Math.imul(quotient, operand)) | 0;
  return quotient | 0;
}
