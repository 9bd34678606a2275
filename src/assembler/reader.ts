// The first pass: reads each line once, following includes, macros and conditionals. It defines the names
// and fills the sections, but leaves for later whatever may rest on lines further down.

import { Name, Quoted } from '../expression/lexer';
import { stringBytes } from '../expression/literals';
import { strayError } from '../expression/parser';
import { UserError } from '../isa/user-error';
import type { Assembly } from './assembly';
import { CONDITIONAL_DIRECTIVES, Conditionals } from './conditionals';
import type { Macro } from './definitions';
import { DIRECTIVES } from './directives';
import { readInstruction } from './instruction';
import {
  grouped,
  MAX_EXPANDED_LINES,
  MAX_EXPANDED_TOKENS,
  MAX_INCLUDE_DEPTH,
  MAX_LINE_LENGTH,
  MAX_MACRO_DEPTH,
} from './limits';
import { type Arguments, bindArguments, readParameters, substitute } from './macros';
import { MNEMONICS } from './mnemonics';
import { checkName, failDuplicate } from './names';
import {
  type Frame,
  fail,
  keywordOf,
  type Line,
  linesOf,
  operandsOf,
  type Site,
  type SourceInput,
  type Statement,
  skipLabels,
  splitAtCommas,
  treesOf,
  type Word,
} from './source';
import { decodeSource } from './source-text';
import { bindWords, defineLabel, failUnknown, withHabitHint } from './statement';
import { closeProc } from './symbols';

/** The directives that open a block of lines, with those that close them. */
const BLOCKS = new Map([
  ['.macro', '.endm'],
  ['.rept', '.endr'],
  ['.irp', '.endr'],
]);

export const KEYWORDS: readonly string[] = [
  ...DIRECTIVES.keys(),
  ...CONDITIONAL_DIRECTIVES,
  ...BLOCKS.keys(),
  '.endm',
  '.endr',
  '.include',
];

const NO_ARGUMENTS: Arguments = new Map();

/** The index of the line that closes the block opened at `start`, or -1. */
function endOfBlock(lines: readonly Line[], start: number, closer: string): number {
  for (let i = start + 1, depth = 1; i < lines.length; i++) {
    const keyword = keywordOf(lines[i]);
    if (BLOCKS.get(keyword) === closer) depth++;
    else if (keyword === closer && --depth === 0) return i;
  }
  return -1;
}

function checkLineLengths(text: string): void {
  for (let start = 0, line = 1; text.length - start > MAX_LINE_LENGTH; line++) {
    const end = text.indexOf('\n', start);
    if (end - start > MAX_LINE_LENGTH) {
      throw new UserError(`line ${line} is longer than the limit of ${grouped(MAX_LINE_LENGTH)} characters`);
    }
    start = end + 1;
  }
}

export class Reader {
  private readonly included = new Set<string>();
  private includeDepth = 0;
  private expansions = 0;
  private expandedLines = 0;
  private expandedTokens = 0;

  constructor(private readonly assembly: Assembly) {}

  /** Throws `UserError` if the file is not source text. */
  readFile(input: SourceInput, caller: Site | undefined): void {
    const { assembly } = this;
    const { layout, names, report, sources, proc } = assembly;
    const text = decodeSource(input.content);
    checkLineLengths(text);
    const source = { input, text, index: sources.length };
    sources.push(source);
    this.included.add(input.id ?? input.name);
    const frame = fileFrame(assembly, input.name, caller);
    const lines = linesOf(source, frame);
    const { user, struct } = layout;
    layout.user = false;
    this.readLines(lines);
    if (layout.struct && layout.struct !== struct) {
      report.error(`struct '${layout.struct.name}' has no '.ends'`, layout.struct.word);
      layout.close();
      layout.struct = struct;
    }
    if (assembly.proc && assembly.proc !== proc) {
      const { word } = assembly.proc.label;
      report.error(`proc '${word.image}' has no 'endp'`, word);
      closeProc(assembly, word);
    }
    if (frame.scope !== names.program) {
      const opener = lines.findLast((line) => keywordOf(line) === '.scope') as Line;
      report.error(`scope '${frame.scope.name}' has no '.endscope'`, opener.words[0]);
    }
    layout.close();
    layout.user = user;
  }

  private readLines(lines: readonly Line[]): void {
    const { assembly } = this;
    const conditionals = new Conditionals(assembly);
    for (let i = 0; i < lines.length; i++) {
      const { site, words } = lines[i];
      site.scope = site.frame.scope;
      site.proc = assembly.proc;
      const at = skipLabels(words);
      if (conditionals.active) this.readLabels(words, at);
      if (at === words.length) continue;
      const keyword = words[at].image.toLowerCase();
      const statement = { site, head: words[at], rest: words.slice(at + 1) };
      try {
        const closer = BLOCKS.get(keyword);
        if (CONDITIONAL_DIRECTIVES.has(keyword)) {
          if (conditionals.active && keyword === '.if') this.bindQuietly(keyword, statement);
          conditionals.read(keyword, statement);
        } else if (!conditionals.active) continue;
        else if (closer) {
          const start = i;
          i = endOfBlock(lines, start, closer);
          if (i < 0) assembly.report.abandon(`this '${keyword}' has no '${closer}'`, statement.head);
          this.readBlock(keyword, statement, bodyOf(lines, start, i));
        } else this.readStatement(keyword, statement);
      } catch (thrown) {
        assembly.report.caught(withHabitHint(thrown, statement));
      }
    }
    conditionals.finish();
  }

