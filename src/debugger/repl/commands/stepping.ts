// Commands that go forward.

import { cpusIn, type Topic } from '../command';
import type { Dialog } from '../dialog';
import { mover } from '../scene';

function setFrozen(dialog: Dialog, cpus: readonly number[], frozen: boolean): void {
  const names = dialog.session.freeze(cpus, frozen).map((cpu) => `CPU ${cpu}`);
  dialog.say(names.length > 0 ? `Frozen: ${names.join(', ')}.` : 'No CPU is frozen.');
}

export const stepping: Topic = {
  name: 'stepping',
  commands: [
    {
      name: 'step',
      aliases: ['s'],
      usage: '[N]',
      summary: 'Run the selected CPU alone for N instructions, or in C for N lines, into calls.',
      details:
        'No other CPU runs and no timer or device fires. An unlocked read-modify-write counts as one instruction, and so does the entry to an interrupt handler. A breakpoint on the way stops it.',
      examples: [['step 3', 'three instructions of this CPU']],
      repeats: 'line',
      run: mover('step'),
    },
    {
      name: 'stepi',
      aliases: ['si'],
      usage: '[N]',
      summary: 'As step, but by instructions in C too.',
      repeats: 'line',
      run: mover('stepi'),
    },
    {
      name: 'half-step',
      aliases: ['half', 'halfstep', 'hs'],
      usage: '[N]',
      summary: 'Step, but stop between the read and the write of an unlocked read-modify-write.',
      examples: [['half-step', "on 'inc [n]': read n, and let another CPU in before the write"]],
      repeats: 'line',
      run: mover('half-step'),
    },
    {
      name: 'next',
      aliases: ['n'],
      usage: '[N]',
      summary: 'Run the selected CPU alone for N source lines, through calls, macros and handlers.',
      examples: [['next 2', 'two lines of this routine']],
      repeats: 'line',
      run: mover('next'),
    },
    {
      name: 'nexti',
      aliases: ['ni'],
      usage: '[N]',
      summary: 'As next, but stop at each instruction of a macro, or of a line of C.',
      repeats: 'line',
      run: mover('nexti'),
    },
    {
      name: 'finish',
      aliases: ['fin'],
      summary: 'Run the selected CPU alone until the selected frame returns.',
      repeats: 'line',
      run: mover('finish'),
    },
    {
      name: 'until',
      aliases: ['u'],
      usage: '[PLACE]',
      summary: 'Run the selected CPU alone to a place, or until the frame returns.',
      details: 'Without a place it is next, except that at a jump back it runs the rest of the loop.',
      examples: [['until done', "to the label 'done'"]],
      repeats: 'line',
      run: mover('until'),
    },
    {
      name: 'advance',
      usage: 'PLACE',
      summary: 'Run the selected CPU alone to a place, even if the frame returns first.',
      examples: [['advance 20', 'to line 20 of this file']],
      run: mover('advance'),
    },
    {
      name: 'resume',
      summary: 'Finish the next, finish or until that a lone CPU could not, with the whole machine running.',
      run: mover('resume'),
    },
    {
      name: 'step-all',
      aliases: ['stepall', 'sa'],
      usage: '[N]',
      summary: 'Run one instruction of each CPU in turn, N times.',
      examples: [['step-all 2', 'CPU 0, CPU 1, ..., and round again']],
      repeats: 'line',
      run: mover('step-all'),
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
      run: mover('continue'),
    },
    {
      name: 'forward',
      usage: '[N]',
      summary: 'Take the next N steps of the run, whoever takes them: the way to walk through a recording.',
      examples: [['forward 10', 'ten steps, each shown']],
      repeats: 'line',
      run: mover('forward'),
    },
    {
      name: 'freeze',
      usage: '[CPU... | others]',
      summary: 'Keep CPUs from running under continue. They can still be stepped.',
      examples: [['freeze 1', 'as if CPU 1 were very slow']],
      words: ['others', 'all'],
      run: (dialog, args) => setFrozen(dialog, cpusIn(dialog.session, args), true),
    },
    {
      name: 'thaw',
      aliases: ['unfreeze'],
      usage: '[CPU...]',
      summary: 'Let frozen CPUs run again; all of them, if none is named.',
      words: ['all'],
      run: (dialog, args) => setFrozen(dialog, cpusIn(dialog.session, args || 'all'), false),
    },
  ],
};
