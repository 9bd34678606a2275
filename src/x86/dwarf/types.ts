// The entries that describe types, as the types of an image.

import type { CType, Member, TypeId } from '../../isa/debug-info';
import { Cursor, Damaged } from '../cursor';
import { At, type Entry } from './entries';

const enum Tag {
  Array = 0x01,
  Enum = 0x04,
  Parameter = 0x05,
  Member = 0x0d,
  Struct = 0x13,
  Function = 0x15,
  Typedef = 0x16,
  Union = 0x17,
  Subrange = 0x21,
  Base = 0x24,
  Restrict = 0x37,
}

const WRAPPERS: Readonly<Record<number, 'pointer' | 'const' | 'volatile' | 'atomic'>> = {
  15: 'pointer',
  38: 'const',
  53: 'volatile',
  71: 'atomic',
};

/** By `At.Encoding`. Any other is an unsigned integer. */
const ENCODINGS: Readonly<Record<number, readonly ['integer' | 'char' | 'bool' | 'float', signed: boolean]>> =
  {
    2: ['bool', false],
    3: ['float', true],
    4: ['float', true],
    5: ['integer', true],
    6: ['char', true],
    8: ['char', false],
  };

const MAX_BITS = 128;

function natural(value: number | undefined, most = 2 ** 32): number {
  if (value !== undefined && !(value >= 0 && value <= most))
    throw new Damaged('a type has a size that cannot be');
  return value ?? 0;
}

const childrenOf = (entry: Entry, tag: Tag): Entry[] => entry.children.filter((child) => child.tag === tag);

function lengthOf(subrange: Entry | undefined): number {
  // An array of no elements may have the upper bound -1, in any width.
  const length = subrange?.number(At.Count) ?? (subrange?.number(At.UpperBound) ?? -1) + 1;
  return length < 2 ** 32 ? natural(length) : 0;
}

export class TypeReader {
  private readonly ids = new Map<Entry, TypeId>();
  private readonly waiting: Entry[] = [];

  /** It adds to `types`, which the objects of a program share. */
  constructor(
    private readonly types: CType[],
    private readonly isLibrary: (entry: Entry) => boolean,
  ) {}

  /** The type that the entry has. It is complete only after `finish`. */
  typeOf(owner: Entry): TypeId {
    const named = owner.type();
    return this.idOf(named?.tag === Tag.Restrict ? named.type() : named);
  }

  /** Keeps a type that no variable may have, since a cast or a constant in an expression may name it. */
  offer(entry: Entry): void {
    if ([Tag.Enum, Tag.Struct, Tag.Union, Tag.Typedef].includes(entry.tag)) this.idOf(entry);
  }

  /** Types refer to each other in long chains and circles, so they wait in a list and are not read recursively. */
  finish(): void {
    for (let entry = this.waiting.pop(); entry; entry = this.waiting.pop())
      this.types[this.idOf(entry)] = this.read(entry);
  }

  private idOf(entry: Entry | undefined): TypeId {
    if (!entry) return 0;
    if (!this.ids.has(entry)) {
      this.ids.set(entry, this.types.push({ kind: 'void' }) - 1);
      this.waiting.push(entry);
    }
    return this.ids.get(entry) as TypeId;
  }

  private read(entry: Entry): CType {
    const name = entry.text(At.Name);
    const size = natural(entry.number(At.ByteSize));
    const of = this.typeOf(entry);
    switch (entry.tag) {
      case Tag.Base: {
        const [kind, signed] = ENCODINGS[entry.number(At.Encoding) ?? 0] ?? ['integer', false];
        return { kind, name, size, signed };
      }
      case Tag.Enum: {
        const values = entry.children.map((each) => ({
          name: each.text(At.Name),
          value: each.number(At.ConstValue) ?? 0,
        }));
        return { kind: 'enum', name, size, signed: values.some(({ value }) => value < 0), values };
      }
      case Tag.Struct:
      case Tag.Union: {
        const members = childrenOf(entry, Tag.Member).map((member) => this.readMember(member));
        return {
          kind: entry.tag === Tag.Struct ? 'struct' : 'union',
          name,
          size,
          members,
          library: this.isLibrary(entry),
        };
      }
      case Tag.Array: {
        const [outer, ...inner] = childrenOf(entry, Tag.Subrange);
        const element = inner.reduceRight(
          (of, range) => this.types.push({ kind: 'array', of, length: lengthOf(range) }) - 1,
          of,
        );
        return { kind: 'array', of: element, length: lengthOf(outer) };
      }
      case Tag.Function:
        return {
          kind: 'function',
          of,
          parameters: childrenOf(entry, Tag.Parameter).map((each) => this.typeOf(each)),
        };
      case Tag.Typedef:
        return { kind: 'typedef', of, name };
      default:
        return WRAPPERS[entry.tag] ? { kind: WRAPPERS[entry.tag], of } : { kind: 'void' };
    }
  }

  private readMember(entry: Entry): Member {
    const location = entry.values.get(At.MemberLocation);
    // Version 2 gives the offset as an expression: one opcode that adds, and then the number.
    const offset = natural(
      location?.form === 'block'
        ? new Cursor(location.value, 'the offset of a member', 1).uleb()
        : entry.number(At.MemberLocation),
    );
    const member = { name: entry.text(At.Name), type: this.typeOf(entry), offset };
    const count = natural(entry.number(At.BitSize), MAX_BITS);
    if (count === 0) return member;
    // The older way counts from the highest bit of the unit that holds the field, and may go below 0.
    const above = entry.values.get(At.BitOffset);
    const fromTop =
      above?.form === 'wide' ? Number(BigInt.asIntN(32, above.value)) : (entry.number(At.BitOffset) ?? 0);
    const unit = entry.number(At.ByteSize) ?? 4;
    const bit = natural(entry.number(At.DataBitOffset) ?? 8 * (offset + unit) - fromTop - count);
    return { ...member, offset: Math.floor(bit / 8), bits: { first: bit % 8, count } };
  }
}
