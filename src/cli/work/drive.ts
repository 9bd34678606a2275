// Drives a run in pieces of a few milliseconds, so that output appears and Ctrl-C is heard as it goes.

import { setImmediate, setTimeout } from 'node:timers/promises';
import { UserError } from '../../isa/user-error';
import type { Run } from '../../run/run';
import { StandardInput } from '../terminal/keyboard';
import { isReaderBehind } from '../terminal/terminal';
import { listenForStop } from './stopping';

const PIECE_MS = 20;

export class Driver {
  readonly keyboard = new StandardInput(() => this.stop('interrupted'));
  private reason: string | undefined;

  stop(reason: string): void {
    this.reason ??= reason;
    this.keyboard.wake();
  }

  /** Returns when the run has ended, with the terminal as it was. Calls `flush` after each piece. */
  async drive(run: Run, timeout: number | undefined, flush: () => void): Promise<void> {
    const stopListening = listenForStop(timeout, 'interrupted', (reason) => this.stop(reason));
    try {
      for (let piece = 10_000; !this.reason; ) {
        const start = performance.now();
        const state = run.advance(piece);
        flush();
        // A slow reader slows the run.
        while (isReaderBehind() && !this.reason) await setTimeout(1);
        if (state === 'ended') return;
        if (state === 'input' && !this.reason) await this.keyboard.more();
        else {
          piece = Math.max(1000, Math.floor(piece * Math.min(2, PIECE_MS / (performance.now() - start))));
          await setImmediate();
        }
      }
      run.stop(this.reason);
    } catch (error) {
      if (error instanceof UserError) flush();
      throw error;
    } finally {
      stopListening();
      this.keyboard.close();
    }
  }
}
