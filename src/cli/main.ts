// The `smplab` command.

import { Command, CommanderError } from 'commander';
import { version } from '../../package.json';
import { UserError } from '../isa/user-error';
import { exitCodeOf } from '../schedule/verdict';
import { printable } from '../text/printable';
import { addAssemblerCommands } from './commands/asm';
import { addDapCommand } from './commands/dap';
import { addDebugCommand } from './commands/debug';
import { addExamplesCommand } from './commands/examples';
import { addExploreCommand } from './commands/explore';
import { addLitmusCommand } from './commands/litmus';
import { addLspCommand } from './commands/lsp';
import { addRunCommand } from './commands/run';
import { addTestCommand } from './commands/test';
import { addWebCommand } from './commands/web';
import { AssemblyError, reportDiagnostics } from './files/load';
import { withAdvice } from './options/usage';
import { report, write, writeFailure, writeJson } from './terminal/terminal';

const printableLines = (text: string): string[] => text.split('\n').map(printable);

function fail(error: unknown): void {
  if (error instanceof CommanderError && error.exitCode === 0) return;
  const expected = error instanceof UserError || error instanceof CommanderError;
  const text = error instanceof Error ? error.message.replace(/^error: /, '') : String(error);
  const message = expected ? text : `smplab itself failed, which is a bug in it: ${text}`;
  const diagnostics = error instanceof AssemblyError ? error.diagnostics : undefined;
  if (diagnostics) reportDiagnostics(diagnostics);
  else if (!(error instanceof CommanderError)) report(printableLines(`error: ${message}`));
  if (!expected && process.env.SMPLAB_STACK) report([String((error as Error).stack)]);
  if (process.argv.includes('--json')) writeJson({ verdict: 'error', message, diagnostics });
  process.exitCode = exitCodeOf('error');
}

const program: Command = new Command('smplab')
  .description('Write, run, debug and explore multiprocessor kernel code.')
  .version(version)
  .exitOverride()
  .configureOutput({
    writeOut: (text) => write(1, text),
    writeErr: (text) => write(2, text),
    outputError: (text, out) => out(printableLines(withAdvice(program, text)).join('\n')),
  });

addRunCommand(program);
addDebugCommand(program);
addExploreCommand(program);
addTestCommand(program);
addWebCommand(program);
addLitmusCommand(program);
addExamplesCommand(program);
addAssemblerCommands(program);
addLspCommand(program);
addDapCommand(program);

function exit(): never {
  const failure = writeFailure();
  if (failure) fail(failure);
  // All output has been written, so there is no need to wait for V8 to finish its compiling.
  process.exit();
}

// Left to find them, Commander would misread the arguments under VS Code's own Node.
program.parseAsync(process.argv).catch(fail).then(exit);
