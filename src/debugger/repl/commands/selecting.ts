// Commands that select a CPU, a process or a frame, and that show stacks, processes and locks.

import { actorBacktrace, backtrace } from '../../../analysis/backtrace';
import { actorName } from '../../../analysis/names';
import { placeOf } from '../../../analysis/places';
import { waitGraph } from '../../../analysis/wait-graph';
import { explainWaits, explainWants } from '../../../analysis/waits';
import { UserError } from '../../../isa/user-error';
import { listeningTerminals } from '../../../machine/devices/terminal';
import { vectorName } from '../../../machine/ending';
import { ActorState } from '../../../machine/layout';
import type { ActorView } from '../../../machine/ledger/ledger';
import { formatLocks } from '../../../report/locks';
import { formatProcesses } from '../../../report/processes';
import { formatBacktrace, whereCpusAre } from '../../../report/whereabouts';
import { indent } from '../../../text/columns';
import { printable } from '../../../text/printable';
import type { Session } from '../../session';
import { countIn, cpuIn, pidIn, type Topic } from '../command';
import { codePlace, codeRows, showPosition } from '../scene';
import { cpusSideBySide } from '../views';

function showFrame(session: Session): void {
  const frame = session.frames()[session.frame];
  if (!frame) throw new UserError(`process ${session.inspected} has yet to run`);
  const stopped = frame.vector === undefined ? '' : `, stopped for the ${vectorName(frame.vector)}`;
  session.show([
    `#${session.frame}  ${codePlace(session, frame.pc)}${stopped}`,
    ...codeRows(session, frame.pc),
  ]);
}

function selectFrame(session: Session, wanted: number, edge: string): void {
  const frame = Math.max(0, Math.min(wanted, session.frames().length - 1));
  if (frame !== wanted && (frame === session.frame || !edge))
    throw new UserError(edge || `there is no frame ${wanted}; 'backtrace' lists them`);
  session.frame = frame;
  session.listed = undefined;
  showFrame(session);
}

/** The process that is named, or else the one being looked at. */
function pidMeant(session: Session, args: string): number {
  const pid = args ? pidIn(args) : (session.inspected ?? session.machine.ledger.actorOn(session.cpu));
  if (pid < 0) throw new UserError(`CPU ${session.cpu} runs no process; 'ps' lists them`);
  return pid;
}

/** Of one that is on no CPU, it selects the innermost frame in the user's own source. */
function selectProcess(session: Session, pid: number): void {
  const actor = session.process(pid);
  session.select(actor.cpu ?? session.cpu);
  if (actor.cpu !== undefined) {
    showPosition(session);
    return;
  }
  session.inspected = pid;
  const place = placeOf(session.machine, actor);
  session.frame = Math.max(
    0,
    session.frames().findIndex(({ pc }) => pc === place),
  );
  const state =
    actor.state === ActorState.Blocked
      ? 'is asleep'
      : actor.state === ActorState.Exited
        ? 'has exited'
        : 'is ready';
  session.say(`${actorName(session.machine, pid)} ${state}${actor.pc ? '' : ', and has yet to run'}`);
  if (actor.pc) showFrame(session);
}

function stackOf(session: Session, actor: ActorView): string[] {
  const frames = actorBacktrace(session.machine, actor);
  return frames.length > 0 ? formatBacktrace(session.image, frames) : ['it has yet to run'];
}

function showAllStacks(session: Session): void {
  const { machine } = session;
  session.show(whereCpusAre(machine));
  for (const actor of machine.ledger.actors()) {
    if (actor.id < 0 || actor.cpu !== undefined || actor.state === ActorState.Exited) continue;
    const state = actor.state === ActorState.Blocked ? 'asleep' : 'ready';
    session.show([
      printable(`${actorName(machine, actor.id)}: ${state}`),
      ...indent(stackOf(session, actor)),
    ]);
  }
}

function showBacktrace(session: Session, args: string): void {
  const { machine, image } = session;
  if (args === 'all') showAllStacks(session);
  else if (/^cpu/i.test(args)) session.show(formatBacktrace(image, backtrace(machine, cpuIn(session, args))));
  else if (args === '' || args === 'full') {
    const { inspected } = session;
    session.show(
      inspected === undefined
        ? formatBacktrace(image, session.frames())
        : stackOf(session, session.process(inspected)),
    );
  } else if (/^\d+$/.test(args) && !machine.ledger.actors().some(({ id }) => id >= 0))
    session.show(formatBacktrace(image, session.frames().slice(0, Number(args))));
  else {
    const actor = session.process(pidIn(args));
    session.show([printable(`${actorName(machine, actor.id)}:`), ...stackOf(session, actor)]);
  }
}

