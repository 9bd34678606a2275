import { expect, test } from 'vitest';
import { compare, LACKING } from './csmith';

test.for([2, 5, 14])('random program %i gives the checksum that it gives on x86', (seed, { skip }) => {
  skip(LACKING.length > 0, `needs ${LACKING.join(', ')}`);
  expect(compare(seed)).toBe(true);
});
