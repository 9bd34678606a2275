// The state of one run of the assembler, which its stages share.

import type { CodeLine, Extent } from '../isa/image';
import type { Placed } from './diagnostics/flow';
import { NameHints } from './diagnostics/name-hints';
import { Report } from './diagnostics/report';
import { Layout } from './encoding/layout';
import { Evaluator } from './evaluate';
import type { Item, Line, Macro, Proc, Site, Source, SourceInput, Statement, Tree, Word } from './model';
import { Names } from './names';

export interface AssembleOptions {
  /** As `-D NAME=VALUE`. A string is an expression. */
  readonly defines?: Readonly<Record<string, string | number>>;
  /** Whether `defines` went to a compiler too, so that ours need not use or understand them all. */
  readonly sharedDefines?: boolean;
  /** Finds the file for an `.include`. A `UserError` that it throws is reported at that line. */
  readonly include?: (path: string, from: SourceInput) => SourceInput | undefined;
  /** Names a file that could be included to define a name which is unknown, for the error's hint. */
  readonly fileWith?: (name: string) => string | undefined;
}

/** An `.expect` or `.invariant`. */
export interface Check {
  readonly statement: Statement;
  readonly tree: Tree;
}

/** What was read, which is kept only for an editor. */
export interface Trail {
  /** Every line of each file. */
  readonly files: Map<Source, readonly Line[]>;
  /** The lines that were assembled, those that macros wrote among them. */
  readonly statements: Line[];
  /** By the word that calls it. */
  readonly calls: Map<Word, Macro>;
}

export class Assembly {
  readonly report: Report;
  readonly names = new Names();
  readonly hints = new NameHints(this.names, (name) => this.options.fileWith?.(name));
  readonly evaluator = new Evaluator(this.names, this.hints);
  readonly layout = new Layout();
  readonly sources: Source[] = [];
  /** The proc that is open. */
  proc: Proc | undefined;
  /** A `lock` that waits for its instruction, and a `.sync` for its data. */
  lock: Word | undefined;
  syncNext: Word | undefined;
  /** Whether instructions get the mark of lifted code. */
  x86 = false;
  /** Statements whose comment might be an instruction, and each `lock` whose comment has proved to be one. */
  readonly commented: { readonly site: Site; readonly prefix: Word | undefined }[] = [];
  readonly strayLocks = new Set<Word>();
  /** Names that `.set` has given a value. */
  readonly variables = new Set<string>();
  readonly cpus: Tree[] = [];
  readonly expects: Check[] = [];
  readonly invariants: Check[] = [];
  /** Each finds its extent once addresses are known, given the items that have labels. */
  readonly sync: ((labelled: ReadonlySet<Item>) => Extent)[] = [];
  /** These three are filled as the sections are written. */
  readonly stacks: Extent[] = [];
  readonly lines: CodeLine[] = [];
  readonly code = new Map<number, Placed>();

  /** With a trail, it reads to the end whatever the errors, so that an editor knows every name. */
  constructor(
    readonly options: AssembleOptions,
    readonly trail?: Trail,
  ) {
    this.report = new Report(trail !== undefined);
  }
}

/** Carries out one directive. */
export type Directive = (assembly: Assembly, statement: Statement) => void;
