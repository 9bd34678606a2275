// Reads little-endian fields from bytes that nobody vouches for.

/** A file's bytes make no sense. The message says how, to follow "this object file is damaged". */
export class Damaged extends Error {}

const UTF8 = new TextDecoder();
const MAX_LEB_BYTES = 20;

export class Cursor {
  /** `what` names the bytes in an error: `its symbol table`. */
  constructor(
    private readonly bytes: Uint8Array,
    private readonly what: string,
    public at = 0,
  ) {}

  get done(): boolean {
    return this.at >= this.bytes.length;
  }

  fail(how = 'is cut short'): never {
    throw new Damaged(`${this.what} ${how}`);
  }

  /** Moves on, and gives the position from before. */
  skip(length: number): number {
    const { at } = this;
    if (!(at >= 0 && length >= 0 && at + length <= this.bytes.length)) this.fail();
    this.at += length;
    return at;
  }

  take(length: number): Uint8Array {
    return this.bytes.subarray(this.skip(length), this.at);
  }

  /** Moves past `length` bytes, and gives a cursor that reads them, at the same positions. */
  part(length: number): Cursor {
    const start = this.skip(length);
    return new Cursor(this.bytes.subarray(0, this.at), this.what, start);
  }

  unsigned(size: number): number {
    const start = this.skip(size);
    let value = 0;
    for (let i = size - 1; i >= 0; i--) value = value * 256 + this.bytes[start + i];
    return value;
  }

  /** Of up to four bytes. */
  signed(size: number): number {
    const spare = 32 - 8 * size;
    return (this.unsigned(size) << spare) >> spare;
  }

  u8(): number {
    return this.bytes[this.skip(1)];
  }

  u16(): number {
    return this.unsigned(2);
  }

  u32(): number {
    return this.unsigned(4);
  }

  /** A number in LEB128: seven bits a byte, the lowest first, and the top bit set on all but the last. */
  leb(signed: boolean): bigint {
    let value = 0n;
    for (let i = 0; i < MAX_LEB_BYTES; i++) {
      const byte = this.u8();
      value |= BigInt(byte & 0x7f) << BigInt(7 * i);
      if (byte < 0x80) return signed ? BigInt.asIntN(7 * (i + 1), value) : value;
    }
    return this.fail('has an endless number');
  }

  uleb(): number {
    return this.bytes[this.at] < 0x80 ? this.u8() : Number(this.leb(false));
  }

  sleb(): number {
    return Number(this.leb(true));
  }

  /** The bytes up to a zero, which is skipped. */
  terminated(): Uint8Array {
    const text = this.take(this.bytes.indexOf(0, this.at) - this.at);
    this.at++;
    return text;
  }

  string(): string {
    return UTF8.decode(this.terminated());
  }
}
