// Commands that start the run again, keep it, or end the session.

import { tried, UserError } from '../../../isa/user-error';
import { symbolTable } from '../../../language/symbols';
import { timelineFormatOf } from '../../../report/timeline/format';
import { renderTimeline } from '../../../report/timeline/timeline';
import { type Recording, saveRecording } from '../../../schedule/recording';
import { count } from '../../../text/words';
import type { Work } from '../../history/history';
import { goForward } from '../../motion/forward';
import { movedScope, movedText } from '../../points/moved';
import { conditionOf, triggerOf } from '../../points/targets';
import type { DebuggerHost, Session } from '../../session';
import { type Command, numberIn, required, splitWord } from '../command';
import { moving } from '../moving';
import { announce } from '../scene';
import { goToStep } from './reversing';
import { continuing } from './stepping';
import { describeBreakpoint } from './stopping';

export function hostMethod<K extends keyof DebuggerHost>(
  session: Session,
  name: K,
): NonNullable<DebuggerHost[K]> {
  const { host } = session.options;
  const method = host?.[name]?.bind(host);
  if (!method) throw new UserError('this debugger has no access to files');
  return method as NonNullable<DebuggerHost[K]>;
}

export function pathIn(args: string, example: string): string {
  return required(args.replace(/^(["'])(.*)\1$/, '$2'), `which file, as in '${example}'`);
}

function restart(session: Session, args: string): void {
  const { setup } = session.history;
  if (args) {
    if ('choices' in setup) throw new UserError('a recording fixes the schedule, so it takes no seed');
    const seed = numberIn(session, args.replace(/^(--)?seed[\s=]+/, ''));
    if (!Number.isSafeInteger(seed) || seed < 0) throw new UserError('a seed is a whole number, 0 or more');
    session.options = { ...session.options, seed };
  }
  session.restart(setup);
}

function reload(session: Session): void {
  const old = session.image;
  session.restart(hostMethod(session, 'reload')());
  const { image, breakpoints } = session;
  session.say(`Reloaded ${image.sources[0]?.name}; the machine is at reset.`);
  session.displays = session.displays.map((display) => ({
    ...display,
    pc: movedScope(old, display.pc, image),
  }));
  for (const point of breakpoints.all) {
    const trouble = tried(() => {
      point.pc = movedScope(old, point.pc, image);
      point.text = movedText(old, point, image);
      if (point.noun !== 'Catchpoint') point.trigger = triggerOf(session, point.noun, point.text, point.pc);
      point.condition = conditionOf(session, point.condition?.text ?? '', point.trigger, point.pc);
      point.hits = 0;
    });
    if (trouble) breakpoints.remove([point]);
    session.say(
      trouble
        ? `${point.noun} ${point.id} is deleted: ${trouble.message}`
        : describeBreakpoint(session, point),
    );
  }
  announce(session, { reached: false });
}

function* keep(session: Session, path: string, render: (recording: Recording) => Uint8Array | string): Work {
  const write = hostMethod(session, 'write');
  const recording = yield* session.history.recording();
  write(path, render(recording));
  session.say(`Wrote ${path}: ${count(recording.choices.steps, 'step')}.`);
}

function save(session: Session, args: string): Work {
  return keep(session, pathIn(args, 'save bug.smr'), saveRecording);
}

export const RUNNING_COMMANDS: readonly Command[] = [
  {
    name: 'run',
    aliases: ['r'],
    usage: '[SEED]',
    summary: 'Start again from reset, forgetting the history, and continue.',
    examples: [['run 7', 'on the schedule of seed 7']],
    words: [],
    run(session, args) {
      restart(session, args);
      return continuing(session);
    },
  },
  {
    name: 'start',
    usage: '[SEED]',
    summary: "Start again, and stop at 'main'; without one, at reset.",
    words: [],
    *run(session, args) {
      restart(session, args);
      const main = symbolTable(session.image).lookup('main');
      if (main?.kind !== 'proc') return announce(session, { reached: false });
      const { breakpoints, pc } = session;
      const trigger = { kind: 'code', addresses: [main.value] } as const;
      breakpoints.add({ noun: 'Breakpoint', text: 'main', pc, trigger, temporary: true });
      yield* moving(session, () => goForward(session, {}), false);
    },
  },
  {
    name: 'restart',
    aliases: ['starti', 'reset'],
    usage: '[SEED]',
    summary: 'Start again, and stay at reset.',
    words: [],
    run(session, args) {
      restart(session, args);
      announce(session, { reached: false });
    },
  },
  {
    name: 'reload',
    summary: 'Read the program again after an edit, and start at reset with the breakpoints kept.',
    details:
      'A breakpoint on a line moves with its statement. If the program has errors, the session stays as it was.',
    run: reload,
  },
  {
    name: 'save',
    usage: 'FILE',
    summary: 'Write the run as a recording, up to the furthest step known.',
    details: "'smplab run FILE' replays it, and 'smplab debug FILE' opens it.",
    words: [],
    run: save,
  },
  {
    name: 'record',
    usage: 'save FILE | goto STEP',
    summary: "gdb's spelling of save and goto. The run is always recorded.",
    words: ['save', 'goto'],
    run(session, args) {
      const [word, rest] = splitWord(args);
      if (word === 'save') return save(session, rest);
      if (word === 'goto') return goToStep(session, rest);
      return session.say("The run is always recorded; 'save FILE' writes it.");
    },
  },
  {
    name: 'timeline',
    usage: 'FILE',
    summary: 'Draw the run: a page (.html), or a trace for Perfetto (.json).',
    words: [],
    run(session, args) {
      const path = pathIn(args, 'timeline run.html');
      const format = timelineFormatOf(path);
      return keep(session, path, (recording) => renderTimeline(recording, format));
    },
  },
  {
    name: 'echo',
    usage: 'TEXT',
    summary: 'Print a line of text, as a script may want to.',
    words: [],
    run: (session, args) => session.say(...args.replace(/\\n$/, '').split('\\n')),
  },
  {
    name: 'quit',
    aliases: ['q', 'exit'],
    summary: 'End the session, as Ctrl-D does.',
    run(session) {
      session.finished = true;
    },
  },
];
