// The tree of entries in .debug_info, for DWARF 2 to 5.

import { Cursor } from '../cursor';
import { isRelative, type ObjectFile, writeField } from '../object';

/** The attributes that are read. */
export const enum At {
  Location = 0x02,
  Name = 0x03,
  ByteSize = 0x0b,
  BitOffset = 0x0c,
  BitSize = 0x0d,
  Lines = 0x10,
  LowPc = 0x11,
  HighPc = 0x12,
  Language = 0x13,
  Directory = 0x1b,
  ConstValue = 0x1c,
  Producer = 0x25,
  UpperBound = 0x2f,
  AbstractOrigin = 0x31,
  Count = 0x37,
  MemberLocation = 0x38,
  DeclFile = 0x3a,
  Declaration = 0x3c,
  Encoding = 0x3e,
  FrameBase = 0x40,
  Specification = 0x47,
  Type = 0x49,
  Ranges = 0x55,
  CallFile = 0x58,
  CallLine = 0x59,
  DataBitOffset = 0x6b,
  StringsBase = 0x72,
  AddressesBase = 0x73,
  RangesBase = 0x74,
  LocationsBase = 0x8c,
}

export type Value =
  /** An `index` is that of a list, and an `address` is an object address. */
  | {
      readonly form: 'number' | 'address' | 'reference' | 'index' | 'string index' | 'address index';
      readonly value: number;
    }
  | { readonly form: 'wide'; readonly value: bigint }
  | { readonly form: 'string'; readonly value: string }
  | { readonly form: 'block'; readonly value: Uint8Array };

/** Gives a cursor at an offset in the section of that name. */
export type Sections = (name: string, at?: number) => Cursor;

/** An object's sections, with the object addresses filled in. One that is absent is empty. */
export function sectionsOf(object: ObjectFile): Sections {
  const relocated = new Map<string, Uint8Array>();
  const relocate = (name: string): Uint8Array => {
    const section = object.sections.find((each) => each.name === name && each.group === undefined);
    const bytes = new Uint8Array(section?.bytes ?? []);
    for (const { offset, type, symbol, addend } of section?.relocations ?? []) {
      const target = symbol.defined ? (symbol.section?.address ?? 0) + symbol.value + addend : 0;
      writeField(bytes, offset, type, target - (isRelative(type) ? offset : 0));
    }
    relocated.set(name, bytes);
    return bytes;
  };
  return (name, at) => new Cursor(relocated.get(name) ?? relocate(name), `its section ${name}`, at);
}

/** Reads the value of an attribute. `start` is the offset of its unit. */
export function readValue(cursor: Cursor, form: number, sections: Sections, start = 0): Value {
  const block = (length: number): Value => ({ form: 'block', value: cursor.take(length) });
  const string = (from: Cursor): Value => ({ form: 'string', value: from.string() });
  // biome-ignore format: a table reads best with one row a line
  switch (form) {
    case 0x01: return { form: 'address', value: cursor.u32() };
    case 0x03: return block(cursor.u16());
    case 0x04: return block(cursor.u32());
    case 0x05: return { form: 'number', value: cursor.u16() };
    case 0x06: case 0x17: return { form: 'number', value: cursor.u32() };
    case 0x07: case 0x20: return { form: 'wide', value: BigInt(cursor.u32()) | (BigInt(cursor.u32()) << 32n) };
    case 0x08: return string(cursor);
    case 0x09: case 0x18: return block(cursor.uleb());
    case 0x0a: return block(cursor.u8());
    case 0x0b: case 0x0c: return { form: 'number', value: cursor.u8() };
    case 0x0d: case 0x0f: return { form: 'wide', value: cursor.leb(form === 0x0d) };
    case 0x0e: return string(sections('.debug_str', cursor.u32()));
    case 0x10: return { form: 'reference', value: cursor.u32() };
    case 0x11: case 0x12: case 0x13: case 0x14: return { form: 'reference', value: start + cursor.unsigned(1 << (form - 0x11)) };
    case 0x15: return { form: 'reference', value: start + cursor.uleb() };
    case 0x19: return { form: 'number', value: 1 };
    case 0x1a: return { form: 'string index', value: cursor.uleb() };
    case 0x1b: return { form: 'address index', value: cursor.uleb() };
    case 0x1e: return block(16);
    case 0x1f: return string(sections('.debug_line_str', cursor.u32()));
    case 0x22: case 0x23: return { form: 'index', value: cursor.uleb() };
    case 0x25: case 0x26: case 0x27: case 0x28: return { form: 'string index', value: cursor.unsigned(form - 0x24) };
    case 0x29: case 0x2a: case 0x2b: case 0x2c: return { form: 'address index', value: cursor.unsigned(form - 0x28) };
    default: return cursor.fail(`has a value of the unknown form ${form}`);
  }
}

