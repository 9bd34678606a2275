// Every place where a program names something. The lines that were assembled come first, with the meanings that the
// assembler gave them. The words that it never looked at are then read by their blocks, so that a rename misses none.

import type { Line, Source, Word } from '../../assembler/model';
import { keywordOf, skipLabels } from '../../assembler/source';
import { Name, Quoted, Template, type Token } from '../../language/lexer';
import { ESCAPES } from '../../language/literals';
import { around, type Block, blocksOf, type Declaration } from './blocks';
import { isKeyword, PREFIXES } from './keywords';
import { type Program, type Span, textOf } from './program';
import { lookUp, ofDefinition, ofMacro, ofStruct, type Space, spanOf, type Thing, thingAt } from './things';

export interface Mention extends Span {
  readonly thing: Thing;
  readonly declares: boolean;
  /** Whether a macro pasted the name together, so that the text there is only a part of it. */
  readonly pasted: boolean;
}

const SYMBOL_FIRST: readonly Space[] = ['symbol', 'struct', 'macro'];
const STRUCT_FIRST: readonly Space[] = ['struct', 'symbol'];

const isParameter = ([first]: readonly Declaration[]): boolean => first?.kind === 'parameter';

/** The index of the word that says what a line does: the one after its labels and any prefix. */
export function headOf({ words }: { words: readonly Token[] }): number {
  const at = skipLabels(words);
  return PREFIXES.has(words[at]?.image.toLowerCase()) && words[at + 1]?.tokenType === Name ? at + 1 : at;
}

export class Mentions {
  /** By the offset of the word. */
  private readonly bySource = new Map<Source, Map<number, Mention[]>>();
  private readonly blocks = new Map<Source, Map<Line, Block>>();

  constructor(readonly program: Program) {
    const { assembly, trail } = program;
    const { names } = assembly;
    const declare = (thing: Thing): void => this.add(thing.word, thing, true);
    for (const definition of names.all) {
      if (definition.kind === 'label' || definition.origin !== 'built in') declare(ofDefinition(definition));
    }
    for (const scope of names.allScopes()) {
      for (const struct of scope.structs.values()) declare(ofStruct(struct));
      for (const macro of scope.macros.values()) declare(ofMacro(macro));
    }
    for (const [head, macro] of trail.calls) this.addQualified(head, ofMacro(macro));
    for (const line of trail.statements) this.readAssembled(line);
    for (const [source, lines] of trail.files) {
      const blocks = blocksOf(lines);
      this.blocks.set(source, blocks);
      for (const [line, block] of blocks) this.readUnassembled(line, block);
    }
  }

  in(source: Source): Mention[] {
    return [...(this.bySource.get(source)?.values() ?? [])].flat().sort((a, b) => a.start - b.start);
  }

  /** Of the narrowest name at an offset. There are several if a macro's line means something else at each call. */
  at(source: Source, offset: number): Mention[] {
    const width = ({ start, end, pasted }: Mention): number => end - start + Number(pasted);
    const here = this.in(source).filter(({ start, end }) => start <= offset && offset <= end);
    const narrowest = here.reduce((least, each) => Math.min(least, width(each)), Infinity);
    return here.filter((each) => width(each) === narrowest);
  }

  of(keys: ReadonlySet<string>): Mention[] {
    return [...this.bySource.keys()].flatMap((source) =>
      this.in(source).filter(({ thing }) => keys.has(thing.key)),
    );
  }

  /** The lines of a file that are not blank, each with its block. */
  blocksIn(source: Source): ReadonlyMap<Line, Block> {
    return this.blocks.get(source) ?? new Map();
  }

  private known({ site, startOffset }: Word): Mention[] {
    return this.bySource.get(site.source)?.get(startOffset) ?? [];
  }

  /** `from` and `to` are within the word. */
  private add(word: Word, thing: Thing, declares = false, from = 0, to = word.image.length): void {
    const whole = spanOf(word);
    if (whole.source.input.id === undefined) return;
    const pasted = textOf(whole).normalize() !== word.image;
    const start = whole.start + (pasted ? 0 : from);
    const end = pasted || to === word.image.length ? whole.end : whole.start + to;
    const known = this.known(word);
    if (known.some((each) => each.start === start && each.thing.key === thing.key)) return;
    const mentions = this.bySource.get(whole.source) ?? new Map<number, Mention[]>();
    this.bySource.set(whole.source, mentions);
    mentions.set(word.startOffset, [...known, { source: whole.source, start, end, thing, declares, pasted }]);
  }

