// Commands that start the run again, keep it, or end the session.

import { UserError } from '../../../isa/user-error';
import { timelineFormatOf } from '../../../report/timeline/format';
import { renderTimeline } from '../../../report/timeline/timeline';
import { type Recording, saveRecording } from '../../../schedule/recording';
import { count } from '../../../text/words';
import type { Work } from '../../history/history';
import { movedScope } from '../../points/moved';
import { required, splitWord } from '../../words';
import { type Command, numberIn } from '../command';
import type { Dialog, ReplHost } from '../dialog';
import { announce, move } from '../scene';
import { goToStep } from './reversing';
import { describeBreakpoint } from './stopping';

export function hostMethod<K extends keyof ReplHost>(dialog: Dialog, name: K): NonNullable<ReplHost[K]> {
  const { host } = dialog.options;
  const method = host?.[name]?.bind(host);
  if (!method) throw new UserError('this debugger has no access to files');
  return method as NonNullable<ReplHost[K]>;
}

export function pathIn(args: string, example: string): string {
  return required(args.replace(/^(["'])(.*)\1$/, '$2'), `which file, as in '${example}'`);
}

function restart({ session }: Dialog, args: string): void {
  const { setup } = session.history;
  if (args && 'choices' in setup) throw new UserError('a recording fixes the schedule, so it takes no seed');
  const seed = args ? numberIn(session, args.replace(/^(--)?seed[\s=]+/, '')) : undefined;
  if (seed !== undefined && (!Number.isSafeInteger(seed) || seed < 0))
    throw new UserError('a seed is a whole number, 0 or more');
  session.restart(setup, seed);
}

/** The command that starts again, and then makes a move or none. */
function restarter(kind?: 'continue' | 'start'): Command['run'] {
  return (dialog, args) => {
    restart(dialog, args);
    return kind ? move(dialog, { kind }) : announce(dialog, dialog.session.position());
  };
}

function reload(dialog: Dialog): void {
  const { session } = dialog;
  const old = session.image;
  const lost = session.reload(hostMethod(dialog, 'reload')());
  const { image } = session;
  dialog.displays = dialog.displays.map((display) => ({
    ...display,
    pc: movedScope(old, display.pc, image),
  }));
  const kept = session.breakpoints().map((point) => ({ ...point, text: describeBreakpoint(image, point) }));
  const fates = [...kept, ...lost].sort((a, b) => a.id - b.id).map(({ text }) => text);
  dialog.say(`Reloaded ${image.sources[0]?.name}; the machine is at reset.`, ...fates);
  announce(dialog, session.position());
}

function* keep(dialog: Dialog, path: string, render: (recording: Recording) => Uint8Array | string): Work {
  const write = hostMethod(dialog, 'write');
  const recording = yield* dialog.session.recording();
  write(path, render(recording));
  dialog.say(`Wrote ${path}: ${count(recording.choices.steps, 'step')}.`);
}

function save(dialog: Dialog, args: string): Work {
  return keep(dialog, pathIn(args, 'save bug.smr'), saveRecording);
}

export const RUNNING_COMMANDS: readonly Command[] = [
  {
    name: 'run',
    aliases: ['r'],
    usage: '[SEED]',
    summary: 'Start again from reset, forgetting the history, and continue.',
    examples: [['run 7', 'on the schedule of seed 7']],
    words: [],
    run: restarter('continue'),
  },
  {
    name: 'start',
    usage: '[SEED]',
    summary: "Start again, and stop at 'main'; without one, at reset.",
    words: [],
    run: restarter('start'),
  },
  {
    name: 'restart',
    aliases: ['starti', 'reset'],
    usage: '[SEED]',
    summary: 'Start again, and stay at reset.',
    words: [],
    run: restarter(),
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
    run(dialog, args) {
      const [word, rest] = splitWord(args);
      if (word === 'save') return save(dialog, rest);
      if (word === 'goto') return goToStep(dialog, rest);
      return dialog.say("The run is always recorded; 'save FILE' writes it.");
    },
  },
  {
    name: 'timeline',
    usage: 'FILE',
    summary: 'Draw the run: a page (.html), or a trace for Perfetto (.json).',
    words: [],
    run(dialog, args) {
      const path = pathIn(args, 'timeline run.html');
      const format = timelineFormatOf(path);
      return keep(dialog, path, (recording) => renderTimeline(recording, format));
    },
  },
  {
    name: 'echo',
    usage: 'TEXT',
    summary: 'Print a line of text, as a script may want to.',
    words: [],
    run: (dialog, args) => dialog.say(...args.replace(/\\n$/, '').split('\\n')),
  },
  {
    name: 'quit',
    aliases: ['q', 'exit'],
    summary: 'End the session, as Ctrl-D does.',
    run(dialog) {
      dialog.finished = true;
    },
  },
];
