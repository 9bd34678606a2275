// Moving the machine for a client, and telling it of output and of each stop.

import {
  ContinuedEvent,
  Event,
  ExitedEvent,
  InvalidatedEvent,
  OutputEvent,
  TerminatedEvent,
} from '@vscode/debugadapter';
import type { DebugProtocol } from '@vscode/debugprotocol';
import { pump } from '../../debugger/history/pump';
import type { Focus, Move, Stop } from '../../debugger/types';
import { UserError } from '../../isa/user-error';
import { formatFinding, formatScene } from '../../report/finding';
import { exitCodeOf, type Verdict } from '../../schedule/verdict';
import { indent } from '../../text/columns';
import { printable } from '../../text/printable';
import { type Debuggee, threadOf } from './debuggee';

const HIT_REASONS = {
  break: 'breakpoint',
  watch: 'data breakpoint',
  rwatch: 'data breakpoint',
  awatch: 'data breakpoint',
  catch: 'breakpoint',
};
const LIST_REASONS: Record<string, string> = {
  functions: 'function breakpoint',
  instructions: 'instruction breakpoint',
};

type Arrival = Pick<Stop, 'step' | 'hits' | 'notes' | 'finding'> & Partial<Pick<Stop, 'reason'>>;

export class Runner {
  /** A `continue` in either direction that is under way, or has only stood aside for other requests. */
  running: Move | undefined;
  /** Whether the machine is in the middle of some work. */
  busy = false;
  private pausing = false;
  /** The step at which the client stands, if it has been told of a verdict there. */
  private toldAt: number | undefined;
  /** The frame that the client and the console last agreed on. */
  private shared = '';

  /** With `noDebug` nothing is looked at: the program runs to its verdict, and that ends the session. */
  constructor(
    private readonly debuggee: Debuggee,
    private readonly send: (event: DebugProtocol.Event) => void,
    private readonly noDebug: boolean,
  ) {}

  say(lines: readonly string[]): void {
    if (lines.length > 0) this.send(new OutputEvent(`${lines.map(printable).join('\n')}\n`, 'console'));
  }

  /** Another request has come. A `continue` stands aside for it, and other work makes it wait. */
  makeWay(): void {
    if (this.busy && this.running) this.debuggee.session.interrupt();
  }

  pause(): void {
    this.pausing = this.busy;
    if (this.busy) this.debuggee.session.interrupt();
    else if (this.running) this.stopped({ reason: 'pause' });
  }

  /** Makes a move, or for a `continue` notes that it is to be made. `accepted` is called unless it is refused. */
  async start(move: Move, accepted: () => void = () => {}): Promise<void> {
    this.running = move.kind.endsWith('continue') ? move : undefined;
    if (this.running) accepted();
    else this.conclude(move, await this.carryOut(this.debuggee.session.move(move), accepted, accepted));
  }

  /** Goes on with the `continue`, until it stops or has to stand aside. */
  async run(move: Move): Promise<void> {
    const stop = await this.carryOut(this.debuggee.session.move(move));
    if (stop.reason !== 'interrupted' || this.pausing) this.conclude(move, stop);
  }

  /** Stops at the start of the user's own code: at reset, or at `main` if a kernel or a runtime comes first. */
  async enter(): Promise<void> {
    const { session } = this.debuggee;
    const move: Move = session.frames()[0].own ? { kind: 'goto', count: 0 } : { kind: 'start' };
    const stop = await this.carryOut(session.move(move));
    if (stop.finding) this.conclude(move, stop);
    else this.stopped({ reason: 'entry' });
  }

  /** Runs a line of the debug console, on the frame that the user has picked since the last. */
  async command(line: string, focus: Focus | undefined): Promise<string> {
    const { session, repl } = this.debuggee;
    if (focus && keyOf(focus) !== this.shared) session.select(focus);
    if (focus) this.shared = keyOf(focus);
    const { lastStop, history, machine } = session;
    const { steps } = machine;
    const keys = history.keys.at(steps);
    const { running } = this;
    let text = '';
    let continued = false;
    const gather = function* (): Generator<void> {
      for (const piece of repl.perform(line)) {
        text += piece;
        yield;
      }
    };
    this.running = undefined;
    await this.carryOut(gather(), () => {
      if (!continued) this.send(new ContinuedEvent(threadOf({ cpu: session.cpu }), true));
      continued = true;
    });
    const stop = session.lastStop === lastStop ? undefined : session.lastStop;
    const changed = session.history !== history || machine.steps !== steps;
    // Keys for a program that waits for them let it go on.
    const typed = lastStop?.reason === 'input' && history.keys.at(history.step) !== keys;
    if (repl.finished) this.send(new TerminatedEvent());
    else if (stop) this.stopped(this.describe(stop));
    else if ((running || typed) && !this.pausing && !session.history.verdict) this.resume(running);
    else if (changed || continued || running)
      this.stopped(this.describe({ ...session.position(), hits: [], notes: [] }));
    if (text.startsWith('error: ')) throw new UserError(text.slice('error: '.length).trimEnd());
    return text.trimEnd();
  }

