// The language service: what an editor asks about our assembly, answered in plain values. It knows no protocol and
// no file system, so the language server and the workbench share it. Every answer comes from the assembler itself,
// which here reads on past errors.

import type { Source } from '../../assembler/model';
import { UserError } from '../../isa/user-error';
import { foreignSign } from '../../language/dialect';
import { completionsAt } from './completion';
import { hoverAt } from './hover';
import { Mentions } from './mentions';
import { outlineOf } from './outline';
import { problemsIn } from './problems';
import { Program, textOf } from './program';
import { checkRenamable, locationsOf, renameEdits, type Uses } from './rename';
import type {
  Completions,
  Edit,
  Files,
  Hover,
  Location,
  OutlineEntry,
  Position,
  Problem,
  Range,
} from './types';
import { Workspace } from './workspace';

const TOP: Position = { line: 0, character: 0 };

/** C's runtime uses names that only the linker defines. */
const FOR_THE_LINKER = /^(asm\/libc|kernel\/include)\//;

export class LanguageService {
  private readonly workspace: Workspace;
  /** These two are kept until a file changes. Programs go by their root, and by each file asked about. */
  private readonly programs = new Map<string, Program>();
  private readonly indexes = new Map<Program, Mentions>();

  constructor(files: Files) {
    this.workspace = new Workspace(files);
  }

  /** Gives the text that the editor has for a file. Without one, the file is closed and its saved text counts. */
  setText(path: string, text: string | undefined): void {
    this.workspace.set(path, text);
    this.programs.clear();
    this.indexes.clear();
  }

  /** Tells that saved files may have changed, come or gone. */
  refresh(): void {
    this.workspace.forgetSaved();
    this.programs.clear();
    this.indexes.clear();
  }

  /** A file that is plainly for NASM or GNU as has none: the command hands it to that tool. */
  problems(path: string): Problem[] {
    if (FOR_THE_LINKER.test(this.workspace.nameInPackage(path) ?? '')) return [];
    const problems = problemsIn(this.programOf(path), path);
    const failed = problems.some(({ severity }) => severity === 'error');
    return failed && foreignSign(this.workspace.text(path)) ? [] : problems;
  }

  outline(path: string): OutlineEntry[] {
    return this.ask(path, TOP, outlineOf) ?? [];
  }

  hover(path: string, position: Position): Hover | undefined {
    return this.ask(path, position, hoverAt);
  }

  completions(path: string, position: Position): Completions {
    return (
      this.ask(path, position, completionsAt) ?? { range: { start: position, end: position }, items: [] }
    );
  }

  /** Where the name is defined, or on an `.include` the file. */
  definition(path: string, position: Position): Location[] {
    const found = this.ask(path, position, (index, source, offset) => {
      const { program } = index;
      const line = textOf(program.line(source, position.line));
      const written = /^\s*\.include\s+["']([^"']+)["']/i.exec(line)?.[1];
      const file = written && this.workspace.resolve(written, path);
      if (file) return [{ path: file.path, range: { start: TOP, end: TOP } }];
      // The size of a struct is declared by the struct.
      const things = index.at(source, offset).map(({ thing }) => thing);
      const declared = things.flatMap(({ word, name }) =>
        word.image !== name && name === 'size' ? index.at(word.site.source, word.startOffset) : [],
      );
      const keys = new Set([...things, ...declared.map(({ thing }) => thing)].map(({ key }) => key));
      return locationsOf([{ program, mentions: index.of(keys) }], ({ declares }) => declares);
    });
    return found ?? [];
  }

  /** In this file's program, and in the programs near it that share the name. */
  references(path: string, position: Position, withDefinition = true): Location[] {
    return locationsOf(this.usesAt(path, position, true), ({ declares }) => withDefinition || !declares);
  }

  /** The references within this file. */
  highlights(path: string, position: Position): Range[] {
    const all = locationsOf(this.usesAt(path, position, false));
    return all.filter((each) => each.path === path).map(({ range }) => range);
  }

  /** The name that `rename` would change. Throws a `UserError` that says why there is none. */
  renamable(path: string, position: Position): Range {
    const range = this.ask(path, position, (index, source, offset) => {
      const [mention] = index.at(source, offset);
      return mention && index.program.range(mention);
    });
    if (!range) throw new UserError('there is no name here that the program defines');
    checkRenamable(this.usesAt(path, position, false), path);
    return range;
  }

  /** Throws a `UserError` if the new name would break a program or change its meaning. */
  rename(path: string, position: Position, name: string): Edit[] {
    this.renamable(path, position);
    const all = this.usesAt(path, position, true);
    checkRenamable(all, path);
    return renameEdits(all, name);
  }

  private programOf(path: string): Program {
    const assembled = (root: string): Program => {
      const program = this.programs.get(`root ${root}`) ?? new Program(this.workspace, root);
      this.programs.set(`root ${root}`, program);
      return program;
    };
    let program = this.programs.get(path) ?? assembled(this.workspace.rootOf(path));
    // The `.include` may be in a branch that is not taken.
    if (!program.source(path)) program = assembled(path);
    this.programs.set(path, program);
    return program;
  }

  private indexOf(path: string): Mentions {
    const program = this.programOf(path);
    const index = this.indexes.get(program) ?? new Mentions(program);
    this.indexes.set(program, index);
    return index;
  }

  /** Undefined if the file is not source text. */
  private ask<T>(
    path: string,
    position: Position,
    question: (index: Mentions, source: Source, offset: number) => T,
  ): T | undefined {
    const index = this.indexOf(path);
    const source = index.program.source(path);
    return source && question(index, source, index.program.offsetAt(source, position));
  }

  private usesAt(path: string, position: Position, everywhere: boolean): Uses[] {
    const things =
      this.ask(path, position, (index, ...at) => index.at(...at).map(({ thing }) => thing)) ?? [];
    if (things.length === 0) return [];
    const { workspace } = this;
    const indexes = [this.indexOf(path)];
    const [{ name, word }] = things;
    const home = word.site.source.input.id ?? path;
    const files = indexes[0].program.assembly.sources.flatMap(({ input }) =>
      input.library ? [] : (input.id ?? []),
    );
    const near = everywhere ? [path, ...files].flatMap((each) => workspace.neighbours(each)) : [];
    for (const other of new Set(near)) {
      if (indexes.some(({ program }) => program.source(other)) || !workspace.text(other).includes(name))
        continue;
      if (workspace.reaches(workspace.rootOf(other), home)) indexes.push(this.indexOf(other));
    }
    const keys = new Set(things.map(({ key }) => key));
    return indexes
      .map((index) => ({ program: index.program, mentions: index.of(keys) }))
      .filter(({ mentions }) => mentions.length > 0);
  }
}
