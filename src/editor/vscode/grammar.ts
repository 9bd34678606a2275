// The TextMate grammar that colours our assembly. Its words come from the tables that the assembler uses.

import { MNEMONICS } from '../../assembler/reading/mnemonics';
import { PROBES } from '../../isa/probes';
import { DIRECTIVES, OPERAND_WORDS, PREFIXES, REGISTER_WORDS } from '../service/keywords';

const LETTER = String.raw`[\w.@\\[^\x00-\x7f]]`;
const NAME = String.raw`(?![\d@])(?:\\\(\)|${LETTER})+`;

/** Any of the words, whole and in either case. */
const oneOf = (words: Iterable<string>): string =>
  `(?<!${LETTER})(?i:${[...words].map((word) => word.replace('.', '\\.')).join('|')})(?!${LETTER})`;

const scope = (name: string): { name: string } => ({ name: `${name}.smplab` });
const token = (name: string, match: string) => ({ ...scope(name), match });

function quoted(mark: string, kind: string) {
  const patterns = [token('constant.character.escape', String.raw`\\.`)];
  return { ...scope(`string.quoted.${kind}`), begin: mark, end: `${mark}|$`, patterns };
}

/** A first word, with the name that follows it if `second` is given, and then operands to the end of the line. */
function statement(first: string, word: string, second?: readonly [name: string, pattern: string]) {
  return {
    begin: second ? String.raw`(${word})\s+(${second[1]})` : `(${word})`,
    beginCaptures: { 1: scope(first), ...(second && { 2: scope(second[0]) }) },
    end: '$',
    patterns: [{ include: '#operands' }],
  };
}

const DIRECTIVE = 'keyword.control.directive';
const INSTRUCTION = 'keyword.other.instruction';
const comments = [
  token('comment.line.expectation', String.raw`;\?.*`),
  token('comment.line.semicolon', ';.*'),
];

export const GRAMMAR = {
  name: 'smplab',
  scopeName: 'source.smplab',
  // A word is an instruction only where a statement starts, so a label may be called `test` or `wait`.
  patterns: [
    ...comments,
    token('entity.name.label', String.raw`${NAME}(?=\s*:)`),
    token('keyword.other.prefix', oneOf(PREFIXES.keys())),
    statement(DIRECTIVE, oneOf(['proc', 'endp', '.macro']), ['entity.name.function', NAME]),
    statement(DIRECTIVE, oneOf(['.struct', '.instance', '.type', '.scope']), ['entity.name.type', NAME]),
    statement(DIRECTIVE, oneOf(['.equ', '.set', '.default']), ['variable.other.constant', NAME]),
    statement(DIRECTIVE, oneOf(DIRECTIVES.keys())),
    statement(INSTRUCTION, oneOf(['probe']), [
      'support.constant.probe',
      oneOf(PROBES.map(({ name }) => name)),
    ]),
    statement(INSTRUCTION, oneOf(MNEMONICS.keys())),
    statement('entity.name.function.macro', NAME),
  ],
  repository: {
    operands: {
      patterns: [
        ...comments,
        quoted('"', 'double'),
        quoted("'", 'single'),
        token('variable.language.register', oneOf([...REGISTER_WORDS.keys(), 'gs'])),
        token('storage.type', oneOf(OPERAND_WORDS)),
        token('constant.numeric', String.raw`(?<!${LETTER})\d\w*`),
        token('variable.parameter', String.raw`\\(?:\w+|@|\(\))`),
      ],
    },
  },
};
