// Holds the reduced search to the unreduced one, on one random program.
import { expect } from 'vitest';
import { explore } from '../../src/explorer/explore';
import { Run } from '../../src/run/run';
import { prepare } from '../../src/schedule/setup';
import { finish, imageOf } from '../support/programs';
import { referenceSearch } from './reference';
import { registerProgram, smallProgram, straightProgram } from './small-programs';

/** Returns the verdict, or undefined if the program has more states than `limit`. */
export function checkEquivalence(seed, limit) {
  const { source, options } = ([straightProgram, registerProgram][seed % 6] ?? smallProgram)(seed);
  const setup = prepare(imageOf(source), options, true);
  const reference = referenceSearch(setup, limit);
  if (!reference) return undefined;
  const context = `seed ${seed}: ${JSON.stringify(options)}\n${source.slice(source.indexOf('cpu_0:'))}`;
  const plain = explore(setup, { strategy: 'exhaustive', reduce: false });
  const reduced = explore(setup, { strategy: 'exhaustive' });
  const large = explore(setup, { strategy: 'exhaustive', small: 0 });
  for (const result of [plain, reduced, large]) {
    expect(reference.verdicts, context).toContain(result.verdict);
    expect(result.complete, context).toBe(true);
    expect(result.outcomes.map(String).sort(), context).toEqual([...reference.outcomes].sort());
  }
  if (setup.checks.invariant.length === 0) expect(plain.states, context).toBe(reference.states);
  if (reduced.recording)
    expect(finish(new Run(reduced.recording, { engine: 'interpreter' })).verdict, context).toBe(
      reduced.verdict,
    );
  return reduced.verdict;
}
