// What the language service is given, and what it answers. The answers are plain data, fit to send to a page.

/** Both count from 0, and `character` in UTF-16 units, as JavaScript's strings do. */
export interface Position {
  readonly line: number;
  readonly character: number;
}

export interface Range {
  readonly start: Position;
  readonly end: Position;
}

/** Every path has `/` between its parts, and no `.` or `..` among them. */
export interface Location {
  readonly path: string;
  readonly range: Range;
}

/** The files that are not open in the editor. */
export interface Files {
  /** The folder that holds the package's `asm/` and `kernel/`; '' if their paths start with those. */
  readonly packageRoot: string;
  /** As `-I` and `-D`. */
  readonly includeFolders?: readonly string[];
  readonly defines?: Readonly<Record<string, string | number>>;
  /** Undefined if there is no such file. */
  read(path: string): string | Uint8Array | undefined;
  /** The assembly files near one: those that may include it, or use its names. */
  near(path: string): readonly string[];
  /** The one path of a file that links give several. */
  realPath?(path: string): string;
  /** The file of the package to include for a name. */
  fileWith?(name: string): string | undefined;
}

/** Puts `text` in the place of the range. */
export interface Edit extends Location {
  readonly text: string;
}

export interface Fix {
  readonly title: string;
  readonly edits: readonly Edit[];
}

export interface Problem {
  readonly range: Range;
  readonly severity: 'error' | 'warning';
  readonly message: string;
  readonly hint?: string;
  /** The other lines that it concerns: one in an included file, or the call of a macro. */
  readonly related: readonly (Location & { readonly message: string })[];
  readonly fixes: readonly Fix[];
}

export type Kind =
  'proc' | 'label' | 'data' | 'constant' | 'struct' | 'field' | 'macro' | 'parameter' | 'scope';

export interface Hover {
  readonly range: Range;
  /** Assembly: the line that defines the name, or the forms of an instruction. */
  readonly code: string;
  /** Sentences of ours, with code between backticks. */
  readonly facts: readonly string[];
  /** The author's comment. It is plain text, whatever it looks like. */
  readonly comment: string;
}

export interface Completion {
  readonly name: string;
  readonly kind: Kind | 'instruction' | 'directive' | 'register' | 'keyword' | 'file';
  /** One line of plain text. */
  readonly detail: string;
}

export interface Completions {
  /** What has been typed of the word, which a choice replaces. The items are not filtered by it. */
  readonly range: Range;
  readonly items: readonly Completion[];
}

export interface OutlineEntry {
  readonly name: string;
  readonly kind: Kind;
  readonly range: Range;
  readonly nameRange: Range;
  readonly children: OutlineEntry[];
}
