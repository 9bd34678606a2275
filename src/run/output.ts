/** Guest output, gathered a byte at a time. */
export class OutputBuffer {
  private bytes = new Uint8Array(256);
  length = 0;

  /** Bytes past `limit` are dropped and counted in `dropped`. */
  dropped = 0;

  constructor(private readonly limit = 64 << 20) {}

  add(byte: number): void {
    if (this.length === this.limit) {
      this.dropped++;
      return;
    }
    if (this.length === this.bytes.length) {
      const larger = new Uint8Array(this.length * 2);
      larger.set(this.bytes);
      this.bytes = larger;
    }
    this.bytes[this.length++] = byte;
  }

  /** All that has gathered since the last call. */
  take(): Uint8Array {
    const taken = this.bytes.slice(0, this.length);
    this.length = 0;
    return taken;
  }
}
