// Errors and warnings as data, and as the text that a person reads.

import picocolors from 'picocolors';
import { expandTabs, widthOf } from '../../text/columns';
import { printableSource } from '../../text/printable';

/** One step of the way by which the assembler came to a line. */
export interface ChainLink {
  readonly kind: 'macro' | 'repeat' | 'include';
  /** Of the macro, the repeating directive or the included file. */
  readonly name: string;
  /** Where it was called, repeated or included. */
  readonly file: string;
  readonly line: number;
}

export interface Diagnostic {
  readonly severity: 'error' | 'warning';
  readonly message: string;
  readonly file: string;
  /** From 1; 0 if it is about the file as a whole. */
  readonly line: number;
  /** In characters, from 1. */
  readonly column: number;
  readonly length: number;
  readonly hint?: string;
  /** The text of the line. */
  readonly source: string;
  /** Innermost first. */
  readonly chain: readonly ChainLink[];
}

/** How many characters of a long line are shown: in all, and before the caret. */
const WINDOW = 120;
const WINDOW_BEFORE = 60;
const LONGEST_MESSAGE = 400;
const LONGEST_CHAIN = 10;

/** Adds text to a line, with tabs as spaces so that the caret lines up on any terminal. */
function extend(line: string, characters: readonly string[]): string {
  return expandTabs(line + printableSource(characters.join('')));
}

function excerpt({ source, column, length }: Diagnostic): { text: string; indent: number; width: number } {
  const characters = [...source];
  const at = column - 1;
  const from = characters.length > WINDOW ? Math.max(0, at - WINDOW_BEFORE) : 0;
  const to = from + WINDOW;
  const end = Math.min(at + length, to);
  const lead = extend(from > 0 ? '...' : '', characters.slice(from, at));
  const marked = extend(lead, characters.slice(at, end));
  const text = extend(marked, characters.slice(end, to)) + (to < characters.length ? '...' : '');
  const indent = widthOf(lead);
  return { text, indent, width: Math.max(1, widthOf(marked) - indent) };
}

function clipped(text: string): string {
  const half = LONGEST_MESSAGE / 2;
  return printableSource(
    text.length > LONGEST_MESSAGE ? `${text.slice(0, half)}...${text.slice(-half)}` : text,
  );
}

function describeLink({ kind, name, file, line }: ChainLink): string {
  const how = {
    macro: `in macro '${name}', called at`,
    repeat: `in the ${name} at`,
    include: 'included from',
  };
  return clipped(`${how[kind]} ${file}:${line}`);
}

function describeChain(chain: readonly ChainLink[]): string[] {
  const links = chain.map(describeLink);
  const extra = links.length - LONGEST_CHAIN;
  if (extra > 1) links.splice(LONGEST_CHAIN / 2, extra, `... and ${extra} more`);
  return links;
}

/** The place and the cause, the line with a caret and the way out, then the chain. No final newline. */
export function formatDiagnostic(diagnostic: Diagnostic, color = false): string {
  const { severity, message, file, line, column, hint } = diagnostic;
  const { bold, dim, red, yellow } = picocolors.createColors(color);
  const paint = severity === 'error' ? red : yellow;
  const place = printableSource(line > 0 ? `${file}:${line}:${column}:` : `${file}:`);
  const lines = [`${bold(place)} ${bold(paint(`${severity}:`))} ${clipped(message)}`];
  const number = String(line).padStart(5);
  const margin = ' '.repeat(number.length);
  if (line > 0) {
    const { text, indent, width } = excerpt(diagnostic);
    const caret = ' '.repeat(indent) + paint('^'.repeat(width));
    lines.push(`${dim(`${number} |`)} ${text}`.trimEnd());
    lines.push(`${dim(`${margin} |`)} ${caret}${hint ? ` ${clipped(hint)}` : ''}`);
  } else if (hint) lines.push(`${margin} ${clipped(hint)}`);
  for (const link of describeChain(diagnostic.chain)) lines.push(dim(`${margin} = ${link}`));
  return lines.join('\n');
}
