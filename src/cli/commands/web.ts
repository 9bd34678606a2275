// smplab web

import type { Command } from 'commander';
import { actOnFiles, addMachineOptions, JSON_OPTION } from '../options/options';

export function addWebCommand(program: Command): void {
  const command = program
    .command('web')
    .description('write the workbench: one web page that edits, runs, debugs and explores')
    .option('-o, --output <PAGE>', 'the page to write (default: workbench.html)');
  actOnFiles(
    addMachineOptions(command),
    'what the page opens on: sources, an image or a recording',
    async (paths, flags) => {
      const { writeWorkbench } = await import('../files/workbench');
      writeWorkbench(paths, flags);
    },
  )
    .usage('[options] [FILE...] [-- ARGUMENT...]')
    .option(...JSON_OPTION);
  command.registeredArguments[0].argOptional();
}
