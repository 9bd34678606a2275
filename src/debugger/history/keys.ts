// What has been typed for the program's terminals. It goes back in time like everything else.

import { TERMINAL_COUNT } from '../../machine/config';
import type { Keyboard } from '../../schedule/source';

/** A terminal's keys, from the one with number `first`. */
interface Queue {
  readonly first: number;
  readonly bytes: readonly number[];
}

interface Typing {
  readonly step: number;
  readonly queues: readonly Queue[];
  /** With `strict` the machine stops when a key is due and none was typed; with `patient` it runs on. */
  readonly strict: Keyboard;
  readonly patient: Keyboard;
}

function typing(step: number, queues: readonly Queue[]): Typing {
  const key: Keyboard['key'] = (terminal, index) => queues[terminal].bytes[index - queues[terminal].first];
  return { step, queues, strict: { key, live: false }, patient: { key, live: true } };
}

export class Keys {
  private readonly typings: Typing[];

  /** `initial` has the keys of each terminal that are there from the start. */
  constructor(initial: readonly (readonly number[])[] = []) {
    const queues = Array.from({ length: TERMINAL_COUNT }, (_, i) => ({ first: 0, bytes: initial[i] ?? [] }));
    this.typings = [typing(0, queues)];
  }

  at(step: number): Typing {
    return this.typings.findLast((each) => each.step <= step) ?? this.typings[0];
  }

  /** The keys that have yet to arrive at a terminal that has received so many. */
  waiting(step: number, terminal: number, received: number): readonly number[] {
    const { first, bytes } = this.at(step).queues[terminal];
    return bytes.slice(received - first);
  }

  set(step: number, terminal: number, received: number, bytes: readonly number[]): void {
    this.typings.push(typing(step, this.at(step).queues.with(terminal, { first: received, bytes })));
  }

  dropAfter(step: number): void {
    while (this.typings[this.typings.length - 1].step > step) this.typings.pop();
  }
}
