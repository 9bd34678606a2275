// An object file as plain values.

import { lastAtOrBelow } from '../language/symbols';

export interface Section {
  readonly name: string;
  /** `thread` is the template of thread-local data. `about` is not loaded: debug information, and the like. */
  kind: 'code' | 'data' | 'thread' | 'about';
  readonly size: number;
  readonly alignment: number;
  /** Empty if it is all zeros. */
  readonly bytes: Uint8Array;
  /** Where it would lie if its object were alone. Debug information is read in these "object addresses". */
  readonly address: number;
  readonly relocations: Relocation[];
  /** In the order of their values. */
  readonly symbols: ElfSymbol[];
  /** Those of them that are functions with a size, without their aliases. */
  functions: readonly ElfSymbol[];
  /** Of the COMDAT groups with one name, only the first is linked. */
  group?: string;
}

export interface ElfSymbol {
  readonly name: string;
  readonly kind: 'label' | 'object' | 'function' | 'section' | 'file';
  /** A common symbol has a section to itself. */
  readonly binding: 'local' | 'global' | 'weak' | 'common';
  readonly defined: boolean;
  /** Absent if the value is a plain number. */
  readonly section?: Section;
  readonly value: number;
  readonly size: number;
}

/** The i386 ABI's numbers. */
export const enum Fix {
  Absolute = 1,
  Relative = 2,
  /** The address of a dword that holds the symbol's address. */
  Slot = 3,
  Call = 4,
  FromTable = 9,
  /** The distance from a place in the code to the global offset table. */
  ToTable = 10,
  ThreadSlot = 15,
  ThreadSlotFromTable = 16,
  Thread = 17,
  ThreadDynamic = 18,
  ThreadModule = 19,
  Absolute16 = 20,
  Relative16 = 21,
  Absolute8 = 22,
  Relative8 = 23,
  ThreadInModule = 32,
  ThreadNegated = 34,
  RelaxableSlot = 43,
}

/** A field that is to hold a value made from a symbol. */
export interface Relocation {
  readonly offset: number;
  readonly type: Fix;
  readonly symbol: ElfSymbol;
  readonly addend: number;
}

export interface ObjectFile {
  /** As the user knows it: `lock.o`, or `lock.c` if it was made on the way. */
  readonly name: string;
  readonly sections: readonly Section[];
  readonly symbols: readonly ElfSymbol[];
}

export const isRelative = (type: Fix): boolean =>
  type === Fix.Relative || type === Fix.Call || type === Fix.Relative16 || type === Fix.Relative8;

export const isSlot = (type: Fix): boolean =>
  type === Fix.Slot ||
  type === Fix.RelaxableSlot ||
  type === Fix.ThreadSlot ||
  type === Fix.ThreadSlotFromTable;

export const isThreadLocal = (type: Fix): boolean =>
  (type >= Fix.ThreadSlot && type <= Fix.ThreadModule) ||
  type === Fix.ThreadInModule ||
  type === Fix.ThreadNegated;

/** In bytes. Undefined if the type is none of `Fix`. */
export function fieldSize(type: Fix): number | undefined {
  if (type === Fix.Absolute16 || type === Fix.Relative16) return 2;
  if (type === Fix.Absolute8 || type === Fix.Relative8) return 1;
  const plain = type === Fix.Absolute || type === Fix.FromTable || type === Fix.ToTable;
  return plain || isRelative(type) || isSlot(type) || isThreadLocal(type) ? 4 : undefined;
}

export function writeField(bytes: Uint8Array, at: number, type: Fix, value: number): void {
  for (let i = 0; i < (fieldSize(type) ?? 0); i++) bytes[at + i] = value >> (8 * i);
}

/** A nameless symbol for the start of a section. */
export function startOf(section: Section): ElfSymbol {
  return { name: '', kind: 'section', binding: 'local', defined: true, section, value: 0, size: 0 };
}

/** The function whose bytes include the offset. Compilers give functions a size; people seldom do. */
export function functionAt({ functions }: Section, offset: number): ElfSymbol | undefined {
  const found = functions[lastAtOrBelow(functions, offset, ({ value }) => value)];
  return found && offset < found.value + found.size ? found : undefined;
}

/** The function, or else the last label, that a byte belongs to. */
export function ownerAt(section: Section, offset: number): ElfSymbol | undefined {
  const isOwner = ({ name, value }: ElfSymbol): boolean => value <= offset && !name.startsWith('.');
  return functionAt(section, offset) ?? section.symbols.findLast(isOwner);
}

/** `total`, `table+8`. */
export function nameOf({ symbol, addend }: Relocation): string {
  const { name, section } = symbol;
  const label = name || !section ? undefined : section.symbols.findLast(({ value }) => value <= addend);
  const rest = addend - (label?.value ?? 0);
  return `${name || label?.name || section?.name || 0}${rest > 0 ? '+' : ''}${rest || ''}`;
}
