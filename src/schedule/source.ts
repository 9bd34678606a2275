// Where a run's choices come from.

import { type Choice, END_OF_INPUT } from '../machine/choice';
import type { Machine } from '../machine/machine';

/** Why there is no next choice: nothing can ever happen; only a key can; the recording is over. */
export type NoChoice = 'stuck' | 'input' | 'over';

export interface ChoiceSource {
  /** The caller may take fewer steps of a `run` than it offers, and ask again: the run stays the same. */
  next(machine: Machine): Choice | NoChoice;
}

/** What is typed at the terminals. */
export interface Keyboard {
  /** The terminal's key with this number, from 0; `END_OF_INPUT`; or undefined if it has yet to be typed. */
  key(terminal: number, index: number): number | undefined;
  /** A person types, so the machine goes on meanwhile. Otherwise it waits for a key that is due, and so repeats. */
  readonly live: boolean;
}

/** Terminal 0 gets these bytes, and then both get the end of input. */
export function typed(bytes: Uint8Array): Keyboard {
  return {
    live: false,
    key: (terminal, index) => (terminal === 0 && index < bytes.length ? bytes[index] : END_OF_INPUT),
  };
}

export const NO_KEYS: Keyboard = typed(new Uint8Array());
