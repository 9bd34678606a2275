// What symbols and relocations come to, once the segments have addresses.
//
// The global offset table is said to be at address 0. Distances from it are then plain addresses, and
// position-independent code needs no care beyond the one relocation that finds the table.

import type { Linkage } from '../../assembler/linkage';
import type { Image } from '../../isa/image';
import { lastAtOrBelow } from '../../language/symbols';
import type { Addresses } from '../dwarf/expressions';
import type { Reference } from '../lifting/decode';
import {
  type ElfSymbol,
  Fix,
  functionAt,
  isRelative,
  isSlot,
  isThreadLocal,
  type Relocation,
  type Section,
  startOf,
} from '../object';
import type { Layout, Place } from './layout';
import type { ForeignProgram } from './program';
import type { Unit } from './unit';

export const TABLE_NAME = '_GLOBAL_OFFSET_TABLE_';

/** A label between data and code has one address on x86, but two here. Its name tells which is meant. */
const END_OF_DATA = /(top|end|limit)$|^(top|end)_/i;

/** Where `symbol + addend` is, for one use of it. Undefined if its section is not linked. */
export function placeOf(
  program: ForeignProgram,
  layout: Layout,
  symbol: ElfSymbol,
  addend: number,
  use: Reference['use'],
): Place | undefined {
  const section = symbol.section as Section;
  const offset = symbol.value + addend;
  const code = program.codes.get(section);
  const asData = layout.byteAt(section, offset);
  if (!code || use === 'memory') return asData;
  const { instructions } = code;
  if (use === 'branch') return instructions.has(offset) ? layout.codeAt(section, offset) : asData;
  if (program.arithmetic.labels.get(code)?.has(offset)) return asData;
  // A vector's entry is the address of a handler plus a flag.
  const inside = program.isInInstruction(section, offset) && !instructions.has(offset);
  if (
    instructions.has(offset - 1) &&
    (inside || functionAt(section, offset)?.value === offset - 1 || (addend === 1 && symbol.name))
  ) {
    const handler = layout.codeAt(section, offset - 1);
    return { ...handler, offset: handler.offset + 1 };
  }
  const endsData = ({ name, value }: ElfSymbol): boolean => value === offset && END_OF_DATA.test(name);
  const afterData =
    offset > 0 && !program.isInInstruction(section, offset - 1) && !functionAt(section, offset);
  if (afterData && (symbol.name ? [symbol] : section.symbols).some(endsData)) return asData;
  return instructions.has(offset) ? layout.codeAt(section, offset) : asData;
}

export class Resolution {
  constructor(
    readonly program: ForeignProgram,
    readonly layout: Layout,
    private readonly image: Image,
    private readonly linkage: Linkage,
    /** The weak and common names that a source of ours defines too, and so takes. */
    private readonly overridden: ReadonlySet<string>,
  ) {}

  readonly locate = ({ segment, offset }: Place): number => this.image[segment].start + offset;

  /** Whether this very symbol is what its name means. */
  stands(symbol: ElfSymbol): boolean {
    return (
      this.program.globals.meaning(symbol) === symbol &&
      (symbol.binding === 'local' || !this.overridden.has(symbol.name))
    );
  }

  /** Undefined if nothing defines the symbol. */
  addressOf(named: ElfSymbol, addend: number, use: Reference['use']): number | undefined {
    const symbol = this.program.globals.meaning(named);
    if (!symbol || !this.stands(symbol)) {
      const own = this.layout.names.get(named.name);
      const value = typeof own === 'number' ? own : this.linkage.valueOf(named.name);
      return value === undefined ? undefined : value + addend;
    }
    if (!symbol.section) return symbol.value + addend;
    const place = placeOf(this.program, this.layout, symbol, addend, use);
    return place ? this.locate(place) : 0;
  }

  /** What a field of a section holds. */
  valueOf(section: Section, relocation: Relocation, use: Reference['use']): number {
    const { type, offset, addend, symbol } = relocation;
    const { layout, locate } = this;
    if (isSlot(type)) return locate(layout.slots.get(section)?.get(offset) as Place) + addend;
    if (type === Fix.ThreadModule) return 0;
    if (type === Fix.ToTable) {
      const anchor = offset - addend;
      return this.program.isInInstruction(section, anchor) ? -locate(layout.codeAt(section, anchor)) : 0;
    }
    // A distance that is not a jump's own is reckoned among the copies.
    if (isRelative(type))
      return (
        (this.addressOf(symbol, addend, 'memory') ?? 0) - locate(layout.byteAt(section, offset) as Place)
      );
    return (type === Fix.ThreadNegated ? -1 : 1) * this.target(relocation, use);
  }

  /** The address that a relocation names, or for a thread's variable its distance from the thread's base. */
  target({ type, symbol, addend }: Relocation, use: Reference['use']): number {
    const address = this.addressOf(symbol, isSlot(type) ? 0 : addend, use) ?? 0;
    return isThreadLocal(type) ? address - this.threadBase() : address;
  }

  /** For reading an object's debug information. */
  addressesIn({ object }: Unit): Addresses {
    const sections = object.sections.filter(({ address }) => address > 0);
    const sectionAt = (address: number): Section | undefined => {
      const section = sections[lastAtOrBelow(sections, address, (each) => each.address)];
      return section && address <= section.address + section.size ? section : undefined;
    };
    return {
      value: (address) => {
        const section = sectionAt(address);
        if (!section) return undefined;
        const offset = address - section.address;
        const named = section.symbols[lastAtOrBelow(section.symbols, offset, ({ value }) => value)];
        const replaced = named?.value === offset && !this.stands(named);
        const place = replaced
          ? undefined
          : placeOf(this.program, this.layout, startOf(section), offset, 'value');
        const value = replaced ? this.addressOf(named, 0, 'value') : place && this.locate(place);
        return value !== undefined && section.kind === 'thread' ? value - this.threadBase() : value;
      },
      code: (range) => {
        const section = sectionAt(range.start);
        if (!section || !this.layout.lifted.has(section) || range.end <= range.start) return undefined;
        const [start, end] = [range.start, range.end].map((address) =>
          this.locate(this.layout.codeAt(section, address - section.address)),
        );
        return start < end ? { start, end } : undefined;
      },
    };
  }

  private threadBase(): number {
    return this.locate({ segment: 'data', offset: this.layout.threadEnd });
  }
}
