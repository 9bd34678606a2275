// Commands that go forward.

import { backtrace } from '../../../analysis/backtrace';
import { Reg } from '../../../isa/registers';
import { UserError } from '../../../isa/user-error';
import { ActorState, Status } from '../../../machine/layout';
import { count } from '../../../text/words';
import type { Work } from '../../history/history';
import { goForward, type Plan } from '../../motion/forward';
import { arrival, type Goal, Instructions, lineAround, over, pastLoop, steps } from '../../motion/goals';
import { isSpinning } from '../../motion/spin-watch';
import { whyStuck } from '../../motion/stuck';
import { addressesNamed } from '../../points/locations';
import type { Session, Stop } from '../../session';
import { countIn, cpusIn, required, type Topic } from '../command';
import { wordText } from '../formats';
import { moving, repeat } from '../moving';

/** After a `step`, a CPU is said to wait if it stands in an endless loop no longer than this. */
const SHORT_LAP = 64;

/** Runs the selected CPU alone, or with a process to follow, the whole machine. */
function* pursue(session: Session, goal: Goal, impatient = true): Work<Stop> {
  const { machine, cpu, followed, subject } = session;
  if (followed !== undefined) {
    const { state } = machine.ledger.actor(followed) ?? {};
    if (state === undefined || state === ActorState.Exited)
      throw new UserError(`process ${followed} is not alive now; 'cpu ${cpu}' goes back to stepping a CPU`);
    return yield* goForward(session, { aim: { subject, goal } });
  }
  const actor = machine.ledger.actorOn(cpu);
  const stop = yield* goForward(session, { alone: cpu, impatient, aim: { subject, goal } });
  if (!stop.stuck || !impatient || machine.status(cpu) === Status.Halted) return stop;
  session.unfinished = { subject: actor >= 0 ? { pid: actor } : subject, goal };
  return {
    ...stop,
    notes: [...(stop.notes ?? []), "'resume' lets the whole machine run until it gets there."],
  };
}

function* step(session: Session, times: number): Work<Stop> {
  const { history, machine, cpu } = session;
  if (times === 0) return { reached: true };
  const goal = new Instructions(machine, times);
  const actor = machine.ledger.actorOn(cpu);
  const stop = yield* pursue(session, goal, false);
  const notes = [...(stop.notes ?? [])];
  const waits = (): boolean =>
    machine.status(cpu) === Status.Waiting ? !machine.canRun(cpu) : isSpinning(machine, cpu, SHORT_LAP);
  if (stop.reached && session.followed === undefined && !history.verdict && waits())
    notes.push(...whyStuck(machine, cpu, actor));
  if (goal.done > 0 && goal.done < times)
    notes.unshift(`Stopped after ${goal.done} of ${count(times, 'instruction')}.`);
  return { ...stop, notes };
}

function* stepAll(session: Session, times: number): Work<Stop> {
  const { machine, frozen } = session;
  const mayRun = (cpu: number): boolean => machine.canRun(cpu) && !frozen.has(cpu);
  for (let round = 0; round < times; round++) {
    if (!session.cpus().some(mayRun)) return { reached: false, notes: ['No CPU can run.'] };
    for (const cpu of session.cpus()) {
      if (!mayRun(cpu)) continue;
      const stop = yield* goForward(session, {
        alone: cpu,
        aim: { subject: { cpu }, goal: new Instructions(machine, 1) },
      });
      if (!stop.reached || stop.hits?.length) return stop;
    }
  }
  return { reached: true };
}

/** Whether what is being looked at is the followed process, and that is on no CPU. */
function isAway({ followed, inspected }: Session): boolean {
  return followed !== undefined && followed === inspected;
}

/** The CPU of what is being looked at, which must be what is being stepped. */
function steppedCpu(session: Session): number {
  const { followed, inspected, cpu, machine } = session;
  if (inspected !== undefined)
    throw new UserError(
      `process ${inspected} is on no CPU; after 'follow ${inspected}', 'next' runs until it goes on`,
    );
  if (followed !== undefined && machine.ledger.actorOn(cpu) !== followed)
    throw new UserError(
      `process ${followed} is being followed, and is not here; try 'process ${followed}' or 'follow off'`,
    );
  return cpu;
}

