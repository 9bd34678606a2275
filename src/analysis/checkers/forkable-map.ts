// A map that is cheap to copy: a copy shares its buckets with the original until either writes to one.

interface Bucket<K, V> {
  /** Only the map that has this token may change the bucket in place. */
  readonly token: object;
  readonly entries: Map<K, V>;
}

/** Its values must never be changed in place. */
export class ForkableMap<K, V> {
  private buckets = new Map<number, Bucket<K, V>>();
  /** Undefined while `buckets` itself is shared. */
  private token: object | undefined = {};

  constructor(private readonly bucketOf: (key: K) => number = () => 0) {}

  get(key: K): V | undefined {
    return this.buckets.get(this.bucketOf(key))?.entries.get(key);
  }

  set(key: K, value: V): void {
    this.own(key).set(key, value);
  }

  delete(key: K): void {
    if (this.get(key) !== undefined) this.own(key).delete(key);
  }

  /** The values in the key's bucket. */
  beside(key: K): Iterable<V> {
    return this.buckets.get(this.bucketOf(key))?.entries.values() ?? [];
  }

  entries(): [K, V][] {
    return [...this.buckets.values()].flatMap((bucket) => [...bucket.entries]);
  }

  fork(): ForkableMap<K, V> {
    const copy = new ForkableMap<K, V>(this.bucketOf);
    copy.buckets = this.buckets;
    copy.token = this.token = undefined;
    return copy;
  }

  private own(key: K): Map<K, V> {
    if (!this.token) {
      this.token = {};
      this.buckets = new Map(this.buckets);
    }
    const index = this.bucketOf(key);
    const bucket = this.buckets.get(index);
    if (bucket?.token === this.token) return bucket.entries;
    const entries = new Map(bucket?.entries);
    this.buckets.set(index, { token: this.token, entries });
    return entries;
  }
}
