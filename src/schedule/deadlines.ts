// Timers, devices and keys in the order of simulated time.

import type { Choice } from '../machine/choice';
import { TERMINAL_COUNT } from '../machine/config';
import { unitOf } from '../machine/devices/list';
import { isListening, keysReceived } from '../machine/devices/terminal';
import type { Machine } from '../machine/machine';
import type { Keyboard } from './source';

/** How often a busy machine looks again for a key that a person has yet to type. */
const KEY_POLL_TIME = 50_000;

export interface Upcoming {
  /** `input` stands for a key that is not there yet. Undefined if nothing is armed. */
  readonly event: Choice | 'input' | undefined;
  readonly due: number;
}

/** The event that is due first. */
export function upcoming(machine: Machine, keyboard: Keyboard, busy: boolean): Upcoming {
  const { clock } = machine;
  let first: Upcoming = { event: undefined, due: Infinity };
  for (const event of machine.armedEvents()) {
    const due = clock.due(event.kind, unitOf(event));
    if (due < first.due) first = { event, due };
  }
  for (let terminal = 0; terminal < TERMINAL_COUNT; terminal++) {
    const due = clock.due('key', terminal);
    if (!isListening(machine, terminal) || due >= first.due) continue;
    const byte = keyboard.key(terminal, keysReceived(machine, terminal));
    if (byte !== undefined) first = { event: { kind: 'key', terminal, byte }, due };
    else if (!keyboard.live) first = { event: 'input', due };
    else if (!busy) first = first.event ? first : { event: 'input', due: Infinity };
    else if (clock.time + KEY_POLL_TIME < first.due)
      first = { event: 'input', due: clock.time + KEY_POLL_TIME };
  }
  return first;
}
