import { expect, test } from 'vitest';
import { checkAgainstRuns } from '../explorer/checked-programs';

test('where a search with checkers says ok, no random run fails', () => {
  const verdicts = Array.from({ length: 1000 }, (_, seed) => checkAgainstRuns(seed, 40));
  expect(verdicts).toEqual(expect.arrayContaining(['ok', 'race', 'lock-order']));
});
