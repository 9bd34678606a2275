// The optional checkers, by name.

import type { Machine } from '../../machine/machine';
import type { CheckName } from '../../schedule/setup';
import type { Checker } from './checker';
import { OrderChecker } from './order/order';
import { RaceChecker } from './races/races';
import type { Survey } from './races/survey';

/** The caller attaches them to the machine, which must be at reset. A search of the states gives a `survey`. */
export function createCheckers(machine: Machine, names: readonly CheckName[], survey?: Survey): Checker[] {
  return [
    ...(names.includes('races') ? [new RaceChecker(machine, survey)] : []),
    ...(names.includes('order') ? [new OrderChecker(machine)] : []),
  ];
}