  /** `kernel.sem.value` names a scope, a struct and a field. */
  private addQualified(word: Word, thing: Thing, declares = false): void {
    const { names } = this.program.assembly;
    const { image } = word;
    if (!image.endsWith(thing.name)) return;
    this.add(word, thing, declares, image.length - thing.name.length);
    const ofProc = thing.kind !== 'field' && thing.word.site.proc !== undefined;
    for (let dot = image.indexOf('.', 1); dot > 0; dot = image.indexOf('.', dot + 1)) {
      const front = { ...word, image: image.slice(0, dot) };
      const symbol = lookUp(names, front, 'symbol');
      const owner =
        (ofProc && symbol?.kind === 'proc' ? symbol : lookUp(names, front, 'struct')) ??
        (names.scopes.has(front.image) ? thingAt(front, 'scope') : undefined);
      if (owner) this.add(word, owner, false, dot - owner.name.length, dot);
    }
  }

  /** What an operand of a statement means. `.export` hands on a name in all three name spaces. */
  private meanings(word: Word, keyword: string, position: number): Thing[] {
    const { names } = this.program.assembly;
    if (word.tokenType !== Name || /^(\$|__PROC__)$/.test(word.image)) return [];
    if (position === 0 && keyword === 'probe') return [];
    if (keyword === '.scope') return [thingAt(word, 'scope')];
    const takesStruct = position === 0 && /^\.(instance|type|struct)$/.test(keyword);
    const things: Thing[] = [];
    for (const space of takesStruct ? STRUCT_FIRST : SYMBOL_FIRST) {
      const thing = things.length === 0 || keyword === '.export' ? lookUp(names, word, space) : undefined;
      if (thing) things.push(thing);
    }
    return things;
  }

  private readAssembled({ words }: Line): void {
    const at = headOf({ words });
    const keyword = words[at]?.image.toLowerCase();
    const { calls } = this.program.trail;
    // What a macro's arguments mean shows in its expansion.
    if (calls.has(words[at]) || calls.has(words[at - 1]) || keyword === '.macro' || keyword === '.irp')
      return;
    words.slice(at + 1).forEach((word, i) => {
      const declares = i === 0 && /^\.(set|scope)$/.test(keyword);
      for (const thing of this.meanings(word, keyword, i)) this.addQualified(word, thing, declares);
    });
  }

  private declaredThing(namesakes: readonly Declaration[]): Thing {
    const assembled = namesakes.flatMap(({ word }) => this.known(word)).find(({ declares }) => declares);
    const [{ word, kind, name }] = namesakes;
    return assembled?.thing ?? thingAt(word, kind, name);
  }

  private readUnassembled(line: Line, block: Block): void {
    const { names } = this.program.assembly;
    const at = headOf(line);
    const blocks = [...around(block)];
    const declarations = (name: string): Declaration[][] =>
      blocks.map(({ declared }) => declared.get(name) ?? []);
    line.words.forEach((word, i) => {
      if (word.tokenType === Template || word.tokenType === Quoted) this.readReferences(word, declarations);
      if (word.tokenType !== Name || this.known(word).length > 0) return;
      if (i === at - 1 || (i === at && isKeyword(word.image))) return;
      if (i === at + 1 && keywordOf(line) === 'probe' && !declarations(word.image).some(isParameter)) return;
      const placed = block.site ? { ...word, site: block.site } : word;
      const bySite =
        i === at ? [lookUp(names, placed, 'macro')] : this.meanings(placed, keywordOf(line), i - at - 1);
      const found = declarations(word.image.replace(/\.\.\.$/, ''));
      const depth = found.findIndex(({ length }) => length > 0);
      const declares = found[depth]?.some((each) => each.word === word) ?? false;
      const isLocal = depth >= 0 && blocks[depth].keyword !== '' && blocks[depth].keyword !== '.scope';
      const things = bySite.filter((thing) => thing !== undefined);
      if (depth >= 0 && (isLocal || things.length === 0)) {
        const thing = this.declaredThing(found[depth]);
        this.add(word, thing, declares, 0, thing.name.length);
      } else for (const thing of things) this.addQualified(word, thing, declares);
    });
  }

  /** The parameters that a word or a string has in it as `\name`. */
  private readReferences(word: Word, declarations: (name: string) => Declaration[][]): void {
    for (const { 1: name, 2: ended, index } of word.image.matchAll(
      /\\(?:\\|([\w\u0080-\uffff]+)(\\\(\))?)/g,
    )) {
      if (!name || (word.tokenType === Quoted && !ended && Object.hasOwn(ESCAPES, name))) continue;
      const found = declarations(name).find(isParameter);
      if (found) this.add(word, this.declaredThing(found), false, index + 1, index + 1 + name.length);
    }
  }
}
