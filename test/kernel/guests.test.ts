// The programs of kernel-tests/, in a copy of the kernel as `smplab examples kernel --copy` makes it. The searches and
// the stress programs take nearly all of the time, and are left to `npm run test:kernel`, which runs every line.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll } from 'vitest';
import { copyKernel } from '../../src/cli/commands/examples';
import { testStated } from '../support/stated';

const folder = mkdtempSync(join(tmpdir(), 'smplab-'));
afterAll(() => rmSync(folder, { recursive: true, force: true }));
copyKernel(folder);
testStated(folder, {
  only: ({ command, file }) => command?.verb !== 'explore' && !/stress[\\/][^\\/]+$/.test(file),
});
