// The language server on standard input and output.

import * as v from 'valibot';
import {
  AbstractMessageReader,
  AbstractMessageWriter,
  createConnection,
  type DataCallback,
  type Disposable,
  ErrorCodes,
  type Message,
} from 'vscode-languageserver/node';
import { Server } from '../../editor/lsp/server';
import { disk } from './lsp-files';
import { MessageReader, sendMessage } from './messages';

const id = v.union([v.number(), v.string()]);
const messageSchema = v.union([
  v.looseObject({ method: v.string(), id: v.optional(id) }),
  v.looseObject({ id: v.nullable(id), result: v.unknown() }),
  v.looseObject({ id: v.nullable(id), error: v.looseObject({}) }),
]);

/** The library reads a cancellation's parameters unchecked. No request here lasts long enough to need one. */
const isCancellation = (message: object): boolean =>
  'method' in message && message.method === '$/cancelRequest';

function refuse(code: number, message: string, refused?: unknown): void {
  sendMessage({
    jsonrpc: '2.0',
    id: v.is(v.object({ id }), refused) ? refused.id : null,
    error: { code, message },
  });
}

class Reader extends AbstractMessageReader {
  listen(deliver: DataCallback): Disposable {
    const receive = (message: unknown): void => {
      if (!v.is(messageSchema, message))
        refuse(ErrorCodes.InvalidRequest, "a request needs a 'method'", message);
      else if (!isCancellation(message)) deliver({ ...message, jsonrpc: '2.0' });
    };
    const reader = new MessageReader(receive, (why) => refuse(ErrorCodes.ParseError, why));
    // As a message, the end waits its turn behind the requests that came before it.
    const end = (): void => receive({ method: 'exit' });
    process.stdin.on('data', (bytes: Buffer) => reader.add(bytes));
    process.stdin.on('error', end).on('end', end);
    return { dispose: () => {} };
  }
}

class Writer extends AbstractMessageWriter {
  async write(message: Message): Promise<void> {
    sendMessage(message);
  }

  end(): void {}
}

/** It never returns: the protocol's `exit` ends the process, with the code that the protocol asks for. */
export function serveLsp(): Promise<never> {
  const connection = createConnection(new Reader(), new Writer());
  new Server(connection, disk);
  connection.listen();
  return new Promise(() => {});
}
