// A client of `smplab lsp`, on the protocol's own library.
import { spawn } from 'node:child_process';
import { pathToFileURL } from 'node:url';
import {
  createMessageConnection,
  StreamMessageReader,
  StreamMessageWriter,
} from 'vscode-languageserver/node';

export class Client {
  /** All that the server has written. */
  written = '';
  private versions = 0;

  constructor(cli) {
    this.server = spawn(process.execPath, [cli, 'lsp', '--stdio']);
    this.exited = new Promise((resolve) => this.server.on('close', resolve));
    this.connection = createMessageConnection(
      new StreamMessageReader(this.server.stdout),
      new StreamMessageWriter(this.server.stdin),
    );
    this.connection.listen();
    this.server.stdout.on('data', (bytes) => {
      this.written += bytes;
    });
  }

  start(initializationOptions = {}, rootUri = null) {
    return this.connection.sendRequest('initialize', { rootUri, capabilities: {}, initializationOptions });
  }

  /** Sends a notification, and gives the next diagnostics of that file. */
  diagnosticsAfter(path, method, params) {
    return new Promise((resolve) => {
      this.connection.onNotification('textDocument/publishDiagnostics', ({ uri, diagnostics }) => {
        if (uri === pathToFileURL(path).href) resolve(diagnostics);
      });
      this.connection.sendNotification(method, params);
    });
  }

  /** This and `type` give the diagnostics of `watched`. */
  open(path, text, watched = path) {
    return this.diagnosticsAfter(watched, 'textDocument/didOpen', {
      textDocument: { ...this.named(path), text },
    });
  }

  /** Types at the start of a line. */
  type(path, line, text, watched = path) {
    const at = { line, character: 0 };
    return this.diagnosticsAfter(watched, 'textDocument/didChange', {
      textDocument: this.named(path),
      contentChanges: [{ range: { start: at, end: at }, text }],
    });
  }

  ask(method, path, params = {}) {
    return this.connection.sendRequest(`textDocument/${method}`, {
      textDocument: this.named(path),
      ...params,
    });
  }

  /** Gives the exit code. */
  async end() {
    await this.connection.sendRequest('shutdown');
    this.server.stdin.end();
    return this.exited;
  }

  private named(path) {
    return { uri: pathToFileURL(path).href, version: ++this.versions };
  }
}
