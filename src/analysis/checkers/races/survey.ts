// What a whole search has seen of each word, so that the race checker need not remember accesses that cannot race.
//
// What the checker remembers is part of each state, and multiplies them. But a word cannot race if, in every
// schedule, one thread has it to itself, or nobody writes it, or one lock is held at every access. A search takes
// that to be so of each word until it sees otherwise. The survey is then `stale`, and the search must be made again.
// The checker never changes what the program does, so one whole search shows all there is, and a second is the last.

const enum Seen {
  Shared = 1,
  Written = 2,
  /** An access that synchronises only if the word is known to, and an access that makes it known. */
  Plain = 4,
  Declared = 8,
  /** A plain read-modify-write, and an atomic one. */
  Update = 16,
  Atomic = 32,
}

interface Use {
  seen: number;
  /** The only one to have used it as data, unless it is `Shared`. */
  owner: number | undefined;
  /** The locks that were held at all such uses. */
  locks: readonly number[] | undefined;
}

const all = (seen: number, bits: number): boolean => (seen & bits) === bits;

function isRemembered({ seen, locks }: Use): boolean {
  // The last plain write to a word that turns out to synchronise is a release.
  return (all(seen, Seen.Shared | Seen.Written) && !locks?.length) || all(seen, Seen.Plain | Seen.Declared);
}

export class Survey {
  /**
   * Set when it turns out that something was forgotten that matters. Neither `ok` nor a race may then be believed.
   * The search clears it, and starts again with the same survey.
   */
  stale = false;
  /** By address / 4. */
  private readonly uses = new Map<number, Use>();
  /** Locks that have had two holders at once, or were given up by another than their taker. */
  private readonly broken = new Set<number>();

  /** Notes an access to data by `owner`, who holds `locks`. Returns whether it must be remembered. */
  noteData(word: number, owner: number, write: boolean, locks: readonly number[]): boolean {
    return isRemembered(
      this.change(word, (use) => {
        use.owner ??= owner;
        use.seen |= Seen.Plain | (write ? Seen.Written : 0) | (use.owner === owner ? 0 : Seen.Shared);
        use.locks = (use.locks ?? locks).filter((lock) => locks.includes(lock) && !this.broken.has(lock));
      }),
    );
  }

  /** Notes that the word synchronises. `declaring`: this access would have shown that by itself. */
  noteSync(word: number, declaring: boolean): void {
    this.change(word, (use) => {
      use.seen |= Seen.Declared | (declaring ? 0 : Seen.Plain);
    });
  }

  noteUpdate(word: number, atomic: boolean): void {
    this.change(word, (use) => {
      use.seen |= atomic ? Seen.Atomic : Seen.Update;
    });
  }

  noteBroken(lock: number): void {
    if (this.broken.has(lock)) return;
    this.broken.add(lock);
    for (const word of this.uses.keys()) {
      this.change(word, (use) => {
        use.locks = use.locks?.filter((each) => each !== lock);
      });
    }
  }

  /** The addresses, from `start` up to `end`, of the words that anyone has used. */
  wordsIn(start: number, end: number): number[] {
    const [first, length] = [start >> 2, ((end + 3) >> 2) - (start >> 2)];
    const words =
      length < this.uses.size ? Array.from({ length }, (_, i) => first + i) : [...this.uses.keys()];
    return words
      .filter((word) => word >= first && word < first + length && this.uses.has(word))
      .map((word) => 4 * word);
  }

  /** Whether it matters if the word is yet known to synchronise. */
  isPlainToo(word: number): boolean {
    return all(this.uses.get(word)?.seen ?? 0, Seen.Plain | Seen.Declared);
  }

  /** Whether it is changed both with and without `lock`. */
  isMixed(word: number): boolean {
    return all(this.uses.get(word)?.seen ?? 0, Seen.Update | Seen.Atomic);
  }

  private change(word: number, change: (use: Use) => void): Use {
    const use = this.uses.get(word) ?? { seen: 0, owner: undefined, locks: undefined };
    this.uses.set(word, use);
    const [remembered, mixed] = [isRemembered(use), this.isMixed(word)];
    change(use);
    this.stale ||= remembered !== isRemembered(use) || mixed !== this.isMixed(word);
    return use;
  }
}
