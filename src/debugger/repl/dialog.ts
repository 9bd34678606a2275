// What the commands share: the session, what earlier commands left, and the text on its way to the user.

import { createColors } from 'picocolors';
import type { Recording } from '../../schedule/recording';
import type { Setup } from '../../schedule/setup';
import { printable } from '../../text/printable';
import type { Session } from '../session';
import type { Scope } from '../values/scope';

/** The files that commands name. Each method throws a `UserError` that says what went wrong. */
export interface ReplHost {
  /** The program as it is now, for `reload`. */
  reload?(): Setup | Recording;
  /** For `source`. */
  read?(path: string): string;
  /** For `save` and `timeline`. */
  write?(path: string, content: Uint8Array | string): void;
}

export interface ReplOptions {
  readonly host?: ReplHost;
  readonly color?: boolean;
  /** Leaves the program's output to `Session.takeOutput`, rather than showing it among the answers. */
  readonly outputApart?: boolean;
}

export interface Display {
  readonly id: number;
  readonly format: string;
  readonly text: string;
  /** Where its names were looked up. */
  readonly pc: number;
}

export class Dialog {
  readonly colors: ReturnType<typeof createColors>;
  displays: Display[] = [];
  /** Where `list` goes on from, while that scope stays selected, and where `x` does. */
  listed:
    | { readonly scope: Scope; readonly file: number; readonly first: number; readonly last: number }
    | undefined;
  examined: { readonly address: number; readonly format: string } | undefined;
  /** Whether the last move went by instructions. */
  byInstruction = false;
  /** How many `source` commands are under way. */
  scriptDepth = 0;
  finished = false;
  private text = '';
  private midLine = false;

  constructor(
    readonly session: Session,
    readonly options: ReplOptions,
  ) {
    this.colors = createColors(options.color ?? false);
  }

  /** Lines that may hold the user's own text. */
  say(...lines: readonly string[]): void {
    this.show(lines.map(printable));
  }

  complain(message: string): void {
    const [first, ...rest] = message.split('\n').map(printable);
    this.show([`${this.colors.red('error')}: ${first}`, ...rest]);
  }

  /** Lines that are already safe for a terminal, and may be coloured. */
  show(lines: readonly string[]): void {
    this.gatherOutput();
    if (lines.length === 0) return;
    this.text += `${this.midLine ? '\n' : ''}${lines.join('\n')}\n`;
    this.midLine = false;
  }

  /** All that the debugger and the program have printed since the last call. */
  takeText(): string {
    this.gatherOutput();
    const { text } = this;
    this.text = '';
    return text;
  }

  private gatherOutput(): void {
    const text = this.options.outputApart ? '' : this.session.takeOutput();
    this.text += text;
    if (text) this.midLine = !text.endsWith('\n');
  }
}
