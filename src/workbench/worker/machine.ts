// The page's debugging session. Its methods are called one at a time, except for `interrupt`.

import type { History, Work } from '../../debugger/history/history';
import { pump } from '../../debugger/history/pump';
import { codeLineFrom } from '../../debugger/points/locations';
import { Repl } from '../../debugger/repl/repl';
import { Session } from '../../debugger/session';
import type { Move, Stop } from '../../debugger/types';
import { UserError } from '../../isa/user-error';
import { openRecording, type Recording, saveRecording } from '../../schedule/recording';
import type { Setup } from '../../schedule/setup';
import type { Interest, Loaded, Progress, View } from '../messages';
import type { Content, Project, Schedule } from '../project';
import { contentsOf, recordingOf, scheduleOf, settingsOf, setupToDebug } from './program';
import { rest, restsThat } from './rest';
import { viewOf } from './view';

/** A command that prints more is interrupted. */
const LONGEST_ANSWER = 1 << 18;

interface Opened {
  readonly main: string;
  readonly session: Session;
  readonly repl: Repl;
  /** The program as it was loaded, whatever run has been visited since. */
  setup: Setup | Recording;
}

export class MachineService {
  private opened: Opened | undefined;
  private written: [name: string, content: Content][] = [];
  private shownStop: Stop | undefined;
  private run: { readonly id: number; readonly history?: History; readonly forgotten?: number } = { id: 0 };

  constructor(private readonly tell: (progress: Progress) => void) {}

  /** An edit of the same program keeps its breakpoints. */
  load(project: Project, assembled?: string): Loaded {
    const { main } = project;
    const settings = settingsOf(project);
    const contents = contentsOf(project, assembled);
    const setup = setupToDebug(contents, settings);
    const options = { seed: settings.seed, quantum: settings.quantum };
    if (this.opened?.main === main) {
      this.opened.setup = setup;
      this.session.options = options;
      this.session.reload(setup);
    } else {
      const session = new Session(setup, options);
      const host = { write: (name: string, content: Content) => void this.written.push([name, content]) };
      this.opened = { main, setup, session, repl: new Repl(session, { host, outputApart: true }) };
    }
    const { image, config } = setup;
    const recorded = 'choices' in setup;
    return {
      sources: image.sources,
      clean: contents.clean === true,
      compiled: !!image.debug,
      recorded,
      threaded: this.session.machine.cpusStarted < config.cpus,
      cpus: config.cpus,
      model: config.model,
    };
  }

  /** Back to the start of the user's own code, which is `main` if a kernel or a runtime comes first. */
  async restart(): Promise<void> {
    const { session, setup } = this.open;
    session.restart(setup);
    if (!session.frames()[0].own) await this.move({ kind: 'start' });
    this.shownStop = session.lastStop;
  }

  async toEnd(): Promise<void> {
    await this.move({ kind: 'goto', count: this.session.position().end });
  }

  async move(move: Move): Promise<void> {
    await this.finish(this.session.move(move));
  }

  interrupt(): void {
    this.opened?.session.interrupt();
  }

  /** Puts the session on a recorded run, unless it is still on the run numbered `run`. Returns the run's number. */
  async visit(recording: Uint8Array, run: number | undefined, step = Infinity): Promise<number> {
    if (run !== this.runId()) this.session.reload(openRecording(recording, 'the run'));
    await this.move({ kind: 'goto', count: Math.min(step, this.session.position().end) });
    return this.runId();
  }

  select(cpu: number): void {
    this.session.follow(undefined, cpu);
  }

  /** Lets the oldest store of the CPU's buffer reach memory. */
  drain(cpu: number): void {
    this.session.cause([{ kind: 'drain', cpu }]);
  }

  type(keys: readonly number[]): void {
    this.session.type(keys);
  }

  /** A line without code stands for the next that has some. */
  toggleBreakpoint(file: number, wanted: number): void {
    const { session } = this;
    const { line } = codeLineFrom(session.image, { file, line: wanted });
    const at = `${session.image.sources[file].name}:${line}`;
    const there = session
      .breakpoints()
      .filter(
        (point) =>
          point.at === at || point.places.some((place) => place.file === file && place.line === line),
      );
    if (there.length > 0) session.removeBreakpoints(there.map(({ id }) => id));
    else session.addBreakpoint({ kind: 'break', at });
  }

  /** Runs a line of the REPL. `files` are those that it wrote. */
  async command(line: string): Promise<{ text: string; files: [name: string, content: Content][] }> {
    const { session, repl } = this.open;
    let text = '';
    const gather = function* (): Work {
      for (const piece of repl.perform(line)) {
        text += piece;
        if (text.length > LONGEST_ANSWER) session.interrupt();
        yield;
      }
    };
    await this.finish(gather());
    return { text, files: this.written.splice(0) };
  }

  complete(line: string): [completions: string[], word: string] {
    return this.open.repl.complete(line);
  }

  /** The present run, to the furthest step known. */
  async recording(): Promise<Uint8Array> {
    return saveRecording(await pump(this.session.recording(), rest));
  }

  scheduleIn(recording: Uint8Array): Schedule {
    return scheduleOf(openRecording(recording, 'the run'));
  }

  recordingOf(schedule: Schedule): Uint8Array {
    return saveRecording(recordingOf(this.open.setup, schedule));
  }

  view(interest: Interest): View {
    const { session } = this;
    const stop = session.lastStop === this.shownStop ? undefined : session.lastStop;
    this.shownStop = session.lastStop;
    session.takeOutput();
    return { ...viewOf(session, interest), run: this.runId(), stop };
  }

  private get open(): Opened {
    if (!this.opened) throw new UserError('there is no program yet');
    return this.opened;
  }

  private get session(): Session {
    return this.open.session;
  }

  private runId(): number {
    const { history } = this.session;
    if (this.run.history !== history || this.run.forgotten !== history.forgotten)
      this.run = { id: this.run.id + 1, history, forgotten: history.forgotten };
    return this.run.id;
  }

  private finish<Result>(work: Work<Result>): Promise<Result> {
    const { session } = this;
    const tell = (): void =>
      this.tell({ kind: 'run', step: session.machine.steps, output: session.takeOutput() });
    return pump(work, restsThat(tell));
  }
}
