// Where names are defined, and what a name means at the site where it was written.

import { Name, Offset, Ptr, Register, SizeWord } from '../language/lexer';
import type { Table } from './definitions';
import { firstPart, MACROS, procOf, STRUCTS, SYMBOLS } from './definitions';
import type { Constant, Definition, Frame, Macro, Scope, StructType, Word } from './model';
import { fail, placeOf } from './source';

function newScope(name: string): Scope {
  return {
    name,
    symbols: new Map(),
    macros: new Map(),
    structs: new Map(),
    globals: new Map(),
    inProcs: new Map(),
  };
}

/** The word, if it may be given to something as its name. */
export function checkName(word: Word): Word {
  const { tokenType, image } = word;
  if (tokenType === Register) fail(`'${image}' is a register, and cannot be a name`, word);
  if (tokenType === SizeWord || tokenType === Ptr || tokenType === Offset) {
    fail(`'${image}' is a keyword of operands, and cannot be a name`, word);
  }
  if (tokenType !== Name || image[0] === '$') {
    fail(`expected a name, not '${image}'`, word, "a name starts with a letter or '_'");
  }
  return word;
}

export function failDuplicate(word: Word, first: Word, name = word.image): never {
  const again = first.site.source === word.site.source && first.startOffset === word.startOffset;
  const hint = again ? 'this line is assembled more than once' : `the first is at ${placeOf(first)}`;
  const nasm = name[0] === '.' && !word.site.proc && !again;
  const local = "; a '.' does not make a label local: put each routine between 'proc name' and 'endp'";
  return fail(`'${name}' is defined twice`, word, nasm ? hint + local : hint);
}

export class Names {
  readonly program = newScope('');
  readonly scopes = new Map<string, Scope>();
  /** The words of `.export`, by name. */
  readonly exports = new Map<string, Word[]>();
  /** Built-in symbols and `-D`: what a name means if nothing else has it. */
  readonly outermost = new Map<string, Constant>();
  /** In the order of definition. */
  readonly all: Definition[] = [];
  /** Words whose meaning was fixed when their line was read: `$`, and names that `.set` may change. */
  readonly bound = new Map<Word, Definition>();
  /** Names whose definitions were in error. Their uses are not reported too. */
  readonly excused = new Set<string>();
  /** The `-D` names that something has used. */
  readonly usedOptions = new Set<string>();

  scope(name: string): Scope {
    const scope = this.scopes.get(name) ?? newScope(name);
    this.scopes.set(name, scope);
    return scope;
  }

  /** The program's own comes first. */
  allScopes(): Scope[] {
    return [this.program, ...this.scopes.values()];
  }

  /** Defines a symbol for its whole scope. */
  define<T extends Definition>(definition: T): T {
    const { scope, name, word } = definition;
    const first = scope.symbols.get(name);
    if (first) failDuplicate(word, first.word, name);
    scope.symbols.set(name, definition);
    this.all.push(definition);
    return definition;
  }

  /** Defines a symbol in the innermost expansion or proc around the place where its name was written. */
  defineLocal<T extends Definition>(definition: T): T {
    const { site, image } = definition.word;
    if (site.scope.globals.has(image)) return this.define(definition);
    if (site.frame.kind !== 'include') return this.defineInFrame(definition, site.frame);
    return this.defineInProc(definition);
  }

  /** As `defineLocal`, but the first expansion to define a constant does so for the code around it too. */
  defineConstant(constant: Constant): Constant {
    const { site, image } = constant.word;
    if (site.frame.kind === 'include' || site.frame.locals?.has(image)) return this.defineLocal(constant);
    const taken = (procOf(constant.word)?.locals ?? site.scope.symbols).has(image);
    if (taken) return this.defineInFrame(constant, site.frame);
    site.frame.locals ??= new Map();
    site.frame.locals.set(image, constant);
    return this.defineInProc(constant);
  }