/** Moves past a unit of any section, and gives its version and a cursor for what follows that. */
export function openUnit(section: Cursor): { version: number; body: Cursor } {
  const body = section.part(section.u32());
  const version = body.u16();
  if (version < 2 || version > 5) body.fail(`has version ${version}, and smplab reads 2 to 5`);
  return { version, body };
}

/** How far to follow entries that only complete another. */
const MAX_ORIGINS = 8;
const MAX_NESTING = 500;

export class Entry {
  readonly values = new Map<At, Value>();
  readonly children: Entry[] = [];
  /** The entry of the compiled file. */
  readonly root: Entry;

  constructor(
    readonly tag: number,
    readonly unit: {
      readonly version: number;
      readonly sections: Sections;
      readonly all: Map<number, Entry>;
    },
    root: Entry | undefined,
  ) {
    this.root = root ?? this;
  }

  /** The entry that it is an instance or the definition of. */
  origin(): Entry | undefined {
    const found = this.values.get(At.AbstractOrigin) ?? this.values.get(At.Specification);
    return found?.form === 'reference' ? this.unit.all.get(found.value) : undefined;
  }

  /** Its own value, or else that of its origin. */
  inherited(at: At, hops = MAX_ORIGINS): Value | undefined {
    return this.values.get(at) ?? (hops > 0 ? this.origin()?.inherited(at, hops - 1) : undefined);
  }

  number(at: At): number | undefined {
    const found = this.values.get(at);
    if (found?.form === 'address index') return this.indexedAddress(found.value);
    return found && ['number', 'wide', 'address'].includes(found.form) ? Number(found.value) : undefined;
  }

  /** Empty if it has none. */
  text(at: At): string {
    const found = this.inherited(at);
    if (found?.form !== 'string index') return found?.form === 'string' ? found.value : '';
    const { sections } = this.unit;
    return sections(
      '.debug_str',
      sections('.debug_str_offsets', this.base(At.StringsBase) + 4 * found.value).u32(),
    ).string();
  }

  type(): Entry | undefined {
    const found = this.inherited(At.Type);
    return found?.form === 'reference' ? this.unit.all.get(found.value) : undefined;
  }

  /** Where its unit's part of a table starts. */
  base(at: At): number {
    const found = this.root.values.get(at);
    return found?.form === 'number' ? found.value : 0;
  }

  indexedAddress(index: number): number {
    return this.unit.sections('.debug_addr', this.base(At.AddressesBase) + 4 * index).u32();
  }
}

interface Abbreviation {
  readonly tag: number;
  readonly hasChildren: boolean;
  readonly fields: { at: At; form: number; implicit?: Value }[];
}

const INDIRECT = 0x16;
const IMPLICIT = 0x21;

function readAbbreviations(cursor: Cursor): Map<number, Abbreviation> {
  const table = new Map<number, Abbreviation>();
  for (let code = cursor.uleb(); code; code = cursor.done ? 0 : cursor.uleb()) {
    const abbreviation: Abbreviation = { tag: cursor.uleb(), hasChildren: cursor.u8() !== 0, fields: [] };
    for (let at = cursor.uleb(), form = cursor.uleb(); at || form; at = cursor.uleb(), form = cursor.uleb()) {
      const implicit: Value | undefined =
        form === IMPLICIT ? { form: 'wide', value: cursor.leb(true) } : undefined;
      abbreviation.fields.push({ at, form, implicit });
    }
    table.set(code, abbreviation);
  }
  return table;
}

/** The root entry of each compiled file. */
export function readEntries(sections: Sections): Entry[] {
  const roots: Entry[] = [];
  const all = new Map<number, Entry>();
  for (const section = sections('.debug_info'); !section.done; ) {
    const start = section.at;
    const { version, body } = openUnit(section);
    // Version 5 also has units that hold one type, or that stand for another file.
    if (version === 5 && body.u8() !== 1) continue;
    const [addressSize, table] = version === 5 ? [body.u8(), body.u32()] : [body.u32(), body.u8()].reverse();
    if (addressSize !== 4) body.fail('is not for 32-bit addresses');
    const abbreviations = readAbbreviations(sections('.debug_abbrev', table));
    const unit = { version, sections, all };
    const open: Entry[] = [];
    do {
      const offset = body.at;
      const code = body.uleb();
      if (code === 0) {
        open.pop();
        continue;
      }
      const { tag, hasChildren, fields } =
        abbreviations.get(code) ?? body.fail('has an entry of no known shape');
      const entry = new Entry(tag, unit, open[0]);
      for (const { at, form, implicit } of fields)
        entry.values.set(
          at,
          implicit ?? readValue(body, form === INDIRECT ? body.uleb() : form, sections, start),
        );
      all.set(offset, entry);
      (open.at(-1)?.children ?? roots).push(entry);
      if (hasChildren && open.push(entry) > MAX_NESTING) body.fail('nests too deeply');
    } while (open.length > 0 && !body.done);
  }
  return roots;
}
