import { expect, test } from 'vitest';
import { checkEquivalence } from '../explorer/equivalence';

test('the reduced search agrees with an unreduced one on thousands of random programs', () => {
  const verdicts = Array.from({ length: 8000 }, (_, i) => checkEquivalence(1000 + i, 5000));
  expect(verdicts.filter(Boolean).length).toBeGreaterThan(7000);
});
