// Growable tables of integers. A search holds millions of entries, so none of them is an object.

export class IntList {
  items = new Int32Array(64);
  length = 0;

  get bytes(): number {
    return this.items.byteLength;
  }

  push(value: number): void {
    if (this.length === this.items.length) this.reserve(1);
    this.items[this.length++] = value;
  }

  /** Makes room for this many more. */
  reserve(more: number): void {
    if (this.length + more <= this.items.length) return;
    const larger = new Int32Array(Math.max(this.length + more, this.items.length + (this.items.length >> 1)));
    larger.set(this.items);
    this.items = larger;
  }
}

export function mix(a: number, b: number): number {
  const product = Math.imul(a, 0x9e3779b1) + Math.imul(b, 0x85ebca6b);
  const hash = Math.imul(product ^ (product >>> 15), 0xc2b2ae35);
  return hash ^ (hash >>> 16);
}

/** Numbers the distinct pairs of integers from 0, in the order in which they are first seen. */
export class PairTable {
  size = 0;
  private pairs = new Int32Array(64);
  /** Open addressing: 1 + a pair's number, or 0. Never more than half full. */
  private slots = new Int32Array(64);

  get bytes(): number {
    return this.pairs.byteLength + this.slots.byteLength;
  }

  first(id: number): number {
    return this.pairs[2 * id];
  }

  second(id: number): number {
    return this.pairs[2 * id + 1];
  }

  /** The pair's number, or -1. */
  find(a: number, b: number): number {
    return this.slots[this.slotOf(a, b)] - 1;
  }

  intern(a: number, b: number): number {
    const slot = this.slotOf(a, b);
    if (this.slots[slot] !== 0) return this.slots[slot] - 1;
    const id = this.size++;
    this.pairs[2 * id] = a;
    this.pairs[2 * id + 1] = b;
    this.slots[slot] = id + 1;
    if (2 * this.size === this.slots.length) this.grow();
    return id;
  }

  private slotOf(a: number, b: number): number {
    const { pairs, slots } = this;
    const mask = slots.length - 1;
    for (let slot = mix(a, b) & mask; ; slot = (slot + 1) & mask) {
      const entry = slots[slot];
      if (entry === 0 || (pairs[2 * entry - 2] === a && pairs[2 * entry - 1] === b)) return slot;
    }
  }

  private grow(): void {
    const pairs = new Int32Array(this.pairs.length * 2);
    const slots = new Int32Array(this.slots.length * 2);
    const mask = slots.length - 1;
    pairs.set(this.pairs);
    for (let id = 0; id < this.size; id++) {
      let slot = mix(pairs[2 * id], pairs[2 * id + 1]) & mask;
      while (slots[slot] !== 0) slot = (slot + 1) & mask;
      slots[slot] = id + 1;
    }
    this.pairs = pairs;
    this.slots = slots;
  }
}

/** A map from pairs of integers to integers that are not negative. */
export class PairMap {
  private readonly keys = new PairTable();
  private readonly values = new IntList();

  get bytes(): number {
    return this.keys.bytes + this.values.bytes;
  }

  /** The value, or -1. */
  get(a: number, b: number): number {
    const id = this.keys.find(a, b);
    return id < 0 ? -1 : this.values.items[id];
  }

  set(a: number, b: number, value: number): void {
    const id = this.keys.intern(a, b);
    if (id === this.values.length) this.values.push(value);
    else this.values.items[id] = value;
  }
}
