// Object files and sources of ours, to one image.
//
// The length of a lifted instruction does not depend on any address. So the objects are measured first, the
// assembler keeps that much room while it reads our own sources, and then the room is filled in.

import {
  type AssembleOptions,
  type AssembleResult,
  assembleWith,
  type SourceInput,
} from '../assembler/assemble';
import type { Linkage, SegmentName } from '../assembler/linkage';
import type { Image } from '../isa/image';
import { describeDebug } from './describing/debug';
import { linesOf, renumbered, SourceList, withCallers } from './describing/lines';
import { describeSymbols, syncExtents } from './describing/symbols';
import { sectionsOf } from './dwarf/entries';
import { readObject } from './elf';
import type { Iced } from './lifting/decode';
import { placeOf, Resolution } from './linking/addresses';
import { Checks, unusedFunctions } from './linking/checks';
import { writeCode, writeData } from './linking/contents';
import { Globals } from './linking/globals';
import { Layout, type Place } from './linking/layout';
import { Problems } from './linking/problems';
import { ForeignProgram } from './linking/program';
import { readCompilations, SourceFiles, type SourceReader, type Unit, unitOf } from './linking/unit';
import type { ElfSymbol } from './object';

export interface ObjectInput {
  /** As messages should show it: `lock.o`, or `lock.c` if the object was made from that just now. */
  readonly name: string;
  readonly object: Uint8Array;
}

export type LinkInput = SourceInput | ObjectInput;

export interface LinkOptions extends AssembleOptions {
  /** Loads iced-x86. It is called only if there are objects. */
  readonly decoder: () => Iced;
  /**
   * The source that defines a name which the objects need and no input has, as a member of an archive would.
   * It is asked for `_start` last, if the program has only a `main`.
   */
  readonly library?: (name: string) => SourceInput | undefined;
  readonly readSource?: SourceReader;
}

function openUnits(objects: readonly ObjectInput[], options: LinkOptions, problems: Problems): Unit[] {
  const files = new SourceFiles(options.readSource);
  return objects.flatMap(({ name, object: bytes }) => {
    const object = problems.reading(name, () => readObject(name, bytes));
    if (!object) return [];
    const sections = sectionsOf(object);
    return unitOf(
      object,
      sections,
      problems.readingDebug(name, () => readCompilations(sections, files)) ?? [],
    );
  });
}

/** Has the assembler read our own sources and the library's. Gives the names that it was lent, and the weak ones that it took. */
function assembleAround(
  linkage: Linkage,
  program: ForeignProgram,
  layout: Layout,
  sources: readonly SourceInput[],
  { library }: LinkOptions,
) {
  const { definitions } = program.globals;
  const [lent, overridden] = [new Set<string>(), new Set<string>()];
  const lend = (name: string, value: Place | number, size = 0, file = 'the linker'): void => {
    linkage.define(name, typeof value === 'number' ? value : { ...value, size }, file);
    lent.add(name);
  };
  const lendDefinitions = (strong: boolean): void => {
    for (const [name, { unit, symbol }] of definitions) {
      if (strong !== (symbol.binding === 'global')) continue;
      const place = symbol.section
        ? (placeOf(program, layout, symbol, 0, 'branch') as Place)
        : symbol.value | 0;
      if (!strong && linkage.owns(name)) overridden.add(name);
      else lend(name, place, symbol.size, unit.object.name);
    }
  };
  for (const [segment, size] of Object.entries(layout.sizes)) linkage.reserve(segment as SegmentName, size);
  for (const [name, value] of layout.names) if (!definitions.has(name)) lend(name, value);
  lendDefinitions(true);
  for (const source of sources) linkage.read(source);
  lendDefinitions(false);
  for (const name of [...program.globals.needs(), ...(linkage.defines('main') ? ['_start'] : [])]) {
    const member = linkage.defines(name) ? undefined : library?.(name);
    if (member) linkage.read(member);
  }
  return { lent, overridden };
}

/** Fills in the room that `assembled` has kept, and describes what is there. `first` is the unit that the command line starts with. */
function complete(
  assembled: Image,
  resolution: Resolution,
  first: Unit | undefined,
  problems: Problems,
): Image {
  const { program, layout, locate } = resolution;
  const sources = new SourceList();
  if (first) sources.numberOf(sources.mainOf(first));
  const image = renumbered(assembled, sources);
  writeData(image, resolution);
  const lines = [...program.codes.values()].flatMap((code) =>
    linesOf(code, writeCode(image, resolution, code), sources),
  );
  const debug = describeDebug(resolution, sources, problems);
  const symbols = describeSymbols(resolution, debug, new Set(image.symbols.map(({ name }) => name)));
  const [start, end] = [layout.readOnly.start, layout.readOnly.end].map((offset) =>
    locate({ segment: 'data', offset }),
  );
  return {
    ...image,
    symbols: [...symbols, ...image.symbols],
    ...(start < end && { readOnly: { start, end } }),
    sync: [...syncExtents(symbols, debug.types), ...image.sync],
    sources: sources.files,
    lines: withCallers(
      [...lines, ...image.lines].sort((a, b) => a.address - b.address),
      debug.scopes,
      sources.files,
    ),
    debug,
  };
}

function linkProgram(
  inputs: readonly LinkInput[],
  program: ForeignProgram,
  options: LinkOptions,
  problems: Problems,
): AssembleResult {
  const { globals } = program;
  const sources = inputs.filter((input) => 'content' in input);
  const onlyFromMain = sources.length === 0 && globals.definitions.has('main');
  const isRoot = ({ name }: ElfSymbol): boolean => !onlyFromMain || name === 'main' || name === '_start';
  const checks = new Checks(program, unusedFunctions(program, isRoot), problems);
  checks.instructions();
  const layout = new Layout(program);
  let resolve: ((image: Image) => [Image, Resolution]) | undefined;
  const { image, diagnostics } = assembleWith(
    inputs[0].name,
    { ...options, sharedDefines: true },
    (linkage) => {
      const { lent, overridden } = assembleAround(linkage, program, layout, sources, options);
      resolve = (whole) => [
        { ...whole, symbols: whole.symbols.filter(({ name }) => !lent.has(name)) },
        new Resolution(program, layout, whole, linkage, overridden),
      ];
    },
  );
  let linked: Image | undefined;
  if (image && resolve) {
    const [assembled, resolution] = resolve(image);
    checks.symbols(
      resolution,
      image.symbols.map(({ name, alias }) => alias ?? name),
    );
    if (!problems.failed)
      linked = complete(
        assembled,
        resolution,
        'object' in inputs[0] ? globals.units[0] : undefined,
        problems,
      );
  }
  return { ...(linked && { image: linked }), diagnostics: [...problems.found, ...diagnostics] };
}

/** Reports every mistake in the inputs as a diagnostic, and throws for none. */
export function link(inputs: readonly LinkInput[], options: LinkOptions): AssembleResult {
  const objects = inputs.filter((input) => 'object' in input);
  if (objects.length === 0) {
    return assembleWith(inputs[0].name, options, (linkage) => {
      for (const source of inputs) linkage.read(source as SourceInput);
    });
  }
  const problems = new Problems();
  const globals = new Globals(openUnits(objects, options, problems), problems);
  if (problems.failed) return { diagnostics: problems.found };
  const program = new ForeignProgram(globals, options.decoder());
  try {
    return linkProgram(inputs, program, options, problems);
  } finally {
    program.free();
  }
}
