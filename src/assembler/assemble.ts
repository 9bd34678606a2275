// Source text to an image. reader.ts makes the first pass and link.ts the second.

import { type Image, SEGMENT_ALIGNMENT, STACK_GUARD } from '../isa/image';
import { UserError } from '../isa/user-error';
import { Name, tokenize } from '../language/lexer';
import { type AssembleOptions, Assembly } from './assembly';
import { newConstant } from './definitions';
import type { Diagnostic } from './diagnostics/diagnostics';
import { checkProgram } from './diagnostics/program-checks';
import { Abandoned } from './diagnostics/report';
import { link } from './encoding/link';
import { alignUp } from './encoding/section';
import type { Section, Site, SourceInput, Value, Word } from './model';
import { fileFrame } from './reading/files';
import { Reader } from './reading/reader';
import { optionFormula, refuseDanglingLock } from './reading/symbols';
import { fail, makeWord } from './source';

export type { AssembleOptions, SourceInput };

export interface AssembleResult {
  /** Absent if there are errors. */
  readonly image?: Image;
  readonly diagnostics: Diagnostic[];
}

/** The built-in symbols, and those of `-D` for the names that no `.equ` or `.default` takes. */
function predefine(assembly: Assembly, input: SourceInput): void {
  const { names, layout, report, options } = assembly;
  const frame = fileFrame(assembly, input.name, undefined);
  const site: Site = {
    source: { input, text: '\n', index: -1 },
    line: 1,
    frame,
    scope: frame.scope,
    proc: undefined,
  };
  const wordFor = (name: string): Word => makeWord(Name, name, 0, 0, site);
  type BuiltIn = [name: string, formula: (use: Word) => Value];
  const edge = (name: string, section: Section, offset: () => number): BuiltIn => [
    name,
    (use) => (section.start ?? fail(`'${name}' is not known until every size is`, use)) + offset(),
  ];
  const { userCode, userData } = layout;
  const builtIns: BuiltIn[] = [
    ['STACK_GUARD', () => STACK_GUARD],
    edge('__user_code_start', userCode, () => 0),
    edge('__user_code_end', userCode, () => userCode.size()),
    edge('__user_data_start', userData, () => 0),
    edge('__user_data_end', userData, () => userData.size()),
    edge('__image_end', userData, () => alignUp(userData.size(), SEGMENT_ALIGNMENT)),
  ];
  for (const name of Object.keys(options.defines ?? {})) {
    const tokens = tokenize(name);
    if (tokens.length !== 1 || tokens[0].tokenType !== Name) {
      report.aboutFile(
        'error',
        `-D ${name}`,
        `'${name}' cannot be the name of a constant`,
        'write -D NAME=VALUE',
      );
      continue;
    }
    const formula = report.attempt(() => optionFormula(assembly, name, site));
    if (formula) names.outermost.set(name, newConstant(formula.token, '-D', formula, name));
  }
  if (report.failed) throw new Abandoned();
  for (const [name, formula] of builtIns)
    names.outermost.set(name, newConstant(wordFor(name), 'built in', formula));
}

/** Reports every mistake in the source as a diagnostic, and throws for none. */
export function assemble(source: SourceInput, options: AssembleOptions = {}): AssembleResult {
  const assembly = new Assembly(options);
  const { report } = assembly;
  try {
    predefine(assembly, source);
    new Reader(assembly).readFile(source, undefined);
    refuseDanglingLock(assembly);
    if (assembly.syncNext) report.error("no data follows this '.sync'", assembly.syncNext);
    const image = link(assembly);
    if (!report.failed) {
      checkProgram(assembly, image);
      return { image, diagnostics: report.diagnostics() };
    }
  } catch (thrown) {
    if (thrown instanceof UserError) report.aboutFile('error', source.name, thrown.message);
    else if (!(thrown instanceof Abandoned)) throw thrown;
  }
  return { diagnostics: report.diagnostics() };
}
