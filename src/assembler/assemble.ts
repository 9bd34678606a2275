// Source text to an image. reader.ts makes the first pass and link.ts the second.

import { type Image, SEGMENT_ALIGNMENT, STACK_GUARD } from '../isa/image';
import { UserError } from '../isa/user-error';
import { Name, TokenError, tokenize } from '../language/lexer';
import { type AssembleOptions, Assembly, type Trail } from './assembly';
import { newConstant } from './definitions';
import { checkComments } from './diagnostics/comments';
import type { Diagnostic } from './diagnostics/diagnostics';
import { checkProgram } from './diagnostics/program-checks';
import { Abandoned } from './diagnostics/report';
import { link } from './encoding/link';
import { alignUp } from './encoding/section';
import { Linkage, outsideSite } from './linkage';
import type { Section, Site, SourceInput, Value, Word } from './model';
import { optionFormula } from './reading/symbols';
import { fail, makeWord } from './source';

export type { AssembleOptions, SourceInput };

export interface AssembleResult {
  /** Absent if there are errors. */
  readonly image?: Image;
  readonly diagnostics: Diagnostic[];
}

/** Whether a `-D` makes sense to our assembler. One that is meant for a compiler need not. */
function isConstant(assembly: Assembly, name: string, site: Site): boolean {
  try {
    const [first, second] = tokenize(name);
    return first?.tokenType === Name && !second && optionFormula(assembly, name, site) !== undefined;
  } catch (thrown) {
    if (thrown instanceof TokenError) return false;
    throw thrown;
  }
}

/** The built-in symbols, and those of `-D` for the names that no `.equ` or `.default` takes. */
function predefine(assembly: Assembly, file: string): void {
  const { names, layout, report, options } = assembly;
  const site = outsideSite(assembly, file);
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
    if (options.sharedDefines && !isConstant(assembly, name, site)) continue;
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

function run(assembly: Assembly, name: string, work: (linkage: Linkage) => void): AssembleResult {
  const { report } = assembly;
  try {
    predefine(assembly, name);
    work(new Linkage(assembly, name));
    checkComments(assembly);
    const image = link(assembly);
    if (!report.failed) {
      checkProgram(assembly, image);
      return { image, diagnostics: report.diagnostics() };
    }
  } catch (thrown) {
    if (thrown instanceof UserError) report.aboutFile('error', name, thrown.message);
    else if (!(thrown instanceof Abandoned)) throw thrown;
  }
  return { diagnostics: report.diagnostics() };
}

/** Makes an image of what `work` reads. `name` is what an error about the whole program calls it. */
export function assembleWith(
  name: string,
  options: AssembleOptions,
  work: (linkage: Linkage) => void,
): AssembleResult {
  return run(new Assembly(options), name, work);
}

/** For an editor: the diagnostics of `assemble`, and all that the assembler came to know. */
export function survey(source: SourceInput, options: AssembleOptions) {
  const trail: Trail = { files: new Map(), statements: [], calls: new Map() };
  const assembly = new Assembly(options, trail);
  const { diagnostics } = run(assembly, source.name, (linkage) => linkage.read(source));
  return { assembly, trail, diagnostics };
}

/** Reports every mistake in the source as a diagnostic, and throws for none. */
export function assemble(source: SourceInput, options: AssembleOptions = {}): AssembleResult {
  return assembleWith(source.name, options, (linkage) => linkage.read(source));
}
