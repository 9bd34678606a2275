// The user's numbered breakpoints, watchpoints and catchpoints.

import { ownCallsAt } from '../../analysis/c/frames';
import { lineName } from '../../analysis/names';
import type { Image } from '../../isa/image';
import { tried, UserError } from '../../isa/user-error';
import type { Expression } from '../../language/expression';
import type { BreakpointKind, BreakpointSettings, BreakpointSpec, BreakpointView } from '../types';
import { compile } from '../values/paths';
import type { Scope } from '../values/scope';
import { codePlace } from '../views/code';
import { movedScope, movedText } from './moved';
import type { Hit, Point, Trigger } from './points';
import { triggerOf } from './targets';

export interface Breakpoint extends Point {
  readonly id: number;
  readonly kind: BreakpointKind;
  /** What it is on, in the user's words. */
  at: string;
  /** Where the names in `at` were looked up. */
  pc: number;
  trigger: Trigger;
  condition?: Expression;
  readonly temporary?: boolean;
  enabled: boolean;
  hits: number;
  ignore: number;
}

const NOUNS = {
  break: 'Breakpoint',
  watch: 'Watchpoint',
  rwatch: 'Read watchpoint',
  awatch: 'Access watchpoint',
  catch: 'Catchpoint',
};

/** `Breakpoint`, `Temporary catchpoint`. */
export function nounOf({ temporary, kind }: Pick<BreakpointSpec, 'temporary' | 'kind'>): string {
  return temporary ? `Temporary ${NOUNS[kind].toLowerCase()}` : NOUNS[kind];
}

/** A breakpoint on a function or a line stands in that function, even where inlined calls start: this many. */
export function hiddenAt(image: Image, { at }: Pick<Breakpoint, 'at'>, pc: number): number {
  const meant = ownCallsAt(image, pc).findIndex(
    ({ name, line }) => at === name || at === lineName(image, line),
  );
  return Math.max(0, meant);
}

export function breakpointView(
  image: Image,
  { trigger, pc, condition, ...rest }: Breakpoint,
): BreakpointView {
  const places =
    trigger.kind === 'code'
      ? trigger.addresses.map((at) => codePlace(image, at, hiddenAt(image, rest, at)))
      : [];
  return { ...rest, condition: condition?.text, places };
}

/** A breakpoint's condition sees the names that its code does, in each place where it stands. */
function conditionOf(scope: Scope, point: Breakpoint, text: string): Expression {
  if (point.trigger.kind !== 'code') return compile(scope.but({ namesAt: point.pc, hidden: 0 }), text);
  const { addresses } = point.trigger;
  const at = (pc: number): Expression =>
    compile(scope.but({ namesAt: pc, hidden: hiddenAt(scope.image, point, pc) }), text);
  const compiled = new Map<number, Expression>();
  const evaluate: Expression['evaluate'] = (view) => {
    const pc = view.pc(view.currentCpu);
    const expression = compiled.get(pc) ?? at(pc);
    compiled.set(pc, expression);
    return expression.evaluate(view);
  };
  return { ...at(addresses[0]), evaluate };
}

export function configure(scope: Scope, point: Breakpoint, settings: BreakpointSettings): void {
  const { condition, enabled = point.enabled, ignore = point.ignore } = settings;
  if (condition !== undefined) point.condition = condition ? conditionOf(scope, point, condition) : undefined;
  Object.assign(point, { enabled, ignore });
}

export class Breakpoints {
  all: Breakpoint[] = [];
  private last = 0;

  add(scope: Scope, spec: BreakpointSpec): Breakpoint {
    const { kind, cpu, pid, temporary } = spec;
    const [at, trigger] = triggerOf(scope, kind, spec.at);
    const fresh = { id: this.last + 1, enabled: true, hits: 0, ignore: 0 };
    const point = { ...fresh, kind, at, cpu, pid, temporary, trigger, pc: scope.pc };
    configure(scope, point, spec);
    this.last++;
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

  /** Carries them over from `old` to the scope's image. Says why, for each that has no place there. */
  carryOver(old: Image, scope: Scope): { id: number; text: string }[] {
    const { image } = scope;
    return this.all.flatMap((point) => {
      const trouble = tried(() => {
        point.pc = movedScope(old, point.pc, image);
        const at = movedText(old, point.trigger, point.at, image);
        [point.at, point.trigger] = triggerOf(scope.but({ namesAt: point.pc }), point.kind, at);
        configure(scope, point, { condition: point.condition?.text });
        point.hits = 0;
      });
      if (!trouble) return [];
      this.remove([point]);
      return { id: point.id, text: `${NOUNS[point.kind]} ${point.id} is deleted: ${trouble.message}` };
    });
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
