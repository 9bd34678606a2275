// The copy of the `smplab` command that the extension carries, and the settings that it is run with.

import { dirname } from 'node:path';
import { type ExtensionContext, type Uri, workspace } from 'vscode';

export interface Invocation {
  readonly command: string;
  readonly args: string[];
  readonly env: Record<string, string>;
}

/** It runs on VS Code's own Node, so nothing else need be installed. */
export function smplab(context: ExtensionContext, ...args: string[]): Invocation {
  return {
    command: process.execPath,
    args: [context.asAbsolutePath('smplab/dist/cli.js'), ...args],
    env: { ...process.env, ELECTRON_RUN_AS_NODE: '1', NO_COLOR: '1' },
  };
}

export function settings(): { defines: Record<string, string | number>; include: string[] } {
  const given = workspace.getConfiguration('smplab');
  return { defines: { ...given.get('defines', {}) }, include: given.get('include', []) };
}

/** Where a file's program runs: in its workspace folder, or else beside it. */
export function folderFor(file: Uri): string {
  return workspace.getWorkspaceFolder(file)?.uri.fsPath ?? dirname(file.fsPath);
}
