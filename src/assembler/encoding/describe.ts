// The program's symbols and structs, as an image lists them.

import type { ImageSymbol, Struct } from '../../isa/image';
import type { Assembly } from '../assembly';
import { fullName } from '../definitions';
import type { Definition, Item, Label, StructType } from '../model';
import { sizeOfData } from '../reading/data';
import { templateOf } from '../reading/structs';

type Mutable<T> = { -readonly [K in keyof T]: T[K] };

function typeOf({ evaluator }: Assembly, label: Label, size: number): string {
  const type = label.item?.content.type;
  if (label.type) return fullName(evaluator.struct(label.type));
  if (typeof type === 'function') return fullName(type());
  if (type === 'word' && size % 2 === 0) return type;
  return type === 'byte' || size % 4 !== 0 ? 'byte' : 'dword';
}

function describeSymbol(
  assembly: Assembly,
  definition: Definition,
  labelled: ReadonlySet<Item>,
): ImageSymbol | undefined {
  const { evaluator, names } = assembly;
  const { word } = definition;
  if (definition.kind === 'constant') {
    const { formula } = definition;
    const text = typeof formula === 'function' ? undefined : evaluator.text(formula);
    if (text && text.length !== 1) return undefined;
  }
  const value = evaluator.toNumber(evaluator.valueOf(definition, word), word);
  const symbol: Mutable<ImageSymbol> = { name: fullName(definition), kind: 'constant', value, size: 0 };
  const alias = names.aliasOf(definition);
  if (alias) symbol.alias = alias;
  // A value that a later `.set` replaced, and a macro's own constant, are checked but not listed.
  if (definition.kind === 'constant') {
    return definition.scope.symbols.get(definition.name) === definition ? symbol : undefined;
  }
  const item = definition.item as Item;
  if (definition.end) {
    symbol.kind = 'proc';
    symbol.size = definition.end.offset - item.offset;
  } else if (item.section.kind === 'code') symbol.kind = 'label';
  else if (item.section.kind === 'data') {
    symbol.kind = 'data';
    symbol.size = sizeOfData(item, labelled);
    symbol.type = typeOf(assembly, definition, symbol.size);
  }
  return symbol;
}

export function describeSymbols(assembly: Assembly, labelled: ReadonlySet<Item>): ImageSymbol[] {
  const { names, report } = assembly;
  const definitions = new Set<Definition>(names.all);
  for (const scope of names.allScopes()) for (const symbol of scope.symbols.values()) definitions.add(symbol);
  const symbols = new Map<string, ImageSymbol>();
  for (const definition of definitions) {
    const symbol = report.attempt(() => describeSymbol(assembly, definition, labelled));
    if (symbol) symbols.set(symbol.name, symbol);
  }
  for (const [name, constant] of names.outermost) {
    if (symbols.has(name) || names.exports.has(name) || !names.usedOptions.has(name)) continue;
    if (constant.value === undefined) continue;
    symbols.set(name, {
      name,
      kind: 'constant',
      value: assembly.evaluator.toNumber(constant.value, constant.word),
      size: 0,
    });
  }
  return [...symbols.values()];
}

export function describeStruct(assembly: Assembly, struct: StructType, labelled: ReadonlySet<Item>): Struct {
  const alias = assembly.names.aliasOf(struct);
  const fields = struct.fields.map((field) => {
    const item = field.item as Item;
    const size = sizeOfData(item, labelled);
    return { name: field.word.image, offset: item.offset, size, type: typeOf(assembly, field, size) };
  });
  return {
    name: fullName(struct),
    ...(alias && { alias }),
    size: templateOf(assembly, struct).length,
    fields,
  };
}
