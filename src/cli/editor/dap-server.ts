// The debug adapter on standard input and output.

import * as v from 'valibot';
import { Adapter } from '../../editor/dap/adapter';
import { isClosed } from '../terminal/terminal';
import { launch } from './dap-launch';
import { MessageReader, sendMessage } from './messages';

const messageSchema = v.union([
  v.looseObject({ type: v.literal('request'), seq: v.number(), command: v.string() }),
  v.looseObject({ type: v.picklist(['response', 'event']), seq: v.number() }),
]);

/** Serves until the client disconnects or goes away. */
export function serveDap(): Promise<void> {
  return new Promise((end) => {
    const adapter = new Adapter({ launch, disconnected: end });
    adapter.onDidSendMessage((message) => {
      sendMessage(message);
      if (isClosed(1)) end();
    });
    const receive = (message: unknown): void => {
      if (v.is(messageSchema, message)) adapter.handleMessage(message);
      else {
        const seq = v.is(v.object({ seq: v.number() }), message) ? message.seq : 0;
        adapter.refuse("a request needs a 'seq', a 'command' and the 'type' \"request\"", seq);
      }
    };
    const reader = new MessageReader(receive, (why) => adapter.refuse(why));
    process.stdin.on('data', (bytes: Buffer) => reader.add(bytes));
    // Requests that came just before the end are still answered.
    process.stdin.on('error', end).on('end', () => setImmediate(end));
  });
}
