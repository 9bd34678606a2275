// Between an image's addresses and the user's own names and lines.

import { type CodeLine, type Image, type ImageSymbol, type Struct, segmentEnd } from '../isa/image';
import { hex } from '../text/words';
import { partAt } from './c-types';
import { nearest } from './spelling';

/** The index of the last entry whose key is at most `key`, or -1. */
export function lastAtOrBelow<T>(sorted: readonly T[], key: number, keyOf: (entry: T) => number): number {
  let low = 0;
  for (let high = sorted.length; low < high; ) {
    const middle = (low + high) >>> 1;
    if (keyOf(sorted[middle]) <= key) low = middle + 1;
    else high = middle;
  }
  return low - 1;
}

function before(sorted: readonly ImageSymbol[], address: number): ImageSymbol | undefined {
  return sorted[lastAtOrBelow(sorted, address, (symbol) => symbol.value)];
}

function containing(sorted: readonly ImageSymbol[], address: number): ImageSymbol | undefined {
  const symbol = before(sorted, address);
  return symbol && address < symbol.value + symbol.size ? symbol : undefined;
}

/** Of the symbols at one address, keeps the largest, and of those the first. */
function inAddressOrder(symbols: readonly ImageSymbol[]): ImageSymbol[] {
  return symbols
    .toSorted((a, b) => a.value - b.value || b.size - a.size)
    .filter((symbol, i, sorted) => symbol.value !== sorted[i - 1]?.value);
}

function withoutFirstPart(name: string): string {
  return name.slice(name.indexOf('.') + 1);
}

function append<K, V>(map: Map<K, V[]>, key: K, value: V): void {
  const values = map.get(key);
  if (values) values.push(value);
  else map.set(key, [value]);
}

export class SymbolTable {
  /** By full name and by alias. */
  private readonly named = new Map<string, ImageSymbol>();
  /** By the full name less its scope or proc. */
  private readonly unqualified = new Map<string, ImageSymbol[]>();
  private readonly procs: ImageSymbol[];
  private readonly labels: ImageSymbol[];
  private readonly data: ImageSymbol[];
  private readonly fields = new Set<string>();

  constructor(private readonly image: Image) {
    const { symbols, structs } = image;
    for (const { name, fields } of structs) {
      for (const field of [...fields, { name: 'size' }]) this.fields.add(`${name}.${field.name}`);
    }
    for (const symbol of symbols) if (symbol.alias) this.named.set(symbol.alias, symbol);
    for (const symbol of symbols) {
      this.named.set(symbol.name, symbol);
      // A field keeps the name of its struct: `value` alone does not mean `sem.value`.
      const kept = this.fields.has(symbol.name) ? 2 : 1;
      const parts = symbol.name.split('.');
      for (let i = 1; i <= parts.length - kept; i++)
        append(this.unqualified, parts.slice(i).join('.'), symbol);
    }
    this.procs = inAddressOrder(symbols.filter(({ kind }) => kind === 'proc'));
    this.labels = inAddressOrder(symbols.filter(({ kind, name }) => kind === 'label' && !name.includes('@')));
    this.data = inAddressOrder(symbols.filter(({ kind }) => kind === 'data'));
  }

  /**
   * What a name means: one of the proc or the scope at `pc`, a global, an export, a full name, or else
   * a private or local name that only one symbol has.
   */
  lookup(name: string, pc?: number): ImageSymbol | undefined {
    const near = pc === undefined ? undefined : (this.procAt(pc) ?? before(this.labels, pc));
    for (
      let prefix = near?.name ?? '';
      prefix;
      prefix = prefix.slice(0, Math.max(0, prefix.lastIndexOf('.')))
    ) {
      const symbol = this.named.get(`${prefix}.${name}`);
      if (symbol) return symbol;
    }
    return this.named.get(name) ?? this.onlyOne(name);
  }

  private onlyOne(name: string): ImageSymbol | undefined {
    const all = this.candidates(name);
    if (all.length <= 1) return all[0];
    // A scope's own name counts for more than labels local to procs.
    const outer = all.filter((symbol) => {
      const owner = this.named.get(symbol.name.slice(0, -name.length - 1));
      return owner?.kind !== 'proc';
    });
    return outer.length === 1 ? outer[0] : undefined;
  }

  /** The private and local symbols that a short name could mean. */
  candidates(name: string): readonly ImageSymbol[] {
    return this.unqualified.get(name) ?? [];
  }

  /** The shortest name by which `lookup` finds the symbol. Labels local to a proc keep its name. */
  shortName(symbol: ImageSymbol): string {
    if (symbol.alias) return symbol.alias;
    const owner = this.named.get(symbol.name.split('.')[0]);
    if (owner?.kind === 'proc' && !owner.alias) return symbol.name;
    const short = withoutFirstPart(symbol.name);
    return this.lookup(short) === symbol ? short : symbol.name;
  }

