// The debugger's terminal: line editing, history and completion, and commands run so that Ctrl-C is heard.

import { readFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { setImmediate } from 'node:timers/promises';
import { isatty } from 'node:tty';
import type { Repl } from '../../debugger/repl/repl';
import { UserError } from '../../isa/user-error';
import { printable } from '../../text/printable';
import { writeWhole } from '../files/files';
import { isClosed, write } from './terminal';

const PROMPT = '(smplab) ';
const PIECE_MS = 20;
const HISTORY_LINES = 500;

/** Undefined if the user wants none kept. */
function historyPath(): string | undefined {
  return (process.env.SMPLAB_HISTORY ?? join(homedir(), '.smplab_history')) || undefined;
}

/** The latest first, as readline has it. */
function readHistory(): string[] {
  try {
    return readFileSync(historyPath() ?? '', 'utf8')
      .split('\n')
      .filter(Boolean)
      .slice(-HISTORY_LINES)
      .reverse();
  } catch {
    return [];
  }
}

function saveHistory(lines: readonly string[]): void {
  const path = historyPath();
  try {
    if (path && lines.length > 0) writeWhole(path, `${lines.toReversed().join('\n')}\n`);
  } catch (error) {
    // A home that cannot be written is no reason to fail a session.
    if (!(error instanceof UserError)) throw error;
  }
}

export class Prompt {
  private busy = false;

  /** A command that takes longer than `timeout` seconds is interrupted. A `transcript` takes the place of standard output. */
  constructor(
    private readonly target: Repl,
    private readonly timeout = Infinity,
    private readonly transcript?: string[],
  ) {}

  /** Runs the lines of `script`, and then those of standard input, until `quit` or the end of input. */
  async converse(script: readonly string[]): Promise<void> {
    const interrupt = (): void => this.target.session.interrupt();
    process.on('SIGINT', interrupt);
    this.show(this.target.greeting());
    try {
      for (const line of script) if (!this.over) await this.perform(line);
      if (!this.over) await this.readCommands();
    } finally {
      process.off('SIGINT', interrupt);
    }
  }

  private show(text: string): void {
    if (!this.transcript) write(1, text);
    else if (text) this.transcript.push(text);
  }

  private get over(): boolean {
    return this.target.finished || isClosed(1);
  }

  private async readCommands(): Promise<void> {
    const typed = isatty(0) && !this.transcript;
    const editing = typed && isatty(1);
    let history = editing ? readHistory() : [];
    let closed = false;
    const lines = createInterface({
      input: process.stdin,
      output: typed ? process.stdout : undefined,
      terminal: editing,
      prompt: PROMPT,
      history,
      historySize: HISTORY_LINES,
      removeHistoryDuplicates: true,
      crlfDelay: Infinity,
      completer: (line: string) => this.completions(line),
    });
    lines.on('history', (latest) => {
      history = latest;
    });
    lines.on('close', () => {
      closed = true;
    });
    lines.on('SIGINT', () => {
      if (this.busy) return this.target.session.interrupt();
      lines.write(null, { ctrl: true, name: 'e' });
      write(1, `^C\n${lines.line ? '' : "To leave, type 'quit' or Ctrl-D.\n"}`);
      lines.write(null, { ctrl: true, name: 'u' });
    });
    try {
      if (typed) lines.prompt();
      for await (const line of lines) {
        await this.perform(line.replace(/^\ufeff/, ''));
        if (this.over) return;
        if (typed && !closed) lines.prompt(true);
      }
      if (typed) write(1, '\n');
    } finally {
      lines.close();
      process.stdin.destroy();
      saveHistory(history);
    }
  }

  /** A command that is the only one to fit gets its space too. */
  private completions(line: string): [string[], string] {
    const [found, word] = this.target.complete(line);
    return [found.length === 1 && word === line.trimStart() ? [`${found[0]} `] : found, word];
  }

  private async perform(line: string): Promise<void> {
    this.busy = true;
    let rested = performance.now();
    const deadline = rested + this.timeout * 1000;
    try {
      for (const text of this.target.perform(line)) {
        this.show(text);
        if (isClosed(1) || performance.now() > deadline) this.target.session.interrupt();
        if (performance.now() - rested < PIECE_MS) continue;
        await setImmediate();
        rested = performance.now();
      }
    } catch (error) {
      // The session may hold hours of work, which can still be saved.
      if (process.env.SMPLAB_STACK) throw error;
      this.show(`${printable(`error: smplab itself failed, which is a bug in it: ${String(error)}`)}\n`);
    }
    this.busy = false;
  }
}
