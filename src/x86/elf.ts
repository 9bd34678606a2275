// Reads a 32-bit relocatable ELF object for x86: its sections, symbols and relocations.

import { inflateSync } from 'fflate';
import { MAX_IMAGE_BYTES } from '../assembler/limits';
import { SEGMENT_ALIGNMENT } from '../isa/image';
import { UserError } from '../isa/user-error';
import { Cursor, Damaged } from './cursor';
import { type ElfSymbol, fieldSize, type ObjectFile, type Section } from './object';

const enum Type {
  Program = 1,
  Symbols = 2,
  RelocationsWithAddends = 4,
  Note = 7,
  Zeros = 8,
  Relocations = 9,
  Group = 17,
}

const enum Flag {
  Allocated = 0x2,
  Executable = 0x4,
  ThreadLocal = 0x400,
  Compressed = 0x800,
}

const enum Index {
  Undefined = 0,
  Absolute = 0xfff1,
  Common = 0xfff2,
}

const HEADER_FIELDS = [
  'name',
  'type',
  'flags',
  'address',
  'offset',
  'size',
  'link',
  'info',
  'alignment',
  'stride',
] as const;
type Header = Record<(typeof HEADER_FIELDS)[number], number>;

const I386 = 3;
const THREAD_SYMBOL = 6;
const INDIRECT_FUNCTION = 10;
const SYMBOL_BYTES = 16;
const SYMBOL_KINDS = ['label', 'object', 'function', 'section', 'file', 'object', 'object'] as const;
/** Sections that speak of the program, and are no part of it. */
const ABOUT = /^\.(z?debug|eh_frame|comment|note|stab|gnu[._](?!linkonce)|llvm|GCC\.)/;
const OTHER_FORMATS = [
  ['!<arch>\n', 'an archive'],
  ['BC\xc0\xde', "LLVM's bitcode (from -flto)"],
  ['\xce\xfa\xed\xfe', 'a Mach-O object'],
  ['\xcf\xfa\xed\xfe', 'a 64-bit Mach-O object'],
  ['\x4c\x01', 'a COFF object'],
  ['\x64\x86', 'a 64-bit COFF object'],
];
const NO_BYTES = new Uint8Array(0);

export function isObjectFile(bytes: Uint8Array): boolean {
  return String.fromCharCode(...bytes.subarray(0, 4)) === '\x7fELF';
}

function readHeaders(bytes: Uint8Array): { headers: Header[]; names: number } {
  const start = String.fromCharCode(...bytes.subarray(0, 8));
  const [, other] = OTHER_FORMATS.find(([magic]) => start.startsWith(magic)) ?? [];
  if (other) throw new UserError(`this is ${other}, and smplab takes ELF objects for i386`);
  if (!isObjectFile(bytes)) throw new Damaged('it does not start as an ELF file');
  const file = new Cursor(bytes, 'its header', 4);
  const [wordSize, byteOrder] = file.take(12);
  const [type, machine] = [file.u16(), file.u16()];
  if (wordSize === 2)
    throw new UserError(
      "this is a 64-bit object, and smplab runs 32-bit code: build it with 'cc -m32 -c', 'as --32' or 'nasm -f elf32'",
    );
  if (wordSize !== 1) file.fail('gives no word size');
  if (byteOrder !== 1 || machine !== I386) throw new UserError('this object is not for x86 (i386)');
  if (type === 2 || type === 3)
    throw new UserError(
      "this program or library is already linked: give its sources, or objects made with '-c'",
    );
  if (type !== 1) file.fail('gives no known kind of file');
  file.skip(12);
  const table = new Cursor(bytes, 'its table of sections', file.u32());
  file.skip(12);
  const headers = Array.from(
    { length: file.u16() },
    () => Object.fromEntries(HEADER_FIELDS.map((field) => [field, table.u32()])) as Header,
  );
  return { headers, names: file.u16() };
}

function inflated(bytes: Uint8Array, name: string): Uint8Array {
  const cursor = new Cursor(bytes, `its section ${name}`);
  const [method, size] = [cursor.u32(), cursor.u32()];
  if (method !== 1)
    throw new UserError(`its section ${name} is not compressed with zlib: build it with -gz=none`);
  if (size > MAX_IMAGE_BYTES) cursor.fail('is too large');
  // The rest of the header, and zlib's own.
  cursor.skip(6);
  try {
    return inflateSync(bytes.subarray(cursor.at), { out: new Uint8Array(size) });
  } catch {
    return cursor.fail('cannot be inflated');
  }
}

function kindOf({ type, flags }: Header, name: string): Section['kind'] {
  if (type === Type.Note || ABOUT.test(name)) return 'about';
  if (!(flags & Flag.Allocated) && type !== Type.Program && type !== Type.Zeros) return 'about';
  if (flags & Flag.ThreadLocal) return 'thread';
  return flags & Flag.Executable && type !== Type.Zeros ? 'code' : 'data';
}

class ElfReader {
  private readonly headers: Header[];
  private readonly sections: Section[] = [];
  private symbols: ElfSymbol[] = [];
  private nextAddress = SEGMENT_ALIGNMENT;

  constructor(private readonly bytes: Uint8Array) {
    const { headers, names } = readHeaders(bytes);
    this.headers = headers;
    for (const header of headers) this.readSection(header, this.stringAt(names, header.name));
  }

  read(name: string): ObjectFile {
    const { headers, sections } = this;
    const table = headers.find(({ type }) => type === Type.Symbols);
    if (table) this.readSymbols(table);
    for (const header of headers) {
      if (header.type === Type.Group) this.readGroup(header);
      if (header.type === Type.Relocations || header.type === Type.RelocationsWithAddends)
        this.readRelocations(header);
    }
    if (this.symbols.some((symbol) => symbol.name === '__gnu_lto_slim'))
      throw new UserError('this object holds no machine code: build it without -flto');
    return {
      name,
      sections,
      symbols: this.symbols.filter(({ kind }) => kind !== 'file' && kind !== 'section'),
    };
  }

