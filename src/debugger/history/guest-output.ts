// What the program prints, shown once. After going back, it stays silent for as long as it prints what
// was shown before; from the first line that differs, it is shown again.

import { OutputBuffer } from '../../run/output';

/** Past this much, output is no longer kept to compare with. */
const KEPT_BYTES = 16 << 20;
const NEWLINE = 10;

export class GuestOutput {
  /** How many bytes the program has printed by the present step. */
  printed = 0;
  /** What has yet to be shown. */
  readonly fresh = new OutputBuffer();
  private shown = 0;
  private kept = new Uint8Array(256);

  add(byte: number): void {
    const at = this.printed++;
    if (at < this.shown) {
      if (at >= KEPT_BYTES || this.kept[at] === byte) return;
      const line = this.kept.subarray(0, at).lastIndexOf(NEWLINE) + 1;
      for (const earlier of this.kept.subarray(line, at)) this.fresh.add(earlier);
    }
    this.fresh.add(byte);
    this.shown = this.printed;
    if (at >= KEPT_BYTES) return;
    if (at === this.kept.length) {
      const larger = new Uint8Array(at * 2);
      larger.set(this.kept);
      this.kept = larger;
    }
    this.kept[at] = byte;
  }

  /** A new future starts here. What cannot be compared counts as new. */
  fork(): void {
    this.shown = Math.min(this.shown, Math.max(this.printed, KEPT_BYTES));
  }

  /** All that was printed by the present step, as far as it was kept. */
  text(): string {
    return new TextDecoder().decode(this.kept.subarray(0, Math.min(this.printed, KEPT_BYTES)));
  }
}
