// Just enough of WebAssembly's binary format. Code is a tree of bytes: `add(get(0), int(1))` is its operands
// followed by its opcode. Branches name their targets, and `moduleOf` turns the names into depths.

/** Any object will do: only its identity matters. */
export type Label = object;

type Marker =
  | { readonly kind: 'open'; readonly label: Label }
  | { readonly kind: 'close' }
  | { readonly kind: 'depth'; readonly label: Label }
  | { readonly kind: 'sized'; readonly code: Code };

export type Code = number | Marker | readonly Code[];

export const enum Type {
  I32 = 0x7f,
  I64 = 0x7e,
  None = 0x40,
}

function unsigned(value: number): Code {
  return value < 0x80 ? value : [(value & 0x7f) | 0x80, unsigned(value >>> 7)];
}

function signed(value: number): Code {
  return value >= -0x40 && value < 0x40 ? value & 0x7f : [(value & 0x7f) | 0x80, signed(value >> 7)];
}

const unary =
  (opcode: number) =>
  (a: Code): Code => [a, opcode];

/** As a second operand, a number stands for that constant. */
const binary =
  (opcode: number, constant: (value: number) => Code) =>
  (a: Code, b: Code): Code => [a, typeof b === 'number' ? constant(b) : b, opcode];

export const int = (value: number): Code => [0x41, signed(value | 0)];
const long = (value: number): Code => [0x42, signed(value)];
export const get = (local: number): Code => [0x20, unsigned(local)];
export const set = (local: number, value: Code): Code => [value, 0x21, unsigned(local)];
export const select = (condition: Code, yes: Code, no: Code): Code => [yes, no, condition, 0x1b];

export const isZero = unary(0x45);
export const leadingZeros = unary(0x67);
export const trailingZeros = unary(0x68);
export const ones = unary(0x69);
export const eq = binary(0x46, int);
export const ne = binary(0x47, int);
export const less = binary(0x48, int);
export const below = binary(0x49, int);
export const greater = binary(0x4a, int);
export const above = binary(0x4b, int);
export const atMost = binary(0x4c, int);
export const notAbove = binary(0x4d, int);
export const atLeast = binary(0x4e, int);
export const notBelow = binary(0x4f, int);
export const add = binary(0x6a, int);
export const sub = binary(0x6b, int);
export const mul = binary(0x6c, int);
export const divSigned = binary(0x6d, int);
export const divUnsigned = binary(0x6e, int);
export const and = binary(0x71, int);
export const or = binary(0x72, int);
export const xor = binary(0x73, int);
export const shl = binary(0x74, int);
export const sar = binary(0x75, int);
export const shr = binary(0x76, int);
export const rol = binary(0x77, int);
export const ror = binary(0x78, int);

/** Operations on 64 bits, and the ways there and back. */
export const wide = {
  ne: binary(0x52, long),
  less: binary(0x53, long),
  mul: binary(0x7e, long),
  divUnsigned: binary(0x80, long),
  or: binary(0x84, long),
  shl: binary(0x86, long),
  shr: binary(0x88, long),
  low: unary(0xa7),
  signed: unary(0xac),
  unsigned: unary(0xad),
};

/** A dword, or less zero-extended, at `address + offset`. */
export function load(address: Code, offset = 0, size = 4): Code {
  return [address, size === 4 ? 0x28 : size === 2 ? 0x2f : 0x2d, 0, unsigned(offset)];
}

export function store(address: Code, offset: number, value: Code, size = 4): Code {
  return [address, value, size === 4 ? 0x36 : size === 2 ? 0x3b : 0x3a, 0, unsigned(offset)];
}

const depth = (label: Label): Code => ({ kind: 'depth', label });

/** A branch to a block goes to its `END`; one to a loop, to its start. */
export const block = (label: Label): Code => [0x02, Type.None, { kind: 'open', label }];
export const loop = (label: Label): Code => [0x03, Type.None, { kind: 'open', label }];
export const when = (condition: Code): Code => [condition, 0x04, Type.None, { kind: 'open', label: {} }];
export const ELSE: Code = 0x05;
export const END: Code = [0x0b, { kind: 'close' }];
export const branch = (label: Label): Code => [0x0c, depth(label)];
export const branchIf = (condition: Code, label: Label): Code => [condition, 0x0d, depth(label)];
export const give = (value: Code): Code => [value, 0x0f];
export const call = (imported: number, ...args: Code[]): Code => [args, 0x10, imported];

export function branchTable(index: Code, labels: readonly Label[], otherwise: Label): Code {
  return [index, 0x0e, unsigned(labels.length), labels.map(depth), depth(otherwise)];
}

const isList = (code: Code): code is readonly Code[] => Array.isArray(code);

function flatten(code: Code): number[] {
  const bytes: number[] = [];
  const levels = new Map<Label, number>();
  let level = 0;
  const visit = (part: Code): void => {
    if (typeof part === 'number') bytes.push(part);
    else if (isList(part)) for (let i = 0; i < part.length; i++) visit(part[i]);
    else if (part.kind === 'open') levels.set(part.label, ++level);
    else if (part.kind === 'close') level--;
    else if (part.kind === 'depth') visit(unsigned(level - (levels.get(part.label) as number)));
    else {
      // A number may be padded to five bytes, so the length can be filled in afterwards.
      const start = bytes.push(0x80, 0x80, 0x80, 0x80, 0);
      visit(part.code);
      for (let i = 0; i < 4; i++) bytes[start - 5 + i] |= ((bytes.length - start) >> (7 * i)) & 0x7f;
    }
  };
  visit(code);
  return bytes;
}

const list = (items: readonly Code[]): Code => [unsigned(items.length), items];
const name = (text: string): Code => list(Array.from(text, (letter) => letter.charCodeAt(0)));
const sized = (code: Code): Code => ({ kind: 'sized', code });

/** Every function here takes some dwords and returns one. */
export interface ModuleParts {
  /** The names of imported functions, with how many parameters each has. */
  readonly imports: readonly (readonly [name: string, parameters: number])[];
  readonly sharedMemory: boolean;
  readonly parameters: number;
  readonly locals: readonly Type[];
  readonly body: Code;
}

/** A module that imports `host.memory` and some functions of `host`, and exports one function, `run`. */
export function moduleOf({
  imports,
  sharedMemory,
  parameters,
  locals,
  body,
}: ModuleParts): Uint8Array<ArrayBuffer> {
  const signature = (count: number): Code => [0x60, list(Array(count).fill(Type.I32)), list([Type.I32])];
  const section = (id: number, items: readonly Code[]): Code => [id, sized(list(items))];
  const run = imports.length;
  const limits = [sharedMemory ? 0x03 : 0x01, 0, unsigned(0x10000)];
  const memory = [name('host'), name('memory'), 0x02, limits];
  return new Uint8Array(
    flatten([
      [0x00, 0x61, 0x73, 0x6d, 1, 0, 0, 0],
      section(1, [...imports.map(([, count]) => signature(count)), signature(parameters)]),
      section(2, [memory, ...imports.map(([each], type) => [name('host'), name(each), 0x00, type])]),
      section(3, [run]),
      section(7, [[name('run'), 0x00, run]]),
      section(10, [sized([list(locals.map((type) => [1, type])), body, 0x0b])]),
    ]),
  );
}
