// The debug adapter: the protocol's requests, taken one at a time and put to a debugger session.

import { DebugSession, InitializedEvent, OutputEvent, Response, TerminatedEvent } from '@vscode/debugadapter';
import type { DebugProtocol } from '@vscode/debugprotocol';
import * as v from 'valibot';
import type { Focus, Move } from '../../debugger/types';
import { UserError } from '../../isa/user-error';
import { BREAKPOINT_REQUESTS, EXCEPTION_FILTERS } from './breakpoints';
import { checked, Debuggee, type Launched, natural } from './debuggee';
import { MEMORY_REQUESTS } from './memory';
import { Runner } from './runner';
import { VARIABLE_REQUESTS } from './variables';

export interface AdapterHost {
  /** Throws a `UserError` if the arguments or the program are bad. */
  launch(args: Record<string, unknown>): Launched;
  disconnected(): void;
}

const CAPABILITIES: DebugProtocol.Capabilities = {
  supportsConfigurationDoneRequest: true,
  supportsTerminateRequest: true,
  supportsStepBack: true,
  supportsSteppingGranularity: true,
  supportsFunctionBreakpoints: true,
  supportsConditionalBreakpoints: true,
  supportsHitConditionalBreakpoints: true,
  supportsInstructionBreakpoints: true,
  supportsDataBreakpoints: true,
  exceptionBreakpointFilters: EXCEPTION_FILTERS,
  supportsExceptionInfoRequest: true,
  supportsEvaluateForHovers: true,
  supportsSetVariable: true,
  supportsSetExpression: true,
  supportsCompletionsRequest: true,
  supportsReadMemoryRequest: true,
  supportsWriteMemoryRequest: true,
  supportsDisassembleRequest: true,
  supportsLoadedSourcesRequest: true,
};

const REQUESTS = new Map(
  Object.entries({ ...BREAKPOINT_REQUESTS, ...VARIABLE_REQUESTS, ...MEMORY_REQUESTS }),
);
const CHANGES = ['setVariable', 'setExpression', 'writeMemory'];

/** For each request that moves: its move by line, and by instruction. */
const MOVES = new Map<string, readonly Move['kind'][]>([
  ['continue', ['continue']],
  ['reverseContinue', ['reverse-continue']],
  ['next', ['next', 'nexti']],
  ['stepIn', ['step', 'stepi']],
  ['stepOut', ['finish']],
  ['stepBack', ['reverse-next', 'reverse-stepi']],
]);

/** These do not wait for the work under way. */
const URGENT = ['pause', 'threads', 'terminate', 'disconnect'];

const flag = v.optional(v.boolean(), false);
const launchSchema = v.looseObject({ stopOnEntry: flag, atVerdict: flag, noDebug: flag });
const moveSchema = v.object({ threadId: natural, granularity: v.optional(v.string()) });
const consoleSchema = v.object({
  expression: v.string(),
  frameId: v.optional(natural),
  context: v.literal('repl'),
});

interface Live {
  readonly debuggee: Debuggee;
  readonly runner: Runner;
  readonly options: v.InferOutput<typeof launchSchema>;
}

export class Adapter extends DebugSession {
  private live: Live | undefined;
  private configured = false;
  private begun = false;
  private readonly queue: DebugProtocol.Request[] = [];
  private working = false;

  constructor(private readonly host: AdapterHost) {
    super();
  }

  /** Tells the client that what it sent was no request. */
  refuse(why: string, seq = 0): void {
    this.fail(new Response({ seq, type: 'request', command: '' }), new UserError(why));
  }

  protected override initializeRequest(response: DebugProtocol.InitializeResponse): void {
    this.sendResponse(Object.assign(response, { body: CAPABILITIES }));
  }

  protected override dispatchRequest(request: DebugProtocol.Request): void {
    const { command } = request;
    if (command === 'initialize')
      super.dispatchRequest({ ...request, arguments: { pathFormat: 'path', ...request.arguments } });
    else if (URGENT.includes(command) && this.live?.runner.busy) void this.serve(request);
    else {
      this.queue.push(request);
      this.live?.runner.makeWay();
      if (!this.working) void this.work();
    }
  }

  /** Serves all that waits, and lets the machine run when nothing does. */
  private async work(): Promise<void> {
    this.working = true;
    for (;;) {
      const request = this.queue.shift();
      const runner = this.live?.runner;
      if (request) await this.serve(request);
      else if (runner?.running) await runner.run(runner.running).catch((error) => this.complain(error));
      else break;
    }
    this.working = false;
  }