  private defineInProc<T extends Definition>(definition: T): T {
    const { word } = definition;
    const proc = word.site.scope.globals.has(word.image) ? undefined : procOf(word);
    if (!proc) return this.define(definition);
    const first = proc.locals.get(word.image);
    if (first) failDuplicate(word, first.word);
    proc.locals.set(word.image, definition);
    const { inProcs } = definition.scope;
    const namesakes = inProcs.get(word.image);
    if (namesakes) namesakes.push(definition);
    else inProcs.set(word.image, [definition]);
    definition.name = `${proc.label.name}.${word.image}`;
    // A struct of the proc's name may have a field of this name. Then the label has no full name.
    return definition.scope.symbols.has(definition.name) ? definition : this.define(definition);
  }

  private defineInFrame<T extends Definition>(definition: T, frame: Frame): T {
    const { word } = definition;
    frame.locals ??= new Map();
    const first = frame.locals.get(word.image);
    if (first) failDuplicate(word, first.word);
    frame.locals.set(word.image, definition);
    definition.name = `${word.image}@${frame.serial}`;
    this.all.push(definition);
    return definition;
  }

  /** `.globl`, which may stand before or after the label. */
  makeGlobal(word: Word): void {
    const { scope, proc } = word.site;
    scope.globals.set(word.image, word);
    if (scope.symbols.has(word.image)) return;
    const local = proc?.locals.get(word.image) ?? scope.inProcs.get(word.image)?.[0];
    if (!local) return;
    local.name = word.image;
    scope.symbols.set(word.image, local);
  }

  export(word: Word): void {
    const words = this.exports.get(word.image) ?? [];
    if (!words.some(({ site }) => site.scope === word.site.scope))
      this.exports.set(word.image, [...words, word]);
  }

  /** The meaning of a symbol, if it has one so far. */
  find(word: Word): Definition | undefined {
    const { image, site } = word;
    const bound = this.bound.get(word);
    if (bound) return bound;
    for (let frame: Frame | undefined = site.frame; frame; frame = frame.outer) {
      const local = frame.locals?.get(image);
      if (local) return local;
    }
    const found = procOf(word)?.locals.get(image) ?? this.search(SYMBOLS, word);
    if (found) return found;
    const outermost = this.outermost.get(image);
    if (outermost) this.usedOptions.add(image);
    return outermost ?? constantOfOneProc(word);
  }

  findMacro(word: Word): Macro | undefined {
    return this.search(MACROS, word);
  }

  /** What a library exports under a name. */
  exported(name: string): Definition | undefined {
    return this.exports.get(name)?.[0].site.scope.symbols.get(name);
  }

  /** What a program calls a library's symbol or struct, if it can see it. */
  aliasOf(named: Definition | StructType): string | undefined {
    const { name, scope } = named;
    const exporters = this.exports.get(name) ?? this.exports.get(firstPart(name));
    if (!exporters?.some(({ site }) => site.scope === scope)) return undefined;
    const table: Table<unknown> = 'fields' in named ? STRUCTS : SYMBOLS;
    const rivals = exporters.filter(({ site }) => table(site.scope).has(name));
    return rivals.length === 1 && !table(this.program).has(name) ? name : undefined;
  }

  /** Own scope, exports, the program, full names. From the program its own scope is thus the first. */
  search<T>(table: Table<T>, word: Word): T | undefined {
    const { image } = word;
    const own = table(word.site.scope).get(image);
    if (own) return own;
    const prefix = firstPart(image);
    let exporter: Scope | undefined;
    for (const { site } of this.exports.get(image) ?? this.exports.get(prefix) ?? []) {
      if (!table(site.scope).has(image)) continue;
      if (exporter) {
        const hint = `write ${exporter.name}.${image} or ${site.scope.name}.${image}`;
        fail(`two scopes export '${image}'`, word, hint);
      }
      exporter = site.scope;
    }
    const found = table(exporter ?? this.program).get(image);
    if (found) return found;
    const scope = this.scopes.get(prefix);
    return scope && table(scope).get(image.slice(prefix.length + 1));
  }
}

/** An `.equ` in a proc is seen outside too, as long as nothing else has its name. */
function constantOfOneProc({ image, site }: Word): Definition | undefined {
  const found = site.scope.inProcs.get(image);
  return found?.length === 1 && found[0].kind === 'constant' ? found[0] : undefined;
}
