// Commands that select a CPU, a process or a frame, and that show stacks, processes and locks.

import { actorName } from '../../../analysis/names';
import { UserError } from '../../../isa/user-error';
import { vectorName } from '../../../machine/devices/list';
import { formatBacktrace, whereCpusAre } from '../../../report/whereabouts';
import { indent } from '../../../text/columns';
import type { Session } from '../../session';
import type { Focus } from '../../types';
import { countIn, cpuIn, pidIn, type Topic } from '../command';
import type { Dialog } from '../dialog';
import { showPlace, showPosition } from '../scene';
import { cpusSideBySide, lockTable, processTable } from '../tables';

function selectFrame(dialog: Dialog, wanted: number, edge: string): void {
  const { session } = dialog;
  const { cpu, pid, frame: present } = session.scope;
  const frames = session.frames();
  const frame = Math.max(0, Math.min(wanted, frames.length - 1));
  if (frame !== wanted && (frame === present || !edge))
    throw new UserError(edge || `there is no frame ${wanted}; 'backtrace' lists them`);
  if (frames.length === 0) throw new UserError(`process ${pid} has yet to run`);
  session.select({ cpu, pid, frame });
  const { vector } = frames[frame];
  showPlace(
    dialog,
    `#${frame}  `,
    frames[frame],
    vector === undefined ? '' : `, stopped for the ${vectorName(vector)}`,
  );
}

/** The process that is named, or else the one being looked at. */
function pidMeant({ session }: Dialog, args: string): number {
  const pid = args ? pidIn(args) : (session.scope.pid ?? session.machine.ledger.actorOn(session.cpu));
  if (pid < 0) throw new UserError(`CPU ${session.cpu} runs no process; 'ps' lists them`);
  return pid;
}

/** Of one that is on no CPU, it selects the innermost frame in the user's own source. */
function selectProcess(dialog: Dialog, pid: number): void {
  const { session } = dialog;
  session.select({ pid });
  const [{ name, state, cpu }] = session.processes().filter(({ id }) => id === pid);
  if (cpu !== undefined) {
    showPosition(dialog);
    return;
  }
  const frames = session.frames();
  dialog.say(
    `${name} ${state === 'exited' ? 'has' : 'is'} ${state}${frames.length > 0 ? '' : ', and has yet to run'}`,
  );
  if (frames.length > 0) selectFrame(dialog, session.scope.frame, '');
}

function stackOf(session: Session, focus?: Focus, most?: number): string[] {
  const frames = session.frames(focus);
  return frames.length > 0 ? formatBacktrace(session.image, frames.slice(0, most)) : ['it has yet to run'];
}

function showAllStacks(dialog: Dialog): void {
  const { session } = dialog;
  dialog.show(whereCpusAre(session.machine));
  for (const { id, name, state, cpu } of session.processes())
    if (cpu === undefined && state !== 'exited')
      dialog.say(`${name}: ${state}`, ...indent(stackOf(session, { pid: id })));
}

function showBacktrace(dialog: Dialog, args: string): void {
  const { session } = dialog;
  if (args === 'all') showAllStacks(dialog);
  else if (/^cpu/i.test(args)) dialog.show(stackOf(session, { cpu: cpuIn(session, args) }));
  else if (args === '' || args === 'full') dialog.show(stackOf(session));
  else if (/^\d+$/.test(args) && session.processes().length === 0)
    dialog.show(stackOf(session, undefined, Number(args)));
  else dialog.say(`${actorName(session.machine, pidIn(args))}:`, ...stackOf(session, { pid: pidIn(args) }));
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
      run(dialog, args) {
        if (/^apply\s+all\s+(bt|backtrace|where)$/.test(args)) return showAllStacks(dialog);
        const { session } = dialog;
        session.select({ cpu: cpuIn(session, args) });
        if (args) session.follow(undefined);
        showPosition(dialog);
      },
    },
    {
      name: 'cpus',
      summary: 'Show all CPUs side by side.',
      run: (dialog) => dialog.show(cpusSideBySide(dialog)),
    },
    {
      name: 'process',
      aliases: ['proc', 'pid'],
      usage: '[PID]',
      summary: 'Select a process, awake or asleep, for backtrace, up, down, list and print.',
      words: [],
      run: (dialog, args) => selectProcess(dialog, pidMeant(dialog, args)),
    },
    {
      name: 'follow',
      usage: '[PID | off]',
      summary: 'Step a process rather than a CPU, wherever it runs.',
      details:
        "From then on step, next, finish, until and their reverses count that process's instructions, and the whole machine runs meanwhile, so it can sleep, be woken and move. 'cpu N' or 'follow off' ends it.",
      words: ['off'],
      run(dialog, args) {
        if (args === 'off') {
          dialog.session.follow(undefined);
          return dialog.say(`Stepping CPU ${dialog.session.cpu} alone.`);
        }
        const pid = pidMeant(dialog, args);
        dialog.session.follow(pid);
        dialog.say(
          `Following ${actorName(dialog.session.machine, pid)}. The whole machine runs while it steps.`,
        );
        selectProcess(dialog, pid);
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
      summary: 'Select a frame of the backtrace. It has its own pc and esp, and in C its own variables.',
      run: (dialog, args) =>
        selectFrame(dialog, args ? countIn(dialog.session, args) : dialog.session.scope.frame, ''),
    },
    {
      name: 'up',
      usage: '[N]',
      summary: 'Select the frame that called this one.',
      repeats: 'line',
      run: (dialog, args) =>
        selectFrame(
          dialog,
          dialog.session.scope.frame + countIn(dialog.session, args),
          'this is the outermost frame',
        ),
    },
    {
      name: 'down',
      usage: '[N]',
      summary: 'Select the frame that this one called.',
      repeats: 'line',
      run: (dialog, args) =>
        selectFrame(
          dialog,
          dialog.session.scope.frame - countIn(dialog.session, args),
          'this is the innermost frame',
        ),
    },
    {
      name: 'ps',
      summary: 'List the processes, with what each waits for and where it is.',
      run: (dialog) => dialog.show(processTable(dialog.session.image, dialog.session.processes())),
    },
    {
      name: 'locks',
      usage: '[all]',
      summary: 'List locks and semaphores, with holders, waiters and values.',
      details: "Without 'all', it leaves out the kernel's own semaphores unless someone waits for one.",
      words: ['all'],
      run(dialog, args) {
        if (args && args !== 'all') throw new UserError(`'locks' takes only 'all', not '${args}'`);
        dialog.show(lockTable(dialog.session.locks(), args === 'all'));
      },
    },
    {
      name: 'why',
      summary: 'Explain who waits for whom, as chains and cycles of waits.',
      run: (dialog) => dialog.say(...dialog.session.why().lines),
    },
  ],
};
