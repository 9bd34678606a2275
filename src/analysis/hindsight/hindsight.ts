// Some causes lie in a run's past, where the last state does not show them. They are found by going over it again.

import type { Machine } from '../../machine/machine';
import type { Finding } from '../../schedule/verdict';
import { explainAddress } from './addresses';
import type { Past } from './replay';
import { explainWriters } from './writers';

/** A run longer than this need not keep its choices for the sake of hindsight. */
export const LONGEST_RECALLED = 1 << 23;

/** The finding, with what the past adds to it. `machine` stands at the end of that past. */
export function withHindsight(finding: Finding, machine: Machine, past: Past): Finding {
  const { verdict, details = [] } = finding;
  const causes =
    verdict === 'fault'
      ? explainAddress(machine, past)
      : verdict === 'deadlock'
        ? explainWriters(machine, past)
        : [];
  // A recording's finding has them already.
  const news = causes.filter((line) => !details.includes(line));
  return news.length > 0 ? { ...finding, details: [...details, ...news] } : finding;
}
