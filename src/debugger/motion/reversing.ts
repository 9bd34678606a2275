// The moves that go back.

import { backtrace } from '../../analysis/backtrace';
import { UserError } from '../../isa/user-error';
import { count } from '../../text/words';
import type { Work } from '../history/history';
import type { Target } from '../target';
import { departureOf, goBack, isReturning, wasInterrupted } from './backward';
import { goForward } from './forward';
import { lineAround } from './goals';
import { isInC, previousLine } from './lines';
import { goesOn, INTERRUPTED, type Outcome, repeat } from './outcome';

function instructionsBack(target: Target, times: number, halves = false): Work<Outcome> {
  return goBack(target, { points: [], counting: { subject: target.subject, count: times, halves } });
}

function* stepBack(target: Target, times: number, halves: boolean): Work<Outcome> {
  const { history } = target;
  const present = history.step;
  if (times === 0) return { reached: true };
  const stop = yield* instructionsBack(target, times, halves);
  const undone = present - history.step;
  if (!stop.reached || undone <= 2 * times) return stop;
  return { ...stop, notes: [`Went back ${count(undone, 'step')}, with all that the others did meanwhile.`] };
}

/** Undoes one instruction; if that was a return, the whole call or handler. */
function* backOver(target: Target): Work<Outcome> {
  const { machine } = target;
  for (;;) {
    const stop = yield* instructionsBack(target, 1);
    const { cpu = target.cpu } = stop;
    const caller = isReturning(machine, cpu) ? backtrace(machine, cpu)[1] : undefined;
    if (!goesOn(stop) || !caller) return stop;
    const call = yield* goBack(target, { points: [departureOf(machine, caller)] });
    if (!goesOn(call) || !wasInterrupted(caller)) return call;
    // The process may have been on another CPU then.
    target.turnTo(call.cpu ?? cpu);
  }
}

function* backOverLine(target: Target): Work<Outcome> {
  const { machine } = target;
  let stop = yield* backOver(target);
  const [first, ...rest] = lineAround(machine, machine.pc(stop.cpu ?? target.cpu));
  for (let pc = machine.pc(stop.cpu ?? target.cpu); pc !== first && rest.includes(pc); ) {
    if (!goesOn(stop)) break;
    target.turnTo(stop.cpu);
    stop = yield* backOver(target);
    pc = machine.pc(stop.cpu ?? target.cpu);
  }
  return stop;
}

/** Goes to a step, in the past or the future, and selects whoever takes the next. */
function* goTo(target: Target, step: number): Work<Outcome> {
  const { history } = target;
  target.seen.clear();
  const known = Math.min(step, history.route.end);
  for (const _ of history.seek(known)) {
    yield;
    if (target.interrupted) return INTERRUPTED;
  }
  if (history.step < step) return yield* goForward(target, { until: step, blind: true });
  return { reached: true, cpu: history.nextCpu() };
}

function backToCall(target: Target): Work<Outcome> {
  const { scope } = target;
  if (scope.calls[0]?.scopes.at(-1)?.kind === 'inlined')
    return previousLine(target, { frame: scope.frame + 1 });
  const caller = scope.caller();
  if (!caller) throw new UserError('nothing called the outermost frame');
  return goBack(target, { points: [departureOf(target.machine, caller)] });
}

export const BACKWARD_MOVES = {
  'reverse-step': (target: Target, times: number) =>
    isInC(target.scope)
      ? repeat(target, times, () => previousLine(target, { into: true, frame: 0 }))
      : stepBack(target, times, false),
  'reverse-stepi': (target: Target, times: number) => stepBack(target, times, false),
  'reverse-half-step': (target: Target, times: number) => stepBack(target, times, true),
  'reverse-next': (target: Target, times: number) =>
    repeat(target, times, () => (isInC(target.scope) ? previousLine(target, {}) : backOverLine(target))),
  'reverse-nexti': (target: Target, times: number) => repeat(target, times, () => backOver(target)),
  'reverse-finish': backToCall,
  'reverse-continue': (target: Target) => goBack(target, { points: [] }),
  backward: (target: Target, times: number) => goTo(target, Math.max(0, target.history.step - times)),
  goto: goTo,
};
