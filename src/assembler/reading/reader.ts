// The first pass: reads each line once, following includes, macros and conditionals. It defines the names
// and fills the sections, but leaves for later whatever may rest on lines further down.

import { UserError } from '../../isa/user-error';
import { Name } from '../../language/lexer';
import { grouped } from '../../text/words';
import type { Assembly } from '../assembly';
import { looksLikeCode } from '../diagnostics/hints';
import { Abandoned } from '../diagnostics/report';
import { readInstruction, readRepeated } from '../encoding/instruction';
import { MAX_EXPANDED_LINES, MAX_EXPANDED_TOKENS, MAX_INCLUDE_DEPTH, MAX_MACRO_DEPTH } from '../limits';
import type { Frame, Line, Macro, Site, SourceInput, Statement, Word } from '../model';
import { checkName, failDuplicate } from '../names';
import { fail, inPackage, skipLabels, splitAtCommas, treesOf } from '../source';
import { CONDITIONAL_DIRECTIVES, Conditionals } from './conditionals';
import { DIRECTIVES } from './directives';
import { closeFile, fileFrame, identity, includedPath, openFile } from './files';
import {
  type Arguments,
  BLOCKS,
  bindArguments,
  bodyOf,
  endOfBlock,
  readParameters,
  substitute,
} from './macros';
import { MNEMONICS, type Mnemonic, PREFIXES } from './mnemonics';
import { bindWords, defineLabel, failUnknown, withHabitHint } from './statement';

/** Every directive. */
export const KEYWORDS: readonly string[] = [
  ...DIRECTIVES.keys(),
  ...CONDITIONAL_DIRECTIVES,
  ...BLOCKS.keys(),
  '.endm',
  '.endr',
  '.include',
];

/** Programs may be older than these directives, and have macros of their names. */
const YIELDING = ['.dw', '.x86', '.endx86'];

const NO_ARGUMENTS: Arguments = new Map();

/** A long string costs as much as many tokens. */
const addCost = (sum: number, { image }: Word): number => sum + 1 + (image.length >> 4);

export class Reader {
  private includeDepth = 0;
  private expansions = 0;
  private expandedLines = 0;
  private expandedTokens = 0;

  constructor(private readonly assembly: Assembly) {}

  /** Throws `UserError` if the file is not source text. */
  readFile(input: SourceInput, caller: Site | undefined): void {
    const { layout, proc, x86 } = this.assembly;
    const { user, struct } = layout;
    const frame = fileFrame(this.assembly, input.name, caller);
    const lines = openFile(this.assembly, input, frame);
    layout.user = this.assembly.x86 = false;
    this.readLines(lines);
    closeFile(this.assembly, frame, { proc, struct });
    layout.user = user;
    this.assembly.x86 = x86;
  }

  private readLines(lines: readonly Line[]): void {
    const { assembly } = this;
    const conditionals = new Conditionals(assembly);
    for (let i = 0; i < lines.length; i++) {
      const { site, words } = lines[i];
      site.scope = site.frame.scope;
      site.proc = assembly.proc;
      const at = skipLabels(words);
      if (at > 0 && conditionals.active) this.readLabels(words, at);
      if (at === words.length) continue;
      const keyword = words[at].image.toLowerCase();
      const statement = { site, head: words[at], rest: words.slice(at + 1) };
      try {
        const closer = BLOCKS.get(keyword);
        if (CONDITIONAL_DIRECTIVES.has(keyword)) conditionals.read(keyword, statement);
        else if (!conditionals.active) continue;
        else if (closer) {
          const [start, end] = [i, endOfBlock(lines, i, closer)];
          if (end < 0) assembly.report.abandon(`this '${keyword}' has no '${closer}'`, statement.head);
          i = end;
          this.readBlock(keyword, statement, bodyOf(lines, start, end));
        } else {
          assembly.trail?.statements.push(lines[i]);
          this.readStatement(keyword, statement);
          const prefix = assembly.lock === statement.head ? statement.head : undefined;
          const touches = site.comment !== undefined && /\S/.test(site.source.text[site.comment - 1]);
          if (touches || (prefix && site.comment)) assembly.commented.push({ site, prefix });
        }
      } catch (thrown) {
        if (thrown instanceof Abandoned && assembly.report.readsOn && site.frame.depth === 0) {
          assembly.report.closed = true;
          assembly.layout.depth = 0;
        } else assembly.report.caught(withHabitHint(thrown, statement));
      }
    }
    conditionals.finish();
  }

