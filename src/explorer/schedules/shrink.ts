// Makes a failing schedule simpler: fewer switches and interrupts first, and then fewer steps. It tries
// variations on the schedule, and keeps each that is simpler and still fails in the same way.

import type { Choice } from '../../machine/choice';
import { Vector } from '../../machine/ending';
import { Cpu } from '../../machine/layout';
import { ChoiceLog } from '../../schedule/choice-log';
import type { Verdict } from '../../schedule/verdict';
import { Agent } from '../agents';
import type { Counterexample } from '../confirm';
import { isStalled } from '../stall';
import { seemsStalled } from '../stall/lasso';
import { mix } from '../store/tables';
import type { Disturber, Horizon, Player } from './player';

/** In steps. Starting a trial counts as some too, and so does each of its choices. */
const BUDGET = 30_000_000;
const TRIAL_COST = 2000;
const CHOICE_COST = 40;
/** How much dearer a step is in a run that ends by spinning, and what the proof of that may take. */
const SPINNING_COST = 20;
const PROOF_STEPS = 1 << 20;
/** How long a run goes on after its choices, to show that it spins. */
const SPINNING_STEPS = 2000;
/** A spinning run of more steps than this is not trimmed. */
const LONGEST_TRIMMED = 1 << 20;

export interface Trial {
  readonly verdict: Verdict;
  readonly choices: readonly Choice[];
  readonly switches: number;
  readonly steps: number;
}

/** Follows the choices as far as they fit, and leaves the rest of the run to round robin. */
function following(choices: readonly Choice[]): Disturber {
  const script = {
    at: 0,
    act(player: Player): void {
      const { machine } = player;
      script.at = Infinity;
      for (const choice of choices) {
        if (choice.kind !== 'run') {
          if (machine.allows(choice) && !player.verdict) player.take(choice);
          continue;
        }
        for (let left = choice.steps; left > 0 && machine.allows(choice) && !player.verdict; )
          left -= player.run(choice.cpu, left);
        player.put(choice.cpu, 0);
      }
    },
  };
  return script;
}

function switchesIn(choices: readonly Choice[]): number {
  let switches = 0;
  let last = -1;
  for (const choice of choices) {
    if (choice.kind === 'run' || choice.kind === 'choose') {
      if (choice.cpu !== last) switches++;
      last = choice.cpu;
    } else if (choice.kind !== 'drain') switches++;
  }
  return switches;
}

function trialOf(verdict: Verdict, log: ChoiceLog): Trial {
  const choices = [...log.choices()];
  return { verdict, choices, switches: switchesIn(choices), steps: log.steps };
}

function replay(player: Player, { choices, steps }: Trial): void {
  const { stalls } = player;
  player.stalls = () => false;
  player.play(following(choices), { suspect: Infinity, limit: steps });
  player.stalls = stalls;
}

export function attempt(player: Player, disturber: Disturber, horizon: Horizon): Trial {
  const log: Choice[] = [];
  player.log = log;
  const verdict = player.play(disturber, horizon);
  player.log = undefined;
  return trialOf(verdict, ChoiceLog.of(log));
}

/** Simpler ways to write `choices[start..end)`. */
function variations(choices: readonly Choice[], start: number, end: number): Choice[][] {
  const window = choices.slice(start, end);
  const cpuOf = (choice: Choice): number => ('cpu' in choice ? choice.cpu : -1);
  const cpus = [...new Set(window.map(cpuOf))];
  const grouped = (order: readonly number[]): Choice[] =>
    order.flatMap((cpu) => window.filter((choice) => cpuOf(choice) === cpu));
  const windows = [
    [],
    window.filter(({ kind }) => kind !== 'timer'),
    grouped(cpus),
    grouped([...cpus.slice(1), cpus[0]]),
  ];
  return windows
    .filter((each) => each.length !== window.length || each.some((choice, i) => choice !== window[i]))
    .map((each) => [...choices.slice(0, start), ...each, ...choices.slice(end)]);
}

/** Cuts a run that ends by spinning after the last step at which anyone did something new, ticks of the timer aside. */
function withoutSpinning(player: Player, trial: Trial): Trial {
  const { machine } = player;
  if (trial.steps > LONGEST_TRIMMED) return trial;
  const seen = new Set<number>();
  const ticking = new Set<number>();
  let news = 0;
  player.watcher = {
    enter(cpu, vector) {
      if (vector === Vector.Timer) ticking.add(machine.ledger.actorOn(cpu));
    },
    leave(cpu, vector) {
      if (vector === Vector.Timer) ticking.delete(machine.ledger.actorOn(cpu));
    },
    step(cpu) {
      let hash = machine.ledger.actorOn(cpu);
      if (ticking.has(hash)) return;
      for (let register = 0; register <= Cpu.Pc; register++)
        hash = mix(hash, machine.register(cpu, register));
      if (!seen.has(hash)) news = player.steps + 1;
      seen.add(hash);
    },
  };
  replay(player, trial);
  player.watcher = undefined;
  const log = ChoiceLog.of(trial.choices);
  log.truncate(news);
  return trialOf(trial.verdict, log);
}

function isSimpler(a: Trial, b: Trial): boolean {
  return a.switches < b.switches || (a.switches === b.switches && a.steps < b.steps);
}

/** Yields between trials. `first` must be what the player has just played. */
export function* shrink(player: Player, first: Trial, horizon: Horizon): Generator<undefined, Trial> {
  const spins = first.verdict === 'deadlock' && player.next() !== Agent.None;
  const trimmed = (trial: Trial): Trial => (spins ? withoutSpinning(player, trial) : trial);
  const trials = { ...horizon, limit: Math.min(horizon.limit, 2 * first.steps + 1000) };
  player.stalls = seemsStalled;
  let best = trimmed(first);
  let spent = 0;
  for (let improved = true; improved && spent < BUDGET; ) {
    improved = false;
    for (let width = best.choices.length; width >= 1; width = width > 4 ? Math.ceil(width / 2) : width - 1) {
      for (let end = best.choices.length; end >= width && spent < BUDGET; end -= Math.ceil(width / 3)) {
        for (const choices of variations(best.choices, end - width, end)) {
          const trial = attempt(player, following(choices), trials);
          spent += TRIAL_COST + trial.steps * (spins ? SPINNING_COST : 1) + CHOICE_COST * choices.length;
          yield;
          const candidate = trial.verdict === first.verdict ? trimmed(trial) : best;
          if (!isSimpler(candidate, best)) continue;
          best = candidate;
          improved = true;
          end = Math.min(end, best.choices.length + 1);
          break;
        }
      }
    }
  }
  player.stalls = isStalled;
  if (first.verdict !== 'deadlock') return best;
  // The trials only seemed to stall, so the last must be shown to.
  replay(player, best);
  return player.next() === Agent.None || isStalled(player.machine, PROOF_STEPS) ? best : first;
}

/** The same for a run that the exhaustive search has found. The player must start from reset. */
export function* simplified(player: Player, found: Counterexample): Generator<undefined, Counterexample> {
  const { verdict, choices } = found;
  const given = trialOf(verdict, ChoiceLog.of(choices));
  const horizon = { suspect: given.steps + SPINNING_STEPS, limit: 2 * given.steps + 2 * SPINNING_STEPS };
  const first = attempt(player, following(given.choices), horizon);
  if (first.verdict !== verdict) return found;
  const best = yield* shrink(player, first, horizon);
  return isSimpler(best, given) ? { verdict, choices: best.choices } : found;
}