  private async serve(request: DebugProtocol.Request): Promise<void> {
    const response: DebugProtocol.Response = new Response(request);
    const answer = (body?: object): void => {
      if (response.seq === 0) this.sendResponse(Object.assign(response, { body }));
    };
    try {
      await this.perform(request.command, request.arguments, answer);
    } catch (error) {
      if (response.seq === 0) this.fail(response, error, request.command === 'launch');
      else this.complain(error);
    }
  }

  private async perform(command: string, args: unknown, answer: (body?: object) => void): Promise<void> {
    switch (command) {
      case 'launch':
        this.launch(args);
        answer();
        this.sendEvent(new InitializedEvent());
        return this.begin();
      case 'configurationDone':
        this.configured = true;
        answer();
        return this.begin();
      case 'threads':
        return answer({ threads: this.live?.debuggee.threads() ?? [] });
      case 'terminate':
      case 'disconnect':
        this.live?.debuggee.session.interrupt();
        this.live = undefined;
        answer();
        return command === 'terminate' ? this.sendEvent(new TerminatedEvent()) : this.host.disconnected();
    }
    const request = REQUESTS.get(command);
    const kinds = MOVES.get(command);
    if (!request && !kinds && command !== 'pause') throw new UserError(`smplab has no request '${command}'`);
    if (!this.live) throw new UserError('no program has been launched');
    const { debuggee, runner } = this.live;
    if (kinds) {
      const { threadId, granularity } = checked(moveSchema, args);
      const kind = (granularity === 'instruction' && kinds[1]) || kinds[0];
      const { cpu, pid }: Focus = kind.endsWith('continue') ? {} : debuggee.thread(threadId);
      if (pid !== undefined) debuggee.session.follow(pid);
      await runner.start({ kind, cpu }, () =>
        answer(kind === 'continue' ? { allThreadsContinued: true } : undefined),
      );
    } else if (command === 'evaluate' && v.is(consoleSchema, args)) {
      const focus = args.frameId === undefined ? undefined : debuggee.frames.get(args.frameId);
      answer({ result: await runner.command(args.expression, focus), variablesReference: 0 });
    } else if (request) {
      answer(request(debuggee, args));
      if (CHANGES.includes(command)) runner.changed();
    } else {
      answer();
      runner.pause();
    }
  }

  private launch(args: unknown): void {
    if (this.live) throw new UserError('a program has been launched already');
    const options = checked(launchSchema, args);
    const launched = this.host.launch(options);
    // The library counts from 0.
    const debuggee = new Debuggee(
      launched,
      this.convertDebuggerLineToClient(0),
      this.convertDebuggerColumnToClient(0),
    );
    const send = (event: DebugProtocol.Event): void => {
      if (this.live?.debuggee === debuggee) this.sendEvent(event);
    };
    const runner = new Runner(debuggee, send, options.noDebug);
    this.live = { debuggee, runner, options };
    this.begun = false;
    runner.say(launched.warnings.flatMap((warning) => warning.split('\n')));
  }

  /** The run starts once the program is there and the client has set its breakpoints. */
  private async begin(): Promise<void> {
    if (!this.live || !this.configured || this.begun) return;
    this.begun = true;
    const { debuggee, runner, options } = this.live;
    const { session } = debuggee;
    if (options.noDebug) session.removeBreakpoints(session.breakpoints().map(({ id }) => id));
    if (options.atVerdict) await runner.start({ kind: 'goto', count: session.position().end });
    else if (!options.stopOnEntry || options.noDebug) await runner.start({ kind: 'continue' });
    else await runner.enter();
  }

  private fail(response: DebugProtocol.Response, error: unknown, showUser = false): void {
    // The text goes in a variable, since the client would expand any braces in the format.
    const message = { id: 1, format: '{_text}', variables: { _text: messageOf(error) }, showUser };
    this.sendErrorResponse(response, message);
  }

  private complain(error: unknown): void {
    this.sendEvent(new OutputEvent(`error: ${messageOf(error)}\n`, 'stderr'));
    this.live?.runner.recover();
  }
}

function messageOf(error: unknown): string {
  return error instanceof UserError ? error.message : `smplab itself failed, which is a bug in it: ${error}`;
}
