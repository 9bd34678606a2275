// What a compiler said of a C program: its types, scopes, variables and frames, at the image's own addresses.

/** An index into `DebugInfo.types`. Type 0 is `void`. */
export type TypeId = number;

export interface Member {
  /** Empty for an unnamed struct or union, whose own members C lets one reach directly. */
  readonly name: string;
  readonly type: TypeId;
  /** In bytes. */
  readonly offset: number;
  /** For a bit field: its width, and its lowest bit (0 to 7) in the byte at `offset`. */
  readonly bits?: { readonly first: number; readonly count: number };
}

export interface Aggregate {
  readonly kind: 'struct' | 'union';
  /** The tag, or empty. */
  readonly name: string;
  readonly size: number;
  readonly members: readonly Member[];
  /** Declared in a header of the package, as `pthread_mutex_t` is: names do not go inside it. */
  readonly library: boolean;
}

export type CType =
  | { readonly kind: 'void' }
  | {
      readonly kind: 'integer' | 'char' | 'bool' | 'float';
      readonly name: string;
      readonly size: number;
      readonly signed: boolean;
    }
  | {
      readonly kind: 'enum';
      readonly name: string;
      readonly size: number;
      readonly signed: boolean;
      readonly values: readonly { readonly name: string; readonly value: number }[];
    }
  | Aggregate
  /** `length` is 0 if it is not known. */
  | { readonly kind: 'array'; readonly of: TypeId; readonly length: number }
  /** `of` is what it returns. */
  | { readonly kind: 'function'; readonly of: TypeId; readonly parameters: readonly TypeId[] }
  | { readonly kind: 'typedef'; readonly of: TypeId; readonly name: string }
  | { readonly kind: 'pointer' | 'const' | 'volatile' | 'atomic'; readonly of: TypeId };

// biome-ignore format: the operators read best in their groups
export const OPERATORS = [
  // These push a register, the frame's address (esp before the call), or the base of the thread's own data.
  'eax', 'ecx', 'edx', 'ebx', 'esp', 'ebp', 'esi', 'edi', 'frame', 'thread',
  'load', 'load1', 'load2', 'negate', 'abs', '~',
  '+', '-', '*', '/', '%', '&', '|', '^', '<<', '>>', '>>>', '==', '!=', '<', '<=', '>', '>=',
  'dup', 'drop', 'swap', 'over', 'rotate',
] as const;

export type Operator = (typeof OPERATORS)[number];

/** Works out a dword, in postfix order: `['ebp', -12, '+']`. A number pushes itself. */
export type Formula = readonly (number | Operator)[];

/** Part of a variable: its address, its value, or with an empty formula a part that is not kept. */
export interface Piece {
  readonly kind: 'address' | 'value';
  readonly formula: Formula;
  /** In bytes. Absent if this is the whole variable. */
  readonly size?: number;
}

/** Code from `start` up to, but not including, `end`. */
export interface CodeRange {
  readonly start: number;
  readonly end: number;
}

export interface Location {
  /** Absent if it holds everywhere. */
  readonly during?: CodeRange;
  readonly pieces: readonly Piece[];
}

export interface Variable {
  readonly name: string;
  readonly type: TypeId;
  readonly parameter: boolean;
  /** Where none holds, the compiler has optimized it out. */
  readonly locations: readonly Location[];
}

/** A compiled file holds functions, and these hold blocks and the bodies of inlined calls. */
export interface Scope {
  readonly kind: 'file' | 'function' | 'inlined' | 'block';
  /** Of the file or the function. Empty for a block. */
  readonly name: string;
  /** The index of an earlier scope. Absent for a file. */
  readonly parent?: number;
  readonly ranges: readonly CodeRange[];
  /** In the order of their declarations. Those of a file are its globals and statics. */
  readonly variables: readonly Variable[];
  /** What a function returns. */
  readonly returns?: TypeId;
  /** Of a function: the first instruction after its prologue, where a breakpoint on it belongs. */
  readonly body?: number;
  /** Of an inlined call: the line that made it. */
  readonly call?: { readonly file: number; readonly line: number };
}

/** How to find the caller while in some code. The return address lies just below the frame's address. */
export interface Unwinding extends CodeRange {
  readonly frame: Formula;
  /** The address at which each of the caller's registers is saved. */
  readonly saved: readonly { readonly register: number; readonly at: Formula }[];
}

export interface DebugInfo {
  /** As they name themselves: `GNU C17 12.2.0 -Og`. Empty if there is only foreign assembly. */
  readonly compilers: readonly string[];
  readonly types: readonly CType[];
  readonly scopes: readonly Scope[];
  /** In address order. */
  readonly unwinding: readonly Unwinding[];
}

const MAX_TYPE_DEPTH = 200;

/** Whether every chain of `parts` ends, soon enough for a recursive reader. */
function chainsEnd(types: readonly CType[], parts: (type: CType) => readonly TypeId[]): boolean {
  const depths = new Map<TypeId, number>();
  const depthOf = (id: TypeId, room: number): number => {
    if (!types[id] || room === 0) return Infinity;
    let depth = depths.get(id);
    if (depth !== undefined) return depth;
    depths.set(id, Infinity);
    depth = parts(types[id]).reduce((most, part) => Math.max(most, 1 + depthOf(part, room - 1)), 0);
    depths.set(id, depth);
    return depth;
  };
  return types.every((_, id) => depthOf(id, MAX_TYPE_DEPTH) < MAX_TYPE_DEPTH);
}

/** No type names a missing one, is spelled in terms of itself, or contains itself. */
export function typesAreSound(types: readonly CType[]): boolean {
  const spelledWith = (type: CType): readonly TypeId[] =>
    type.kind === 'function' ? [type.of, ...type.parameters] : 'of' in type ? [type.of] : [];
  const contains = (type: CType): readonly TypeId[] =>
    'members' in type ? type.members.map((m) => m.type) : type.kind === 'pointer' ? [] : spelledWith(type);
  return types[0]?.kind === 'void' && chainsEnd(types, spelledWith) && chainsEnd(types, contains);
}
