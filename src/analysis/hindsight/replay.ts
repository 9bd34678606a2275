// Going over a run again, to see what nobody was watching for the first time.

import type { Machine } from '../../machine/machine';
import type { ChoiceLog } from '../../schedule/choice-log';
import { boot, type Setup } from '../../schedule/setup';
import type { ChoiceSource } from '../../schedule/source';
import { translator } from '../../translator/translator';

/** A run so far. A recording is one. */
export interface Past extends Setup {
  readonly choices: ChoiceLog;
}

/** A machine of its own that follows the past, as far as it is asked to. */
export class Replay {
  readonly machine: Machine;
  private readonly source: ChoiceSource;

  constructor(past: Past) {
    this.machine = boot(past, {}, translator);
    this.source = past.choices.replay();
  }

  /** Plays on until `step` steps are done, or all. */
  until(step: number): Machine {
    const { machine, source } = this;
    while (machine.steps < step) {
      const choice = source.next(machine);
      if (typeof choice === 'string') break;
      machine.apply(choice, step - machine.steps);
    }
    return machine;
  }
}
