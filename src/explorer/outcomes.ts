// The distinct values of the `show` expressions with which runs have ended.

import type { Judge } from '../analysis/judge';
import type { Machine } from '../machine/machine';

function compare(a: readonly number[], b: readonly number[]): number {
  const differs = a.findIndex((value, i) => value !== b[i]);
  return differs < 0 ? 0 : a[differs] - b[differs];
}

export class Outcomes {
  private readonly seen = new Map<string, number[]>();

  add(values: number[]): void {
    this.seen.set(values.join(), values);
  }

  /** Only a run that the program itself ends has an outcome, and only if something is to be shown. */
  note({ ending }: Machine, judge: Judge): void {
    if (judge.shows.length > 0 && (ending?.kind === 'halted' || ending?.kind === 'poweroff'))
      this.add(judge.values());
  }

  sorted(): number[][] {
    return [...this.seen.values()].sort(compare);
  }
}
