// smplab litmus

import type { Command } from 'commander';

export function addLitmusCommand(_program: Command): void {}
