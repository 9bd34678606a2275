// The optional checkers, by name.

import type { Machine } from '../../machine/machine';
import type { CheckName } from '../../schedule/setup';
import type { Checker } from './checker';
import { OrderChecker } from './order/order';
import { RaceChecker } from './races/races';

/** The caller attaches them to the machine, which must be at reset. */
export function createCheckers(machine: Machine, names: readonly CheckName[]): Checker[] {
  return [
    ...(names.includes('races') ? [new RaceChecker(machine)] : []),
    ...(names.includes('order') ? [new OrderChecker(machine)] : []),
  ];
}
