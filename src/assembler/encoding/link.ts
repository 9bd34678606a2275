// The second pass: gives every section its address, writes the bytes, and describes the result as an image.

import { CODE_START, type Image, MAX_CPUS } from '../../isa/image';
import { suggestion } from '../../language/spelling';
import type { Assembly } from '../assembly';
import { firstWord } from '../evaluate';
import type { Item, Word } from '../model';
import { fail, placeOf } from '../source';
import { describeCheck } from './conditions';
import { describeStruct, describeSymbols } from './describe';
import { bytesOf, settle } from './section';

/** The program's own `.cpus` counts for more than that of a file which it includes. */
function cpuCount({ cpus, evaluator }: Assembly): number | undefined {
  const inMain = cpus.filter(({ token }) => token.site.source.index === 0);
  const trees = inMain.length > 0 ? inMain : cpus;
  const counts = trees.map((tree) => evaluator.within(tree, 1, MAX_CPUS, 'the number of CPUs'));
  const other = counts.findIndex((count) => count !== counts[0]);
  if (other < 0) return counts[0];
  return fail(`'.cpus' was ${counts[0]} at ${placeOf(trees[0].token)}`, firstWord(trees[other]));
}

function checkDeclarations({ names, report }: Assembly): void {
  const check = (word: Word, what: string): void => {
    const { symbols, macros, structs } = word.site.scope;
    const { image } = word;
    if (symbols.has(image) || macros.has(image) || structs.has(image) || names.excused.has(image)) return;
    const hint = (): string | undefined => suggestion(image, [...symbols.keys(), ...macros.keys()]);
    report.error(`'${image}' is ${what}, but never defined`, word, hint);
  };
  for (const words of names.exports.values()) for (const word of words) check(word, 'exported');
  for (const { globals } of names.allScopes())
    for (const word of globals.values()) check(word, 'declared global');
}

function warnOfUnusedDefines({ names, report, options, sources }: Assembly): void {
  for (const name of Object.keys(options.defines ?? {})) {
    if (names.usedOptions.has(name)) continue;
    const settable = names.all.filter(
      (d) =>
        d.kind === 'constant' &&
        (d.origin === '.default' || (d.origin === '.equ' && d.scope === names.program)),
    );
    const taken = names.allScopes().some(({ symbols }) => symbols.has(name));
    const hint = taken
      ? "-D sets only the program's own .equ and a library's .default"
      : suggestion(
          name,
          settable.map(({ word }) => word.image),
        );
    report.aboutFile('warning', sources[0].input.name, `nothing uses -D ${name}`, hint);
  }
}

/** The program's `_start`, or else a library's. */
function entryOf(assembly: Assembly): number | undefined {
  const { evaluator, names } = assembly;
  const start = names
    .allScopes()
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
  const structs = names.allScopes().flatMap((scope) => [...scope.structs.values()]);
  for (const section of [...structs.map((struct) => struct.section), ...layout.sections])
    settle(section, report);
  layout.locate(CODE_START);
  const labelled = new Set<Item>();
  for (const definition of names.all)
    if (definition.kind === 'label' && definition.item) labelled.add(definition.item);
  const symbols = describeSymbols(assembly, labelled);
  const [code, userCode, data, userData] = layout.sections.map((section) => ({
    start: section.start as number,
    bytes: bytesOf(section, report),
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
  if (!report.failed && !assembly.options.sharedDefines) warnOfUnusedDefines(assembly);
  return image;
}