  private readLabels(words: readonly Word[], end: number): void {
    for (let i = 0; i < end; i += 2) this.assembly.report.attempt(() => defineLabel(this.assembly, words[i]));
  }

  private readStatement(keyword: string, statement: Statement): void {
    const { assembly } = this;
    const { site, head, rest } = statement;
    if (keyword === 'lock') {
      const own = isPrefixed(rest) ? undefined : ownMacro(statement);
      if (own) {
        this.call(own, statement);
        return;
      }
      if (assembly.lock) fail("'lock' is given twice", head);
      assembly.lock = head;
      if (rest.length > 0)
        this.readStatement(rest[0].image.toLowerCase(), { site, head: rest[0], rest: rest.slice(1) });
      return;
    }
    const mnemonic = MNEMONICS.get(keyword);
    const directive = DIRECTIVES.get(keyword);
    const yields = mnemonic?.yields ?? (!directive || YIELDING.includes(keyword));
    const macro = yields ? visibleMacro(assembly, head, keyword) : mnemonic && ownMacro(statement);
    if (macro) {
      this.call(macro, statement);
      return;
    }
    try {
      if (mnemonic && isMissingMacro(assembly, statement, mnemonic))
        failUnknown(assembly, statement, KEYWORDS);
      if (mnemonic || directive) bindWords(assembly, keyword, statement);
      if (mnemonic) readInstruction(assembly, statement, mnemonic);
      else if (PREFIXES.has(keyword)) readRepeated(assembly, statement);
      else if (directive) directive(assembly, statement);
      else if (keyword === '.include') this.include(statement);
      else if (keyword === '.endm') fail("'.endm' without '.macro'", head);
      else if (keyword === '.endr') fail("'.endr' without '.rept' or '.irp'", head);
      else failUnknown(assembly, statement, KEYWORDS);
    } catch (thrown) {
      // The labels and the `lock` were meant for this statement: on the next they would cause more errors.
      assembly.lock = undefined;
      assembly.layout.close(mnemonic || looksLikeCode(keyword) ? 'code' : 'data');
      throw thrown;
    }
  }

  private readBlock(keyword: string, statement: Statement, body: readonly Line[]): void {
    const { site, head, rest } = statement;
    if (keyword === '.macro') {
      const word = checkName(rest[0] ?? fail("'.macro' needs a name", head));
      const lower = word.image.toLowerCase();
      if (KEYWORDS.includes(lower) && !YIELDING.includes(lower))
        fail(`a macro cannot be called '${word.image}'`, word);
      const { macros } = word.site.scope;
      const first = macros.get(word.image);
      if (first) failDuplicate(word, first.word);
      macros.set(word.image, { word, site, parameters: readParameters(rest.slice(1)), body });
    } else if (keyword === '.rept') {
      bindWords(this.assembly, keyword, statement);
      const [tree] = treesOf(statement, 1, 1, '.rept count');
      const count = this.assembly.evaluator.count(tree);
      if (count < 0) fail(`cannot repeat ${count} times`, rest[0]);
      this.checkRoom(count * Math.max(1, body.length), head);
      for (let i = 0; i < count; i++) this.expand('repeat', statement, site, body, NO_ARGUMENTS);
    } else {
      const [[name, extra] = [], ...values] = splitAtCommas(rest);
      if (name?.tokenType !== Name || extra)
        fail("'.irp' needs a name and then a list", head, 'write .irp x, a, b, c');
      // A list that is one blank is empty, as when a macro's `rest...` got nothing.
      if (values.length === 1 && values[0].length === 0) return;
      for (const value of values)
        this.expand('repeat', statement, site, body, new Map([[name.image, value]]));
    }
  }

  private call(macro: Macro, statement: Statement): void {
    this.assembly.trail?.calls.set(statement.head, macro);
    this.expand('macro', statement, macro.site, macro.body, bindArguments(macro, statement));
  }

