// The language server in a real editor, set up by the lines that the manual gives.
import { spawnSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { expect, test } from 'vitest';
import { CLI, folderWith, ROOT } from '../../support/programs';

const SOURCE = `.include "kernel/kernel.asm"
semaphore gate, 1
proc main
mov eax, offset gate
call sem_p
print "😀", gaet
ret
endp`;

test('Neovim shows an error, looks into the kernel, applies a fix and renames', (context) => {
  context.skip(!!spawnSync('nvim', ['--version']).error, 'there is no nvim on PATH');
  const [, init] = /```lua\n(.*?)```/s.exec(readFileSync(join(ROOT, 'docs/editor.md'), 'utf8'));
  const cwd = folderWith({ 'init.lua': init, 'a.asm': SOURCE });
  writeFileSync(join(cwd, 'smplab'), `#!/bin/sh\nexec "${process.execPath}" "${CLI}" "$@"`, { mode: 0o755 });
  const script = join(import.meta.dirname, 'neovim.lua');
  const { stdout } = spawnSync('nvim', ['--headless', '-n', '-u', 'init.lua', 'a.asm', '-S', script], {
    cwd,
    env: { PATH: cwd + delimiter + process.env.PATH, HOME: cwd },
    encoding: 'utf8',
    timeout: 100_000,
  });
  expect(JSON.parse(stdout)).toEqual({
    message: "unknown symbol 'gaet'\ndid you mean 'gate'?",
    definition: expect.stringMatching(/kernel\/semaphore.asm$/),
    hover: expect.stringMatching(/sem_p\(eax = semaphore\).*sleep/is),
    completions: expect.arrayContaining(['sem_v', 'gate']),
    outline: ['gate', 'main'],
    references: 2,
    text: SOURCE.replaceAll(/gate|gaet/g, 'turn'),
  });
});
