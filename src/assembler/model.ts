// What a program is made of while it is assembled. The types stand together because they refer to each other:
// a word knows its scope, a scope its labels, a label its place in a section, and that place its word.
//
// Every word knows its site: the line where it was written, and the scope, proc and expansion in force there.
// Arguments keep their sites as they pass into a macro, which is all that it takes for names to mean what their
// writer meant and for errors to point at what the user wrote.

import type { SourceLine } from '../isa/image';
import type { Token } from '../language/lexer';
import type { Expr } from '../language/parser';

export interface SourceInput {
  /** As messages should show it. */
  readonly name: string;
  readonly content: Uint8Array | string;
  /** What tells one file from another, so that each is included once. By default the name. */
  readonly id?: string;
  /** Whether it came with the package. */
  readonly library?: boolean;
}

export interface Source {
  readonly input: SourceInput;
  readonly text: string;
  /** Its place in `Image.sources`; -1 for the value of a `-D`. */
  readonly index: number;
}

/** One reading of a file, one expansion of a macro, or one round of a repeat. */
export interface Frame {
  readonly kind: 'include' | 'macro' | 'repeat';
  readonly name: string;
  /** The line that caused it. */
  readonly caller: Site | undefined;
  /** The frame in which its text was written. */
  readonly outer: Frame | undefined;
  /** The outermost call of a macro that it is part of. */
  readonly from: SourceLine | undefined;
  /** Counts the expansions. */
  readonly serial: number;
  /** How many expansions it lies within, itself included. */
  readonly depth: number;
  scope: Scope;
  /** The `.scope` that it has opened and not yet ended. */
  opener?: Word;
  locals: Map<string, Definition> | undefined;
}

export interface Site {
  readonly source: Source;
  readonly line: number;
  readonly frame: Frame;
  /** Where its `;` stands, if what follows that might be meant as an instruction. */
  comment?: number;
  /** These two are set when the line is reached. */
  scope: Scope;
  proc: Proc | undefined;
}

export interface Word extends Token {
  readonly site: Site;
}

export interface Line {
  readonly site: Site;
  readonly words: readonly Word[];
}

export type Tree = Expr<Word>;

/** An instruction, a directive or the call of a macro, less any labels. */
export interface Statement {
  readonly site: Site;
  readonly head: Word;
  readonly rest: readonly Word[];
}

/** A library's names, or with the name '' the program's own. Macros and structs have name spaces apart. */
export interface Scope {
  readonly name: string;
  /** Holds also the fields of structs and the labels of procs, as `struct.field` and `proc.label`. */
  readonly symbols: Map<string, Definition>;
  readonly macros: Map<string, Macro>;
  readonly structs: Map<string, StructType>;
  /** From `.globl`. */
  readonly globals: Map<string, Word>;
  /** What is local to its procs, by the name that it has there. */
  readonly inProcs: Map<string, Definition[]>;
}

export interface Proc {
  readonly label: Label;
  readonly locals: Map<string, Definition>;
}

export interface Named {
  /** Within its scope: `total`, `worker.again`, or `again@7` for one of the seventh expansion. */
  name: string;
  readonly scope: Scope;
  readonly word: Word;
}

export interface Label extends Named {
  readonly kind: 'label';
  /** What it stands before; undefined until that has been read. */
  item: Item | undefined;
  /** For a proc: what stands after its last instruction. */
  end: Item | undefined;
  /** The name of a struct, from `.type`. */
  type: Word | undefined;
}

export interface Constant extends Named {
  readonly kind: 'constant';
  readonly origin: '.equ' | '.set' | '.default' | '-D' | 'built in';
  /** Evaluated when first needed, so that it may name what is defined later. */
  readonly formula: Tree | ((use: Word) => Value);
  value: Value | undefined;
  evaluating: boolean;
}

export type Definition = Label | Constant;

/** A place whose number may not be known yet, since its section has no address until all is read. */
export interface Address {
  readonly section: Section;
  readonly offset: number;
  /** The data label that it was reckoned from. Unless `offset` removed it, this makes a memory operand. */
  readonly label: Label | undefined;
}

export type Value = number | Address;

export interface StructType extends Named {
  /** The fields are labels in a section of the struct's own, which starts at 0. */
  readonly section: Section;
  readonly fields: Label[];
}

export interface Parameter {
  readonly name: string;
  readonly fallback: readonly Word[];
  /** Takes all the remaining arguments. */
  readonly rest: boolean;
}

export interface Macro {
  readonly word: Word;
  /** Of the `.macro` line. */
  readonly site: Site;
  readonly parameters: readonly Parameter[];
  readonly body: readonly Line[];
}

export interface Content {
  readonly word: Word;
  /** What it is an array of. `space` is untyped; `mark` is the empty place of a label that nothing follows. */
  readonly type: 'code' | 'byte' | 'word' | 'dword' | 'space' | 'stack' | 'mark' | (() => StructType);
  readonly alignment: number | (() => number);
  readonly size: number | (() => number);
  /** Writes into zeroed bytes, once every address is known. */
  readonly write: ((view: DataView, item: Item) => void) | undefined;
}

export interface Item {
  readonly content: Content;
  readonly section: Section;
  readonly index: number;
  /** These two are -1 until known. */
  offset: number;
  size: number;
  /** Whether its size was in error, so that there is no room to write it. */
  broken: boolean;
}

/** A run of code or data, or the fields of a struct. */
export interface Section {
  readonly kind: 'code' | 'data' | 'struct';
  readonly items: readonly Item[];
  /** Undefined until all the source has been read. */
  start: number | undefined;
  add(content: Content): Item;
  offsetOf(item: Item): number;
  /** A struct is padded to its alignment, so that an array of it stays aligned. */
  size(): number;
  alignment(): number;
  /** Gives no room to the item whose size has just proved to be in error. */
  skipBroken(): void;
}
