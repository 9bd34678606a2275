// The moves that go forward.

import { UserError } from '../../isa/user-error';
import { symbolTable } from '../../language/symbols';
import { ActorState, Status } from '../../machine/layout';
import { count } from '../../text/words';
import type { Work } from '../history/history';
import { addressesNamed } from '../points/locations';
import type { Target } from '../target';
import { returnText } from '../values/members';
import { Scope } from '../values/scope';
import { required } from '../words';
import { goForward } from './forward';
import { arrival, type Goal, Instructions, lineAround, over, pastLoop, steps } from './goals';
import { isInC, NextLine } from './lines';
import { goesOn, type Outcome, repeat } from './outcome';
import { isSpinning } from './spin-watch';
import { whyStuck } from './stuck';

/** After a `step`, a CPU is said to wait if it stands in an endless loop no longer than this. */
const SHORT_LAP = 64;

/** Runs the selected CPU alone, or with a process to follow, the whole machine. */
function* pursue(target: Target, goal: Goal, impatient = true): Work<Outcome> {
  const { machine, cpu, followed, subject } = target;
  if (followed !== undefined) {
    const { state } = machine.ledger.actor(followed) ?? {};
    if (state === undefined || state === ActorState.Exited)
      throw new UserError(`process ${followed} is not alive now; 'cpu ${cpu}' goes back to stepping a CPU`);
    return yield* goForward(target, { aim: { subject, goal } });
  }
  const actor = machine.ledger.actorOn(cpu);
  const stop = yield* goForward(target, { alone: cpu, impatient, aim: { subject, goal } });
  if (stop.reason !== 'stuck' || !impatient || machine.status(cpu) === Status.Halted) return stop;
  target.unfinished = { subject: actor >= 0 ? { pid: actor } : subject, goal };
  return {
    ...stop,
    notes: [...(stop.notes ?? []), "'resume' lets the whole machine run until it gets there."],
  };
}

function* instructions(target: Target, times: number): Work<Outcome> {
  const { history, machine, cpu } = target;
  if (times === 0) return { reached: true };
  const goal = new Instructions(machine, times);
  const actor = machine.ledger.actorOn(cpu);
  const stop = yield* pursue(target, goal, false);
  const notes = [...(stop.notes ?? [])];
  const waits = (): boolean =>
    machine.status(cpu) === Status.Waiting ? !machine.canRun(cpu) : isSpinning(machine, cpu, SHORT_LAP);
  if (stop.reached && target.followed === undefined && !history.verdict && waits())
    notes.push(...whyStuck(machine, cpu, actor));
  if (goal.done > 0 && goal.done < times)
    notes.unshift(`Stopped after ${goal.done} of ${count(times, 'instruction')}.`);
  return { ...stop, notes };
}

function* stepAll(target: Target, times: number): Work<Outcome> {
  const { machine, frozen } = target;
  const mayRun = (cpu: number): boolean => machine.canRun(cpu) && !frozen.has(cpu);
  for (let round = 0; round < times; round++) {
    if (!target.cpuNumbers.some(mayRun)) return { reached: false, notes: ['No CPU can run.'] };
    for (const cpu of target.cpuNumbers) {
      if (!mayRun(cpu)) continue;
      const stop = yield* goForward(target, {
        alone: cpu,
        aim: { subject: { cpu }, goal: new Instructions(machine, 1) },
      });
      if (!goesOn(stop)) return stop;
    }
  }
  return { reached: true };
}

/** Whether what is being looked at is the followed process, and that is on no CPU. */
function isAway({ followed, scope }: Target): boolean {
  return followed !== undefined && followed === scope.pid;
}

/** The CPU of what is being looked at, which must be what is being stepped. */
function steppedCpu(target: Target): number {
  const { followed, cpu, machine } = target;
  const { pid } = target.scope;
  if (pid !== undefined)
    throw new UserError(`process ${pid} is on no CPU; after 'follow ${pid}', 'next' runs until it goes on`);
  if (followed !== undefined && machine.ledger.actorOn(cpu) !== followed)
    throw new UserError(
      `process ${followed} is being followed, and is not here; try 'process ${followed}' or 'follow off'`,
    );
  return cpu;
}

