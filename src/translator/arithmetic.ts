// The instructions of the ALU, as WebAssembly. A byte or a word is moved to the top of a dword, where it
// carries, overflows and has its sign just as a dword does.

import { Use } from '../isa/effects';
import { Op } from '../isa/instructions';
import { Flag, maskOf, Reg } from '../isa/registers';
import { type Argument, type Decoded, Kind } from '../machine/program';
import type { Emitter } from './emitter';
import * as flags from './flags';
import * as w from './wasm';

const MIN = -0x80000000;

const not = (value: w.Code): w.Code => w.xor(value, -1);
const topBit = (value: w.Code): w.Code => w.shr(value, 31);
const raised = (value: w.Code, size: number): w.Code => (size === 4 ? value : w.shl(value, 32 - 8 * size));
const lowered = (value: w.Code, size: number): w.Code => (size === 4 ? value : w.shr(value, 32 - 8 * size));

/** A result, and the way to set its flags once nothing can bail out any more. */
type Outcome = readonly [result: w.Code, known: flags.Known, setFlags: w.Code];

function subtraction(e: Emitter, a: w.Code, b: w.Code): Outcome {
  const result = e.keep(w.sub(a, b));
  return [result, 'comparison', [flags.setResult(result), flags.setOperands(a, b)]];
}

function logic(e: Emitter, value: w.Code): Outcome {
  const result = e.keep(value);
  return [result, 'no-overflow', [flags.setResult(result), flags.setOperands(w.int(0), w.int(0))]];
}

/** `inc` and `dec` keep the carry. Leaving their rare overflow to `step` makes that cheap. */
function count(e: Emitter, a: w.Code, change: number): Outcome {
  const result = e.keep(w.add(a, change));
  if (e.flagsMatter) e.bailIf(w.eq(change > 0 ? result : a, MIN));
  return [
    result,
    'no-overflow',
    [flags.setResult(result), flags.setOperands(w.int(0), flags.carryGiven(e.known))],
  ];
}

function withCarry(e: Emitter, op: Op, a: w.Code, b: w.Code, size: number): Outcome {
  const carry = raised(flags.carryGiven(e.known), size);
  const result = e.keep(op === Op.Adc ? w.add(w.add(a, b), carry) : w.sub(w.sub(a, b), carry));
  // Whether `from - b`, less a borrow, gave `to`.
  const [from, to] = op === Op.Adc ? [result, a] : [a, result];
  const carries = e.keep(topBit(w.or(w.and(not(from), b), w.and(w.or(not(from), b), to))));
  const overflows = topBit(w.and(w.xor(from, b), w.xor(from, to)));
  return [result, 'carry', [flags.setResult(result), flags.setCarryAndOverflow(carries, overflows)]];
}

const SHIFTS = { [Op.Shl]: w.shl, [Op.Shr]: w.shr, [Op.Sar]: w.sar, [Op.Rol]: w.rol, [Op.Ror]: w.ror };

/** A shift by 0 changes no flag. */
function unlessZero(count: Argument, by: w.Code, result: w.Code, setFlags: w.Code): Outcome {
  return count.value & 31
    ? [result, 'carry', setFlags]
    : [result, 'nothing', [w.when(w.and(by, 31)), setFlags, w.END]];
}

function shift(e: Emitter, { op, a: { size }, b: count }: Decoded, raw: w.Code, by: w.Code): Outcome {
  const low = 32 - 8 * size;
  const how = SHIFTS[op as keyof typeof SHIFTS];
  const rotates = op === Op.Rol || op === Op.Ror;
  // A rotation brings in what a copy of the value beside it would.
  const a = rotates && low ? e.keep(w.mul(lowered(raw, size), size === 1 ? 0x01010101 : 0x10001)) : raw;
  const result = e.keep(low ? w.and(how(a, by), maskOf(size) << low) : how(a, by));
  const oneLess = how(a, w.sub(by, 1));
  const lowBit = (value: w.Code): w.Code => w.and(lowered(value, size), 1);
  const [carries, overflows] = {
    [Op.Shl]: [topBit(oneLess), topBit(w.xor(result, oneLess))],
    [Op.Shr]: [lowBit(oneLess), topBit(a)],
    [Op.Sar]: [lowBit(oneLess), w.int(0)],
    [Op.Rol]: [lowBit(result), w.xor(topBit(result), lowBit(result))],
    [Op.Ror]: [topBit(result), topBit(w.xor(result, w.shl(result, 1)))],
  }[op as keyof typeof SHIFTS];
  const setResult = rotates ? [] : flags.setResult(e.parity ? w.sar(result, low) : result);
  return unlessZero(count, by, result, [setResult, flags.setCarryAndOverflow(carries, overflows)]);
}

