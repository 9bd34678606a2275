/** A small seeded generator (sfc32). */
export class Random {
  private readonly state: Int32Array;

  /** Any safe integer. */
  constructor(seed: number) {
    this.state = Int32Array.of(0x9e3779b9, Math.floor(seed / 2 ** 32), seed, 1);
    for (let i = 0; i < 15; i++) this.next();
  }

  /** From 0 up to, but not including, 1. */
  next(): number {
    const { state } = this;
    const result = (state[0] + state[1] + state[3]++) | 0;
    state[0] = state[1] ^ (state[1] >>> 9);
    state[1] = state[2] + (state[2] << 3);
    state[2] = ((state[2] << 21) | (state[2] >>> 11)) + result;
    return (result >>> 0) / 2 ** 32;
  }

  /** Any of 0 to n - 1. */
  below(n: number): number {
    return Math.floor(this.next() * n);
  }

  copyFrom(other: Random): void {
    this.state.set(other.state);
  }
}
