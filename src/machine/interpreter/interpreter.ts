// The interpreter's loop: runs common instructions until it meets anything that needs `step`.
//
// Flags are lazy. ZF is set if `zero` is 0, SF if `sign` is negative, and PF is the parity of `sign`; CF and OF are
// those of the subtraction `minuend - subtrahend`. An addition fits that too: `a + b` carries and overflows exactly
// when `sum - b` does.

import { CODE_START } from '../../isa/image';
import { RELATIONS } from '../../isa/instructions';
import { Flag, Reg } from '../../isa/registers';
import { holds, parityOf } from '../cpu/alu';
import { pendingFor } from '../cpu/lines';
import { related } from '../cpu/testing';
import { Cpu, Page } from '../layout';
import type { Ledger } from '../ledger/ledger';
import type { Journal } from '../memory/journal';
import { Direct } from '../memory/memory';
import type { State } from '../state';
import type { Engine } from './engine';
import { Field, Micro, microOpsOf, Shape } from './micro-ops';

const enum Int {
  Min = -0x80000000,
  Max = 0x7fffffff,
}

function signFor(flags: number): number {
  return ((flags & Flag.Sign) << 24) | (~flags & Flag.Parity);
}

// With a carry and an overflow that are each 0 or 1, these two make a subtraction that has just those flags.
function minuendFor(carry: number, overflow: number): number {
  return overflow ? (Int.Min - carry) | 0 : 1;
}

function subtrahendFor(carry: number): number {
  return 1 - 2 * carry;
}

/** Negative if the subtraction overflows. */
function overflowOf(minuend: number, subtrahend: number): number {
  return (minuend ^ subtrahend) & (minuend ^ (minuend - subtrahend));
}

function packFlags(zero: number, sign: number, minuend: number, subtrahend: number): number {
  return (
    (zero === 0 ? Flag.Zero : 0) |
    ((sign >> 31) & Flag.Sign) |
    parityOf(sign) |
    (minuend >>> 0 < subtrahend >>> 0 ? Flag.Carry : 0) |
    ((overflowOf(minuend, subtrahend) >> 31) & Flag.Overflow)
  );
}

export class Interpreter implements Engine {
  private code: Int32Array;

  /** `journal` is for TSO. */
  constructor(
    private readonly state: State,
    private readonly ledger: Ledger,
    private readonly journal: Journal | undefined,
  ) {
    this.code = microOpsOf(state.program);
  }

  setBreakpoints(addresses: ReadonlySet<number>): void {
    const { program } = this.state;
    this.code = microOpsOf(program).slice();
    for (const address of addresses) {
      const ordinal = program.ordinalAt(address);
      if (ordinal >= 0) this.code[ordinal * Field.Size + Field.Micro] = Micro.Other;
    }
  }

