// smplab lsp

import { type Command, Option } from 'commander';

export function addLspCommand(program: Command): void {
  program
    .command('lsp')
    .description("serve an editor's errors, hovers and completion, on standard input and output")
    // Many editors pass these to every language server.
    .addOption(new Option('--stdio').hideHelp())
    .addOption(new Option('--clientProcessId <PID>').hideHelp())
    .action(async () => {
      const { serveLsp } = await import('../editor/lsp-server');
      await serveLsp();
    });
}
