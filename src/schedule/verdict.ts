// What a run or a search comes to.

export const VERDICTS = [
  'ok',
  'assertion',
  'exclusion',
  'deadlock',
  'starvation',
  'race',
  'lock-order',
  'fault',
  'failed',
  'incomplete',
] as const;

export type Verdict = (typeof VERDICTS)[number];

export interface Finding {
  readonly verdict: Verdict;
  /** One line, in the user's own names. It reads well after `verdict: `. */
  readonly message: string;
  /** Further lines of explanation. */
  readonly details?: readonly string[];
  /** For a run that repeats for ever: the step after which its last steps form the cycle. */
  readonly cycleStart?: number;
}

export function exitCodeOf(verdict: Verdict | 'error'): number {
  return verdict === 'ok' ? 0 : verdict === 'error' ? 2 : verdict === 'incomplete' ? 3 : 1;
}
