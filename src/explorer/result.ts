// What an exploration came to, as plain data. `report/coverage.ts` puts it into words.

import type { Recording } from '../schedule/recording';
import type { Finding, Verdict } from '../schedule/verdict';

export const STRATEGIES = ['auto', 'exhaustive', 'bounded', 'random'] as const;
export type Strategy = (typeof STRATEGIES)[number];

/** Why a search has ended: it has seen all that it may, it has a failure, or it has no room for more. */
export type SearchEnd = 'exhausted' | 'failure' | 'states' | 'memory';

/** No more values of a `choose` are tried. */
export const MOST_ALTERNATIVES = 1 << 18;

/** Why a move was not followed: a bound on states or steps, too many values of a `choose`, or a full ledger. */
export type Cut = 'states' | 'steps' | 'choose' | 'verdict';

export type Varied =
  | { readonly kind: 'memory'; readonly address: number }
  | { readonly kind: 'register'; readonly cpu: number; readonly register: number }
  /** On the stack that a CPU starts with, or else on a process's. */
  | { readonly kind: 'stack'; readonly cpu?: number }
  /** What the checkers remember. */
  | { readonly kind: 'history' };

/** How many values something takes among the states. */
export type Variety = Varied & { readonly values: number };

/** What the exhaustive search covered. */
export interface Searched {
  /** How many of the stored states were followed. */
  readonly expanded: number;
  readonly cuts: readonly Cut[];
  /** Undefined if it was left for lack of budget. */
  readonly end: SearchEnd | undefined;
  /** Whether the program ever waited for a key. */
  readonly listened: boolean;
  /** If the states were too many: what takes the most values among them. */
  readonly variety?: readonly Variety[];
}

/** What the bounded and random schedules covered. */
export interface Sampled {
  /** How many of each kind were played, and how many of all were cut off after `cutAt` steps. */
  readonly bounded: number;
  readonly random: number;
  readonly cut: number;
  readonly cutAt: number;
  /** Every schedule with at most this many preemptions and interrupts was played. */
  readonly bound: number;
  /** Whether those were tried all the way through a run. */
  readonly surveysAll: boolean;
  /** How many steps precede every schedule. */
  readonly bootSteps: number;
}

export interface Explored {
  readonly verdict: Verdict;
  readonly strategy: Strategy;
  /** How many states were stored, and how many schedules were played besides. */
  readonly states: number;
  readonly schedules: number;
  /** Whether every state was seen. */
  readonly complete: boolean;
  /** The distinct final values of the `show` expressions, sorted. */
  readonly outcomes: number[][];
  /** Whether a store ever found its buffer full. */
  readonly depthReached: boolean;
  /** For each instruction, by ordinal: the `Reach` bits of what any run has done there. */
  readonly reached: Uint8Array;
  readonly searched?: Searched;
  readonly sampled?: Sampled;
  /** The reason that the caller gave for leaving early. */
  readonly stopped?: string;
  /** The failing run, confirmed by replay. */
  readonly recording?: Recording & { readonly finding: Finding };
}
