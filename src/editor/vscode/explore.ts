// "Explore this file": searches for a failing run, and opens it in the debugger at its verdict.

import { spawn } from 'node:child_process';
import { existsSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join, relative } from 'node:path';
import {
  type CancellationToken,
  debug,
  type ExtensionContext,
  type OutputChannel,
  ProgressLocation,
  type Uri,
  window,
  workspace,
} from 'vscode';
import { folderFor, type Invocation, settings, smplab } from './command';

/** Shows what the command writes as it comes, and gives its exit code. */
function run(
  { command, args, env }: Invocation,
  cwd: string,
  output: OutputChannel,
  cancel: CancellationToken,
) {
  return new Promise<number | null>((resolve, reject) => {
    const child = spawn(command, args, { cwd, env, stdio: ['ignore', 'pipe', 'pipe'] });
    for (const stream of [child.stdout, child.stderr]) {
      stream.setEncoding('utf8').on('data', (piece: string) => {
        output.append(piece);
      });
    }
    cancel.onCancellationRequested(() => child.kill('SIGINT'));
    child.on('error', reject).on('close', resolve);
  });
}

function optionsOf(): string[] {
  const { defines, include } = settings();
  return [
    ...Object.entries(defines).flatMap(([name, value]) => ['-D', `${name}=${value}`]),
    ...include.flatMap((folder) => ['-I', folder]),
    ...workspace.getConfiguration('smplab').get<string[]>('exploreOptions', []),
  ];
}

export async function explore(context: ExtensionContext, output: OutputChannel, given?: Uri): Promise<void> {
  const file = given ?? window.activeTextEditor?.document.uri;
  if (file?.scheme !== 'file' || !workspace.isTrusted) {
    window.showErrorMessage('Open a saved program in a trusted folder, and then explore it.');
    return;
  }
  await workspace.saveAll(false);
  const [cwd, name] = [folderFor(file), basename(file.fsPath)];
  // The debugger reads the recording again when it restarts, so it is kept until VS Code closes.
  const scratch = mkdtempSync(join(tmpdir(), 'smplab-'));
  context.subscriptions.push({ dispose: () => rmSync(scratch, { recursive: true, force: true }) });
  const program = join(scratch, `${name}.smr`);
  const path = relative(cwd, file.fsPath).replace(/^-/, './-');
  const invocation = smplab(context, 'explore', path, '--record', program, ...optionsOf());
  output.clear();
  const status = await window.withProgress(
    { location: ProgressLocation.Notification, title: `Exploring ${name}`, cancellable: true },
    (_progress, cancel) => run(invocation, cwd, output, cancel),
  );
  if (status === 1 && existsSync(program)) {
    const launch = { type: 'smplab', request: 'launch', name: `${name}: the failing run`, program, cwd };
    await debug.startDebugging(workspace.getWorkspaceFolder(file), { ...launch, atVerdict: true });
    return;
  }
  output.show(true);
  // A notification makes links of some text, so the report itself stays in the output.
  if (status === 0)
    window.showInformationMessage('smplab found no failing run. The output says what it covered.');
  else if (status !== 2) window.showWarningMessage('The search found no failing run, but did not finish.');
  else window.showErrorMessage('smplab could not explore this file. The output says why.');
}
