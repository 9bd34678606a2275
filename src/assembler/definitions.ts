// The things that a program names.

import type { Item, Section } from './encoding/section';
import type { Line, Site, Tree, Word } from './source';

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

interface Named {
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

export function fullName({ scope, name }: Pick<Named, 'scope' | 'name'>): string {
  return scope.name ? `${scope.name}.${name}` : name;
}

export function newLabel(word: Word, name = word.image, scope = word.site.scope): Label {
  return { kind: 'label', name, scope, word, item: undefined, end: undefined, type: undefined };
}

export function newConstant(
  word: Word,
  origin: Constant['origin'],
  formula: Constant['formula'],
  name = word.image,
  scope = word.site.scope,
): Constant {
  return { kind: 'constant', name, scope, word, origin, formula, value: undefined, evaluating: false };
}

/** One of a scope's name spaces. */
export type Table<T> = (scope: Scope) => Map<string, T>;

export const SYMBOLS: Table<Definition> = (scope) => scope.symbols;
export const MACROS: Table<Macro> = (scope) => scope.macros;
export const STRUCTS: Table<StructType> = (scope) => scope.structs;

export function firstPart(name: string): string {
  const dot = name.indexOf('.', 1);
  return dot < 0 ? name : name.slice(0, dot);
}

/** A library's macro does not see the labels of the proc that calls it. */
export function procOf({ site }: Word): Proc | undefined {
  return site.proc?.label.scope === site.scope ? site.proc : undefined;
}
