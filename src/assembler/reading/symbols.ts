// The directives that define names and say who sees them: constants, procs and scopes.

import { TokenError } from '../../language/lexer';
import { parseExpression, strayError } from '../../language/parser';
import type { Assembly, Directive } from '../assembly';
import { newConstant, newLabel } from '../definitions';
import { AlreadyReported } from '../diagnostics/report';
import { markAt } from '../encoding/section';
import type { Constant, Site, Statement, Tree, Word } from '../model';
import { checkName, failDuplicate } from '../names';
import { fail, linesOf, operandsOf, placeOf } from '../source';

function onlyName([word, extra]: readonly Word[], usage: string): Word {
  checkName(word);
  return extra ? fail(`unexpected '${extra.image}'`, extra, `write ${usage}`) : word;
}

/** The one operand of a statement, which is a name. */
export function nameOf(statement: Statement, usage: string): Word {
  return onlyName(operandsOf(statement, 1, 1, usage)[0], usage);
}

function namesOf(statement: Statement): Word[] {
  const usage = `${statement.head.image} a, b`;
  return operandsOf(statement, 1, Infinity, usage).map((words) => onlyName(words, usage));
}

/** The name and the value of `.equ`, `.set` or `.default`. */
function definitionOf({ names }: Assembly, statement: Statement): [Word, Tree] {
  const usage = `${statement.head.image} NAME, value`;
  try {
    const [name, value] = operandsOf(statement, 2, 2, usage);
    return [onlyName(name, usage), parseExpression(value)];
  } catch (thrown) {
    if (statement.rest.length > 0) names.excused.add(statement.rest[0].image);
    throw thrown;
  }
}

/** The value that `-D` gives a name, with its own names meaning what they do at `site`. */
export function optionFormula({ options }: Assembly, name: string, site: Site): Tree | undefined {
  if (!options.defines || !Object.hasOwn(options.defines, name)) return undefined;
  const value = String(options.defines[name]).replace(/\s/g, ' ').trim() || '1';
  const source = { input: { name: `-D ${name}=${value}`, content: value }, text: `${value}\n`, index: -1 };
  const frame = { ...site.frame, caller: undefined };
  const [line] = linesOf(source, frame);
  if (!line) return undefined;
  Object.assign(line.site, { scope: site.scope, proc: site.proc });
  const stray = line.words.map(strayError).find(Boolean);
  if (stray) throw stray;
  return parseExpression(line.words);
}

function overridden(assembly: Assembly, word: Word): Tree | undefined {
  const formula = optionFormula(assembly, word.image, word.site);
  if (formula) assembly.names.usedOptions.add(word.image);
  return formula;
}

const equ: Directive = (assembly, statement) => {
  const { names, report } = assembly;
  const [word, formula] = definitionOf(assembly, statement);
  const own = word.site.scope === names.program;
  const option = own ? overridden(assembly, word) : undefined;
  names.defineConstant(newConstant(word, '.equ', option ?? formula));
  const rival = own && !option && !word.site.proc ? names.exported(word.image) : undefined;
  if (rival?.kind === 'constant' && rival.origin === '.default') {
    const message = `this comes too late to set '${word.image}' for scope '${rival.scope.name}'`;
    report.warn(message, word, "move it above the '.include'");
  }
};

const byDefault: Directive = (assembly, statement) => {
  const { names, evaluator } = assembly;
  const [word, formula] = definitionOf(assembly, statement);
  const { scope } = word.site;
  if (scope.symbols.get(word.image)?.kind === 'constant') return;
  const programs = names.program.symbols.get(word.image);
  const exported = names.exported(word.image);
  const shared = exported?.kind === 'constant' && exported.origin === '.default' ? exported : undefined;
  const earlier = programs?.kind === 'constant' ? programs : shared;
  const inherited = earlier && (() => evaluator.valueOf(earlier, word));
  // The program's own .equ has taken any -D already, where its names mean what the user meant.
  names.define(newConstant(word, '.default', inherited ?? overridden(assembly, word) ?? formula));
  if (scope !== names.program && !shared) names.export(word);
};

function canEvaluate({ evaluator }: Assembly, constant: Constant): boolean {
  try {
    evaluator.valueOf(constant, constant.word);
    return true;
  } catch (thrown) {
    if (thrown instanceof TokenError || thrown instanceof AlreadyReported) return false;
    throw thrown;
  }
}

