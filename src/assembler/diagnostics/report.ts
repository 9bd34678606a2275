// Gathers errors and warnings, so that one run reports them all, each once and in the order of the source.

import { type Hint, hintText, TokenError } from '../../language/lexer';
import { MAX_ERRORS } from '../limits';
import type { Site, Word } from '../model';
import { movedTo, ownSite } from '../source';
import type { ChainLink, Diagnostic } from './diagnostics';

/** Thrown to stop assembling, once the reason has been reported. */
export class Abandoned extends Error {}

/** Thrown for a mistake that only follows from one already reported. */
export class AlreadyReported extends Error {}

/** A hint that is found by a search of all names is given only for the first few mistakes. */
const MAX_SEARCHED_HINTS = 12;

function chainOf(site: Site): ChainLink[] {
  const chain: ChainLink[] = [];
  for (let { frame } = site; frame.caller; frame = frame.caller.frame) {
    const { source, line } = frame.caller;
    chain.push({ kind: frame.kind, name: frame.name, file: source.input.name, line });
  }
  return chain;
}

function locate(first: Word, last: Word): Omit<Diagnostic, 'severity' | 'message' | 'hint'> {
  const { site, startOffset } = first;
  const { text, input, index } = site.source;
  const lineStart = text.lastIndexOf('\n', startOffset) + 1;
  const end = last.site === site && last.end > first.end ? last.end : first.end;
  return {
    file: input.name,
    line: index < 0 ? 0 : site.line,
    column: [...text.slice(lineStart, startOffset)].length + 1,
    length: [...text.slice(startOffset, end)].length,
    source: text.slice(lineStart, text.indexOf('\n', startOffset)),
    chain: chainOf(site),
  };
}

/** The lines that lead to a diagnostic, from the main file inward. */
function pathTo({ chain, line, column }: Diagnostic): number[] {
  return [...chain.map((link) => link.line).reverse(), line, column];
}

function inSourceOrder(a: Diagnostic, b: Diagnostic): number {
  const [first, second] = [pathTo(a), pathTo(b)];
  const at = first.findIndex((line, i) => line !== second[i]);
  return at < 0 ? 0 : first[at] - (second[at] ?? 0);
}

export class Report {
  private readonly found: Diagnostic[] = [];
  private readonly seen = new Set<string>();
  private readonly counts = { error: 0, warning: 0 };
  /** Set where the assembly would have stopped. What goes wrong after that is not reported. */
  closed = false;

  constructor(readonly readsOn: boolean) {}

  get failed(): boolean {
    return this.counts.error > 0;
  }

  diagnostics(): Diagnostic[] {
    const placed = this.found.filter(({ line }) => line > 0).sort(inSourceOrder);
    return [...placed, ...this.found.filter(({ line }) => line === 0)];
  }

  error(message: string, word: Word, hint?: Hint, last = word): void {
    this.add('error', message, word, hint, last);
    if (this.closed || this.counts.error < MAX_ERRORS) return;
    this.aboutFile('error', word.site.source.input.name, `stopped after ${MAX_ERRORS} errors`);
    this.closed = true;
    if (!this.readsOn) throw new Abandoned();
  }

  warn(message: string, word: Word, hint?: Hint, last = word): void {
    if (this.counts.warning < MAX_ERRORS) this.add('warning', message, word, hint, last);
  }

  /** Reports an error after which nothing more can be trusted, and stops. */
  abandon(message: string, word: Word, hint?: Hint): never {
    this.add('error', message, word, hint, word);
    throw new Abandoned();
  }

  aboutFile(severity: Diagnostic['severity'], file: string, message: string, hint?: string): void {
    this.counts[severity]++;
    const nowhere = { line: 0, column: 0, length: 0, source: '', chain: [] };
    this.found.push({ severity, message, file, ...nowhere, ...(hint && { hint }) });
  }

  /** Reports what was thrown, if it is a mistake in the source, and else throws it on. */
  caught(thrown: unknown): void {
    if (thrown instanceof TokenError) this.error(thrown.message, thrown.token, thrown.hint, thrown.last);
    else if (!(thrown instanceof AlreadyReported)) throw thrown;
  }

  /** Does a piece of work; if it meets a mistake, reports that and gives undefined. */
  attempt<T>(work: () => T): T | undefined {
    try {
      return work();
    } catch (thrown) {
      this.caught(thrown);
      return undefined;
    }
  }

  private add(severity: Diagnostic['severity'], message: string, word: Word, given: Hint, last: Word): void {
    // What goes wrong in a macro of the package's is the doing of the line that calls it.
    const site = ownSite(word.site) ?? word.site;
    const key = `${site.source.index}:${site === word.site ? word.startOffset : `line ${site.line}`}:${message}`;
    if (this.closed || this.seen.has(key)) return;
    this.seen.add(key);
    this.counts[severity]++;
    const hint =
      typeof given === 'string' || this.counts[severity] <= MAX_SEARCHED_HINTS ? hintText(given) : undefined;
    const moved = site === word.site ? undefined : movedTo(site, word);
    this.found.push({ severity, message, ...locate(moved ?? word, moved ?? last), ...(hint && { hint }) });
  }
}
