// What the exhaustive search proves by itself: the kernel in small tests, on two CPUs with preemption.
import { expect, test } from 'vitest';
import { prepare } from '../../src/schedule/setup';
import { explore } from '../support/explore';
import { imageOfFile } from '../support/programs';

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
];

test.each(PROVED)('%s is proved', (path) => {
  const result = explore(prepare(imageOfFile(path, { defines: { NPROC: 3 } }), {}, true), {
    strategy: 'exhaustive',
  });
  expect(result.verdict, result.message).toBe('ok');
});
