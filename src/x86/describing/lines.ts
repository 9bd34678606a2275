// The sources of a linked program, and the line of each lifted instruction.

import type { Scope } from '../../isa/debug-info';
import type { CodeLine, Image, SourceFile, SourceLine } from '../../isa/image';
import { lastAtOrBelow } from '../../language/symbols';
import { linedOffset } from '../lifting/decode';
import type { Written } from '../linking/contents';
import type { UnitCode } from '../linking/program';
import type { SourceRow, Unit } from '../linking/unit';

/** Numbers the files as they are first named. */
export class SourceList {
  readonly files: SourceFile[] = [];
  private readonly numbers = new Map<SourceFile, number>();
  private readonly listings = new Map<Unit, { file: SourceFile & { text: string }; lines: number }>();

  numberOf(file: SourceFile): number {
    if (!this.numbers.has(file)) this.numbers.set(file, this.files.push(file) - 1);
    return this.numbers.get(file) as number;
  }

  /** The file that an object was made from. */
  mainOf(unit: Unit): SourceFile {
    return unit.compilations[0]?.main ?? this.listingOf(unit).file;
  }

  /** Code that has no line gets one in a disassembly of its object. */
  listed(unit: Unit, text: string): SourceLine {
    const listing = this.listingOf(unit);
    listing.file.text += `${text}\n`;
    return { file: this.numberOf(listing.file), line: ++listing.lines };
  }

  private listingOf(unit: Unit): { file: SourceFile & { text: string }; lines: number } {
    // Beside code that has lines, this is only what the compiler added of its own.
    const library = unit.rows.length > 0;
    const name = library ? `${unit.object.name} (the compiler's own)` : unit.object.name;
    const listing = this.listings.get(unit) ?? {
      file: { name, text: '', library, language: 'nasm' },
      lines: 0,
    };
    this.listings.set(unit, listing);
    return listing;
  }
}

/** The assembler's image, with its files numbered as the list has them. */
export function renumbered(image: Image, sources: SourceList): Image {
  const numbers = image.sources.map((file) => sources.numberOf(file));
  const moved = <T extends SourceLine>(place: T): T => ({ ...place, file: numbers[place.file] });
  return {
    ...image,
    expects: image.expects.map(moved),
    invariants: image.invariants.map(moved),
    lines: image.lines.map((line) => (line.from ? { ...moved(line), from: moved(line.from) } : moved(line))),
  };
}

export function linesOf(
  { section, unit, rows, decoder }: UnitCode,
  written: readonly Written[],
  sources: SourceList,
): CodeLine[] {
  const labels = new Map(section.symbols.map(({ name, value }) => [value, `${name}:`]));
  const keyOf = ({ source, line }: SourceRow): string => `${line} ${source.name}`;
  // An optimizer may start a statement, and give it its first instruction only after some of another's.
  const started = new Set<string>();
  let next = 0;
  let row: SourceRow | undefined;
  return written.flatMap(({ x86, addresses }): CodeLine[] => {
    const at = section.address + linedOffset(x86);
    for (; next < rows.length && rows[next].start <= at; next++) {
      if (rows[next].line === 0) continue;
      row = rows[next];
      if (row.statement) started.add(keyOf(row));
    }
    if (!row || at >= rows[next - 1].end) {
      const place = sources.listed(
        unit,
        `${(labels.get(x86.offset) ?? '').padEnd(7)} ${decoder.textOf(x86)}`.replaceAll('\n', ' '),
      );
      return addresses.map((address) => ({ ...place, address }));
    }
    const place = { file: sources.numberOf(row.source), line: row.line };
    const statement = started.delete(keyOf(row)) && row.source.language === 'c';
    return addresses.map((address, i) => ({ ...place, address, ...(statement && i === 0 && { statement }) }));
  });
}

/** Gives the code that a library's header inlined the user's line that called for it. `lines` are in address order. */
export function withCallers(
  lines: readonly CodeLine[],
  scopes: readonly Scope[],
  files: readonly SourceFile[],
): CodeLine[] {
  const result = [...lines];
  // Outer scopes come first, so the innermost call has the last word.
  for (const { call, ranges } of scopes) {
    if (!call || files[call.file].library) continue;
    for (const { start, end } of ranges) {
      for (
        let i = lastAtOrBelow(lines, start - 1, ({ address }) => address) + 1;
        lines[i]?.address < end;
        i++
      )
        if (files[lines[i].file].library) result[i] = { ...lines[i], from: call };
    }
  }
  return result;
}
