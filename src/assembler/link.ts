// The second pass: gives every section its address, writes the bytes, and describes the result as an image.

import { compileTree, cpuState } from '../expression/expression';
import { suggestion } from '../expression/spelling';
import { CODE_START, type Condition, type Image, type ImageSymbol, type Struct } from '../isa/image';
import { hex } from '../text/words';
import type { Assembly, Check } from './assembly';
import { sizeOfData, templateOf } from './data';
import { type Definition, fullName, type Label, type Scope, type StructType } from './definitions';
import { firstWord } from './evaluate';
import { MAX_CPUS } from './limits';
import type { Item } from './section';
import { fail, placeOf, type Tree, textOf, type Word } from './source';

type Mutable<T> = { -readonly [K in keyof T]: T[K] };

function allScopes({ names }: Assembly): Scope[] {
  return [names.program, ...names.scopes.values()];
}

function typeOf({ names }: Assembly, label: Label, size: number): string {
  const type = label.item?.content.type;
  if (label.type) return fullName(names.struct(label.type));
  if (typeof type === 'function') return fullName(type());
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

function describeSymbols(assembly: Assembly, labelled: ReadonlySet<Item>): ImageSymbol[] {
  const { names, report } = assembly;
  const definitions = new Set<Definition>(names.all);
  for (const scope of allScopes(assembly))
    for (const symbol of scope.symbols.values()) definitions.add(symbol);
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

function describeStruct(assembly: Assembly, struct: StructType, labelled: ReadonlySet<Item>): Struct {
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

/** `total == 6` compares an address, which is never what was meant. */
function warnOfBareLabels(assembly: Assembly, tree: Tree): void {
  if (tree.kind !== 'binary') return;
  const dataLabel = (side: Tree): boolean => {
    const found = side.kind === 'name' ? assembly.names.find(side.token) : undefined;
    return found?.kind === 'label' && found.item?.section.kind === 'data';
  };
  const isConstant = (side: Tree): boolean =>
    side.kind === 'binary'
      ? isConstant(side.left) && isConstant(side.right)
      : side.kind === 'number' ||
        (side.kind === 'name' && assembly.names.find(side.token)?.kind === 'constant');
  for (const [side, other] of [
    [tree.left, tree.right],
    [tree.right, tree.left],
  ]) {
    if (/^([=!<>]=|[<>])$/.test(tree.token.image) && dataLabel(side) && isConstant(other)) {
      const { image } = side.token;
      assembly.report.warn(`here '${image}' is an address`, side.token, `write [${image}] for its value`);
    }
    warnOfBareLabels(assembly, side);
  }
}

function describeCheck(assembly: Assembly, { statement, tree }: Check): Condition {
  const { names, evaluator } = assembly;
  const { site, rest } = statement;
  const values = new Map<Word, number>();
  const symbolValue = (word: Word): number | undefined => {
    const definition = names.find(word);
    if (definition) values.set(word, evaluator.toNumber(evaluator.valueOf(definition, word), word));
    return values.get(word);
  };
  const text = textOf(rest);
  compileTree(text, tree, symbolValue, (word) => names.unknown(word, false));
  warnOfBareLabels(assembly, tree);
  const resolved = textOf(rest, (word) => {
    const value = values.get(word);
    if (value !== undefined) return value >= 0 && value < CODE_START ? String(value) : hex(value);
    // With `$` a register stays one, whatever symbols the image has.
    return /^(pc|eip|e?flags)$/i.test(word.image) && cpuState(word.image) ? `$${word.image}` : word.image;
  });
  const { file, line } = site.frame.from ?? { file: site.source.index, line: site.line };
  return { file, line, text, resolved };
}

/** The program's own `.cpus` counts for more than that of a file which it includes. */
function cpuCount({ cpus, evaluator }: Assembly): number | undefined {
  const inMain = cpus.filter(({ token }) => token.site.source.index === 0);
  const trees = inMain.length > 0 ? inMain : cpus;
  const counts = trees.map((tree) => evaluator.within(tree, 1, MAX_CPUS, 'the number of CPUs'));
  const other = counts.findIndex((count) => count !== counts[0]);
  if (other < 0) return counts[0];
  return fail(`'.cpus' was ${counts[0]} at ${placeOf(trees[0].token)}`, firstWord(trees[other]));
}

function checkDeclarations(assembly: Assembly): void {
  const { names, report, options } = assembly;
  const check = (word: Word, what: string): void => {
    const { symbols, macros, structs } = word.site.scope;
    const { image } = word;
    if (symbols.has(image) || macros.has(image) || structs.has(image) || names.excused.has(image)) return;
    const hint = (): string | undefined => suggestion(image, [...symbols.keys(), ...macros.keys()]);
    report.error(`'${image}' is ${what}, but never defined`, word, hint);
  };
  for (const words of names.exports.values()) for (const word of words) check(word, 'exported');
  for (const { globals } of allScopes(assembly))
    for (const word of globals.values()) check(word, 'declared global');
  if (report.failed) return;
  for (const name of Object.keys(options.defines ?? {})) {
    if (names.usedOptions.has(name)) continue;
    const settable = names.all.filter(
      (d) =>
        d.kind === 'constant' &&
        (d.origin === '.default' || (d.origin === '.equ' && d.scope === names.program)),
    );
    const taken = allScopes(assembly).some(({ symbols }) => symbols.has(name));
    const hint = taken
      ? "-D sets only the program's own .equ and a library's .default"
      : suggestion(
          name,
          settable.map(({ word }) => word.image),
        );
    report.aboutFile('warning', assembly.sources[0].input.name, `nothing uses -D ${name}`, hint);
  }
}

/** The program's `_start`, or else a library's. */
function entryOf(assembly: Assembly): number | undefined {
  const { evaluator } = assembly;
  const start = allScopes(assembly)
    .map(({ symbols }) => symbols.get('_start'))
    .find(Boolean);
  if (!start) return undefined;
  const value = evaluator.valueOf(start, start.word);
  if (typeof value !== 'number' && value.section.kind === 'data') {
    fail("'_start' labels data, not code", start.word, 'a label belongs to what follows it');
  }
  return evaluator.toNumber(value, start.word);
}

/** The image is whole only if the report has no errors afterwards. */
export function link(assembly: Assembly): Image {
  const { layout, names, report } = assembly;
  const each = <T, R>(things: readonly T[], describe: (thing: T) => R): R[] =>
    things.flatMap((thing) => report.attempt(() => describe(thing)) ?? []);
  assembly.evaluator.reading = false;
  const structs = allScopes(assembly).flatMap((scope) => [...scope.structs.values()]);
  for (const section of [...structs.map((struct) => struct.section), ...layout.sections])
    section.settle(report);
  layout.locate(CODE_START);
  const labelled = new Set<Item>();
  for (const definition of names.all)
    if (definition.kind === 'label' && definition.item) labelled.add(definition.item);
  const symbols = describeSymbols(assembly, labelled);
  const [code, userCode, data, userData] = layout.sections.map((section) => ({
    start: section.start as number,
    bytes: section.write(report),
  }));
  const entry = report.attempt(() => entryOf(assembly));
  const cpus = report.attempt(() => cpuCount(assembly));
  const image: Image = {
    code,
    userCode,
    data,
    userData,
    ...(entry !== undefined && { entry }),
    ...(cpus !== undefined && { cpus }),
    symbols,
    structs: each(structs, (struct) => describeStruct(assembly, struct, labelled)),
    stacks: assembly.stacks,
    sync: each(assembly.sync, (extent) => extent(labelled)),
    expects: each(assembly.expects, (check) => describeCheck(assembly, check)),
    invariants: each(assembly.invariants, (check) => describeCheck(assembly, check)),
    sources: assembly.sources.map(({ input, text }) => ({
      name: input.name,
      text,
      library: input.library ?? false,
    })),
    lines: assembly.lines,
  };
  checkDeclarations(assembly);
  return image;
}
