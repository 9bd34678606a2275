// A search works on reduced states. Before it reports a failure, the choices are played on a plain machine from
// reset, and the verdict is the one which that machine gives.

import { createCheckers } from '../analysis/checkers/checkers';
import { deadlockOf, starvationOf } from '../analysis/hangs/verdicts';
import { withHindsight } from '../analysis/hindsight/hindsight';
import { Judge } from '../analysis/judge';
import type { Choice } from '../machine/choice';
import { stepsOf } from '../machine/choice';
import { ChoiceLog } from '../schedule/choice-log';
import type { Recording } from '../schedule/recording';
import { boot, type Setup } from '../schedule/setup';
import type { Finding, Verdict } from '../schedule/verdict';
import { findingOf } from './graph/histories';

export interface Want {
  readonly actor: number;
  readonly lock: number;
}

/** A failing run, as a search found it. */
export interface Counterexample {
  readonly verdict: Verdict;
  readonly choices: readonly Choice[];
  /** What can follow for ever. */
  readonly cycle?: readonly Choice[];
  readonly starving?: Want;
}

/** Throws if the run does not fail: that would be a bug in the search. */
export function confirm(
  setup: Setup,
  { verdict, choices, cycle = [], starving }: Counterexample,
): Recording & { finding: Finding } {
  const machine = boot(setup);
  const judge = new Judge(machine, setup.checks);
  const checkers = createCheckers(machine, setup.checks.check);
  const log = new ChoiceLog();
  const stride = judge.invariants.length > 0 ? 1 : Infinity;
  machine.setObservers(checkers);
  const look = (): Finding | undefined => {
    const finding = judge.finding();
    return finding && finding.verdict !== 'ok'
      ? finding
      : (findingOf(checkers, finding !== undefined) ?? finding);
  };
  function check(holds: boolean, what: string): asserts holds {
    if (!holds)
      throw new Error(`the search found a schedule with the verdict '${verdict}', but on replay ${what}`);
  }
  let finding = look();
  const play = (choice: Choice): void => {
    for (let left = stepsOf(choice); left > 0 && !finding; ) {
      check(machine.allows(choice), `step ${machine.steps + 1} is not possible`);
      const taken = machine.apply(choice, Math.min(left, stride));
      log.append(choice, taken);
      left -= taken;
      finding = look();
    }
  };

  for (const choice of choices) play(choice);
  const cycleStart = cycle.length > 0 ? machine.steps : undefined;
  const { progress } = machine;
  for (const choice of cycle) {
    play(choice);
    const holds = starving
      ? machine.ledger.actor(starving.actor)?.wants.includes(starving.lock)
      : machine.progress === progress;
    check(holds === true, 'the cycle is broken');
  }
  if (starving) finding ??= { ...starvationOf(machine, starving.actor, starving.lock), cycleStart };
  else if (verdict === 'deadlock') finding ??= { ...deadlockOf(machine), cycleStart };
  finding ??= findingOf(checkers, true);
  check(finding !== undefined && finding.verdict !== 'ok', 'it does not fail');
  return { ...setup, choices: log, finding: withHindsight(finding, machine, { ...setup, choices: log }) };
}
