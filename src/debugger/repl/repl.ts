// The text commands, as a client of a session: lines go in, and text comes out.

import { count } from '../../text/words';
import type { Session } from '../session';
import { isRuntime } from '../views/code';
import { runLine } from './commands/table';
import { complete } from './completion';
import { Dialog, type ReplOptions } from './dialog';
import { showPosition } from './scene';

export class Repl {
  private readonly dialog: Dialog;
  /** What an empty line stands for. */
  private again: string | undefined;

  constructor(
    readonly session: Session,
    options: ReplOptions = {},
  ) {
    this.dialog = new Dialog(session, options);
  }

  /** Whether `quit` was given. */
  get finished(): boolean {
    return this.dialog.finished;
  }

  /** What to show before the first command. */
  greeting(): string {
    const { dialog } = this;
    const { machine, history } = this.session;
    const { setup, closing } = history;
    const model = machine.tso ? ' under TSO' : '';
    const cpus = machine.cpusStarted < machine.cpus ? 'a CPU for each thread' : count(machine.cpus, 'CPU');
    dialog.say(`${machine.image.sources[0]?.name} on ${cpus}${model}. Type 'help' for the commands.`);
    if ('choices' in setup && closing) {
      const end = setup.finding ? `, which ends in ${closing.verdict}: ${closing.message}` : '';
      dialog.say(
        `This is a recording of ${count(setup.choices.steps, 'step')}${end}`,
        "'continue' goes to its end, and 'forward' walks through it.",
      );
    }
    if (isRuntime(machine.image, machine.pc(0)))
      dialog.say("[step 0] The program has yet to begin: 'start' runs to main.");
    else showPosition(dialog);
    return dialog.takeText();
  }

  /** Runs one command to its end, and returns what it and the program printed. An empty line repeats the last. */
  execute(line: string): string {
    return [...this.perform(line)].join('');
  }

  /** As `execute`, in pieces between which `Session.interrupt` may be called. It must be run to its end. */
  *perform(line: string): Generator<string, void, void> {
    const { dialog } = this;
    this.session.interrupted = false;
    const work = runLine(dialog, line.trim() === '' ? (this.again ?? '') : line);
    let piece = work.next();
    for (; !piece.done; piece = work.next()) yield dialog.takeText();
    this.again = piece.value;
    yield dialog.takeText();
  }

  /** The ways to complete the last word of a line, and that word. */
  complete(line: string): [completions: string[], word: string] {
    return complete(this.session.scope, line);
  }
}
