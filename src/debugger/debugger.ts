// The debugger as a host sees it: lines go in, and text comes out.

import type { Machine } from '../machine/machine';
import type { Recording } from '../schedule/recording';
import type { Setup } from '../schedule/setup';
import type { Finding } from '../schedule/verdict';
import { count } from '../text/words';
import { runLine } from './repl/commands/table';
import { complete } from './repl/completion';
import { showPosition } from './repl/scene';
import { type DebuggerHost, Session, type SessionOptions } from './session';

export type { DebuggerHost };
export type DebuggerOptions = SessionOptions;

export class Debugger {
  private readonly session: Session;
  /** What an empty line stands for. */
  private again: string | undefined;

  /** The machine starts at reset. If `setup` is a recording, its run is the known future. */
  constructor(setup: Setup | Recording, options: DebuggerOptions = {}) {
    this.session = new Session(setup, options);
  }

  /** For looking only. `run` and `reload` make a new one. */
  get machine(): Machine {
    return this.session.machine;
  }

  /** The verdict at the present step, if there is one. */
  get finding(): Finding | undefined {
    return this.session.history.finding;
  }

  /** Whether `quit` was given. */
  get finished(): boolean {
    return this.session.finished;
  }

  /** What to show before the first command. */
  greeting(): string {
    const { session } = this;
    const { machine, history } = session;
    const { setup, closing } = history;
    const model = machine.tso ? ' under TSO' : '';
    session.say(
      `${machine.image.sources[0]?.name} on ${count(machine.cpus, 'CPU')}${model}. Type 'help' for the commands.`,
    );
    if ('choices' in setup && closing) {
      const end = setup.finding ? `, which ends in ${closing.verdict}: ${closing.message}` : '';
      session.say(
        `This is a recording of ${count(setup.choices.steps, 'step')}${end}`,
        "'continue' goes to its end, and 'forward' walks through it.",
      );
    }
    showPosition(session);
    return session.takeText();
  }

  /** Runs one command to its end, and returns what it and the program printed. An empty line repeats the last. */
  execute(line: string): string {
    return [...this.perform(line)].join('');
  }

  /** As `execute`, in pieces of a millisecond or so. It must be run to its end. */
  *perform(line: string): Generator<string, void, void> {
    const { session } = this;
    session.interrupted = false;
    const work = runLine(session, line.trim() === '' ? (this.again ?? '') : line);
    let piece = work.next();
    for (; !piece.done; piece = work.next()) yield session.takeText();
    this.again = piece.value;
    yield session.takeText();
  }

  /** Between two pieces: makes the command stop soon, with the machine in a state that it can go on from. */
  interrupt(): void {
    this.session.interrupted = true;
  }

  /** The run, up to the furthest step known. */
  recording(): Recording {
    const work = this.session.history.recording();
    for (;;) {
      const piece = work.next();
      if (piece.done) return piece.value;
    }
  }

  /** The ways to complete the last word of a line, and that word. */
  complete(line: string): [completions: string[], word: string] {
    return complete(this.session, line);
  }
}
