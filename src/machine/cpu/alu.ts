// Arithmetic and its flags, as on x86. A byte operand is given zero-extended.

import { Op } from '../../isa/instructions';
import { Flag } from '../../isa/registers';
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
    default:
      even = less || (flags & Flag.Zero) !== 0;
  }
  return condition & 1 ? !even : even;
}

const CARRY_AND_OVERFLOW = Flag.Carry | Flag.Overflow;
const ALL_BUT_CARRY = Flag.Arithmetic & ~Flag.Carry;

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
  const bits = mask === -1 ? 32 : 8;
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

/** The new value of an instruction's first operand, `a`. The new flags are left in `aluOut`. */
export function compute(op: Op, size: number, a: number, operand: number, flags: number): number {
  const mask = size === 4 ? -1 : 0xff;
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
      return finish(
        op === Op.Btr ? a & ~(1 << b) : a | (1 << b),
        sign,
        ((a >>> b) & 1) !== 0,
        false,
        flags,
        Flag.Carry,
      );
    case Op.Shl:
    case Op.Shr:
    case Op.Sar:
    case Op.Rol:
    case Op.Ror:
      return b & 31 ? shift(op, a, b & 31, mask, flags) : a;
    default:
      return b;
  }
}

/** The low half of the product. The high half and the flags are left in `aluOut`. */
export function multiply(a: number, b: number, signed: boolean, flags: number): number {
  // Each partial product has at most 48 bits, so doubles hold them exactly.
  const middle = (a >>> 0) * (b >>> 16) + Math.floor(((a >>> 0) * (b & 0xffff)) / 0x10000);
  const unsigned = Math.floor(middle / 0x10000) | 0;
  const high = signed ? (unsigned - (a < 0 ? b : 0) - (b < 0 ? a : 0)) | 0 : unsigned;
  const low = Math.imul(a, b);
  const lost = high !== (signed ? low >> 31 : 0);
  aluOut.high = high;
  return finish(low, 0, lost, lost, flags, CARRY_AND_OVERFLOW);
}

/** The quotient of `high:low`. The remainder is left in `aluOut.high`. */
export function divide(high: number, low: number, operand: number, signed: boolean): number {
  if (operand === 0) throw new Fault(Vector.Divide, 'division by zero');
  const divisor = signed ? operand : operand >>> 0;
  const dividend = (signed ? high : high >>> 0) * 2 ** 32 + (low >>> 0);
  const quotient = Number.isSafeInteger(dividend)
    ? (dividend - (dividend % divisor)) / divisor
    : Number(((BigInt(signed ? high : high >>> 0) << 32n) + BigInt(low >>> 0)) / BigInt(divisor));
  if (quotient !== (signed ? quotient | 0 : quotient >>> 0)) {
    const remedy = signed ? "'cdq'" : "'xor edx, edx'";
    throw new Fault(Vector.Divide, `the quotient of edx:eax does not fit in 32 bits (is ${remedy} missing?)`);
  }
  aluOut.high = (low - Math.imul(quotient, operand)) | 0;
  return quotient | 0;
}
