// All the commands, by topic; running a line; and the two commands that need the table: help and source.

import { UserError } from '../../../isa/user-error';
import { indent, table } from '../../../text/columns';
import type { Work } from '../../history/history';
import { hasC } from '../../values/c-values';
import { pick } from '../../words';
import type { Command, Topic } from '../command';
import type { Dialog } from '../dialog';
import { changing } from './changing';
import { looking } from './looking';
import { goingBack } from './reversing';
import { hostMethod, pathIn, RUNNING_COMMANDS } from './running';
import { selecting } from './selecting';
import { stepping } from './stepping';
import { stopping } from './stopping';

const WIDTH = 96;
const DEEPEST_SOURCE = 16;

function wrapped(text: string): string[] {
  return text.match(new RegExp(`\\S.{0,${WIDTH - 1}}(?=\\s|$)`, 'g')) ?? [];
}

function helpOnCommand(
  dialog: Dialog,
  { name, aliases = [], usage, summary, details, examples = [] }: Command,
): void {
  dialog.show([dialog.colors.bold(usage ? `${name} ${usage}` : name)]);
  dialog.say(...indent(wrapped(details ? `${summary} ${details}` : summary)));
  if (aliases.length > 0) dialog.say(`  Also: ${aliases.join(', ')}`);
  if (examples.length > 0) dialog.show(['Examples:', ...indent(table(examples))]);
}

function helpOnTopic(dialog: Dialog, { name, commands }: Topic): void {
  dialog.show([
    dialog.colors.bold(name),
    ...indent(table(commands.map((each) => [each.name, each.summary]))),
  ]);
}

const FIRST_STEPS = [
  ['cpu 1', 'select a CPU'],
  ['step 3', 'run it alone for three instructions'],
  ['break again if [total] == 3', 'stop at a label, on a condition'],
  ['continue', 'run all CPUs'],
  ['print [total]', 'show a word of memory'],
  ['who [total]', 'tell who last wrote it'],
  ['reverse-step', 'go back'],
];

const FIRST_STEPS_IN_C = [
  ['start', 'run to main'],
  ['next', 'run this thread alone for a line'],
  ['break worker if i == 3', 'stop in a function, on a condition'],
  ['continue', 'run all threads'],
  ['cpu 1', 'select a thread'],
  ['print queue->head', 'show a value'],
  ['reverse-next', 'go back'],
];

function help(dialog: Dialog, args: string): void {
  const topics = TOPICS.filter(({ name }) => args === name || args === 'all');
  if (topics.length > 0) for (const topic of topics) helpOnTopic(dialog, topic);
  else if (args) helpOnCommand(dialog, parse(args).command);
  else {
    for (const { name, commands } of TOPICS)
      dialog.show([
        dialog.colors.bold(name),
        ...indent(wrapped(commands.map((each) => each.name).join(', '))),
      ]);
    dialog.show([
      '',
      'For example:',
      ...indent(table(hasC(dialog.session.image) ? FIRST_STEPS_IN_C : FIRST_STEPS)),
      '',
    ]);
    dialog.say(
      "'help step' explains a command, 'help stepping' a topic, and 'help all' sums up every command.",
      'Names may be shortened. Tab completes, Enter repeats, and Ctrl-C stops the machine.',
    );
  }
}

function* source(dialog: Dialog, args: string): Work {
  const script = hostMethod(dialog, 'read')(pathIn(args, 'source commands.txt'));
  if (dialog.scriptDepth === DEEPEST_SOURCE) throw new UserError("scripts 'source' each other too deeply");
  dialog.scriptDepth++;
  try {
    for (const line of script.split(/\r\n?|\n/)) {
      if (dialog.finished || dialog.session.interrupted) break;
      yield* runLine(dialog, line);
    }
  } finally {
    dialog.scriptDepth--;
  }
}

const sessionTopic: Topic = {
  name: 'session',
  commands: [
    ...RUNNING_COMMANDS,
    { name: 'source', usage: 'FILE', summary: 'Run the commands in a file.', words: [], run: source },
    {
      name: 'help',
      aliases: ['h', '?'],
      usage: '[COMMAND | TOPIC | all]',
      summary: 'Explain the commands.',
      get words() {
        return [...TOPICS, ...COMMANDS].map(({ name }) => name);
      },
      run: help,
    },
  ],
};

const TOPICS: readonly Topic[] = [stepping, stopping, goingBack, looking, selecting, changing, sessionTopic];
export const COMMANDS: readonly Command[] = TOPICS.flatMap(({ commands }) => commands);

/** The line must not be blank. */
export function parse(line: string): { command: Command; args: string } {
  const [, word, args] = /^\s*([a-z][a-z-]*(?![\p{L}_])|\S+)\s*(.*?)\s*$/isu.exec(line) as RegExpExecArray;
  return { command: pick(COMMANDS, word.toLowerCase(), 'command', "'help' lists them"), args };
}

/** Runs a line, and prints any mistake in it. Returns the line that Enter would then stand for. */
export function* runLine(dialog: Dialog, line: string): Work<string | undefined> {
  if (/^\s*(#|;|$)/.test(line)) return undefined;
  try {
    // What is typed or echoed is taken as it stands. Anything else may end in a comment.
    const whole = parse(line);
    const { command, args } = ['type', 'echo'].includes(whole.command.name)
      ? whole
      : parse(line.replace(/\s+#\s.*$/s, ''));
    if (args && !command.usage) throw new UserError(`'${command.name}' takes no arguments`);
    yield* command.run(dialog, args) ?? [];
    return command.repeats && (command.repeats === 'line' ? line : command.name);
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    dialog.complain(error.message);
    return undefined;
  }
}
