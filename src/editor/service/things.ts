// What a name can stand for, in one form for labels, constants, structs, macros, parameters and scopes.

import { fullName, STRUCTS } from '../../assembler/definitions';
import { AlreadyReported } from '../../assembler/diagnostics/report';
import type { Definition, Macro, StructType, Word } from '../../assembler/model';
import type { Names } from '../../assembler/names';
import { TokenError } from '../../language/lexer';
import type { Span } from './program';
import type { Kind } from './types';

export interface Thing {
  /** The same in every program that has the file, and in every expansion of a macro. */
  readonly key: string;
  readonly kind: Kind;
  /** As it was declared: a field's without its struct. */
  readonly name: string;
  /** What declares it. */
  readonly word: Word;
  /** At most one of these three, and none if its line was not assembled. */
  readonly definition?: Definition;
  readonly struct?: StructType;
  readonly macro?: Macro;
}

export const spanOf = ({ site, startOffset, end }: Word): Span => ({
  source: site.source,
  start: startOffset,
  end,
});

/** What the assembler answers to a question, or undefined where it would report an error. */
export function quietly<T>(ask: () => T): T | undefined {
  try {
    return ask();
  } catch (thrown) {
    if (thrown instanceof TokenError || thrown instanceof AlreadyReported) return undefined;
    throw thrown;
  }
}

export function thingAt(word: Word, kind: Kind, name = word.image): Thing {
  const key = kind === 'scope' ? `scope ${name}` : `${word.site.source.input.id}:${word.startOffset}:${name}`;
  return { key, kind, name, word };
}

function kindOf(definition: Definition): Kind {
  if (definition.kind === 'constant') return 'constant';
  const section = definition.item?.section.kind;
  return definition.end ? 'proc' : section === 'struct' ? 'field' : section === 'data' ? 'data' : 'label';
}

export function ofDefinition(definition: Definition): Thing {
  const { word, name } = definition;
  const origin = definition.kind === 'constant' ? definition.origin : undefined;
  // A struct's size is declared by the struct's own name, and a `-D` by its value.
  const own = origin === 'built in' || origin === '-D' ? name.slice(name.lastIndexOf('.') + 1) : word.image;
  const thing = { ...thingAt(word, kindOf(definition), own), definition };
  return origin === '.set' ? { ...thing, key: `set ${fullName(definition)}` } : thing;
}

export const ofStruct = (struct: StructType): Thing => ({ ...thingAt(struct.word, 'struct'), struct });
export const ofMacro = (macro: Macro): Thing => ({ ...thingAt(macro.word, 'macro'), macro });

/** The three name spaces. */
export type Space = 'symbol' | 'struct' | 'macro';

/** What a word means where it stands, in one name space. */
export function lookUp(names: Names, word: Word, space: Space): Thing | undefined {
  return quietly(() => {
    if (space === 'symbol') {
      const definition = names.find(word);
      return definition && ofDefinition(definition);
    }
    const found = space === 'struct' ? names.search(STRUCTS, word) : names.findMacro(word);
    return found && ('fields' in found ? ofStruct(found) : ofMacro(found));
  });
}
