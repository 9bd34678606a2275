// smplab examples

import type { Command } from 'commander';

export function addExamplesCommand(_program: Command): void {}
