// smplab dap

import type { Command } from 'commander';

export function addDapCommand(program: Command): void {
  program
    .command('dap')
    .description("serve an editor's debugger, on standard input and output")
    .action(async () => {
      const { serveDap } = await import('../editor/dap-server');
      await serveDap();
    });
}
