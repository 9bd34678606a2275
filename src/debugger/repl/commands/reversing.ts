// Commands that go back, or ask about the past.

import { formatBacktrace } from '../../../report/whereabouts';
import { indent } from '../../../text/columns';
import type { Work } from '../../history/history';
import type { Session } from '../../session';
import { required } from '../../words';
import { countIn, numberIn, type Topic } from '../command';
import type { Dialog } from '../dialog';
import { move, mover, showSteps } from '../scene';

const MAX_TRACED = 10_000;

function stepIn(session: Session, text: string): number {
  const { step, end } = session.position();
  if (text === 'start' || text === 'begin') return 0;
  if (text === 'end') return end;
  const [, sign, rest] = /^(?:step\s+)?([+-]?)\s*(.*)$/s.exec(text) as RegExpExecArray;
  const number = numberIn(session, rest);
  return Math.max(0, sign === '' ? number : step + (sign === '+' ? number : -number));
}

export function goToStep(dialog: Dialog, args: string): Work {
  const step = stepIn(dialog.session, required(args, "which step: a number, +N, -N, 'start' or 'end'"));
  return move(dialog, { kind: 'goto', count: step });
}

function* who(dialog: Dialog, args: string): Work {
  const { session } = dialog;
  const text = required(args.replace(/^(last\s+)?wrote\s+/, ''), "which word, as in 'who [total]'");
  const write = yield* session.lastWrite(text);
  if (!write)
    return dialog.say(session.interrupted ? 'Interrupted.' : `Nobody has written ${text} since reset.`);
  const stack = indent(formatBacktrace(session.image, write.frames));
  dialog.say(...write.lines, ...stack, `'goto ${write.step}' goes to just before that.`);
}

export const goingBack: Topic = {
  name: 'going-back',
  commands: [
    {
      name: 'reverse-step',
      aliases: ['rs'],
      usage: '[N]',
      summary: "Go back to just before the selected CPU's last N instructions, or in C lines.",
      details:
        'There is one line of time, so whatever other CPUs and devices did since then is undone too. Going forward again follows the same future, until you step another CPU or change something.',
      examples: [['reverse-step 3', "undoes 'step 3'"]],
      repeats: 'line',
      run: mover('reverse-step'),
    },
    {
      name: 'reverse-stepi',
      aliases: ['rsi'],
      usage: '[N]',
      summary: 'As reverse-step, but by instructions in C too.',
      repeats: 'line',
      run: mover('reverse-stepi'),
    },
    {
      name: 'reverse-half-step',
      aliases: ['rhs'],
      usage: '[N]',
      summary: 'As reverse-step, but stop inside an unlocked read-modify-write too.',
      repeats: 'line',
      run: mover('reverse-half-step'),
    },
    {
      name: 'reverse-next',
      aliases: ['rn'],
      usage: '[N]',
      summary: 'Go back N source lines, over calls, macros and handlers.',
      repeats: 'line',
      run: mover('reverse-next'),
    },
    {
      name: 'reverse-nexti',
      aliases: ['rni'],
      usage: '[N]',
      summary: 'As reverse-next, but stop at each instruction of a macro.',
      repeats: 'line',
      run: mover('reverse-nexti'),
    },
    {
      name: 'reverse-finish',
      aliases: ['rf'],
      summary: 'Go back to the call of the selected frame.',
      repeats: 'line',
      run: mover('reverse-finish'),
    },
    {
      name: 'reverse-continue',
      aliases: ['rc'],
      summary: 'Go back to the last breakpoint, watchpoint or catchpoint, or else to reset.',
      details: 'At a watchpoint or catchpoint it stops just before the step that sets it off.',
      repeats: 'line',
      run: mover('reverse-continue'),
    },
    {
      name: 'backward',
      usage: '[N]',
      summary: 'Undo the last N steps of the run, whoever took them.',
      repeats: 'line',
      run: mover('backward'),
    },
    {
      name: 'goto',
      aliases: ['go'],
      usage: 'STEP | +N | -N | start | end',
      summary: 'Go to a step of the run, past any breakpoints.',
      examples: [
        ['goto 12', 'the state after twelve steps'],
        ['goto end', 'the furthest step known, such as the end of a recording'],
      ],
      words: ['start', 'end'],
      repeats: 'line',
      run: goToStep,
    },
    {
      name: 'who',
      aliases: ['who-wrote', 'last-write', 'blame'],
      usage: 'MEMORY',
      summary: 'Tell who last wrote a word, when, and from where. The machine stays where it is.',
      examples: [['who [total]', 'the last write of total']],
      run: who,
    },
    {
      name: 'trace',
      aliases: ['history'],
      usage: '[N]',
      summary: 'Show the last N steps of the run (20 by default).',
      *run(dialog, args) {
        const { step } = dialog.session.position();
        const length = Math.min(MAX_TRACED, countIn(dialog.session, args || '20'));
        if (step === 0) dialog.say('No step has been taken yet.');
        else yield* showSteps(dialog, Math.max(0, step - length), step);
      },
    },
  ],
};
