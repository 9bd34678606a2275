// The start and the end of a source file.

import { UserError } from '../../isa/user-error';
import { Quoted } from '../../language/lexer';
import { stringBytes } from '../../language/literals';
import { strayError } from '../../language/parser';
import { grouped } from '../../text/words';
import type { Assembly } from '../assembly';
import { MAX_LINE_LENGTH } from '../limits';
import type { Frame, Line, Proc, Site, SourceInput, Statement, StructType } from '../model';
import { fail, linesOf } from '../source';
import { decodeSource } from './source-text';
import { closeProc } from './symbols';

export function identity(input: SourceInput): string {
  return input.id ?? input.name;
}

/** A path is taken as it stands, so that a backslash in it is no escape. */
export function includedPath({ head, rest }: Statement): string {
  const stray = rest.map(strayError).find(Boolean);
  if (stray) throw stray;
  const [word = head, extra] = rest;
  if (word.tokenType !== Quoted || extra)
    fail('expected a file name in quotes', extra ?? word, 'write .include "file.asm"');
  const { image } = word;
  return image.length > 1 && image.endsWith(image[0])
    ? image.slice(1, -1)
    : new TextDecoder().decode(stringBytes(word));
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

/** The lines of a file. Throws `UserError` if it is not source text. */
export function openFile({ sources, report, trail }: Assembly, input: SourceInput, frame: Frame): Line[] {
  const guesses = new Map<number, number>();
  const text = decodeSource(input.content, (line, length) => guesses.set(line, length));
  checkLineLengths(text);
  const source = { input, text, index: sources.length };
  sources.push(source);
  const lines = linesOf(source, frame);
  trail?.files.set(source, lines);
  // A wrong guess does no harm in a comment, but changes a string or a name.
  for (const { site, words } of guesses.size > 0 ? lines : []) {
    const from = text.indexOf('\n', words[0].startOffset) - (guesses.get(site.line) ?? 0);
    const word = words.find(({ end, startOffset }) =>
      /[^\t -~]/.test(text.slice(Math.max(from, startOffset), end)),
    );
    if (word) report.warn('this is not UTF-8, and was read as Windows-1252', word, 'save the file as UTF-8');
  }
  return lines;
}

export function fileFrame({ names }: Assembly, name: string, caller: Site | undefined): Frame {
  const depth = caller?.frame.depth ?? 0;
  return {
    kind: 'include',
    name,
    caller,
    outer: undefined,
    from: undefined,
    serial: 0,
    depth,
    scope: names.program,
    locals: undefined,
  };
}

/** Reports and closes what the file left open. `before` is what was open when it began. */
export function closeFile(
  assembly: Assembly,
  frame: Frame,
  before: { proc: Proc | undefined; struct: StructType | undefined },
): void {
  const { layout, report, proc } = assembly;
  if (layout.struct && layout.struct !== before.struct) {
    report.error(`struct '${layout.struct.name}' has no '.ends'`, layout.struct.word);
    layout.close();
    layout.struct = before.struct;
  }
  if (proc && proc !== before.proc) {
    const { word } = proc.label;
    report.error(`proc '${word.image}' has no 'endp'`, word);
    closeProc(assembly, word);
  }
  if (frame.opener) report.error(`scope '${frame.scope.name}' has no '.endscope'`, frame.opener);
  layout.close();
}