/** Where an inlined call starts, a step enters it and runs nothing. */
function* intoLine(target: Target): Work<Outcome> {
  const { pc, count = 0 } = target.unentered.get(target.cpu) ?? {};
  if (count > 0 && pc === target.scope.pc) return { reached: true, hidden: count - 1 };
  if (!isInC(target.scope)) return yield* instructions(target, 1);
  if (!isAway(target)) steppedCpu(target);
  return yield* pursue(target, new NextLine(target.scope, { into: true, frame: 0 }));
}

function step(target: Target, times: number): Work<Outcome> {
  return isInC(target.scope) ? repeat(target, times, () => intoLine(target)) : instructions(target, times);
}

function next(target: Target, byLine: boolean): Work<Outcome> {
  const { machine, scope } = target;
  const cpu = isAway(target) ? undefined : steppedCpu(target);
  if (byLine && isInC(scope)) return pursue(target, new NextLine(scope, {}));
  // A frame that is not the innermost is in the middle of its line.
  if (scope.frame > 0 && !scope.isLive)
    return pursue(target, arrival(machine, [], scope.frames()[scope.frame]));
  if (cpu === undefined) return pursue(target, steps(0));
  const line = byLine ? lineAround(machine, machine.pc(cpu)) : [];
  return pursue(target, over(machine, cpu, line.length > 1 ? line : []));
}

function* finish(target: Target): Work<Outcome> {
  const { machine, scope } = target;
  if (!isAway(target)) steppedCpu(target);
  const routine = scope.calls[0]?.scopes.at(-1);
  if (routine?.kind === 'inlined')
    return yield* pursue(target, new NextLine(scope, { frame: scope.frame + 1 }));
  const caller = scope.caller();
  if (!caller) throw new UserError("nothing called the outermost frame; try 'until' or 'continue'");
  const stop = yield* pursue(target, arrival(machine, [], caller));
  if (!stop.reached || caller.vector !== undefined) return stop;
  return { ...stop, notes: [returnText(new Scope(machine, stop.cpu), routine)] };
}

function until(target: Target, _times: number, place: string): Work<Outcome> {
  const { machine, scope } = target;
  const cpu = steppedCpu(target);
  if (!place)
    return pursue(target, isInC(scope) ? new NextLine(scope, { onward: true }) : pastLoop(machine, cpu));
  return pursue(target, arrival(machine, addressesNamed(scope, place), scope.caller()));
}

function advance(target: Target, _times: number, place: string): Work<Outcome> {
  const addresses = addressesNamed(
    target.scope,
    required(place, 'where to: a label, FILE:LINE or an address'),
  );
  return pursue(target, arrival(target.machine, addresses, undefined));
}

/** If something stops it on the way, it can be resumed again. */
function* resume(target: Target): Work<Outcome> {
  const aim = target.unfinished;
  if (!aim) throw new UserError("no command was left unfinished; 'continue' runs the whole machine");
  const stop = yield* goForward(target, { aim });
  if (!stop.reached) target.unfinished = { ...aim };
  return stop;
}

function* continuing(target: Target, times: number): Work<Outcome> {
  let stop = yield* goForward(target, {});
  for (let i = 1; i < times && stop.hits?.length && !target.history.verdict; i++)
    stop = yield* goForward(target, {});
  return stop;
}

/** Runs to `main`, if there is one. */
function* start(target: Target): Work<Outcome> {
  if (symbolTable(target.image).lookup('main')?.kind !== 'proc') return { reached: false };
  target.points.add(target.scope, { kind: 'break', at: 'main', temporary: true });
  return yield* goForward(target, {});
}

export const FORWARD_MOVES = {
  step,
  stepi: instructions,
  'half-step': (target: Target, times: number) =>
    repeat(target, Math.min(times, 1), () => pursue(target, steps(times), false)),
  next: (target: Target, times: number) => repeat(target, times, () => next(target, true)),
  nexti: (target: Target, times: number) => repeat(target, times, () => next(target, false)),
  finish,
  until,
  advance,
  resume,
  start,
  'step-all': stepAll,
  continue: continuing,
  forward: (target: Target, times: number) => goForward(target, { until: target.history.step + times }),
};
