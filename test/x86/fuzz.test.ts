import { expect, test } from 'vitest';
import { fuzz, ORIGINALS } from './fuzz';

test.each(ORIGINALS)('a damaged object from %s is refused or linked', (_, make) => {
  const counts = fuzz(make(), 1, 60);
  expect(Math.min(counts.refused, counts.warned, counts.linked)).toBeGreaterThan(0);
});