  private contents(header: Header | undefined, what: string): Uint8Array {
    if (!header) throw new Damaged(`${what} is missing`);
    return new Cursor(this.bytes, what, header.offset).take(header.size);
  }

  private stringAt(table: number, offset: number): string {
    const what = 'its table of names';
    return new Cursor(this.contents(this.headers[table], what), what, offset).string();
  }

  private readSection(header: Header, name: string): void {
    const stored = header.type === Type.Zeros ? NO_BYTES : this.contents(header, `its section ${name}`);
    const bytes = header.flags & Flag.Compressed ? inflated(stored, name) : stored;
    this.addSection(
      name,
      kindOf(header, name),
      header.type === Type.Zeros ? header.size : bytes.length,
      header.alignment,
      bytes,
    );
  }

  private addSection(
    name: string,
    kind: Section['kind'],
    size: number,
    alignment: number,
    bytes: Uint8Array,
  ): Section {
    if (alignment & (alignment - 1)) throw new Damaged(`the alignment of ${name} is no power of 2`);
    const address = kind === 'about' ? 0 : this.nextAddress;
    // The gap keeps the end of one section apart from the start of the next.
    if (address) this.nextAddress += size + 1;
    if (this.nextAddress > MAX_IMAGE_BYTES || alignment > MAX_IMAGE_BYTES)
      throw new UserError(
        `with ${name}, the program is larger than the limit of ${MAX_IMAGE_BYTES / 2 ** 20} MiB`,
      );
    const section = {
      name,
      kind,
      size,
      alignment: alignment || 1,
      bytes,
      address,
      relocations: [],
      symbols: [],
      functions: [],
    };
    this.sections.push(section);
    return section;
  }

  private readSymbols(header: Header): void {
    const table = new Cursor(this.contents(header, 'its symbol table'), 'its symbol table');
    this.symbols = Array.from({ length: Math.floor(header.size / SYMBOL_BYTES) }, (_, i): ElfSymbol => {
      const name = this.stringAt(header.link, table.u32());
      const [value, size, info, , index] = [table.u32(), table.u32(), table.u8(), table.u8(), table.u16()];
      if ((info & 0xf) === INDIRECT_FUNCTION)
        throw new UserError(`'${name}' is an ifunc, which only a dynamic loader can choose`);
      const kind = SYMBOL_KINDS[info & 0xf] ?? table.fail(`gives '${name}' a type that smplab does not know`);
      if (index === Index.Common) {
        const section = this.addSection(
          name,
          (info & 0xf) === THREAD_SYMBOL ? 'thread' : 'data',
          size,
          value,
          NO_BYTES,
        );
        const symbol: ElfSymbol = { name, kind, binding: 'common', defined: true, section, value: 0, size };
        section.symbols.push(symbol);
        return symbol;
      }
      const binding = (['local', 'global'] as const)[info >> 4] ?? 'weak';
      if (index === Index.Undefined || index === Index.Absolute)
        return { name, kind, binding, defined: index === Index.Absolute || i === 0, value, size };
      if (index >= this.headers.length) table.fail(`puts '${name}' in a section that is missing`);
      const section = this.sections[index];
      if (kind === 'function' && value + size > section.size)
        table.fail(`puts '${name}' outside its section`);
      const symbol = { name, kind, binding, defined: true, section, value, size };
      if (kind !== 'section') section.symbols.push(symbol);
      // NASM and GNU as do not take a section of an unusual name for code unless they are told.
      if (
        section.kind === 'data' &&
        (kind === 'function' || name === '_start' || name === 'main') &&
        section.bytes.length
      )
        section.kind = 'code';
      return symbol;
    });
    for (const section of this.sections) {
      const sorted = section.symbols.sort((a, b) => a.value - b.value);
      const functions = sorted.filter(({ kind, size }) => kind === 'function' && size > 0);
      section.functions = functions.filter(({ value }, i) => value !== functions[i - 1]?.value);
    }
  }

  private readGroup(header: Header): void {
    const group = new Cursor(this.contents(header, 'a group of sections'), 'a group of sections');
    const signature = this.symbols[header.info] ?? group.fail('has no name');
    const isComdat = group.u32() & 1;
    while (isComdat && !group.done) {
      const section = this.sections[group.u32()] ?? group.fail('holds one that is missing');
      section.group = signature.name || signature.section?.name;
    }
  }

  private readRelocations(header: Header): void {
    const table = new Cursor(this.contents(header, 'a table of relocations'), 'a table of relocations');
    const section = this.sections[header.info] ?? table.fail('is for a section that is missing');
    while (!table.done) {
      const [offset, type] = [table.u32(), table.u8()];
      const symbol = this.symbols[table.unsigned(3)] ?? table.fail('names a symbol that is missing');
      const given = header.type === Type.Relocations ? 0 : table.signed(4);
      if (type === 0) continue;
      const size = fieldSize(type);
      if (size === undefined)
        throw new UserError(
          `its section ${section.name} has a relocation of type ${type}, which smplab does not know`,
        );
      const addend = given + new Cursor(section.bytes, `its section ${section.name}`, offset).signed(size);
      section.relocations.push({ offset, type, symbol, addend });
    }
  }
}

/** Throws `Damaged`, or a `UserError` for a sound file of the wrong kind. */
export function readObject(name: string, bytes: Uint8Array): ObjectFile {
  return new ElfReader(bytes).read(name);
}
