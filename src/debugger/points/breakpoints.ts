// The user's numbered breakpoints, watchpoints and catchpoints.

import { UserError } from '../../isa/user-error';
import type { Expression } from '../../language/expression';
import type { Hit, Point, Trigger } from './points';

export interface Breakpoint extends Point {
  readonly id: number;
  readonly noun: 'Breakpoint' | 'Watchpoint' | 'Read watchpoint' | 'Access watchpoint' | 'Catchpoint';
  /** What it is on, in the user's words. */
  text: string;
  /** Where the names in `text` were looked up. */
  pc: number;
  trigger: Trigger;
  condition?: Expression;
  /** It is deleted at its first hit. */
  readonly temporary: boolean;
  enabled: boolean;
  hits: number;
  /** How many more hits are to be passed over. */
  ignore: number;
}

/** `Breakpoint 2`, `Temporary catchpoint 3`. */
export function breakpointName({ temporary, noun, id }: Breakpoint): string {
  return `${temporary ? `Temporary ${noun.toLowerCase()}` : noun} ${id}`;
}

export class Breakpoints {
  all: Breakpoint[] = [];
  private last = 0;

  add(fields: Omit<Breakpoint, 'id' | 'enabled' | 'hits' | 'ignore'>): Breakpoint {
    const point = { ...fields, id: ++this.last, enabled: true, hits: 0, ignore: 0 };
    this.all.push(point);
    return point;
  }

  get(id: number): Breakpoint {
    const point = this.all.find((each) => each.id === id);
    if (point) return point;
    throw new UserError(`there is no breakpoint ${id}; 'info breakpoints' lists them`);
  }

  remove(points: readonly Breakpoint[]): void {
    this.all = this.all.filter((point) => !points.includes(point));
  }

  enabled(): Breakpoint[] {
    return this.all.filter((point) => point.enabled);
  }

  /** The hits that stop the run. Only those met going forward are counted, or ignored. */
  accept(hits: readonly Hit<Breakpoint>[], forward = true): readonly Hit<Breakpoint>[] {
    if (hits.length === 0) return hits;
    const stopping = hits.filter(({ point }) => {
      if (!forward) return true;
      point.hits++;
      if (point.ignore === 0) return true;
      point.ignore--;
      return false;
    });
    this.remove(stopping.map(({ point }) => point).filter((point) => point.temporary));
    return stopping;
  }
}
