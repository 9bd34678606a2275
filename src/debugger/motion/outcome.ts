// How a move ended, and what is selected afterwards.

import { tried, UserError } from '../../isa/user-error';
import { ActorState } from '../../machine/layout';
import { withDepthNote } from '../../report/finding';
import type { Finding } from '../../schedule/verdict';
import type { Work } from '../history/history';
import type { Breakpoint } from '../points/breakpoints';
import type { Hit } from '../points/points';
import type { Target } from '../target';
import type { Progress, Stop } from '../types';
import { hitView } from '../views/hits';

export interface Outcome {
  /** Whether the move did all that it set out to do. */
  readonly reached: boolean;
  readonly reason?: Stop['reason'];
  readonly hits?: readonly Hit<Breakpoint>[];
  readonly notes?: readonly string[];
  /** The CPU to look at, if not the selected one. */
  readonly cpu?: number;
  readonly backward?: boolean;
}

export const INTERRUPTED: Outcome = { reached: false, reason: 'interrupted', notes: ['Interrupted.'] };

/** Whether a move that is made of several may go on after this one. */
export function goesOn({ reached, hits = [] }: Outcome): boolean {
  return reached && hits.length === 0;
}

/** Does it `times` times, unless something stops it sooner. */
export function* repeat(target: Target, times: number, once: () => Work<Outcome>): Work<Outcome> {
  let outcome: Outcome = { reached: true };
  for (let i = 0; i < times && goesOn(outcome); i++) {
    outcome = yield* once();
    target.turnTo(outcome.cpu);
  }
  return outcome;
}

/** The verdict at the present step, with the values that `--show` asks for. */
export function findingOf({ history, machine }: Target): Finding | undefined {
  const { finding, judge, setup } = history;
  if (!finding) return undefined;
  const values = tried(() => judge.values().map((value, i) => `${setup.checks.show[i]} = ${value}`));
  const shown = values instanceof UserError ? [values.message] : values;
  return { ...withDepthNote(finding, machine), details: [...(finding.details ?? []), ...shown] };
}

/** Selects the CPU that is worth looking at, and tells of the stop. */
export function settle(target: Target, outcome: Outcome, progress: Progress): Stop {
  const { machine, followed } = target;
  const { ending } = machine;
  const { reached, hits = [], notes = [] } = outcome;
  const actor = followed === undefined ? undefined : machine.ledger.actor(followed);
  target.turnTo(ending && 'cpu' in ending ? ending.cpu : (outcome.cpu ?? actor?.cpu));
  if (actor?.state === ActorState.Exited) target.followed = undefined;
  if (reached || hits.some(({ what }) => what.kind === 'code')) target.seen.add(target.cpu);
  const early = outcome.backward && hits.some(({ what }) => what.kind !== 'code');
  const finding = outcome.reason === 'stuck' ? undefined : findingOf(target);
  const reason = hits.length > 0 ? 'hit' : reached ? 'arrived' : 'short';
  return {
    ...progress,
    reason: finding && outcome.reason !== 'ended' ? 'verdict' : (outcome.reason ?? reason),
    cpu: target.cpu,
    hits: hits.map((hit) => hitView(machine, hit)),
    notes: early ? ['Stopped just before that.', ...notes] : notes,
    finding,
  };
}
