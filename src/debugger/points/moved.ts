// After an edit: where the places that breakpoints and displays name have got to.

import { lineName, sourceLineAt, sourceLines } from '../../analysis/names';
import type { Image, SourceLine } from '../../isa/image';
import { symbolTable } from '../../language/symbols';
import { fileNamed } from './locations';
import type { Trigger } from './points';

/** How many lines on each side help to find a line again after an edit. */
const CONTEXT = 4;

/** Where a line of one image has got to in another, going by its text and that around it. */
function movedLine(from: Image, { file, line }: SourceLine, to: Image): SourceLine {
  const target = fileNamed(to, from.sources[file].name);
  const [before, after] = [sourceLines(from, file), sourceLines(to, target)];
  const likeness = (candidate: number): number => {
    let score = 0;
    for (let offset = -CONTEXT; offset <= CONTEXT; offset++) {
      const text = before[line - 1 + offset]?.trim();
      if (text && text === after[candidate - 1 + offset]?.trim()) score += offset === 0 ? 2 * CONTEXT + 1 : 1;
    }
    return score - Math.abs(candidate - line) / (before.length + after.length);
  };
  const best = after.reduce((most, _, i) => (likeness(i + 1) > likeness(most) ? i + 1 : most), 1);
  return { file: target, line: best };
}

/** An address in the new image from which names mean what they meant from `pc` in the old. */
export function movedScope(from: Image, pc: number, to: Image): number {
  const name = symbolTable(from).procAt(pc)?.name;
  return (name === undefined ? undefined : symbolTable(to).lookup(name)?.value) ?? 0;
}

/** A breakpoint on a line or an address stays with its statement. */
export function movedText(from: Image, trigger: Trigger, text: string, to: Image): string {
  if (trigger.kind !== 'code') return text;
  const [, name, digits] = /^(.+):(\d+)$/.exec(text) ?? [];
  const byAddress = /^\*?\s*\d/.test(text) ? sourceLineAt(from, trigger.addresses[0]) : undefined;
  const line = name ? { file: fileNamed(from, name), line: Number(digits) } : byAddress;
  return line ? lineName(to, movedLine(from, line, to)) : text;
}
