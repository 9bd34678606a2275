// What every test for a stall stands on: a live machine with its clock stopped, which is then put back.

import { aside } from '../../machine/aside';
import { anyListening } from '../../machine/devices/terminal';
import type { Machine } from '../../machine/machine';
import { NOTHING_OBSERVED } from '../moves/observed';
import type { MoveRules } from '../moves/rules';

export const STALL_RULES: Omit<MoveRules, 'lessons'> = {
  reduce: true,
  fromReset: false,
  observed: NOTHING_OBSERVED,
  fair: false,
  history: false,
  input: new Uint8Array(),
  longest: 4096,
};

/** `goesOn` tells the trial whether it has met a way on: the end, progress, output, or a terminal that waits for a key. */
export function experiment<T>(machine: Machine, trial: (goesOn: () => boolean) => T): T {
  return aside(machine, () => {
    const { progress } = machine;
    let printed = false;
    const output = (): void => {
      printed = true;
    };
    machine.host = { ...machine.host, output };
    machine.timeless = true;
    return trial(
      () => printed || machine.ending !== undefined || machine.progress !== progress || anyListening(machine),
    );
  });
}
