import { expect, test } from 'vitest';
import { fuzz, ORIGINALS } from '../x86/fuzz';

test.each(ORIGINALS)('thousands of damaged objects from %s are refused or linked', (_, make) => {
  const counts = fuzz(make(), 1000, 2500);
  expect(Math.min(counts.refused, counts.warned, counts.linked)).toBeGreaterThan(100);
});