  // One long, repetitive function over local variables: that is what the host compiles well.
  run(cpu: number, limit: number, directly: boolean): number {
    const { code, state } = this;
    const { journal } = this;
    const { words, bytes, direct } = state.memory;
    const { ordinals, firstUser, flags: kept } = state.program;
    const r = state.record(cpu) | 0;
    const flags = words[r + Cpu.Flags];
    const lowest = flags & Flag.User ? firstUser : 0;
    const first = state.program.ordinalAt(words[r + Cpu.Pc]);
    if (first < lowest || code[first * Field.Size + Field.Micro] === Micro.Other) return 0;
    const pages = state.config.ram >> Page.ByteShift;
    const readBit = directly ? (flags & Flag.User ? Direct.UserRead : Direct.Read) : 0;
    const writeBit = readBit << 1;

    let zero = ~flags & Flag.Zero;
    let sign = signFor(flags);
    let minuend = minuendFor(flags & Flag.Carry, flags & Flag.Overflow);
    let subtrahend = subtrahendFor(flags & Flag.Carry);
    let at = (first * Field.Size) | 0;
    let left = limit | 0;
    loop: for (; left > 0; left = (left - 1) | 0, at = (at + Field.Size) | 0) {
      const shape = code[at + Field.Shape];
      const target = (r + code[at + Field.Target]) | 0;
      let a = words[target];
      let b = (words[r + code[at + Field.Source]] + code[at + Field.Constant]) | 0;
      let address = 0;
      let lower = 0;
      if (shape === Shape.Stack) {
        const micro = code[at + Field.Micro];
        const esp = micro === Micro.Add ? (a + b) | 0 : micro === Micro.Sub ? (a - b) | 0 : b;
        if (esp < words[r + Cpu.StackLow] || esp > words[r + Cpu.StackHigh]) break;
      } else if (shape !== Shape.Plain) {
        if (shape !== Shape.Narrow) {
          const scaled = Math.imul(words[r + code[at + Field.Index]], code[at + Field.Scale]);
          address = (words[r + code[at + Field.Base]] + scaled + code[at + Field.Displacement]) | 0;
          const page = address >>> Page.ByteShift;
          if (page >= pages || (direct[page] & (shape < Shape.Written ? readBit : writeBit)) === 0) break;
          if ((shape === Shape.WrittenLater && left < 2) || address & (code[at + Field.Detail] - 1)) break;
          if (shape === Shape.Second) b = words[address >> 2] >> (address << 3);
          else a = words[address >> 2] >> (address << 3);
        }
        const raise = code[at + Field.Raise];
        if (raise !== 0) {
          a <<= raise;
          b <<= raise;
          lower = code[at + Field.Lower];
        }
      }

      // A case that ends with `break` has a result for the first operand.
      switch (code[at + Field.Micro]) {
        case Micro.Nop:
          continue;
        case Micro.Move:
          a = b;
          break;
        case Micro.MoveUnsigned:
          a = (b >>> code[at + Field.Raise]) | 0;
          break;
        case Micro.MoveSigned:
          a = b >> code[at + Field.Raise];
          break;
        case Micro.MoveIf:
          if (holds(code[at + Field.Extra], packFlags(zero, sign, minuend, subtrahend))) a = b;
          break;
        case Micro.SetIf:
          a = holds(code[at + Field.Extra], packFlags(zero, sign, minuend, subtrahend)) ? 1 << 24 : 0;
          break;
        case Micro.Lea: {
          const scaled = Math.imul(words[r + code[at + Field.Index]], code[at + Field.Scale]);
          a = (b + scaled) | 0;
          break;
        }
        case Micro.Add:
          a = zero = sign = minuend = (a + b) | 0;
          subtrahend = b;
          break;
        case Micro.Sub:
          minuend = a;
          subtrahend = b;
          a = zero = sign = (a - b) | 0;
          break;
        case Micro.Adc:
        case Micro.Sbb: {
          const carry = minuend >>> 0 < subtrahend >>> 0 ? 1 : 0;
          if (carry && (b === -1 || b === Int.Max)) break loop;
          const adds = code[at + Field.Micro] === Micro.Adc;
          subtrahend = (b + carry) | 0;
          minuend = adds ? (a + subtrahend) | 0 : a;
          a = zero = sign = adds ? minuend : (a - subtrahend) | 0;
          break;
        }
        case Micro.Neg:
          minuend = 0;
          subtrahend = a;
          a = zero = sign = (0 - a) | 0;
          break;
        case Micro.Cmp:
          minuend = a;
          subtrahend = b;
          zero = sign = (a - b) | 0;
          continue;
        case Micro.And:
          a = zero = sign = a & b;
          subtrahend = 0;
          break;
        case Micro.Or:
          a = zero = sign = a | b;
          subtrahend = 0;
          break;
        case Micro.Xor:
          a = zero = sign = a ^ b;
          subtrahend = 0;
          break;
        case Micro.Not:
          a = ~a;
          break;
        case Micro.Test:
          zero = sign = a & b;
          subtrahend = 0;
          continue;
        case Micro.Inc:
          if (a === Int.Max) break loop;
          a = zero = sign = (a + 1) | 0;
          subtrahend = minuend >>> 0 < subtrahend >>> 0 ? 1 : 0;
          minuend = 0;
          break;
        case Micro.Dec:
          if (a === Int.Min) break loop;
          a = zero = sign = (a - 1) | 0;
          subtrahend = minuend >>> 0 < subtrahend >>> 0 ? 1 : 0;
          minuend = 0;
          break;
        case Micro.Shl:
          if ((b & 31) === 0) break;
          // The last of the shifts adds a number to itself.
          subtrahend = a << (b - 1);
          a = zero = sign = minuend = subtrahend << 1;
          break;
        case Micro.Shr:
        case Micro.Sar: {
          if ((b & 31) === 0) break;
          const signed = code[at + Field.Micro] === Micro.Sar;
          const carry = (a >> (b - 1)) & 1;
          minuend = minuendFor(carry, signed ? 0 : a >>> 31);
          subtrahend = subtrahendFor(carry);
          a = zero = sign = signed ? a >> b : (a >>> b) | 0;
          break;
        }
        case Micro.Rol:
        case Micro.Ror: {
          if ((b & 31) === 0) break;
          const leftward = code[at + Field.Micro] === Micro.Rol;
          a = leftward ? (a << b) | (a >>> (32 - b)) : (a >>> b) | (a << (32 - b));
          const carry = leftward ? a & 1 : a >>> 31;
          minuend = minuendFor(carry, (a >>> 31) ^ (leftward ? carry : (a >>> 30) & 1));
          subtrahend = subtrahendFor(carry);
          break;
        }
        case Micro.Cdq:
          words[r + Reg.Edx] = words[r + Reg.Eax] >> 31;
          continue;
        case Micro.Multiply:
        case Micro.MultiplyBy: {
          if (code[at + Field.Micro] === Micro.MultiplyBy) a = code[at + Field.Extra];
          const product = Math.imul(a, b);
          minuend = 0;
          subtrahend = a * b === product ? 0 : Int.Min;
          a = product;
          break;
        }
        case Micro.Exchange:
          words[r + code[at + Field.Source]] = a;
          a = b;
          break;
        case Micro.ExchangeAdd:
          words[r + code[at + Field.Source]] = a;
          a = zero = sign = minuend = (a + b) | 0;
          subtrahend = b;
          break;
        case Micro.CompareExchange:
          minuend = words[r + Reg.Eax];
          subtrahend = words[r + Reg.Eax] = a;
          zero = sign = (minuend - a) | 0;
          if (zero === 0) a = b;
          break;
        case Micro.Cpuid:
          a = cpu | 0;
          break;
        case Micro.Cli:
          words[r + Cpu.Flags] &= ~Flag.Interrupts;
          continue;
        case Micro.Assert:
          if (!related(RELATIONS[code[at + Field.Extra]], a, b)) break loop;
          continue;
        case Micro.Probe:
          if (state.observers.probe) break loop;
          words[r + Cpu.Pc] = code[at + Field.Address];
          b = (b + Math.imul(words[r + code[at + Field.Index]], code[at + Field.Scale])) | 0;
          if (!this.ledger.noteUnlessFinal(cpu, code[at + Field.Extra], b, undefined)) break loop;
          continue;

        case Micro.Push:
        case Micro.Pushf:
        case Micro.Call: {
          const esp = (words[r + Reg.Esp] - 4) | 0;
          const page = esp >>> Page.ByteShift;
          if (esp < words[r + Cpu.StackLow] || esp & 3 || page >= pages || !(direct[page] & writeBit))
            break loop;
          words[r + Reg.Esp] = esp;
          journal?.note(esp, 4);
          const micro = code[at + Field.Micro];
          if (micro === Micro.Push) words[esp >> 2] = b;
          else if (micro === Micro.Call) {
            words[esp >> 2] = code[at + Field.Detail];
            at = b;
          } else
            words[esp >> 2] =
              (words[r + Cpu.Flags] & ~Flag.Arithmetic) | (packFlags(zero, sign, minuend, subtrahend) & kept);
          continue;
        }
        case Micro.Pop:
        case Micro.Popf: {
          const esp = words[r + Reg.Esp];
          const page = esp >>> Page.ByteShift;
          if (esp & 3 || page >= pages || !(direct[page] & readBit)) break loop;
          a = words[esp >> 2];
          const isPopf = code[at + Field.Micro] === Micro.Popf;
          // Letting an interrupt in is for `step`.
          if (isPopf && a & Flag.Interrupts && pendingFor(state, cpu)) break loop;
          words[r + Reg.Esp] = esp + 4;
          if (!isPopf) break;
          words[r + Cpu.Flags] = a & kept & ~Flag.User;
          zero = ~a & Flag.Zero;
          sign = signFor(a);
          minuend = minuendFor(a & Flag.Carry, a & Flag.Overflow);
          subtrahend = subtrahendFor(a & Flag.Carry);
          continue;
        }
        case Micro.Leave:
          if (address + 4 < words[r + Cpu.StackLow] || address + 4 > words[r + Cpu.StackHigh]) break loop;
          words[r + Reg.Esp] = address + 4;
          a = b;
          break;
        case Micro.Ret: {
          const esp = words[r + Reg.Esp];
          const page = esp >>> Page.ByteShift;
          if (esp & 3 || page >= pages || !(direct[page] & readBit)) break loop;
          const slot = (words[esp >> 2] - CODE_START) >>> 2;
          if (words[esp >> 2] & 3 || slot >= ordinals.length || ordinals[slot] < lowest) break loop;
          words[r + Reg.Esp] = esp + 4;
          at = Math.imul(ordinals[slot] - 1, Field.Size);
          continue;
        }
        case Micro.Jump:
          at = b;
          continue;
        case Micro.IfEqual:
          if ((zero === 0 ? 1 : 0) !== code[at + Field.Detail]) at = b;
          continue;
        case Micro.IfBelow:
          if ((minuend >>> 0 < subtrahend >>> 0 ? 1 : 0) !== code[at + Field.Detail]) at = b;
          continue;
        case Micro.IfBelowOrEqual:
          if ((zero === 0 || minuend >>> 0 < subtrahend >>> 0 ? 1 : 0) !== code[at + Field.Detail]) at = b;
          continue;
        case Micro.IfSign:
          if (sign >>> 31 !== code[at + Field.Detail]) at = b;
          continue;
        case Micro.IfLess:
          if ((sign ^ overflowOf(minuend, subtrahend)) >>> 31 !== code[at + Field.Detail]) at = b;
          continue;
        case Micro.IfLessOrEqual:
          if ((zero === 0 ? 1 : (sign ^ overflowOf(minuend, subtrahend)) >>> 31) !== code[at + Field.Detail])
            at = b;
          continue;
        default:
          break loop;
      }

      if (shape < Shape.Written)
        words[target] = lower === 0 ? a : (words[target] & (-1 << (32 - lower))) | (a >>> lower);
      else {
        if (shape === Shape.WrittenLater) left = (left - 1) | 0;
        if (journal) {
          if (code[at + Field.Locked]) journal.fence();
          else journal.note(address, code[at + Field.Detail]);
        }
        if (lower === 0) words[address >> 2] = a;
        else {
          bytes[address] = a >>> lower;
          if (lower === 16) bytes[address + 1] = a >>> 24;
        }
      }
    }
    words[r + Cpu.Pc] = code[at + Field.Address];
    words[r + Cpu.Flags] =
      (words[r + Cpu.Flags] & ~Flag.Arithmetic) | (packFlags(zero, sign, minuend, subtrahend) & kept);
    return limit - left;
  }
}
