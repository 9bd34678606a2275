import { expect, test } from 'vitest';
import { imageOfFile } from '../support/programs';
import { passes } from './support';

test('independent work takes close to 1/N of the time on N CPUs', () => {
  const image = imageOfFile('test/kernel/programs/scaling.asm', { defines: { NPROC: 17, WORK: 50_000 } });
  const timeOn = (cpus) => passes(image, { cpus, quantum: 200, show: ['[elapsed]'] }).values[0];
  const alone = timeOn(1);
  for (const cpus of [2, 4, 8, 16]) expect(alone / timeOn(cpus)).toBeGreaterThan(0.9 * cpus);
});
