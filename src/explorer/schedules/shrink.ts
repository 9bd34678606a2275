// Makes a failing schedule simpler: fewer switches and interrupts first, and then fewer steps. It tries
// variations on the schedule, and keeps each that is simpler and still fails in the same way.

import type { Choice } from '../../machine/choice';
import { Cpu } from '../../machine/layout';
import { ChoiceLog } from '../../schedule/choice-log';
import type { Verdict } from '../../schedule/verdict';
import type { Counterexample } from '../confirm';
import { mix } from '../graph/tables';
import { isStalled } from '../stall';
import { seemsStalled } from '../stall/lasso';
import type { Disturber, Horizon, Player } from './player';

/** In steps. Starting a trial counts as some too, and so does each of its choices. */
const BUDGET = 30_000_000;
const TRIAL_COST = 2000;
const CHOICE_COST = 40;
/** A spinning run of more steps than this is not trimmed. */
const LONGEST_TRIMMED = 1 << 20;

interface Trial {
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

function attempt(player: Player, disturber: Disturber, horizon: Horizon): Trial {
  const log: Choice[] = [];
  player.log = log;
  const verdict = player.play(disturber, horizon);
  player.log = undefined;
  const choices = [...ChoiceLog.of(log).choices()];
  return { verdict, choices, switches: switchesIn(choices), steps: player.steps };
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

/** Cuts a run that ends by spinning after the last step at which any CPU did something new. */
function withoutSpinning(player: Player, { choices, steps }: Trial, horizon: Horizon): readonly Choice[] {
  const { machine } = player;
  if (steps > LONGEST_TRIMMED) return choices;
  const seen = new Set<number>();
  let news = 0;
  const stop = machine.observe({
    step(cpu) {
      let hash = machine.ledger.actorOn(cpu);
      for (let register = 0; register <= Cpu.Pc; register++)
        hash = mix(hash, machine.register(cpu, register));
      if (!seen.has(hash)) news = player.steps + 1;
      seen.add(hash);
    },
  });
  player.play(following(choices), { ...horizon, limit: steps });
  stop();
  const log = ChoiceLog.of(choices);
  log.truncate(news || steps);
  return [...log.choices()];
}

/** Yields between trials. The schedule must fail. */
export function* shrink(
  player: Player,
  failing: Disturber,
  horizon: Horizon,
): Generator<undefined, Counterexample> {
  const first = attempt(player, failing, horizon);
  const spins = first.verdict === 'deadlock' && cpuCanRun(player);
  const trials = { suspect: horizon.suspect, limit: Math.min(horizon.limit, 2 * first.steps + 1000) };
  let best = first;
  let spent = 0;
  player.stalls = seemsStalled;
  if (spins) best = { ...first, choices: withoutSpinning(player, first, horizon) };
  for (let improved = true; improved && spent < BUDGET; ) {
    improved = false;
    for (let width = best.choices.length; width >= 1; width = width > 4 ? Math.ceil(width / 2) : width - 1) {
      for (let end = best.choices.length; end >= width && spent < BUDGET; end -= Math.ceil(width / 3)) {
        for (const choices of variations(best.choices, end - width, end)) {
          let trial = attempt(player, following(choices), trials);
          spent += TRIAL_COST + trial.steps * (spins ? 50 : 1) + CHOICE_COST * choices.length;
          yield;
          if (trial.verdict !== first.verdict) continue;
          if (spins) trial = measured(trial.verdict, withoutSpinning(player, trial, horizon));
          if (!isSimpler(trial, measured(best.verdict, best.choices))) continue;
          best = trial;
          improved = true;
          end = Math.min(end, best.choices.length + 1);
          break;
        }
      }
    }
  }
  // The trials only seemed to stall, so the last must be shown to.
  player.stalls = isStalled;
  const proven =
    first.verdict !== 'deadlock' ||
    player.play(following(best.choices), { suspect: 1, limit: 1 }) === 'deadlock' ||
    isStalled(player.machine, 1 << 18);
  return { verdict: first.verdict, choices: [...player.prelude, ...(proven ? best : first).choices] };
}

function cpuCanRun(player: Player): boolean {
  return (
    player.line.some((agent) => agent < player.machine.cpus && player.machine.canRun(agent)) ||
    player.machine.armedEvents().length > 0
  );
}

function measured(verdict: Verdict, choices: readonly Choice[]): Trial {
  return { verdict, choices, switches: switchesIn(choices), steps: ChoiceLog.of(choices).steps };
}

function isSimpler(a: Trial, b: Trial): boolean {
  return a.switches < b.switches || (a.switches === b.switches && a.steps < b.steps);
}
