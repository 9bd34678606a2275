// What a search has found out about its program. The reductions start from the boldest guesses, and every guess is
// checked as the code runs. One that proves wrong is a lesson. A search that has learned any starts again, so only a
// search that learned nothing from start to end counts as a proof.

/** What most programs keep to, and no analysis could prove. */
export type Habit =
  /** No timer, interrupt or device is used. */
  | 'no-devices'
  /** A register that a routine may change, and does not read, holds nothing that its caller needs. */
  | 'scratch-registers'
  /** A routine returns to its caller, and needs only the registers that its own code reads. */
  | 'plain-returns'
  /** Registers that the code shows to be dead are not used. */
  | 'dead-registers'
  /** No handler of a fault looks at the flags. */
  | 'dead-flags'
  /** What lies below `esp` is not used. */
  | 'dead-stack'
  /** An interrupt's handler saves and restores what it interrupts, and does not look at it. */
  | 'blind-handlers'
  /** A CPU that has halted is not started again. */
  | 'final-halts'
  /** Each CPU's blocks come from its own part of the heap. */
  | 'own-arenas';

/** A site is one step of one instruction: its first, its second, or the taking of an interrupt before it. */
export const enum Phase {
  First = 0,
  Second = 1,
  Interrupt = 2,
  Count = 3,
}

/** `ordinal` is -1 where no instruction starts. */
export function siteOf(ordinal: number, phase: Phase): number {
  return (ordinal + 1) * Phase.Count + phase;
}

export function needOf(cpu: number, label: number, word: number): string {
  return `${cpu} ${label} ${word}`;
}

class Facts {
  readonly broken = new Set<Habit>();
  /** The sites whose steps race with those of another agent, and the dwords whose buffered stores do. */
  readonly sharedSites = new Set<number>();
  readonly sharedWords = new Set<number>();
  /** Where the stacks start that CPUs have turned to. Any `.space` may turn out to be one. */
  readonly stacks = new Set<number>();
  /** Dwords of stacks: not to be wiped; written in part after a wipe; used while their owner is interrupted. */
  readonly kept = new Set<number>();
  readonly patched = new Set<number>();
  readonly exposed = new Set<number>();
  /** Dwords of a CPU's own stack that another CPU or a device touches. */
  readonly notPrivate = new Set<number>();
  /** The sites after which a dword seems never to be read again, and those of them after which one was. */
  readonly lastUses = new Set<number>();
  readonly notLastUses = new Set<number>();
  /** That a CPU needs a shared dword at a label, as `needOf` writes it; and the dwords that are never to be spared. */
  readonly needs = new Set<string>();
  readonly neverSpare = new Set<number>();
  /** Pairs of places that seem to be the same wait, and those of them that are not. */
  readonly twins = new Set<number>();
  readonly notTwins = new Set<number>();
}

export type Known = Readonly<Facts>;

export class Lessons extends Facts {
  count = 0;
  /** The dwords that waits have used. Only of these is it a lesson that they are `notPrivate`. */
  readonly takenForPrivate = new Set<number>();

  learn<T>(set: Set<T>, item: T): void {
    if (set.has(item)) return;
    set.add(item);
    this.count++;
  }

  break(habit: Habit): void {
    this.learn(this.broken, habit);
  }

  /** One search goes by what was known when it began, so that each of its moves can be made again. */
  soFar(): Known {
    const copy = new Facts();
    for (const name of Object.keys(copy) as (keyof Facts)[])
      for (const item of this[name]) (copy[name] as Set<unknown>).add(item);
    return copy;
  }
}
