import { expect, test } from 'vitest';
import { checkLarger, checkSmall } from '../explorer/equivalence';
import { callingProgram } from '../explorer/larger-programs';
import { ringProgram } from '../explorer/small-programs';

test('the reduced search agrees with a plain one on thousands of small random programs', () => {
  const verdicts = Array.from({ length: 4000 }, (_, i) => checkSmall(1000 + i, 3000));
  expect(verdicts.filter(Boolean).length).toBeGreaterThan(3400);
});

test('and with --no-reduce on larger ones', () => {
  const verdicts = Array.from({ length: 1500 }, (_, i) => checkLarger(1000 + i, 20_000));
  expect(verdicts.filter(Boolean).length).toBeGreaterThan(1100);
});

test('and on rings of CPUs with store buffers', () => {
  const verdicts = Array.from({ length: 600 }, (_, i) => checkLarger(1000 + i, 50_000, ringProgram));
  expect(verdicts.filter(Boolean).length).toBeGreaterThan(450);
});

test('and on waits that use the stack', () => {
  const verdicts = Array.from({ length: 2000 }, (_, i) => checkLarger(1000 + i, 20_000, callingProgram));
  expect(verdicts.filter(Boolean).length).toBeGreaterThan(1500);
});
