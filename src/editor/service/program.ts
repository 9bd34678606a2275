// One run of the assembler over a workspace, and the way between its offsets and an editor's positions.

import { survey } from '../../assembler/assemble';
import type { Assembly, Trail } from '../../assembler/assembly';
import type { Diagnostic } from '../../assembler/diagnostics/diagnostics';
import type { Source, SourceInput } from '../../assembler/model';
import { ZERO_WIDTH } from '../../assembler/reading/source-text';
import { lastAtOrBelow } from '../../language/symbols';
import type { Location, Position, Range } from './types';
import { folderOf, type Workspace } from './workspace';

/** A stretch of a source's text. */
export interface Span {
  readonly source: Source;
  readonly start: number;
  readonly end: number;
}

/** A library is assembled as a program would use it. Then all its names are known, `main` among them. */
const STAND_IN: SourceInput = {
  name: 'a program',
  content: '.include "library"\n.ifndef main\nproc main\nret\nendp\n.endif\n',
};

interface Lines {
  readonly starts: number[];
  /** As the editor has them, if that is with marks of zero width, which the assembler drops. */
  readonly marked: string[] | undefined;
}

export class Program {
  readonly assembly: Assembly;
  readonly trail: Trail;
  readonly diagnostics: readonly Diagnostic[];
  /** By the names that messages give the files. */
  private readonly paths = new Map<string, string>();
  private readonly lines = new Map<Source, Lines>();

  /** `edited` has texts to use in place of the workspace's. */
  constructor(
    readonly workspace: Workspace,
    readonly root: string,
    private readonly edited: ReadonlyMap<string, string> = new Map(),
  ) {
    const main = this.input(root, workspace.read(root) ?? '');
    const include = (written: string, from: SourceInput): SourceInput | undefined => {
      if (from.id === undefined) return main;
      const file = workspace.resolve(written, from.id);
      return file && this.input(file.path, file.content);
    };
    const { defines, fileWith } = workspace.files;
    const options = { include, defines, fileWith, sharedDefines: true };
    const surveyed = survey(workspace.isLibrary(root) ? STAND_IN : main, options);
    this.assembly = surveyed.assembly;
    this.trail = surveyed.trail;
    this.diagnostics = surveyed.diagnostics;
  }

  private input(path: string, content: string | Uint8Array): SourceInput {
    const inPackage = this.workspace.nameInPackage(path);
    const folder = `${folderOf(this.root)}/`;
    const short = inPackage ?? (path.startsWith(folder) ? path.slice(folder.length) : path);
    const name = (this.paths.get(short) ?? path) === path ? short : path;
    this.paths.set(name, path);
    return { name, id: path, content: this.edited.get(path) ?? content, library: inPackage !== undefined };
  }

  /** The path of the file that a diagnostic names. */
  pathNamed(name: string): string | undefined {
    return this.paths.get(name);
  }

  source(path: string | undefined): Source | undefined {
    return path === undefined ? undefined : this.assembly.sources.find(({ input }) => input.id === path);
  }

  /** The line that holds an offset, counted from 0. */
  lineAt(source: Source, offset: number): number {
    return lastAtOrBelow(this.linesOf(source).starts, offset, (start) => start);
  }

  /** A line without its end. One past the last is empty. */
  line(source: Source, line: number): Span {
    const { starts } = this.linesOf(source);
    const start = starts[Math.min(line, starts.length - 1)];
    return { source, start, end: (starts[line + 1] ?? start + 1) - 1 };
  }

  offsetAt(source: Source, { line, character }: Position): number {
    const { start, end } = this.line(source, line);
    const before = this.linesOf(source).marked?.[line]?.slice(0, character).replace(ZERO_WIDTH, '');
    return Math.min(start + (before?.length ?? character), end);
  }

  range({ source, start, end }: Span): Range {
    return { start: this.positionAt(source, start, true), end: this.positionAt(source, end, start === end) };
  }

  location(span: Span): Location {
    return { path: span.source.input.id as string, range: this.range(span) };
  }

  /** `pastMarks` says on which side of marks of zero width it is to lie. */
  private positionAt(source: Source, offset: number, pastMarks: boolean): Position {
    const line = this.lineAt(source, offset);
    const { starts, marked } = this.linesOf(source);
    let character = offset - starts[line];
    for (const { index } of marked?.[line]?.matchAll(ZERO_WIDTH) ?? [])
      if (index < character + Number(pastMarks)) character++;
    return { line, character };
  }

  private linesOf(source: Source): Lines {
    let lines = this.lines.get(source);
    if (!lines) {
      const { content } = source.input;
      const hasMarks = typeof content === 'string' && content.search(ZERO_WIDTH) >= 0;
      const starts = [0, ...[...source.text.matchAll(/\n/g)].map(({ index }) => index + 1)];
      lines = { starts, marked: hasMarks ? content.split(/\r\n?|\n/) : undefined };
      this.lines.set(source, lines);
    }
    return lines;
  }
}

export const textOf = ({ source, start, end }: Span): string => source.text.slice(start, end);
