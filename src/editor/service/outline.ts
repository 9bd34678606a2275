// The names that a file declares, each within its scope, proc, struct or macro.

import type { Line, Source, Word } from '../../assembler/model';
import { around, type Block } from './blocks';
import type { Mentions } from './mentions';
import type { Span } from './program';
import type { OutlineEntry } from './types';

export function outlineOf(mentions: Mentions, source: Source): OutlineEntry[] {
  const { program } = mentions;
  const blocks = new Map<number | undefined, Block>();
  for (const innermost of mentions.blocksIn(source).values())
    for (const block of around(innermost)) blocks.set(block.name?.startOffset, block);
  const endOf = ({ words }: Line): number => (words.at(-1) as Word).end;

  const top: OutlineEntry[] = [];
  const open: { end: number; children: OutlineEntry[] }[] = [];
  for (const mention of mentions.in(source)) {
    const { kind, name } = mention.thing;
    if (!mention.declares || mention.pasted || kind === 'parameter') continue;
    const block = blocks.get(mention.start);
    const whole: Span = block
      ? { source, start: block.first.words[0].startOffset, end: endOf(block.last) }
      : mention;
    while (open.length > 0 && open[open.length - 1].end < mention.end) open.pop();
    const entry = {
      name,
      kind,
      range: program.range(whole),
      nameRange: program.range(mention),
      children: [],
    };
    (open.at(-1)?.children ?? top).push(entry);
    if (block) open.push({ end: whole.end, children: entry.children });
  }
  return top;
}
