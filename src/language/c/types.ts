// The types that a C expression can name or make: the program's own, the basic ones, and pointers to any.

import type { CType, TypeId } from '../../isa/debug-info';
import type { Image } from '../../isa/image';
import { bareType, sizeOfType, typeName } from '../c-types';

export const BASIC_WORDS = ['void', 'char', 'short', 'int', 'long', 'signed', 'unsigned', '_Bool'];
export const QUALIFIERS = ['const', 'volatile', '_Atomic'];
export const TAGS = ['struct', 'union', 'enum'];

const INTEGER_NAMES: Record<number, string> = { 1: 'char', 2: 'short', 4: 'int', 8: 'long long' };

export class TypeTable {
  /** It starts as the program's, and grows. */
  readonly all: CType[];
  private readonly made = new Map<string, TypeId>();

  constructor(own: readonly CType[]) {
    this.all = [...own];
  }

  bare(id: TypeId): CType {
    return bareType(this.all, id);
  }

  size(id: TypeId): number {
    return sizeOfType(this.all, id);
  }

  name(id: TypeId): string {
    return typeName(this.all, id);
  }

  isSigned(id: TypeId): boolean {
    const type = this.bare(id);
    return 'signed' in type && type.signed;
  }

  /** Whether its value is one whole number. */
  isScalar(id: TypeId): boolean {
    return ['integer', 'char', 'bool', 'enum', 'pointer'].includes(this.bare(id).kind);
  }

  make(type: CType): TypeId {
    const key = JSON.stringify(type);
    const id = this.made.get(key) ?? this.all.push(type) - 1;
    this.made.set(key, id);
    return id;
  }

  integer(size = 4, signed = true): TypeId {
    const name = (signed ? '' : 'unsigned ') + INTEGER_NAMES[size];
    return this.make({ kind: size === 1 ? 'char' : 'integer', name, size, signed });
  }

  pointerTo(of: TypeId): TypeId {
    return this.make({ kind: 'pointer', of });
  }

  /** The type that these of `BASIC_WORDS` spell. */
  basic(words: readonly string[]): TypeId {
    if (words.includes('void')) return 0;
    if (words.includes('_Bool')) return this.make({ kind: 'bool', name: '_Bool', size: 1, signed: false });
    const longs = words.filter((word) => word === 'long').length;
    const size = words.includes('char') ? 1 : words.includes('short') ? 2 : longs > 1 ? 8 : 4;
    return this.integer(size, !words.includes('unsigned'));
  }

  /** A typedef, or with one of `TAGS` a struct, a union or an enum. One that is complete is preferred. */
  named(name: string, tag = 'typedef'): TypeId | undefined {
    const ids = this.all.flatMap((type, id) =>
      type.kind === tag && 'name' in type && type.name === name ? id : [],
    );
    const [, unsigned, bits] = (tag === 'typedef' && /^(u?)int(8|16|32|64)_t$/.exec(name)) || [];
    const standard = bits ? this.integer(Number(bits) / 8, !unsigned) : undefined;
    return ids.find((id) => this.size(id) > 0) ?? ids[0] ?? standard;
  }

  /** The same struct with its members, if this file only declared it and another defines it. */
  completed(id: TypeId): TypeId {
    const type = this.bare(id);
    return 'members' in type && type.size === 0 && type.name ? (this.named(type.name, type.kind) ?? id) : id;
  }

  enumerator(name: string): { type: TypeId; value: number } | undefined {
    for (const [id, type] of this.all.entries()) {
      const found = type.kind === 'enum' && type.values.find((each) => each.name === name);
      if (found) return { type: id, value: found.value };
    }
    return undefined;
  }

  /** The value as the type holds it. */
  wrap(id: TypeId): (value: bigint) => bigint {
    if (this.bare(id).kind === 'bool') return (value) => (value === 0n ? 0n : 1n);
    const bits = 8 * this.size(id);
    return this.isSigned(id) ? (value) => BigInt.asIntN(bits, value) : (value) => BigInt.asUintN(bits, value);
  }

  /** The type in which C computes with operands of these integer types. */
  common(...ids: readonly TypeId[]): TypeId {
    const size = Math.max(4, ...ids.map((id) => this.size(id)));
    return this.integer(size, !ids.some((id) => this.size(id) === size && !this.isSigned(id)));
  }
}

const tables = new WeakMap<Image, TypeTable>();

export function typeTable(image: Image): TypeTable {
  const table = tables.get(image) ?? new TypeTable(image.debug?.types ?? [{ kind: 'void' }]);
  tables.set(image, table);
  return table;
}
