// Standard input as terminal 0's keyboard. It is left alone until the guest listens.

import { isatty } from 'node:tty';
import { END_OF_INPUT } from '../../machine/choice';
import type { Keyboard } from '../../schedule/source';

const CTRL_C = 3;
const CTRL_D = 4;
const CTRL_BACKSLASH = 28;
const RETURN = 13;
const NEWLINE = 10;
/** A pipe is read no further ahead of the guest than this. */
const READ_AHEAD = 1 << 16;

export class StandardInput implements Keyboard {
  readonly live = isatty(0);
  /** The keys from number `first` on. */
  private keys: number[] = [];
  private first = 0;
  private ended = false;
  private opened = false;
  private waiter: (() => void) | undefined;

  /** In raw mode Ctrl-C is a key rather than a signal, so it is reported through `onInterrupt`. */
  constructor(private readonly onInterrupt: () => void) {}

  key(terminal: number, index: number): number | undefined {
    if (terminal !== 0) return END_OF_INPUT;
    if (!this.opened) this.open();
    if (index - this.first < this.keys.length) return this.keys[index - this.first];
    this.first += this.keys.length;
    this.keys = [];
    process.stdin.resume();
    return this.ended ? END_OF_INPUT : undefined;
  }

  /** Resolves at more input, its end, or `wake`. */
  more(): Promise<void> {
    return new Promise((resolve) => {
      this.waiter = resolve;
    });
  }

  wake(): void {
    this.waiter?.();
  }

  /** Gives the terminal back as it was. */
  close(): void {
    if (!this.opened) return;
    if (this.live && !process.stdin.destroyed) process.stdin.setRawMode(false);
    process.stdin.destroy();
  }

  private open(): void {
    this.opened = true;
    const end = (): void => {
      this.ended = true;
      this.wake();
    };
    process.stdin.on('end', end).on('error', end);
    if (this.live) process.stdin.setRawMode(true);
    process.stdin.on('data', (chunk: Buffer) => {
      for (const byte of chunk) this.receive(byte);
      if (!this.live && this.keys.length > READ_AHEAD) process.stdin.pause();
      this.wake();
    });
  }

  private receive(byte: number): void {
    if (!this.live) this.keys.push(byte);
    else if (byte === CTRL_C || byte === CTRL_BACKSLASH) this.onInterrupt();
    else if (byte === CTRL_D) this.ended = true;
    else if (!this.ended) this.keys.push(byte === RETURN ? NEWLINE : byte);
  }
}
