// One object file on its way into a program, with the lines of source that it came from.

import type { SourceInput } from '../../assembler/assemble';
import { decodeSource } from '../../assembler/reading/source-text';
import { linesIn, type SourceFile } from '../../isa/image';
import { tried, UserError } from '../../isa/user-error';
import { At, type Entry, readEntries, type Sections } from '../dwarf/entries';
import { type Row, readLineTable, rowsIn } from '../dwarf/lines';
import type { ObjectFile, Section } from '../object';

/** Finds a file that debug information names. `folder` is where the compiler ran. */
export type SourceReader = (path: string, folder: string) => SourceInput | undefined;

/** One compiled file. An object has several only if it was made from others. */
export interface Compilation {
  readonly root: Entry;
  readonly language: NonNullable<SourceFile['language']>;
  readonly main: SourceFile;
  readonly rows: readonly Row[];
  /** By its number in the line table. */
  file(number: number): SourceFile | undefined;
}

export interface Unit {
  readonly object: ObjectFile;
  readonly sections: Sections;
  readonly compilations: readonly Compilation[];
  /** Those of all its compilations, in address order. */
  readonly rows: readonly SourceRow[];
}

const ASSEMBLY = 0x8001;

/** Reads each file once, and only if something asks for it. */
export class SourceFiles {
  private readonly byPath = new Map<string, SourceFile>();
  private readonly byName = new Map<string, SourceFile>();

  constructor(private readonly read: SourceReader | undefined) {}

  get(path: string, folder: string, language: Compilation['language']): SourceFile {
    const key = `${folder}\0${path}`;
    const known = this.byPath.get(key);
    if (known) return known;
    const found = tried(() => {
      const input = this.read?.(path, folder);
      return (
        input && { name: input.name, text: decodeSource(input.content), library: input.library ?? false }
      );
    });
    const file = {
      ...(!found || found instanceof UserError ? { name: path, text: '', library: false } : found),
      language,
    };
    const namesake = this.byName.get(file.name);
    const result = namesake?.text === file.text ? namesake : file;
    this.byName.set(file.name, result);
    this.byPath.set(key, result);
    return result;
  }
}

export function readCompilations(sections: Sections, files: SourceFiles): Compilation[] {
  return readEntries(sections).map((root) => {
    const offset = root.number(At.Lines);
    const { paths, rows } = offset === undefined ? { paths: [], rows: [] } : readLineTable(sections, offset);
    const assembler = root.text(At.Producer).startsWith('NASM') ? 'nasm' : 'gas';
    const language = root.number(At.Language) === ASSEMBLY ? assembler : 'c';
    const folder = root.text(At.Directory);
    const main = files.get(root.text(At.Name).replace(/^(\.\/+)+/, ''), folder, language);
    return {
      root,
      language,
      main,
      rows,
      file: (number) => (paths[number] ? files.get(paths[number], folder, language) : undefined),
    };
  });
}

/** A row of the line table, with its file. */
export interface SourceRow extends Row {
  readonly source: SourceFile;
}

export function unitOf(object: ObjectFile, sections: Sections, compilations: readonly Compilation[]): Unit {
  const rows = compilations.flatMap(({ rows, file }) =>
    rows.map((row) => ({ ...row, source: file(row.file) as SourceFile })),
  );
  return { object, sections, compilations, rows: rows.sort((a, b) => a.start - b.start) };
}

/** The row that a byte of a section belongs to, if that has a line. */
export function rowAt({ rows }: Unit, section: Section, offset: number): SourceRow | undefined {
  const address = section.address + offset;
  const before = rowsIn(rows, { start: section.address, end: address + 1 });
  return address < (before.at(-1)?.end ?? 0) ? before.findLast(({ line }) => line > 0) : undefined;
}

/** The row's line, as it was written. */
export const textOf = ({ source, line }: SourceRow): string => linesIn(source)[line - 1] ?? '';