  /** After a value was set by hand, others that the client shows may be stale. */
  changed(): void {
    const { session } = this.debuggee;
    if (session.history.verdict)
      this.conclude({ kind: 'step' }, { ...session.position(), hits: [], notes: [] });
    else this.send(new InvalidatedEvent(['variables']));
  }

  /** After an error in the middle of a move, the client must not think that the machine still runs. */
  recover(): void {
    this.stopped({ reason: 'pause' });
  }

  private conclude(move: Move, stop: Arrival): void {
    const { finding, hits, notes, step } = stop;
    const told = this.toldAt === step;
    this.say([...hits.flatMap(({ title, details }) => [title, ...details]), ...notes]);
    if (finding && !told) {
      const scene = finding.verdict === 'ok' ? [] : formatScene(this.debuggee.session.machine, finding);
      this.say([...formatFinding(finding), ...indent(scene)]);
    }
    // A failure stops the machine, to be looked at, and so does a step onto the program's own last line.
    const onward = move.kind === 'continue';
    const outside = !this.debuggee.session.frames().some(({ own }) => own);
    const over = finding?.verdict === 'ok' ? onward || told || outside : onward && told;
    if (finding && (over || this.noDebug)) this.exit(finding.verdict);
    else this.stopped(this.describe(stop));
  }

  private resume(move: Move | undefined): void {
    this.running = move ?? { kind: 'continue' };
    if (!move) this.send(new ContinuedEvent(threadOf({ cpu: this.debuggee.session.cpu }), true));
  }

  /** Runs the work, with rests in which requests can arrive. */
  private async carryOut<Result>(
    work: Generator<unknown, Result>,
    resting?: () => void,
    done?: () => void,
  ): Promise<Result> {
    const { session } = this.debuggee;
    const flush = (): void => {
      const output = session.takeOutput();
      if (output) this.send(new OutputEvent(output, 'stdout'));
    };
    this.busy = true;
    this.pausing = false;
    try {
      const result = await pump(work, () => {
        resting?.();
        flush();
        return new Promise((resolve) => setImmediate(resolve));
      });
      done?.();
      return result;
    } finally {
      this.busy = false;
      flush();
    }
  }

  private describe({ reason, hits, finding, notes }: Arrival): DebugProtocol.StoppedEvent['body'] {
    if (finding && finding.verdict !== 'ok')
      return {
        reason: 'exception',
        description: finding.verdict,
        text: `${finding.verdict}: ${finding.message}`,
      };
    const [hit] = hits;
    if (hit) {
      const [list = ''] =
        [...this.debuggee.breakpoints].find(([, ids]) => [...ids.values()].includes(hit.id)) ?? [];
      return {
        reason: LIST_REASONS[list] ?? HIT_REASONS[hit.kind],
        text: hit.title,
        hitBreakpointIds: hits.map(({ id }) => id),
      };
    }
    if (reason === 'input')
      return { reason: 'pause', description: 'Waiting for a key', preserveFocusHint: true };
    if (reason === 'stuck')
      return { reason: 'step', description: 'Cannot go on alone', text: notes.join('\n') };
    return { reason: reason === 'interrupted' ? 'pause' : 'step' };
  }

  private stopped(body: DebugProtocol.StoppedEvent['body']): void {
    const { focus, step, finding } = this.debuggee.session.position();
    this.running = undefined;
    this.toldAt = finding && step;
    this.shared = keyOf(focus);
    this.debuggee.forgetHandles();
    this.send(
      new Event('stopped', { ...body, threadId: threadOf({ cpu: focus.cpu }), allThreadsStopped: true }),
    );
  }

  private exit(verdict: Verdict): void {
    this.running = undefined;
    this.send(new ExitedEvent(exitCodeOf(verdict)));
    this.send(new TerminatedEvent());
  }
}

function keyOf(focus: Focus): string {
  return `${threadOf(focus)} ${focus.frame ?? 0}`;
}
