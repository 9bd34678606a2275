// Runs a litmus test through the explorer, and tells the result as herd7 does.

import { type ExploreOptions, explore } from '../explorer/explore';
import { MAX_BUFFER_DEPTH, type Model } from '../machine/config';
import { prepare } from '../schedule/setup';
import { count } from '../text/words';
import { type CompiledTest, compileLitmus, LAYOUTS, LITMUS_RAM, OUT_OF_RANGE } from './compile';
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

/** herd7's store buffers have no bound, so ours are deepened until none is ever full. */
function outcomesOf(
  compiled: CompiledTest,
  model: Model,
  bufferDepth: number,
  bounds: ExploreOptions,
): number[][] {
  const { image, entries: entry, expressions: show } = compiled;
  const options = {
    cpus: entry.length,
    entry,
    model,
    bufferDepth,
    ram: LITMUS_RAM,
    disks: [NO_DISK, NO_DISK],
    show,
  };
  const { verdict, recording, states, outcomes, depthReached } = explore(prepare(image, options, true), {
    ...bounds,
    strategy: 'exhaustive',
    racy: true,
  });
  if (recording?.finding.message.includes(OUT_OF_RANGE))
    throw new LitmusError(`cannot model ${OUT_OF_RANGE}`);
  if (verdict === 'deadlock') throw new LitmusError('cannot model a thread that may loop for ever');
  if (recording)
    throw new LitmusError('cannot model an access to what is not a location, such as an offset from one');
  if (verdict !== 'ok')
    throw new LitmusIncomplete(`stopped at the bound of ${count(states, 'state')} (--max-states)`);
  if (!depthReached) return outcomes;
  if (bufferDepth === MAX_BUFFER_DEPTH)
    throw new LitmusIncomplete(`more than ${MAX_BUFFER_DEPTH} stores of one thread can wait in its buffer`);
  return outcomesOf(compiled, model, Math.min(MAX_BUFFER_DEPTH, 4 * bufferDepth), bounds);
}

function finalValues(
  test: LitmusTest,
  places: readonly Place[],
  model: Model,
  bounds: ExploreOptions,
): Value[][] {
  const depth = Math.min(MAX_BUFFER_DEPTH, Math.max(...test.threads.map((cells) => cells.length)) + 1);
  const unsigned = places.map((place) => {
    const type = test.types.get(placeText(place));
    return type?.unsigned || type?.bits === 64;
  });
  const valuesOf = (compiled: CompiledTest): Value[][] =>
    outcomesOf(compiled, model, depth, bounds)
      .map((row) =>
        row.map((value, i) => compiled.locations.get(value) ?? (unsigned[i] ? value >>> 0 : value)),
      )
      .sort(compareStates);

  const compiled = compileLitmus(test, places, LAYOUTS[0]);
  const values = valuesOf(compiled);
  // To herd7 an address is a name, so no result may rest on where the locations lie.
  if (
    compiled.locations.size > 0 &&
    values.join(';') !== valuesOf(compileLitmus(test, places, LAYOUTS[1])).join(';')
  )
    throw new LitmusError('cannot model arithmetic on the address of a location, such as an offset');
  return values;
}

export function runLitmus(test: LitmusTest, model: Model, bounds: ExploreOptions = {}): LitmusResult {
  const shown = ordered(test, [...test.shown, ...placesIn(test.condition)]);
  // A test that names no place still has one final state, so something is always asked for.
  const places = [...shown, ...placesIn(test.filter), { kind: 'memory', name: '' } as const];
  const columns = new Map(places.map((place, i) => [placeText(place), i]));
  const equalsIn = (values: readonly Value[]) => (place: Place, other: Value | Place) => {
    const valueAt = (where: Place): Value => values[columns.get(placeText(where)) ?? -1];
    const [found, value] = [valueAt(place), typeof other === 'object' ? valueAt(other) : other];
    const narrow = test.types.get(placeText(place))?.bits !== 64;
    return narrow && typeof found === 'number' && typeof value === 'number'
      ? (found | 0) === (value | 0)
      : found === value;
  };

  const holds = new Map<string, boolean>();
  for (const values of finalValues(test, places, model, bounds)) {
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
