// What the exhaustive search proves by itself: the kernel in small tests, on two CPUs with preemption.
import { expect, test } from 'vitest';
import { kernelSetup, PLANTS } from '../explorer/plants';
import { explore } from '../support/explore';

const PROVED = [
  'test/explorer/programs/handshake.asm',
  'test/explorer/programs/respawn.asm',
  'kernel-tests/locks/p-and-v.asm',
  'kernel-tests/locks/conditional-p.asm',
  'kernel-tests/locks/sleep-and-wakeup.asm',
  'kernel-tests/locks/two-channels.asm',
  'kernel-tests/signals/against-v.asm',
  'kernel-tests/scheduler/idle-wakeup.asm',
  'kernel-tests/cache/two-hits.asm',
  'test/explorer/programs/one-buffer.asm',
];

const exhaustively = (setup) => explore(setup, { strategy: 'exhaustive' });

test.each(PROVED)('%s is proved', (path) => {
  const { verdict, message } = exhaustively(kernelSetup(path));
  expect(verdict, message).toBe('ok');
});

test('whatever planted bug the schedules find in those tests, the exhaustive search finds alone', () => {
  const shown = PLANTS.flatMap((plant) =>
    PROVED.map((path) => ({ ...plant, setup: kernelSetup(path, plant.edits), path })),
  ).filter(({ setup }) => explore(setup, { strategy: 'random', schedules: 1000 }).recording);
  for (const { name, path, setup } of shown)
    expect(exhaustively(setup).recording, `${name}: ${path}`).toBeDefined();
  expect(new Set(shown.map(({ name }) => name)).size).toBeGreaterThan(10);
});
