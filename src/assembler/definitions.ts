// Making definitions, and telling their names.

import type { Constant, Definition, Label, Macro, Named, Proc, Scope, StructType, Word } from './model';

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