function shiftDouble(e: Emitter, { op, c }: Decoded, a: w.Code, fill: w.Code): Outcome {
  const by = e.keep(e.read(c));
  const [along, against] = op === Op.Shld ? [w.shl, w.shr] : [w.shr, w.shl];
  // In two shifts, so that a count of 0 brings nothing in.
  const result = e.keep(w.or(along(a, by), against(against(fill, 1), not(by))));
  const oneLess = along(a, w.sub(by, 1));
  const carries = op === Op.Shld ? topBit(oneLess) : w.and(oneLess, 1);
  return unlessZero(c, by, result, [
    flags.setResult(result),
    flags.setCarryAndOverflow(carries, topBit(w.xor(a, result))),
  ]);
}

function countBits(e: Emitter, op: Op, a: w.Code, b: w.Code): Outcome {
  const none = w.isZero(b);
  if (op === Op.Popcnt) {
    const setResult = flags.setZeroAndSign(none, w.int(0), e.parity ? w.int(0) : undefined);
    return [w.ones(b), 'nothing', [setResult, flags.setOperands(w.int(0), w.int(0))]];
  }
  const zeros = e.keep(op === Op.Bsf || op === Op.Tzcnt ? w.trailingZeros(b) : w.leadingZeros(b));
  if (op === Op.Bsf || op === Op.Bsr)
    return [
      w.select(none, a, op === Op.Bsf ? zeros : w.xor(zeros, 31)),
      'nothing',
      flags.setZero(none, e.parity),
    ];
  return [
    zeros,
    'carry',
    [flags.setZero(w.isZero(zeros), e.parity), flags.setCarryAndOverflow(none, flags.overflow)],
  ];
}

function compute(e: Emitter, instruction: Decoded, a: w.Code, operand: w.Code): Outcome {
  const { op } = instruction;
  const { size } = instruction.a;
  const b = raised(operand, size);
  switch (op) {
    case Op.Add:
    case Op.Xadd: {
      const result = e.keep(w.add(a, b));
      return [result, 'nothing', [flags.setResult(result), flags.setOperands(result, b)]];
    }
    case Op.Sub:
    case Op.Cmp:
      return subtraction(e, a, b);
    case Op.Neg:
      return subtraction(e, w.int(0), a);
    case Op.Adc:
    case Op.Sbb:
      return withCarry(e, op, a, b, size);
    case Op.Inc:
    case Op.Dec:
      return count(e, a, (op === Op.Inc ? 1 : -1) << (32 - 8 * size));
    case Op.And:
    case Op.Test:
      return logic(e, w.and(a, b));
    case Op.Or:
      return logic(e, w.or(a, b));
    case Op.Xor:
      return logic(e, w.xor(a, b));
    case Op.Not:
      return [not(a), e.known, []];
    case Op.Shl:
    case Op.Shr:
    case Op.Sar:
    case Op.Rol:
    case Op.Ror:
      return shift(e, instruction, a, operand);
    case Op.Shld:
    case Op.Shrd:
      return shiftDouble(e, instruction, a, b);
    case Op.Bsf:
    case Op.Bsr:
    case Op.Tzcnt:
    case Op.Lzcnt:
    case Op.Popcnt:
      return countBits(e, op, a, b);
    case Op.Bswap:
      return [w.or(w.and(w.rol(a, 8), 0x00ff00ff), w.and(w.ror(a, 8), 0xff00ff00)), e.known, []];
    case Op.Bt:
    case Op.Bts:
    case Op.Btr:
    case Op.Btc: {
      const bit = w.shl(w.int(1), b);
      const setFlags = flags.setCarryAndOverflow(w.and(w.shr(a, b), 1), flags.overflow);
      return [
        op === Op.Btr ? w.and(a, not(bit)) : op === Op.Btc ? w.xor(a, bit) : w.or(a, bit),
        'carry',
        setFlags,
      ];
    }
    case Op.Cmpxchg: {
      const expected = e.keep(raised(e.register(Reg.Eax), size));
      const [, known, setFlags] = subtraction(e, expected, a);
      return [w.select(w.eq(expected, a), b, a), known, setFlags];
    }
    default:
      return [b, e.known, []];
  }
}

