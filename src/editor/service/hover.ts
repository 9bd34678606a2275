// What to say of the word under the cursor.

import { fullName } from '../../assembler/definitions';
import type { Definition, Source, StructType, Word } from '../../assembler/model';
import { probeUsage } from '../../assembler/reading/mnemonics';
import { keywordOf, placeOf, skipLabels } from '../../assembler/source';
import { PROBES } from '../../isa/probes';
import { tokenize } from '../../language/lexer';
import { count, hex } from '../../text/words';
import { type Help, helpFor, REGISTER_WORDS } from './keywords';
import { headOf, type Mentions } from './mentions';
import { type Program, textOf } from './program';
import { quietly, spanOf, type Thing } from './things';
import type { Hover } from './types';

const LONGEST_COMMENT = 40;
const LONGEST_LINE = 300;

const withoutMark = (comment: string): string => comment.replace(/^\s*;+ ?/, '').trimEnd();

/** The line that declares a thing, and its comment: the one above, where a routine's contract is, and the one beside. */
export function declarationOf(program: Program, { word }: Thing): { code: string; comment: string } {
  const { source, line } = word.site;
  if (source.index < 0) return { code: '', comment: '' };
  const lineText = (number: number): string =>
    textOf(program.line(source, number - 1)).slice(0, LONGEST_LINE);
  const text = lineText(line);
  const end = tokenize(text).at(-1)?.end ?? 0;
  const comments = [withoutMark(text.slice(end))].filter(Boolean);
  for (let above = line - 1; above > 0 && line - above <= LONGEST_COMMENT; above--) {
    if (!/^\s*;(?!\?)/.test(lineText(above))) break;
    comments.unshift(withoutMark(lineText(above)));
  }
  return {
    code: text
      .slice(0, end)
      .trim()
      .replace(/[ \t]+/g, ' '),
    comment: comments.join('\n'),
  };
}

const decimalAndHex = (value: number): string =>
  value >= 0 && value < 10 ? String(value) : `${value} (${hex(value)})`;

/** A constant's value, a field's offset or a label's address. */
export function valueFact({ assembly: { evaluator } }: Program, definition: Definition): string | undefined {
  return quietly(() => {
    const { word } = definition;
    const formula = definition.kind === 'constant' ? definition.formula : undefined;
    if (typeof formula === 'object' && (evaluator.text(formula)?.length ?? 1) !== 1) return undefined;
    const value = evaluator.valueOf(definition, word);
    const number = evaluator.toNumber(value, word);
    if (typeof value !== 'number') return `At address ${hex(number)}`;
    return definition.kind === 'label'
      ? `At offset ${decimalAndHex(number)}`
      : `Equals ${decimalAndHex(number)}`;
  });
}

function structFacts({ section, fields }: StructType): string[] {
  const offsets = fields.map(({ word, item }) => `\`${word.image}\` at ${item?.offset ?? '?'}`);
  const size = quietly(() => section.size());
  return size === undefined ? [] : [[count(size, 'byte'), offsets.join(', ')].filter(Boolean).join(': ')];
}

function factsOf(program: Program, { definition, struct, kind, word }: Thing): string[] {
  if (kind === 'scope') return ['A scope: of its names, programs see only those that it exports'];
  if (kind === 'parameter') return ['A parameter'];
  const named = definition ?? struct;
  const value = definition && valueFact(program, definition);
  const size = kind === 'field' && definition?.kind === 'label' ? definition.item?.size : undefined;
  const full = named && fullName(named).replace(/@\d+$/, '');
  const place = word.site.source.index < 0 ? 'Not defined in any file' : `Defined at \`${placeOf(word)}\``;
  return [
    ...(value ? [size === undefined ? value : `${value}, ${count(size, 'byte')}`] : []),
    ...(struct ? structFacts(struct) : []),
    full && full !== word.image ? `${place}, as \`${full}\`` : place,
  ];
}

function keywordHelp(words: readonly Word[], i: number, keyword: string): Help | undefined {
  const lower = words[i].image.toLowerCase();
  const at = headOf({ words });
  if (i >= skipLabels(words) && i <= at) return helpFor(lower);
  const probe = keyword === 'probe' && i === at + 1 ? PROBES.find(({ name }) => name === lower) : undefined;
  if (probe) return { code: probeUsage(probe), facts: [probe.summary] };
  const register = REGISTER_WORDS.get(lower);
  return register === undefined ? undefined : { code: lower, facts: [`It is ${register}.`] };
}

export function hoverAt(mentions: Mentions, source: Source, offset: number): Hover | undefined {
  const { program } = mentions;
  const [mention] = mentions.at(source, offset);
  if (mention) {
    const { thing } = mention;
    const declaration =
      thing.kind === 'scope' ? { code: `.scope ${thing.name}`, comment: '' } : declarationOf(program, thing);
    const facts = factsOf(program, thing).map((fact) => `${fact}.`);
    return { range: program.range(mention), ...declaration, code: declaration.code || thing.name, facts };
  }
  for (const line of mentions.blocksIn(source).keys()) {
    const i = line.words.findIndex((word) => word.startOffset <= offset && offset < word.end);
    const help = i < 0 ? undefined : keywordHelp(line.words, i, keywordOf(line));
    if (help) return { range: program.range(spanOf(line.words[i])), ...help, comment: '' };
  }
  return undefined;
}