  private bindQuietly(keyword: string, statement: Statement): void {
    this.assembly.report.attempt(() => bindWords(this.assembly, keyword, statement));
  }

  private readLabels(words: readonly Word[], end: number): void {
    for (let i = 0; i < end; i += 2) this.assembly.report.attempt(() => defineLabel(this.assembly, words[i]));
  }

  private readStatement(keyword: string, statement: Statement): void {
    const { assembly } = this;
    const { site, head, rest } = statement;
    if (keyword === 'lock') {
      if (assembly.lock) fail("'lock' is given twice", head);
      assembly.lock = head;
      if (rest.length > 0)
        this.readStatement(rest[0].image.toLowerCase(), { site, head: rest[0], rest: rest.slice(1) });
      return;
    }
    const mnemonic = MNEMONICS.get(keyword);
    const directive = DIRECTIVES.get(keyword);
    const macro = directive ? undefined : mnemonic ? ownMacro(statement) : assembly.names.findMacro(head);
    if (macro) {
      this.call(macro, statement);
      return;
    }
    try {
      if (mnemonic || directive) bindWords(assembly, keyword, statement);
      if (mnemonic) readInstruction(assembly, statement, mnemonic);
      else if (directive) directive(assembly, statement);
      else if (keyword === '.include') this.include(statement);
      else if (keyword === '.endm') fail("'.endm' without '.macro'", head);
      else if (keyword === '.endr') fail("'.endr' without '.rept' or '.irp'", head);
      else failUnknown(assembly, statement, KEYWORDS);
    } catch (thrown) {
      // The labels and the `lock` were meant for this statement: on the next they would cause more errors.
      assembly.lock = undefined;
      assembly.layout.close(mnemonic ? 'code' : 'data');
      throw thrown;
    }
  }

  private readBlock(keyword: string, statement: Statement, body: readonly Line[]): void {
    const { site, head, rest } = statement;
    if (keyword === '.macro') {
      const word = checkName(rest[0] ?? fail("'.macro' needs a name", head));
      const lower = word.image.toLowerCase();
      if (lower === 'lock' || KEYWORDS.includes(lower))
        fail(`a macro cannot be called '${word.image}'`, word);
      const { macros } = word.site.scope;
      const first = macros.get(word.image);
      if (first) failDuplicate(word, first.word);
      macros.set(word.image, { word, site, parameters: readParameters(rest.slice(1)), body });
    } else if (keyword === '.rept') {
      bindWords(this.assembly, keyword, statement);
      const [tree] = treesOf(statement, 1, 1, '.rept count');
      const count = this.assembly.evaluator.number(tree);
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
      const copy = substitute(line, given, frame);
      // A long string costs as much as many tokens.
      for (const { image } of copy.words) this.expandedTokens += 1 + (image.length >> 4);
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
    const { report, options } = this.assembly;
    const [[word, extra]] = operandsOf(statement, 1, 1, '.include "file.asm"');
    if (word.tokenType !== Quoted || extra) {
      const stray = statement.rest.map(strayError).find(Boolean);
      report.abandon(
        stray?.message ?? 'expected a file name in quotes',
        stray?.token ?? word,
        stray?.hint ?? 'write .include "file.asm"',
      );
    }
    const path = /^(["']).*\1$/.test(word.image) ? word.image.slice(1, -1) : String(stringBytes(word));
    if (this.includeDepth >= MAX_INCLUDE_DEPTH)
      report.abandon(`includes are nested more than ${MAX_INCLUDE_DEPTH} deep`, word);
    this.includeDepth++;
    try {
      const input = options.include?.(path, word.site.source.input);
      if (!input)
        throw new UserError('there is no such file beside this one, in a -I folder or in the package');
      if (!this.included.has(input.id ?? input.name)) this.readFile(input, statement.site);
    } catch (thrown) {
      if (!(thrown instanceof UserError)) throw thrown;
      report.abandon(`cannot include '${path}': ${thrown.message}`, word);
    }
    this.includeDepth--;
  }
}

export function fileFrame({ names }: Assembly, name: string, caller: Site | undefined): Frame {
  const depth = caller?.frame.depth ?? 0;
  const scope = names.program;
  return {
    kind: 'include',
    name,
    caller,
    outer: undefined,
    from: undefined,
    serial: 0,
    depth,
    scope,
    locals: undefined,
  };
}

/** The lines of a block, with any labels on the line that closes it. */
function bodyOf(lines: readonly Line[], start: number, end: number): Line[] {
  const { site, words } = lines[end];
  const labels = words.slice(0, skipLabels(words));
  return [...lines.slice(start + 1, end), ...(labels.length > 0 ? [{ site, words: labels }] : [])];
}

/** A macro may take an instruction's name, within its own scope. Inside the macro it is the instruction. */
function ownMacro({ head, site }: Statement): Macro | undefined {
  const macro = head.site.scope.macros.get(head.image);
  if (!macro) return undefined;
  for (let frame: Frame | undefined = site.frame; frame; frame = frame.caller?.frame) {
    if (frame.kind === 'macro' && frame.name === head.image) return undefined;
  }
  return macro;
}
