// DWARF's expressions, as the formulas of an image.

import { type CodeRange, type Formula, OPERATORS, type Operator, type Piece } from '../../isa/debug-info';
import { Cursor } from '../cursor';

/** From an object's own addresses to the image's. Each gives undefined for what was not linked. */
export interface Addresses {
  /** Of a variable or a function. For thread-local data, its distance from the thread's base. */
  value(address: number): number | undefined;
  code(range: CodeRange): CodeRange | undefined;
}

export interface Context {
  readonly addresses: Addresses;
  readonly frameBase?: () => Formula | undefined;
  readonly indexedAddress?: (index: number) => number;
}

// biome-ignore format: a table reads best in rows
const PLAIN: Readonly<Record<number, Operator>> = {
  6: 'load', 18: 'dup', 19: 'drop', 20: 'over', 22: 'swap', 23: 'rotate', 25: 'abs', 26: '&', 27: '/', 28: '-',
  29: '%', 30: '*', 31: 'negate', 32: '~', 33: '|', 34: '+', 36: '<<', 37: '>>>', 38: '>>', 39: '^',
  41: '==', 42: '>=', 43: '>', 44: '<=', 45: '<', 46: '!=', 156: 'frame',
};

const enum Opcode {
  Address = 0x03,
  FirstConstant = 0x08,
  LastConstant = 0x0d,
  Unsigned = 0x10,
  Signed = 0x11,
  AddUnsigned = 0x23,
  Literal = 0x30,
  Register = 0x50,
  FromRegister = 0x70,
  FromFrameBase = 0x91,
  Piece = 0x93,
  LoadSized = 0x94,
  Nothing = 0x96,
  ThreadLocal = 0x9b,
  ImplicitValue = 0x9e,
  StackValue = 0x9f,
  IndexedAddress = 0xa1,
  IndexedConstant = 0xa2,
  GnuThreadLocal = 0xe0,
  GnuUninitialized = 0xf0,
}

const REGISTER_COUNT = 8;

/** The steps for one operation. Undefined if it needs more than a frame can tell, such as a value at entry. */
function stepsOf(
  opcode: number,
  cursor: Cursor,
  { addresses, frameBase, indexedAddress }: Context,
): Formula | undefined {
  const mapped = (address: number | undefined): Formula | undefined => {
    const value = address === undefined ? undefined : addresses.value(address);
    return value === undefined ? undefined : [value];
  };
  const dword = (signed: boolean): number => Number(BigInt.asIntN(32, cursor.leb(signed)));
  if (PLAIN[opcode]) return [PLAIN[opcode]];
  if (opcode >= Opcode.Literal && opcode < Opcode.Register) return [opcode - Opcode.Literal];
  if (opcode >= Opcode.FromRegister && opcode < Opcode.FromRegister + REGISTER_COUNT)
    return [OPERATORS[opcode - Opcode.FromRegister], dword(true), '+'];
  if (opcode >= Opcode.FirstConstant && opcode <= Opcode.LastConstant) {
    const size = 1 << ((opcode - Opcode.FirstConstant) >> 1);
    return [opcode & 1 ? cursor.signed(size) : cursor.unsigned(size) | 0];
  }
  // biome-ignore format: a table reads best with one row a line
  switch (opcode) {
    case Opcode.Address: return mapped(cursor.u32());
    case Opcode.IndexedAddress: return mapped(indexedAddress?.(cursor.uleb()));
    case Opcode.IndexedConstant: return indexedAddress && [indexedAddress(cursor.uleb())];
    case Opcode.Unsigned: case Opcode.Signed: return [dword(opcode === Opcode.Signed)];
    case Opcode.AddUnsigned: return [dword(false), '+'];
    case Opcode.FromFrameBase: return frameBase?.()?.concat(dword(true), '+');
    case Opcode.LoadSized: return ([undefined, ['load1'], ['load2'], undefined, ['load']] as const)[cursor.u8()];
    case Opcode.Nothing: case Opcode.GnuUninitialized: return [];
    default: return undefined;
  }
}

/** Bytes that the compiler knows, a dword at a time. */
export function knownPieces(bytes: Uint8Array): Piece[] {
  const cursor = new Cursor(bytes, 'a constant');
  return Array.from({ length: Math.ceil(bytes.length / 4) }, () => {
    const size = Math.min(4, bytes.length - cursor.at);
    return { kind: 'value', formula: [cursor.signed(size)], size };
  });
}

/** The parts of a variable, as far as they can be understood. */
export function piecesOf(expression: Uint8Array, context: Context): Piece[] {
  const cursor = new Cursor(expression, 'the location of a variable');
  const pieces: Piece[] = [];
  let formula: (number | Operator)[] = [];
  let kind: Piece['kind'] = 'address';
  while (!cursor.done) {
    const opcode = cursor.u8();
    if (opcode === Opcode.Piece) {
      pieces.push({ kind, formula, size: cursor.uleb() });
      [formula, kind] = [[], 'address'];
    } else if (opcode === Opcode.StackValue) kind = 'value';
    else if (opcode >= Opcode.Register && opcode < Opcode.Register + REGISTER_COUNT)
      [formula, kind] = [[OPERATORS[opcode - Opcode.Register]], 'value'];
    else if (opcode === Opcode.ImplicitValue) {
      for (const piece of knownPieces(cursor.take(cursor.uleb()))) pieces.push(piece);
      if (!cursor.done && cursor.u8() === Opcode.Piece) cursor.uleb();
    } else if (opcode === Opcode.ThreadLocal || opcode === Opcode.GnuThreadLocal) {
      const offset = context.addresses.value(Number(formula.pop()));
      if (offset === undefined) return pieces;
      formula.push('thread', offset, '+');
    } else {
      const steps = stepsOf(opcode, cursor, context);
      if (!steps) return pieces;
      formula.push(...steps);
    }
  }
  return formula.length > 0 ? [...pieces, { kind, formula }] : pieces;
}

/** The formula of an expression that gives one dword. */
export function formulaOf(expression: Uint8Array, context: Context): Formula | undefined {
  return piecesOf(expression, context)[0]?.formula;
}
