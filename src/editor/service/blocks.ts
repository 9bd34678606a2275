// The shape of a file by its text alone: which lines make a macro, a proc or a struct, and what they declare.
// The assembler cannot say this of a macro that nobody calls, or of a branch that is not taken.

import type { Line, Site, Word } from '../../assembler/model';
import { BLOCKS } from '../../assembler/reading/macros';
import { keywordOf, skipLabels, splitAtCommas } from '../../assembler/source';
import { Name } from '../../language/lexer';
import type { Kind } from './types';

export interface Declaration {
  readonly word: Word;
  /** As the word has it, less the `...` of a macro's last parameter. */
  readonly name: string;
  readonly kind: Kind;
}

export interface Block {
  /** What opens it; '' for the whole file. */
  readonly keyword: string;
  readonly name: Word | undefined;
  readonly outer: Block | undefined;
  readonly first: Line;
  last: Line;
  /** For the body of a macro or a repeat, and all within it: the line that says what names mean there. */
  readonly site: Site | undefined;
  /** By name. There are several where the branches of an `.if` each have one. */
  readonly declared: Map<string, Declaration[]>;
}

const CLOSERS = new Map([...BLOCKS, ['proc', 'endp'], ['.struct', '.ends'], ['.scope', '.endscope']]);
const CLOSING = new Set(CLOSERS.values());

/** The directives whose first operand is the name that they declare. */
const DECLARES = new Map<string, Kind>([
  ['proc', 'proc'],
  ['.macro', 'macro'],
  ['.struct', 'struct'],
  ['.scope', 'scope'],
  ['.equ', 'constant'],
  ['.set', 'constant'],
  ['.default', 'constant'],
]);

/** From a block outward. */
export function* around(block: Block | undefined): Generator<Block> {
  for (let each = block; each; each = each.outer) yield each;
}

function declare(block: Block, word: Word | undefined, kind: Kind): void {
  if (word?.tokenType !== Name) return;
  const name = word.image.replace(/\.\.\.$/, '');
  // A label that is a parameter stands for whatever the argument is.
  const isParameter = ({ declared }: Block): boolean => declared.get(name)?.[0].kind === 'parameter';
  if (kind !== 'parameter' && [...around(block)].some(isParameter)) return;
  const namesakes = block.declared.get(name) ?? [];
  namesakes.push({ word, name, kind });
  block.declared.set(name, namesakes);
}

/** The block that a closing word ends. Nothing in the body of a macro ends what was opened outside it. */
function closedBy(keyword: string, innermost: Block): Block | undefined {
  for (const block of around(innermost)) {
    if (CLOSERS.get(block.keyword) === keyword) return block;
    if (block.keyword === '.macro') break;
  }
  return undefined;
}

/** Deeper blocks than this count as part of the one around them. */
const MAX_DEPTH = 32;

/** The innermost block of each line. One that opens or closes a block belongs to it. */
export function blocksOf(lines: readonly Line[]): Map<Line, Block> {
  const blocks = new Map<Line, Block>();
  const open = (keyword: string, name: Word | undefined, outer: Block | undefined, line: Line): Block => {
    const site = outer?.site ?? (BLOCKS.has(keyword) ? line.site : undefined);
    return { keyword, name, outer, first: line, last: line, site, declared: new Map() };
  };
  let block = open('', undefined, undefined, lines[0]);
  for (const line of lines) {
    const { words } = line;
    const at = skipLabels(words);
    const keyword = keywordOf(line);
    const name = words[at + 1];
    if (keyword === 'proc') block = closedBy('endp', block)?.outer ?? block;
    for (let i = 0; i < at; i += 2) declare(block, words[i], block.keyword === '.struct' ? 'field' : 'label');
    const kind = DECLARES.get(keyword);
    if (kind) declare(block, name, kind);
    if (CLOSERS.has(keyword) && [...around(block)].length < MAX_DEPTH) {
      block = open(keyword, kind && name, block, line);
      const parameters = keyword === '.macro' ? splitAtCommas(words.slice(at + 2)) : [];
      for (const [word] of keyword === '.irp' ? [[name]] : parameters) declare(block, word, 'parameter');
    }
    blocks.set(line, block);
    for (const each of around(block)) each.last = line;
    if (CLOSING.has(keyword)) block = closedBy(keyword, block)?.outer ?? block;
  }
  return blocks;
}
