// The interpreter's loop: runs common instructions until it meets anything that needs `step`.

import { CODE_START } from '../isa/image';
import { Op } from '../isa/instructions';
import { Flag, Reg } from '../isa/registers';
import { aluOut, compute, multiply } from './alu';
import type { Engine } from './engine';
import { Cpu, Page } from './layout';
import { Direct } from './memory';
import { Field, Micro, microOpsOf, packFlags } from './micro-ops';
import type { State } from './state';

function logicFlags(result: number): number {
  return (result === 0 ? Flag.Zero : 0) | ((result >>> 24) & Flag.Sign);
}

function addFlags(a: number, b: number, sum: number): number {
  const carry = ((a & b) | ((a | b) & ~sum)) >>> 31;
  return logicFlags(sum) | carry | ((((a ^ sum) & (b ^ sum)) >>> 20) & Flag.Overflow);
}

function subtractFlags(a: number, b: number, difference: number): number {
  const borrow = ((~a & b) | ((~a | b) & difference)) >>> 31;
  return logicFlags(difference) | borrow | ((((a ^ b) & (a ^ difference)) >>> 20) & Flag.Overflow);
}

function addressAt(code: Int32Array, at: number, words: Int32Array, r: number): number {
  const scaled = Math.imul(words[r + code[at + Field.Index]], code[at + Field.Scale]);
  return (words[r + code[at + Field.Base]] + scaled + code[at + Field.Displacement]) | 0;
}

function valueAt(code: Int32Array, at: number, words: Int32Array, r: number): number {
  return (words[r + code[at + Field.Source]] + code[at + Field.Constant]) | 0;
}

function allows(direct: Uint8Array, ram: number, address: number, bit: number): boolean {
  return address >= 0 && address < ram && (direct[address >> Page.ByteShift] & bit) !== 0;
}

export class Interpreter implements Engine {
  private code: Int32Array;

