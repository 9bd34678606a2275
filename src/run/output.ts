const LIMIT = 64 << 20;

/** Guest output, gathered a byte at a time. */
export class OutputBuffer {
  private bytes = new Uint8Array(256);
  length = 0;

  /** Bytes past `LIMIT` are dropped and counted in `dropped`. */
  dropped = 0;

  add(byte: number): void {
    if (this.length === LIMIT) {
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
