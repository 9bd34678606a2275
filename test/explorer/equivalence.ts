// Holds the reduced search to the unreduced one, on one random program.
import { expect } from 'vitest';
import { Exploration, explore } from '../../src/explorer/explore';
import { Run } from '../../src/run/run';
import { prepare } from '../../src/schedule/setup';
import { finish, imageOf } from '../support/programs';
import { startedProgram, tasksProgram, threadsProgram } from './larger-programs';
import { referenceSearch } from './reference';
import { registerProgram, smallProgram, straightProgram } from './small-programs';

const contextOf = (seed, { source, options }) =>
  `seed ${seed}: ${JSON.stringify(options)}\n${source.slice(source.indexOf('cpu_0:'))}`;

/** A search that forgets what its scouts and its earlier graphs came upon, which would hide a gap in the last. */
export function searchAlone(setup, options) {
  const exploration = new Exploration(setup, { strategy: 'exhaustive', ...options });
  const { search, outcomes } = exploration;
  const startAgain = search.startAgain.bind(search);
  search.noteSighting = () => {};
  search.startAgain = () => {
    outcomes.seen.clear();
    startAgain();
  };
  for (const _ of exploration.pieces());
  return exploration.result();
}

/** With the reductions of a small search, of each kind of large one, and of a litmus test. */
const reducedSearches = (setup) =>
  [{}, { asLarge: 'sparse' }, { asLarge: 'dense' }, { racy: true }].map((options) =>
    searchAlone(setup, options),
  );

export const smallOf = (seed) => ([straightProgram, registerProgram][seed % 6] ?? smallProgram)(seed);
export const largerOf = (seed) => ([tasksProgram, startedProgram][seed % 4] ?? threadsProgram)(seed);

/** Against a search that shares no code with it. Returns the verdict, unless there are more states than `limit`. */
export function checkSmall(seed, limit) {
  const program = smallOf(seed);
  const setup = prepare(imageOf(program.source), program.options, true);
  const reference = referenceSearch(setup, limit);
  if (!reference) return undefined;
  const context = contextOf(seed, program);
  const plain = explore(setup, { strategy: 'exhaustive', reduce: false });
  const reduced = reducedSearches(setup);
  for (const result of [plain, ...reduced]) {
    expect(reference.verdicts, context).toContain(result.verdict);
    expect(result.complete, context).toBe(true);
    expect(result.outcomes.map(String).sort(), context).toEqual([...reference.outcomes].sort());
  }
  if (setup.checks.invariant.length === 0) expect(plain.states, context).toBe(reference.states);
  const [{ recording, verdict }] = reduced;
  if (recording) expect(finish(new Run(recording, { engine: 'interpreter' })).verdict, context).toBe(verdict);
  return verdict;
}

const kindOf = (verdict) =>
  ['ok', 'deadlock', 'starvation', 'incomplete'].includes(verdict) ? verdict : 'a failure';

/** Against `--no-reduce`. A failure is confirmed by replay, so of a program that has several, any will do. */
export function checkLarger(seed, maxStates, programOf = largerOf) {
  const program = programOf(seed);
  const setup = prepare(imageOf(program.source), program.options, true);
  const plain = explore(setup, { strategy: 'exhaustive', reduce: false, maxStates });
  const shows = setup.checks.show.length > 0;
  if (plain.verdict === 'incomplete' || (shows && !plain.complete)) return undefined;
  const context = contextOf(seed, program);
  const checked = setup.checks.check.some((name) => name === 'races' || name === 'order');
  for (const result of reducedSearches(setup)) {
    if (shows) {
      expect(kindOf(result.verdict), context).toBe(kindOf(plain.verdict));
      // A checker ends a run where it objects, which may be sooner or later.
      if (checked && plain.verdict !== 'ok') continue;
      expect(result.outcomes, context).toEqual(plain.outcomes);
      expect([...plain.reached.filter((bits, i) => bits & ~result.reached[i])], context).toEqual([]);
    } else expect(result.verdict === 'ok', context).toBe(plain.verdict === 'ok');
  }
  return plain.verdict;
}