const set: Directive = (assembly, statement) => {
  const { names, variables } = assembly;
  const [word, formula] = definitionOf(assembly, statement);
  const found = names.find(word);
  const earlier = found?.kind === 'constant' && found.origin === '.set' ? found : undefined;
  const scope = earlier?.scope ?? word.site.scope;
  const name = earlier?.name ?? word.image;
  const taken = scope.symbols.get(name);
  if (taken && !earlier) failDuplicate(word, taken.word);
  const constant: Constant = newConstant(word, '.set', formula, name, scope);
  // At once if it can be, so that a counter does not become a long chain of definitions.
  const waiting = earlier && earlier.value === undefined;
  if (waiting || !canEvaluate(assembly, constant)) names.all.push(constant);
  scope.symbols.set(name, constant);
  variables.add(name).add(`${scope.name}.${name}`);
};

export function refuseDanglingLock(assembly: Assembly): void {
  if (assembly.lock) assembly.report.error("no instruction follows this 'lock'", assembly.lock);
  assembly.lock = undefined;
}

/** A `stack_top:` between data and code labels the code, which its writer will not expect. */
export function warnOfEndLabel({ layout, report, proc }: Assembly): void {
  if (layout.last !== 'data' || proc || layout.depth > 0) return;
  const [label, another] = layout.waitingLabels();
  if (!another || !/(top|end|limit)$|^(top|end)_/i.test(label.name)) return;
  const hint = "to mark the end of the data above, put '.text' after it";
  report.warn(`'${label.name}' labels the code that follows it`, label.word, hint);
}

export function closeProc(assembly: Assembly, word: Word): void {
  const { layout, proc } = assembly;
  refuseDanglingLock(assembly);
  layout.close('code');
  const section = proc?.label.item?.section;
  if (proc) proc.label.end = section?.add(markAt(word));
  assembly.proc = undefined;
}

const openProc: Directive = (assembly, statement) => {
  const { layout, names, report } = assembly;
  const { head } = statement;
  if (layout.struct) fail('a proc cannot stand in a struct', head, "is '.ends' missing?");
  if (assembly.proc) {
    const { word } = assembly.proc.label;
    report.error(`proc '${word.image}' has no 'endp'`, word, `the next proc starts at ${placeOf(head)}`);
    closeProc(assembly, head);
  }
  // The proc opens even if its name is in error, so that its `endp` is not reported too.
  const label = newLabel(statement.rest[0] ?? head);
  layout.keepLent(0);
  layout.label(label);
  warnOfEndLabel(assembly);
  assembly.proc = { label, locals: new Map() };
  layout.addCode(markAt(head, 4));
  report.attempt(() => nameOf(statement, 'proc name'));
  if (label.word !== head) names.define(label);
};

const endp: Directive = (assembly, statement) => {
  const open = assembly.proc?.label.word.image ?? fail("'endp' without 'proc'", statement.head);
  closeProc(assembly, statement.head);
  const name = statement.rest.length > 0 ? nameOf(statement, 'endp [name]') : undefined;
  if (name && name.image !== open) fail(`this ends proc '${open}', not '${name.image}'`, name);
};

const openScope: Directive = ({ names }, statement) => {
  const word = nameOf(statement, '.scope name');
  const { frame } = statement.site;
  if (word.image.includes('.')) fail("the name of a scope cannot hold '.'", word);
  if (frame.scope !== names.program)
    fail('scopes do not nest', statement.head, `end scope '${frame.scope.name}' first`);
  frame.scope = names.scope(word.image);
  frame.opener = statement.head;
};

const closeScope: Directive = ({ names, layout }, statement) => {
  const { frame } = statement.site;
  if (frame.scope === names.program) fail("'.endscope' without '.scope'", statement.head);
  layout.close();
  frame.scope = names.program;
  frame.opener = undefined;
};

export const SYMBOL_DIRECTIVES: Readonly<Record<string, Directive>> = {
  '.equ': equ,
  '.default': byDefault,
  '.set': set,
  proc: openProc,
  endp,
  '.scope': openScope,
  '.endscope': closeScope,
  '.globl': ({ names }, statement) => {
    for (const word of namesOf(statement)) names.makeGlobal(word);
  },
  // Outside a scope it does nothing, so that a declaring macro serves libraries and programs alike.
  '.export': ({ names }, statement) => {
    for (const word of namesOf(statement)) if (word.site.scope !== names.program) names.export(word);
  },
};