  /** A struct, by its full name, its alias, or a private name that only one has. */
  struct(name: string): Struct | undefined {
    const { structs } = this.image;
    const found = structs.find((s) => s.name === name) ?? structs.find((s) => s.alias === name);
    if (found) return found;
    const hidden = structs.filter((s) => withoutFirstPart(s.name) === name);
    return hidden.length === 1 ? hidden[0] : undefined;
  }

  procAt(address: number): ImageSymbol | undefined {
    return containing(this.procs, address >>> 0);
  }

  /** The data label whose bytes include the address. */
  dataAt(address: number): ImageSymbol | undefined {
    return containing(this.data, address >>> 0);
  }

  /** The code label, other than a proc's name, that stands exactly at the address. */
  labelAt(address: number): ImageSymbol | undefined {
    const label = before(this.labels, address >>> 0);
    return label?.value === address >>> 0 ? label : undefined;
  }

  /** `busy`, `flags[1]`, `buffers[2].sem`, `worker+0x10`, or hex for an address that has no name. The sizes are `partAt`'s. */
  describe(address: number, size?: number, whole?: number): string {
    const at = address >>> 0;
    const data = this.dataAt(at);
    if (data?.cType !== undefined && this.image.debug)
      return (
        this.shortName(data) + partAt(this.image.debug.types, data.cType, at - data.value, size, whole).path
      );
    if (data) return this.shortName(data) + this.path(data.type ?? 'byte', data.size, at - data.value);
    const segment = [this.image.code, this.image.userCode].find((s) => at >= s.start && at < segmentEnd(s));
    const code = segment && (this.procAt(at) ?? this.looseLabelBefore(at, segment.start));
    if (!code) return hex(at);
    return this.shortName(code) + (at === code.value ? '' : `+${hex(at - code.value)}`);
  }

  private looseLabelBefore(address: number, segmentStart: number): ImageSymbol | undefined {
    const label = before(this.labels, address);
    return label && label.value >= segmentStart && !this.procAt(label.value) ? label : undefined;
  }

  /** The way to `offset` within `size` bytes of a type. It stops at a struct that starts just there. */
  private path(type: string, size: number, offset: number): string {
    const struct = this.image.structs.find(({ name }) => name === type);
    const stride = struct?.size || (type === 'dword' ? 4 : type === 'word' ? 2 : 1);
    const index = size >= 2 * stride ? `[${Math.floor(offset / stride)}]` : '';
    const rest = index ? offset % stride : offset;
    if (rest === 0) return index;
    const field = struct?.fields.find((f) => rest >= f.offset && rest < f.offset + f.size);
    if (!field) return `${index}+${rest}`;
    return `${index}.${field.name}${this.path(field.type, field.size, rest - field.offset)}`;
  }

  /** The line of the instruction that includes the address. */
  lineAt(address: number): CodeLine | undefined {
    const { code, userCode, lines } = this.image;
    const at = address >>> 0;
    const segment = [code, userCode].find((s) => at >= s.start && at < segmentEnd(s));
    const line = lines[lastAtOrBelow(lines, at, (entry) => entry.address)];
    return segment && line && line.address >= segment.start ? line : undefined;
  }

  /**
   * Where a line's code starts: once for each time that it was assembled, and for a line that calls a macro,
   * at the first instruction. `file` is an index into `Image.sources`, or a name or the end of one.
   */
  addressesOf(file: number | string, line: number): number[] {
    const { sources, lines } = this.image;
    const exact = sources.some(({ name }) => name === file);
    const inFile = sources.map(
      ({ name }, i) => i === file || name === file || (!exact && name.endsWith(`/${file}`)),
    );
    const calls = (entry?: CodeLine): boolean => entry?.from?.line === line && inFile[entry.from.file];
    return lines
      .filter(
        (entry, i) => (entry.line === line && inFile[entry.file]) || (calls(entry) && !calls(lines[i - 1])),
      )
      .map(({ address }) => address);
  }

  /** Every name that `lookup` finds from anywhere, sorted. */
  names(): string[] {
    const short = [...this.unqualified.keys()].filter((name) => this.onlyOne(name));
    return [...new Set([...this.named.keys(), ...short])].filter((name) => !name.includes('@')).sort();
  }

  /** The name that was probably meant by one that `lookup` does not find. */
  suggest(name: string): string | undefined {
    return this.candidates(name)[0]?.name ?? nearest(name, this.names());
  }
}

const tables = new WeakMap<Image, SymbolTable>();

export function symbolTable(image: Image): SymbolTable {
  const table = tables.get(image) ?? new SymbolTable(image);
  tables.set(image, table);
  return table;
}
