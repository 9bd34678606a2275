// JSON messages behind `Content-Length` headers. The protocol's own library never finds its footing again after a
// bad header; this looks for the next good one.

import { write } from '../terminal/terminal';

const HEADER = /Content-Length: *(\d+) *\r\n(?:[\w-]+:.*\r\n)*\r\n/i;
const MAX_MESSAGE_BYTES = 64 << 20;
const MAX_HEADER_BYTES = 1024;

export function sendMessage(message: object): void {
  const json = JSON.stringify(message);
  write(1, `Content-Length: ${Buffer.byteLength(json)}\r\n\r\n${json}`);
}

export class MessageReader {
  private pending = Buffer.alloc(0);
  /** The length of the body that is being read. */
  private length: number | undefined;
  /** Whether what is now being passed over has been refused already. */
  private lost = false;

  constructor(
    private readonly receive: (message: unknown) => void,
    private readonly refuse: (why: string) => void,
  ) {}

  add(bytes: Buffer): void {
    this.pending = Buffer.concat([this.pending, bytes]);
    while (this.length === undefined ? this.readHeader() : this.readBody(this.length));
  }

  private take(length: number): string {
    const text = this.pending.toString('utf8', 0, length);
    this.pending = this.pending.subarray(length);
    return text;
  }

  private loseFooting(why: string): void {
    if (!this.lost) this.refuse(why);
    this.lost = true;
  }

  private readHeader(): boolean {
    const text = this.pending.toString('latin1');
    const found = HEADER.exec(text);
    const passed = text.slice(0, found?.index);
    // Other headers may come before the length, and a header may come in parts.
    const stray = found
      ? !/^\s*([\w-]+:.*\r\n)*$/.test(passed)
      : /\S.*\r\n\r\n/s.test(passed) || passed.length > MAX_HEADER_BYTES;
    if (stray) this.loseFooting('a message must start with its Content-Length');
    this.take(found ? found.index + found[0].length : Math.max(0, text.length - MAX_HEADER_BYTES));
    if (!found) return false;
    this.lost = false;
    if (Number(found[1]) <= MAX_MESSAGE_BYTES) this.length = Number(found[1]);
    else this.loseFooting(`a message may have at most ${MAX_MESSAGE_BYTES >> 20} MB`);
    return true;
  }

  private readBody(length: number): boolean {
    if (this.pending.length < length) return false;
    this.length = undefined;
    let message: unknown;
    try {
      message = JSON.parse(this.take(length));
    } catch (error) {
      this.loseFooting(`a message is not JSON: ${(error as Error).message}`);
      return true;
    }
    this.receive(message);
    return true;
  }
}