function next(session: Session, args: string, byLine: boolean): Work {
  const { machine } = session;
  const times = countIn(session, args);
  const once = (): Work<Stop> => {
    const cpu = isAway(session) ? undefined : steppedCpu(session);
    // A frame that is not the innermost is in the middle of its line.
    if (session.frame > 0) return pursue(session, arrival(machine, [], session.frames()[session.frame]));
    if (cpu === undefined) return pursue(session, steps(0));
    const line = byLine ? lineAround(machine, machine.pc(cpu)) : [];
    return pursue(session, over(machine, cpu, line.length > 1 ? line : []));
  };
  return moving(session, () => repeat(session, times, once), session.followed === undefined);
}

function* finish(session: Session): Work<Stop> {
  const { machine, image } = session;
  if (!isAway(session)) steppedCpu(session);
  const caller = session.frames()[session.frame + 1];
  if (!caller) throw new UserError("nothing called the outermost frame; try 'until' or 'continue'");
  const stop = yield* pursue(session, arrival(machine, [], caller));
  if (!stop.reached || caller.vector !== undefined) return stop;
  return {
    ...stop,
    notes: [`It returned, with ${wordText(image, machine.register(stop.cpu ?? 0, Reg.Eax))} in eax.`],
  };
}

function until(session: Session, args: string): Work<Stop> {
  const { machine } = session;
  const cpu = steppedCpu(session);
  if (!args) return pursue(session, pastLoop(machine, cpu));
  return pursue(
    session,
    arrival(machine, addressesNamed(session, args), backtrace(machine, cpu)[session.frame + 1]),
  );
}

/** If something stops it on the way, it can be resumed again. */
function* resume(session: Session, aim: NonNullable<Plan['aim']>): Work<Stop> {
  const stop = yield* goForward(session, { aim });
  if (!stop.reached) session.unfinished = { ...aim };
  return stop;
}

export function continuing(session: Session, times = 1): Work {
  const once = function* (): Work<Stop> {
    let stop = yield* goForward(session, {});
    for (let i = 1; i < times && stop.hits?.length && !session.history.verdict; i++)
      stop = yield* goForward(session, {});
    return stop;
  };
  return moving(session, once, false);
}

function setFrozen(session: Session, frozen: readonly number[]): void {
  session.frozen = new Set(frozen.toSorted((a, b) => a - b));
  const names = [...session.frozen].map((cpu) => `CPU ${cpu}`);
  session.say(names.length > 0 ? `Frozen: ${names.join(', ')}.` : 'No CPU is frozen.');
}

