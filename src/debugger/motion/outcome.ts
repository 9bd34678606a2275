// How a move ended, and what is selected afterwards.

import { LONGEST_RECALLED, withHindsight } from '../../analysis/hindsight/hindsight';
import { tried, UserError } from '../../isa/user-error';
import { ActorState } from '../../machine/layout';
import { withCaveats } from '../../report/finding';
import type { Finding } from '../../schedule/verdict';
import type { Work } from '../history/history';
import { type Breakpoint, hiddenAt } from '../points/breakpoints';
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
  /** How many inlined calls that start where it ended count as not yet entered. */
  readonly hidden?: number;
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
    target.turnTo(outcome.cpu, outcome.hidden ?? 0);
  }
  return outcome;
}

/** At a fault or a deadlock, goes over the run again for causes that the last state does not show. */
export function* lookBack(target: Target): Work {
  const { history, machine } = target;
  const { finding } = history;
  if (
    (finding?.verdict !== 'fault' && finding?.verdict !== 'deadlock') ||
    history.route.end > LONGEST_RECALLED
  )
    return;
  const past = yield* history.recording();
  target.hindsight = { digest: machine.digest(), finding: withHindsight(finding, machine, past) };
}

/** The verdict at the present step, with the values that `--show` asks for. */
export function findingOf({ history, machine, hindsight }: Target): Finding | undefined {
  const { judge, setup } = history;
  if (!history.finding) return undefined;
  const finding = hindsight?.digest === machine.digest() ? hindsight.finding : history.finding;
  const values = tried(() => judge.values().map((value, i) => `${setup.checks.show[i]} = ${value}`));
  const shown = values instanceof UserError ? [values.message] : values;
  return { ...withCaveats(finding, machine), details: [...(finding.details ?? []), ...shown] };
}

/** Selects the CPU that is worth looking at, and tells of the stop. */
export function settle(target: Target, outcome: Outcome, progress: Progress, innermost: boolean): Stop {
  const { machine, followed } = target;
  const { ending } = machine;
  const { reached, hits = [], notes = [] } = outcome;
  const actor = followed === undefined ? undefined : machine.ledger.actor(followed);
  const cpu = ending && 'cpu' in ending ? ending.cpu : (outcome.cpu ?? actor?.cpu);
  const atBreakpoint = hits.find(({ what }) => what.kind === 'code');
  const hidden =
    outcome.hidden ?? (atBreakpoint && hiddenAt(machine.image, atBreakpoint.point, atBreakpoint.by?.pc ?? 0));
  target.turnTo(cpu, hidden ?? (progress.step === progress.from ? undefined : 0));
  if (!innermost && !atBreakpoint) target.scope = target.scopeAt({ cpu: target.cpu });
  if (actor?.state === ActorState.Exited) target.followed = undefined;
  if (reached || atBreakpoint) target.seen.add(target.cpu);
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