  constructor(private readonly state: State) {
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

  // One long, repetitive switch over local variables: that is what the host compiles well.
  run(cpu: number, limit: number, directly: boolean): number {
    const { code, state } = this;
    const { words, bytes, direct } = state.memory;
    const { ordinals, firstUser } = state.program;
    const ram = state.config.ram | 0;
    const r = state.record(cpu) | 0;
    const modes = words[r + Cpu.Flags] & ~Flag.Arithmetic;
    const user = (modes & Flag.User) !== 0;
    const readBit = directly ? (user ? Direct.UserRead : Direct.Read) : 0;
    const writeBit = readBit << 1;
    const lowest = user ? firstUser : 0;
    const first = state.program.ordinalAt(words[r + Cpu.Pc]);
    if (first < lowest || code[first * Field.Size + Field.Micro] === Micro.Other) return 0;

    let flags = words[r + Cpu.Flags] & Flag.Arithmetic;
    let at = (first * Field.Size) | 0;
    let left = limit | 0;
    loop: for (; left > 0; left = (left - 1) | 0) {
      const target = code[at + Field.Target];
      switch (code[at + Field.Micro]) {
        case Micro.Nop:
          break;
        case Micro.Move:
          words[r + target] = valueAt(code, at, words, r);
          break;
        case Micro.Lea:
          words[r + target] = addressAt(code, at, words, r);
          break;
        case Micro.Load: {
          const address = addressAt(code, at, words, r);
          if (address & 3 || !allows(direct, ram, address, readBit)) break loop;
          words[r + target] = words[address >> 2];
          break;
        }
        case Micro.LoadByte: {
          const address = addressAt(code, at, words, r);
          if (!allows(direct, ram, address, readBit)) break loop;
          words[r + target] = bytes[address];
          break;
        }
        case Micro.Store: {
          const address = addressAt(code, at, words, r);
          if (address & 3 || !allows(direct, ram, address, writeBit)) break loop;
          words[address >> 2] = valueAt(code, at, words, r);
          break;
        }
        case Micro.StoreByte: {
          const address = addressAt(code, at, words, r);
          if (!allows(direct, ram, address, writeBit)) break loop;
          bytes[address] = valueAt(code, at, words, r);
          break;
        }
        case Micro.Add: {
          const a = words[r + target];
          const b = valueAt(code, at, words, r);
          words[r + target] = a + b;
          flags = addFlags(a, b, (a + b) | 0);
          break;
        }
        case Micro.Sub: {
          const a = words[r + target];
          const b = valueAt(code, at, words, r);
          words[r + target] = a - b;
          flags = subtractFlags(a, b, (a - b) | 0);
          break;
        }
        case Micro.Cmp: {
          const a = words[r + target];
          const b = valueAt(code, at, words, r);
          flags = subtractFlags(a, b, (a - b) | 0);
          break;
        }
        case Micro.And: {
          const result = words[r + target] & valueAt(code, at, words, r);
          words[r + target] = result;
          flags = logicFlags(result);
          break;
        }
        case Micro.Or: {
          const result = words[r + target] | valueAt(code, at, words, r);
          words[r + target] = result;
          flags = logicFlags(result);
          break;
        }
        case Micro.Xor: {
          const result = words[r + target] ^ valueAt(code, at, words, r);
          words[r + target] = result;
          flags = logicFlags(result);
          break;
        }
        case Micro.Test:
          flags = logicFlags(words[r + target] & valueAt(code, at, words, r));
          break;
        case Micro.Inc: {
          const result = (words[r + target] + 1) | 0;
          words[r + target] = result;
          flags = (flags & Flag.Carry) | logicFlags(result) | (result === -0x80000000 ? Flag.Overflow : 0);
          break;
        }
        case Micro.Dec: {
          const result = (words[r + target] - 1) | 0;
          words[r + target] = result;
          flags = (flags & Flag.Carry) | logicFlags(result) | (result === 0x7fffffff ? Flag.Overflow : 0);
          break;
        }
        case Micro.Compute:
          words[r + target] = compute(
            code[at + Field.Base],
            4,
            words[r + target],
            valueAt(code, at, words, r),
            flags,
          );
          flags = aluOut.flags | 0;
          break;
        case Micro.ComputeLoaded: {
          const address = addressAt(code, at, words, r);
          if (address & 3 || !allows(direct, ram, address, readBit)) break loop;
          const op = code[at + Field.Constant];
          const result = compute(op, 4, words[r + target], words[address >> 2], flags);
          if (op !== Op.Cmp) words[r + target] = result;
          flags = aluOut.flags | 0;
          break;
        }
        case Micro.Multiply:
          words[r + target] = multiply(words[r + target], valueAt(code, at, words, r), true, flags);
          flags = aluOut.flags | 0;
          break;
        case Micro.CmpMemory: {
          const address = addressAt(code, at, words, r);
          if (address & 3 || !allows(direct, ram, address, readBit)) break loop;
          const a = words[address >> 2];
          const b = valueAt(code, at, words, r);
          flags = subtractFlags(a, b, (a - b) | 0);
          break;
        }
        case Micro.CmpMemoryByte: {
          const address = addressAt(code, at, words, r);
          if (!allows(direct, ram, address, readBit)) break loop;
          const a = bytes[address] << 24;
          const b = valueAt(code, at, words, r) << 24;
          flags = subtractFlags(a, b, (a - b) | 0);
          break;
        }
        case Micro.Push: {
          const esp = (words[r + Reg.Esp] - 4) | 0;
          if (esp < words[r + Cpu.StackLow] || esp & 3 || !allows(direct, ram, esp, writeBit)) break loop;
          words[esp >> 2] = valueAt(code, at, words, r);
          words[r + Reg.Esp] = esp;
          break;
        }
        case Micro.Pop: {
          const esp = words[r + Reg.Esp];
          if (esp & 3 || !allows(direct, ram, esp, readBit)) break loop;
          words[r + target] = words[esp >> 2];
          words[r + Reg.Esp] = esp + 4;
          break;
        }
        case Micro.Jump:
          at = target;
          continue;
        case Micro.Branch:
          if (((code[at + Field.Constant] >> packFlags(flags)) & 1) === 0) break;
          at = target;
          continue;
        case Micro.Call: {
          const esp = (words[r + Reg.Esp] - 4) | 0;
          if (esp < words[r + Cpu.StackLow] || esp & 3 || !allows(direct, ram, esp, writeBit)) break loop;
          words[esp >> 2] = code[at + Field.Constant];
          words[r + Reg.Esp] = esp;
          at = target;
          continue;
        }
        case Micro.Ret: {
          const esp = words[r + Reg.Esp];
          if (esp & 3 || !allows(direct, ram, esp, readBit)) break loop;
          const offset = (words[esp >> 2] - CODE_START) | 0;
          if (offset & 3 || offset < 0 || offset >> 2 >= ordinals.length || ordinals[offset >> 2] < lowest)
            break loop;
          words[r + Reg.Esp] = esp + 4;
          at = Math.imul(ordinals[offset >> 2], Field.Size);
          continue;
        }
        default:
          break loop;
      }
      at = (at + Field.Size) | 0;
    }
    words[r + Cpu.Pc] = code[at + Field.Address];
    words[r + Cpu.Flags] = modes | flags;
    return limit - left;
  }
}
