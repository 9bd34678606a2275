import { expect, test } from 'vitest';
import { ExhaustiveSearch } from '../../src/explorer/exhaustive';
import { Outcomes } from '../../src/explorer/outcomes';
import { prepare } from '../../src/schedule/setup';
import { imageOf } from '../support/programs';

test('a search that has no room to look at its cycles is not complete', () => {
  const limits = { maxMemory: 1 << 30, input: new Uint8Array(), reduce: true };
  const search = new ExhaustiveSearch(
    prepare(imageOf('_start: jmp _start'), {}, true),
    limits,
    new Outcomes(),
  );
  search.lookAtCycles = () => {
    throw new RangeError('Array buffer allocation failed');
  };
  search.advance(Infinity);
  expect([search.end, search.complete]).toEqual(['memory', false]);
});
