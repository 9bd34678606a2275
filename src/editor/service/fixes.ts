// The assembler's hints as edits. A hint is a fix only if it says in full what to write; the tests apply each one.

import type { Diagnostic } from '../../assembler/diagnostics/diagnostics';
import { QUOTE_LIKES } from '../../language/spelling';
import { type Program, type Span, textOf } from './program';
import type { Fix } from './types';

interface Change extends Span {
  readonly text: string;
  readonly title?: string;
}

/** `at` is what the diagnostic points at, and `line` its line. `said` are the groups of the pattern. */
type Mend = (at: Span, said: string[], line: Span) => Change[];

const replace: Mend = (at, said) => said.filter(Boolean).map((text) => ({ ...at, text }));

/** In `offset n + 4` and `[n + 4]` all of the operand stays, though the hint shows only its name. */
const address: Mend = (at) => [{ ...at, text: `offset ${textOf(at)}` }];

/** Rewrites the start of the statement, where a pattern finds it. */
function rewrite(pattern: RegExp, text: (...groups: string[]) => string): Mend {
  return (at, _said, line) => {
    const found = pattern.exec(textOf({ ...at, end: line.end }));
    return found ? [{ ...at, end: at.start + found[0].length, text: text(...found.slice(1)) }] : [];
  };
}

/** Replaces the `;` that has made an instruction a comment. */
function atSemicolon(text: (indent: string) => string, title = "Remove the ';'"): Mend {
  return (at, _said, line) => {
    const before = textOf({ ...line, end: at.start });
    const indent = (/^(\s*\S+:)?\s*/.exec(before)?.[0] ?? '').replace(/\S/g, ' ');
    const start = line.start + before.replace(/\s*;[;\s%$]*$/, '').length;
    return [{ ...at, start, end: at.start, text: text(indent), title }];
  };
}

/** Below the last `.include` above the line, or else above the first line that is neither a comment nor an option. */
const include: Mend = ({ source }, [file], line) => {
  const above = source.text.slice(0, line.start);
  const [opening] = /^(?:[ \t]*(?:(?:\.(?:include|equ|cpus)\b|;).*)?\n)*/i.exec(above) as RegExpExecArray;
  // A comment straight above the first statement belongs to it, unless it opens the file.
  const start = opening
    .replace(/(?<=\n\s*\n|\.(?:include|equ|cpus)\b.*\n)(?:[ \t]*;.*\n)+$/i, '')
    .trimEnd().length;
  const at = start === 0 ? 0 : start + 1;
  return [{ source, start: at, end: at, text: `.include "${file}"\n`, title: `Include "${file}"` }];
};

// biome-ignore format: a table reads best with one row a line
const MENDS: readonly (readonly [hint: RegExp, mend: Mend])[] = [
  [/^did you mean '([^']+)'\?/, replace],
  [/^is \.include "([^"]+)" missing\?/, include],
  [/its full name is (\S+)$/, replace],
  [/^it is local to proc .*; write (\S+),/, replace],
  [/^it is a struct; write (\S+),/, replace],
  [/^write ([^\s']+\.\S+) or ([^\s']+\.\S+)$/, replace],
  [/^(?:it is a label: write|if it is a label, write) '([^']+)'$/, replace],
  [/^rename the label, or write 'call (\S+)'$/, replace],
  [/^write (\[[^\]]+\])(?: for its value)?$/, replace],
  [/^write (?:a plain )?'([^' ]+)'(?:$|, after a label)/, replace],
  [/^registers\b.*write '(\w+)'/, replace],
  [/^write a straight quote, (.)$/, (at, [quote], line) => [{ ...at, end: line.end, text: textOf({ ...at, end: line.end }).replace(new RegExp(`[${QUOTE_LIKES[quote]}]`, 'g'), quote) }]],
  [/^a number starts with a digit: (\w+)$/, replace],
  [/^a comparison is written '(==)'$/, replace],
  [/^a comment starts with ';'/, rewrite(/^(?:#(?=\s)|\/\/)/, () => ';')],
  [/^remove the ';'/, atSemicolon(() => ' ')],
  [/no ';' between/, rewrite(/^(\w+)\s*;\s*/, (prefix) => `${prefix} `)],
  [/^give it a line of its own/, atSemicolon((indent) => `\n${indent}`, 'Give it a line of its own')],
  [/put a space before the ';'/, atSemicolon(() => ' ; ', 'Keep it as a comment')],
  [/^write 'lock xchg'/, (at) => [{ ...at, text: `lock ${textOf(at)}` }]],
  [/write 'offset \S+' for its address/, (at, said, line) => (textOf(at)[0] === '&' ? rewrite(/^&\s*/, () => 'offset ') : address)(at, said, line)],
  [/, or \[\S+\] if this is meant$/, (at) => [{ ...at, text: `[${textOf(at)}]` }]],
  [/^write '\.equ \S+, value'/, rewrite(/^([^\s=]+)\s*(?:\.?equ\b|=)\s*/i, (name) => `.equ ${name}, `)],
  [/^write '\S+: \.d[bwd] \.\.\.'(?! with)/, rewrite(/^(\S+)(\s+)\.?(d[bwd])\b/i, (name, gap, kind) => `${name}:${gap}.${kind.toLowerCase()}`)],
  [/^write '(?:proc|endp|\.macro|\.struct) \S+'$/, rewrite(/^(\S+)\s+(proc|endp)\b/i, (name, word) => `${word} ${name}`)],
  [/^is a 'ret' or 'halt' missing\?(?: To go on there, write '(.+)')?/, (_at, [jump], { source, start }) => ['ret', 'halt', jump].filter(Boolean).map((text) => ({ source, start, end: start, text: `        ${text}\n`, title: `End with '${text}'` }))],
];

export function fixesFor(program: Program, { hint = '' }: Diagnostic, at: Span): Fix[] {
  const line = program.line(at.source, program.lineAt(at.source, at.start));
  const changes = MENDS.flatMap(([pattern, mend]) => {
    const said = pattern.exec(hint);
    return said ? mend(at, said.slice(1), line) : [];
  });
  return changes.map(({ text, title = `Write '${text.trim()}'`, ...span }) => ({
    title,
    edits: [{ ...program.location(span), text }],
  }));
}