function why(session: Session): void {
  const { machine } = session;
  const keys = listeningTerminals(machine).map((terminal) => `terminal ${terminal} waits for a key`);
  const graph = waitGraph(machine);
  const lines = [...explainWaits(machine, graph), ...explainWants(machine, graph), ...keys];
  if (lines.length > 0) session.say(...lines);
  else if (machine.ending || session.cpus().some((cpu) => machine.canRun(cpu)))
    session.say('Nobody is waiting for anything.');
  else session.show(['No CPU can run until an interrupt comes:', ...indent(whereCpusAre(machine))]);
}

export const selecting: Topic = {
  name: 'cpus-and-processes',
  commands: [
    {
      name: 'cpu',
      aliases: ['thread', 't'],
      usage: '[N]',
      summary: 'Select the CPU that commands step and look at. They are numbered from 0.',
      examples: [['cpu 1', 'the second CPU']],
      words: [],
      run(session, args) {
        if (/^apply\s+all\s+(bt|backtrace|where)$/.test(args)) return showAllStacks(session);
        session.select(cpuIn(session, args));
        if (args) session.followed = undefined;
        showPosition(session);
      },
    },
    {
      name: 'cpus',
      summary: 'Show all CPUs side by side.',
      run: (session) => session.show(cpusSideBySide(session)),
    },
    {
      name: 'process',
      aliases: ['proc', 'pid'],
      usage: '[PID]',
      summary: 'Select a process, awake or asleep, for backtrace, up, down, list and print.',
      words: [],
      run: (session, args) => selectProcess(session, pidMeant(session, args)),
    },
    {
      name: 'follow',
      usage: '[PID | off]',
      summary: 'Step a process rather than a CPU, wherever it runs.',
      details:
        "From then on step, next, finish, until and their reverses count that process's instructions, and the whole machine runs meanwhile, so it can sleep, be woken and move. 'cpu N' or 'follow off' ends it.",
      words: ['off'],
      run(session, args) {
        if (args === 'off') {
          session.followed = undefined;
          return session.say(`Stepping CPU ${session.cpu} alone.`);
        }
        const pid = pidMeant(session, args);
        session.followed = session.process(pid).id;
        session.say(`Following ${actorName(session.machine, pid)}. The whole machine runs while it steps.`);
        selectProcess(session, pid);
      },
    },
    {
      name: 'backtrace',
      aliases: ['bt', 'ba', 'back', 'where'],
      usage: '[PID | cpu N | all]',
      summary: 'Show the calls under way, through handlers and context switches.',
      details: 'In a program with no processes, a number is how many frames to show.',
      examples: [['backtrace all', 'every CPU, and every process that is on none']],
      words: ['all', 'cpu', 'process'],
      run: showBacktrace,
    },
    {
      name: 'frame',
      aliases: ['f'],
      usage: '[N]',
      summary: 'Select a frame of the backtrace. Only pc and esp differ from frame to frame.',
      run: (session, args) => selectFrame(session, args ? countIn(session, args) : session.frame, ''),
    },
    {
      name: 'up',
      usage: '[N]',
      summary: 'Select the frame that called this one.',
      repeats: 'line',
      run: (session, args) =>
        selectFrame(session, session.frame + countIn(session, args), 'this is the outermost frame'),
    },
    {
      name: 'down',
      usage: '[N]',
      summary: 'Select the frame that this one called.',
      repeats: 'line',
      run: (session, args) =>
        selectFrame(session, session.frame - countIn(session, args), 'this is the innermost frame'),
    },
    {
      name: 'ps',
      summary: 'List the processes, with what each waits for and where it is.',
      run: (session) => session.show(formatProcesses(session.machine)),
    },
    {
      name: 'locks',
      usage: '[all]',
      summary: 'List locks and semaphores, with holders, waiters and values.',
      details: "Without 'all', it leaves out the kernel's own semaphores unless someone waits for one.",
      words: ['all'],
      run(session, args) {
        if (args && args !== 'all') throw new UserError(`'locks' takes only 'all', not '${args}'`);
        session.show(formatLocks(session.machine, args === 'all'));
      },
    },
    { name: 'why', summary: 'Explain who waits for whom, as chains and cycles of waits.', run: why },
  ],
};