  private checkRoom(lines: number, word: Word): void {
    if (this.expandedLines + lines <= MAX_EXPANDED_LINES && this.expandedTokens <= MAX_EXPANDED_TOKENS)
      return;
    const limit = `${grouped(MAX_EXPANDED_LINES)} lines or ${grouped(MAX_EXPANDED_TOKENS)} tokens`;
    this.assembly.report.abandon(`macros and repeats expand to more than the limit of ${limit}`, word);
  }

  /** `written` is the site of the line that opens the body. */
  private expand(
    kind: Frame['kind'],
    { site, head }: Statement,
    written: Site,
    body: readonly Line[],
    given: Arguments,
  ): void {
    const { layout, report } = this.assembly;
    const depth = site.frame.depth + 1;
    if (depth > MAX_MACRO_DEPTH) {
      const hint = "a macro that calls itself needs an '.if' that ends it";
      report.abandon(`macros and repeats are nested more than ${MAX_MACRO_DEPTH} deep`, head, hint);
    }
    const here = kind === 'macro' ? { file: site.source.index, line: site.line } : undefined;
    const frame: Frame = {
      kind,
      name: head.image,
      caller: site,
      outer: written.frame,
      from: site.frame.from ?? here,
      serial: ++this.expansions,
      depth,
      scope: written.scope,
      locals: undefined,
    };
    this.expandedLines += Math.max(1, body.length);
    const lines = body.map((line) => {
      const copy = report.attempt(() => substitute(line, given, frame));
      if (!copy) throw new Abandoned();
      this.expandedTokens += copy.words.reduce(addCost, 0);
      this.checkRoom(0, head);
      return copy;
    });
    this.checkRoom(0, head);
    layout.depth++;
    this.readLines(lines);
    layout.keepLent(--layout.depth);
  }

  /** Without the file, all that it defines would be reported as unknown, so a failure ends the assembly. */
  private include(statement: Statement): void {
    const { report, options, sources } = this.assembly;
    const word = statement.rest[0] ?? statement.head;
    const path = report.attempt(() => includedPath(statement));
    if (path === undefined) throw new Abandoned();
    if (this.includeDepth >= MAX_INCLUDE_DEPTH) {
      report.abandon(`includes are nested more than ${MAX_INCLUDE_DEPTH} deep`, word);
    }
    this.includeDepth++;
    try {
      const input = options.include?.(path, word.site.source.input);
      if (!input)
        throw new UserError('there is no such file beside this one, in a -I folder or in the package');
      if (!sources.some((source) => identity(source.input) === identity(input)))
        this.readFile(input, statement.site);
    } catch (thrown) {
      if (!(thrown instanceof UserError)) throw thrown;
      report.abandon(`cannot include '${path}': ${thrown.message}`, word);
    } finally {
      this.includeDepth--;
    }
  }
}

/** Whether what follows `lock` is an instruction, rather than the arguments of a macro of that name. */
function isPrefixed([first, second]: readonly Word[]): boolean {
  return second !== undefined && second.image !== ',' && MNEMONICS.has(first.image.toLowerCase());
}

/** `ENTER m` is no form of x86's `enter`, but it is a call of the kernel's macro, whose file is not included. */
function isMissingMacro({ hints }: Assembly, { head, rest }: Statement, { spec, yields }: Mnemonic): boolean {
  if (!yields || spec.forms.some(({ length }) => length === splitAtCommas(rest).length)) return false;
  return /[A-Z]/.test(head.image) && hints.includeHint(head.image) !== undefined;
}

/** A program's macro does not take an instruction away from the package's own code. */
function visibleMacro({ names }: Assembly, head: Word, keyword: string): Macro | undefined {
  const macro = names.findMacro(head);
  const builtIn = MNEMONICS.has(keyword) || PREFIXES.has(keyword) || DIRECTIVES.has(keyword);
  return builtIn && macro && inPackage(head.site) && !inPackage(macro.site) ? undefined : macro;
}

/** A macro may take any instruction's name within its own scope. Inside the macro the name is the instruction. */
function ownMacro({ head, site }: Statement): Macro | undefined {
  const macro = head.site.scope.macros.get(head.image);
  if (!macro) return undefined;
  for (let frame: Frame | undefined = site.frame; frame; frame = frame.caller?.frame) {
    if (frame.kind === 'macro' && frame.name === head.image) return undefined;
  }
  return macro;
}