/** Every instruction that reads its first operand and may write it back. */
export function emitModify(e: Emitter, instruction: Decoded): void {
  const { op, effects } = instruction;
  const swapped = op === Op.Xchg && instruction.b.kind === Kind.Memory;
  const [a, b] = swapped ? [instruction.b, instruction.a] : [instruction.a, instruction.b];
  const { size } = a;
  const use = effects.uses[0] & Use.Write ? 'modify' : 'read';
  const first = effects.elsewhere
    ? e.memory(w.add(e.addressOf(a), w.shl(w.sar(e.addressOf(b), 5), 2)), use)
    : e.place(a, use);
  const second = e.place(b, 'read');
  const old = e.keep(raised(first.value, size));
  const operand = b.kind === Kind.Register || b.kind === Kind.Memory ? e.keep(second.value) : second.value;
  const [result, known, setFlags] = compute(e, instruction, old, operand);

  if (op === Op.Xchg || op === Op.Xadd) second.write(lowered(old, size));
  if (op === Op.Cmpxchg) e.setRegister(Reg.Eax, lowered(old, size), size);
  if (use === 'modify') first.write(lowered(result, size));
  // The parity is that of the lowest byte.
  const lowers = e.parity && size < 4 && effects.flagsReplaced & Flag.Parity;
  e.setFlags(known, setFlags, lowers ? flags.lowerResult(size) : []);
}

export function emitMultiply(e: Emitter, { op, a, b, c }: Decoded): void {
  const single = b.kind === Kind.None;
  const x = e.keep(single ? e.register(Reg.Eax) : e.read(c.kind === Kind.None ? a : c));
  const y = e.keep(e.read(single ? a : b));
  const widen = op === Op.Imul ? w.wide.signed : w.wide.unsigned;
  const product = w.wide.mul(widen(x), widen(y));
  const low = e.keep(w.mul(x, y));
  e.setRegister(single ? Reg.Eax : a.base, low);
  if (single) e.setRegister(Reg.Edx, w.wide.low(w.wide.shr(product, 32)));
  // Subtracting the least number from 0 both borrows and overflows.
  e.setFlags('nothing', flags.setOperands(w.int(0), w.shl(w.wide.ne(product, widen(low)), 31)));
}

export function emitDivide(e: Emitter, { op, a }: Decoded): void {
  const divisor = e.keep(e.read(a));
  const low = e.keep(e.register(Reg.Eax));
  const high = e.register(Reg.Edx);
  const quotient = e.temporary();
  if (op === Op.Idiv) {
    // The usual case: `cdq` came first, and the divisor is neither 0 nor -1.
    e.bailIf(w.or(w.ne(high, w.sar(low, 31)), w.below(w.add(divisor, 1), 2)));
    e.emit(w.set(quotient, w.divSigned(low, divisor)));
  } else {
    e.bailIf(w.notBelow(high, divisor));
    const dividend = w.wide.or(w.wide.shl(w.wide.unsigned(high), 32), w.wide.unsigned(low));
    e.emit(w.when(high), w.set(quotient, w.wide.low(w.wide.divUnsigned(dividend, w.wide.unsigned(divisor)))));
    e.emit(w.ELSE, w.set(quotient, w.divUnsigned(low, divisor)), w.END);
  }
  e.setRegister(Reg.Eax, w.get(quotient));
  e.setRegister(Reg.Edx, w.sub(low, w.mul(w.get(quotient), divisor)));
}
