// The assembler's errors and warnings, as one file shows them.

import type { ChainLink, Diagnostic } from '../../assembler/diagnostics/diagnostics';
import { fixesFor } from './fixes';
import { type Program, type Span, textOf } from './program';
import type { Problem } from './types';

const NOWHERE = { start: { line: 0, character: 0 }, end: { line: 0, character: 0 } };

/** A line without its indentation. */
function spanOfLine(program: Program, { file, line }: ChainLink | Diagnostic): Span | undefined {
  const source = program.source(program.pathNamed(file));
  const whole = source && line > 0 ? program.line(source, line - 1) : undefined;
  return whole && { ...whole, start: whole.end - textOf(whole).trimStart().length };
}

/** A diagnostic counts its columns in characters, of which some take two units. */
function spanOfDiagnostic(program: Program, diagnostic: Diagnostic): Span | undefined {
  const { column, length, source: text } = diagnostic;
  const line = spanOfLine(program, diagnostic);
  const offset = (characters: number): number => [...text].slice(0, characters).join('').length - text.length;
  return (
    line && { ...line, start: line.end + offset(column - 1), end: line.end + offset(column - 1 + length) }
  );
}

const HOW = { macro: 'the macro is called here', repeat: 'the repeat starts here' };

function problemOf(program: Program, path: string, diagnostic: Diagnostic): Problem | undefined {
  const { severity, message, hint, chain, file, line } = diagnostic;
  const at = spanOfDiagnostic(program, diagnostic);
  const said = { severity, message, ...(hint && { hint }), related: [], fixes: [] };
  if (!at)
    return (program.pathNamed(file) ?? program.root) === path ? { ...said, range: NOWHERE } : undefined;
  if (at.source.input.id === path) {
    const related = chain.slice(0, 10).flatMap((link) => {
      const caller = spanOfLine(program, link);
      return caller && link.kind !== 'include'
        ? { ...program.location(caller), message: HOW[link.kind] }
        : [];
    });
    // In a macro of the package's it stands for the whole call, and the hint may be for a word that is not there.
    const isCall = [...program.trail.calls.keys()].some(
      (head) => head.site.source === at.source && head.startOffset >= at.start && head.end <= at.end,
    );
    return {
      ...said,
      range: program.range(at),
      related,
      fixes: isCall ? [] : fixesFor(program, diagnostic, at),
    };
  }
  // An error in another file shows at the line of this one that leads there.
  const link = chain.find((each) => program.pathNamed(each.file) === path);
  const here = link && (severity === 'error' || link.kind !== 'include') && spanOfLine(program, link);
  if (!here) return undefined;
  const related = [{ ...program.location(at), message }];
  return { ...said, message: `${file}:${line}: ${message}`, range: program.range(here), related };
}

export function problemsIn(program: Program, path: string): Problem[] {
  return program.diagnostics.flatMap((diagnostic) => problemOf(program, path, diagnostic) ?? []);
}
