// Runs a litmus test through the explorer, and tells the result as herd7 does.

import { type ExploreOptions, explore } from '../explorer/explore';
import { MAX_BUFFER_DEPTH, type Model } from '../machine/config';
import { prepare } from '../schedule/setup';
import { count } from '../text/words';
import { compileLitmus, LITMUS_RAM } from './compile';
import { isTrue, propositionText } from './condition';
import { registerNamed } from './registers';
import { LitmusError, type LitmusTest, type Place, placesIn, placeText, type Value } from './test';

export interface LitmusResult {
  readonly name: string;
  /** Every final state, as a line of herd7's log, in its order. */
  readonly states: readonly string[];
  /** In how many of them the condition's proposition holds, and does not. */
  readonly positive: number;
  readonly negative: number;
  readonly observation: 'Never' | 'Sometimes' | 'Always';
}

/** The search met a bound, so the states are not all known. */
export class LitmusIncomplete extends LitmusError {}

/** Setting up the machine costs more than most tests do, and less without room for disks. */
const NO_DISK = { blocks: 0, read: () => undefined };

function byText(a: string, b: string): number {
  return a < b ? -1 : Number(a > b);
}

/** Without repeats, in herd7's order: registers by thread, then memory by name. */
function ordered(test: LitmusTest, places: readonly Place[]): Place[] {
  const rank = (place: Place): number =>
    place.kind === 'memory'
      ? 2 ** 30
      : place.thread * 100 + (registerNamed(test.architecture, place.name)?.order ?? 0);
  const distinct = new Map(places.map((place) => [placeText(place), place]));
  return [...distinct.values()].sort((a, b) => rank(a) - rank(b) || byText(a.name, b.name));
}

function compareStates(a: readonly Value[], b: readonly Value[]): number {
  const i = a.findIndex((value, at) => value !== b[at]);
  const [x, y] = [a[i], b[i]];
  return typeof x === 'number' && typeof y === 'number' ? x - y : byText(String(x), String(y));
}

function finalValues(
  test: LitmusTest,
  places: readonly Place[],
  model: Model,
  bounds: ExploreOptions,
): Value[][] {
  const { image, entries, expressions, locations } = compileLitmus(test, places);
  // Deep enough for every store of a thread without a loop, as herd7's buffers have no bound.
  const bufferDepth = Math.min(MAX_BUFFER_DEPTH, Math.max(...test.threads.map((cells) => cells.length)) + 1);
  const options = {
    cpus: entries.length,
    entry: entries,
    model,
    bufferDepth,
    ram: LITMUS_RAM,
    disks: [NO_DISK, NO_DISK],
    show: expressions,
  };
  const { verdict, recording, states, outcomes, depthReached } = explore(prepare(image, options, true), {
    ...bounds,
    strategy: 'exhaustive',
  });
  if (verdict === 'assertion')
    throw new LitmusError('cannot model a 64-bit value that leaves the range from 0 to 2^31 - 1');
  if (verdict === 'deadlock') throw new LitmusError('cannot model a thread that may loop for ever');
  if (verdict === 'fault')
    throw new LitmusError(`cannot model an access to what is not a location: ${recording?.finding.message}`);
  if (verdict !== 'ok')
    throw new LitmusIncomplete(`stopped at the bound of ${count(states, 'state')} (--max-states)`);
  if (depthReached) throw new LitmusIncomplete(`a store buffer reached its depth of ${bufferDepth}`);

  const unsigned = new Set(
    test.initial.filter((entry) => entry.unsigned).map(({ place }) => placeText(place)),
  );
  const asPrinted = (value: number, i: number): Value =>
    locations.get(value) ?? (unsigned.has(placeText(places[i])) ? value >>> 0 : value);
  return outcomes.map((values) => values.map(asPrinted));
}

export function runLitmus(test: LitmusTest, model: Model, bounds: ExploreOptions = {}): LitmusResult {
  const shown = ordered(test, [...test.shown, ...placesIn(test.condition)]);
  const places = [...shown, ...placesIn(test.filter)];
  const columns = new Map(places.map((place, i) => [placeText(place), i]));
  const equalsIn = (values: readonly Value[]) => (place: Place, value: Value) => {
    const found = values[columns.get(placeText(place)) ?? -1];
    return typeof found === 'number' && typeof value === 'number'
      ? (found | 0) === (value | 0)
      : found === value;
  };

  const holds = new Map<string, boolean>();
  for (const values of finalValues(test, places, model, bounds).sort(compareStates)) {
    if (test.filter && !isTrue(test.filter, equalsIn(values))) continue;
    const line = shown.map((place, i) => `${placeText(place)}=${values[i]};`).join(' ');
    holds.set(line, isTrue(test.condition, equalsIn(values)));
  }
  const positive = [...holds.values()].filter(Boolean).length;
  const negative = holds.size - positive;
  const observation = positive === 0 ? 'Never' : negative === 0 ? 'Always' : 'Sometimes';
  return { name: test.name, states: [...holds.keys()], positive, negative, observation };
}

/** A block of herd7's log. Its counts are of states, where herd7 counts executions. */
export function formatLitmus({ quantifier, condition }: LitmusTest, result: LitmusResult): string[] {
  const { name, states, positive, negative, observation } = result;
  const kind = { exists: 'Allowed', '~exists': 'Forbidden', forall: 'Required' }[quantifier];
  const [witnesses, others] = quantifier === '~exists' ? [negative, positive] : [positive, negative];
  return [
    `Test ${name} ${kind}`,
    `States ${states.length}`,
    ...states,
    (quantifier === 'exists' ? witnesses > 0 : others === 0) ? 'Ok' : 'No',
    'Witnesses',
    `Positive: ${witnesses} Negative: ${others}`,
    `Condition ${quantifier} (${propositionText(condition)})`,
    `Observation ${name} ${observation} ${positive} ${negative}`,
    '',
  ];
}