export const stepping: Topic = {
  name: 'stepping',
  commands: [
    {
      name: 'step',
      aliases: ['s', 'stepi', 'si'],
      usage: '[N]',
      summary: 'Run the selected CPU alone for N instructions.',
      details:
        'No other CPU runs and no timer or device fires. An unlocked read-modify-write counts as one instruction, and so does the entry to an interrupt handler. A breakpoint on the way stops it.',
      examples: [['step 3', 'three instructions of this CPU']],
      repeats: 'line',
      run(session, args) {
        const times = countIn(session, args);
        return moving(session, () => step(session, times), session.followed === undefined);
      },
    },
    {
      name: 'half-step',
      aliases: ['half', 'halfstep', 'hs'],
      usage: '[N]',
      summary: 'Step, but stop between the read and the write of an unlocked read-modify-write.',
      examples: [['half-step', "on 'inc [n]': read n, and let another CPU in before the write"]],
      repeats: 'line',
      run(session, args) {
        const times = countIn(session, args);
        const once = (): Work<Stop> => pursue(session, steps(times), false);
        return moving(
          session,
          () => repeat(session, Math.min(times, 1), once),
          session.followed === undefined,
        );
      },
    },
    {
      name: 'next',
      aliases: ['n'],
      usage: '[N]',
      summary: 'Run the selected CPU alone for N source lines, through calls, macros and handlers.',
      examples: [['next 2', 'two lines of this routine']],
      repeats: 'line',
      run: (session, args) => next(session, args, true),
    },
    {
      name: 'nexti',
      aliases: ['ni'],
      usage: '[N]',
      summary: 'As next, but stop at each instruction of a macro.',
      repeats: 'line',
      run: (session, args) => next(session, args, false),
    },
    {
      name: 'finish',
      aliases: ['fin'],
      summary: 'Run the selected CPU alone until the selected frame returns.',
      repeats: 'line',
      run: (session) => moving(session, () => finish(session), false),
    },
    {
      name: 'until',
      aliases: ['u'],
      usage: '[PLACE]',
      summary: 'Run the selected CPU alone to a place, or until the frame returns.',
      details: 'Without a place it is next, except that at a jump back it runs the rest of the loop.',
      examples: [['until done', "to the label 'done'"]],
      repeats: 'line',
      run: (session, args) => moving(session, () => until(session, args), false),
    },
    {
      name: 'advance',
      usage: 'PLACE',
      summary: 'Run the selected CPU alone to a place, even if the frame returns first.',
      examples: [['advance 20', 'to line 20 of this file']],
      run(session, args) {
        const addresses = addressesNamed(
          session,
          required(args, 'where to: a label, FILE:LINE or an address'),
        );
        return moving(session, () => pursue(session, arrival(session.machine, addresses, undefined)), false);
      },
    },
    {
      name: 'resume',
      summary: 'Finish the next, finish or until that a lone CPU could not, with the whole machine running.',
      run(session) {
        const aim = session.unfinished;
        if (!aim) throw new UserError("no command was left unfinished; 'continue' runs the whole machine");
        return moving(session, () => resume(session, aim), false);
      },
    },
    {
      name: 'step-all',
      aliases: ['stepall', 'sa'],
      usage: '[N]',
      summary: 'Run one instruction of each CPU in turn, N times.',
      examples: [['step-all 2', 'CPU 0, CPU 1, ..., and round again']],
      repeats: 'line',
      run(session, args) {
        const times = countIn(session, args);
        return moving(session, () => stepAll(session, times));
      },
    },
    {
      name: 'continue',
      aliases: ['c', 'cont'],
      usage: '[N]',
      summary: 'Run the whole machine until a breakpoint, a verdict or Ctrl-C.',
      details:
        "It follows the known future while there is one, and then the seeded scheduler. From reset it is the very run that 'smplab run' gives.",
      examples: [['continue 3', 'to the third hit']],
      repeats: 'line',
      run: (session, args) => continuing(session, countIn(session, args)),
    },
    {
      name: 'forward',
      usage: '[N]',
      summary: 'Take the next N steps of the run, whoever takes them: the way to walk through a recording.',
      examples: [['forward 10', 'ten steps, each shown']],
      repeats: 'line',
      run(session, args) {
        const until = session.history.step + countIn(session, args);
        return moving(session, () => goForward(session, { until }));
      },
    },
    {
      name: 'freeze',
      usage: '[CPU... | others]',
      summary: 'Keep CPUs from running under continue. They can still be stepped.',
      examples: [['freeze 1', 'as if CPU 1 were very slow']],
      words: ['others', 'all'],
      run: (session, args) => setFrozen(session, [...session.frozen, ...cpusIn(session, args)]),
    },
    {
      name: 'thaw',
      aliases: ['unfreeze'],
      usage: '[CPU...]',
      summary: 'Let frozen CPUs run again; all of them, if none is named.',
      words: ['all'],
      run(session, args) {
        const thawed = cpusIn(session, args || 'all');
        setFrozen(
          session,
          [...session.frozen].filter((cpu) => !thawed.includes(cpu)),
        );
      },
    },
  ],
};
