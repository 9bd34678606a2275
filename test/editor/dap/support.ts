// A client of `smplab dap`, from the protocol's own test library.
import { spawn } from 'node:child_process';
import { DebugClient } from '@vscode/debugadapter-testsupport';
import { onTestFinished } from 'vitest';
import { CLI } from '../../support/programs';

export class Client extends DebugClient {
  /** All that the adapter has shown, by category. */
  shown = { stdout: '', console: '', stderr: '' };

  constructor() {
    super(process.execPath, CLI, 'smplab');
    this.defaultTimeout = 60_000;
    this.server = spawn(process.execPath, [CLI, 'dap']);
    this.connect(this.server.stdout, this.server.stdin);
    this.on('output', ({ body }) => {
      this.shown[body.category] += body.output;
    });
    onTestFinished(() => this.server.kill());
  }

  async ask(command, args = {}) {
    return (await this.send(command, args)).body;
  }

  /** Sends a request, and returns the body of the event that it leads to. */
  async until(event, command, args = { threadId: 1 }) {
    const [{ body }] = await Promise.all([this.waitForEvent(event), this.send(command, args)]);
    return body;
  }

  move(command, threadId = 1, more = {}) {
    return this.until('stopped', command, { threadId, ...more });
  }

  /** Launches, calls `configure`, and returns the first stop. */
  async open(args, configure = () => {}, event = 'stopped') {
    await this.initializeRequest();
    await this.until('initialized', 'launch', args);
    await configure();
    return this.until(event, 'configurationDone');
  }

  async frames(threadId = 1) {
    return (await this.ask('stackTrace', { threadId })).stackFrames;
  }

  async line(threadId = 1) {
    return (await this.frames(threadId))[0].line;
  }

  async scope(name, threadId = 1, frame = 0) {
    const { scopes } = await this.ask('scopes', { frameId: (await this.frames(threadId))[frame].id });
    return scopes.find((scope) => scope.name === name);
  }

  /** The values under a scope or a variable, by name. */
  async values({ variablesReference }) {
    const { variables } = await this.ask('variables', { variablesReference });
    return Object.fromEntries(variables.map(({ name, value }) => [name, value]));
  }

  async evaluate(expression, context = 'watch') {
    return (await this.ask('evaluate', { expression, context })).result;
  }
}
