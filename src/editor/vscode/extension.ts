// The VS Code extension. It only connects: the language server, the debug adapter and the search are the `smplab`
// command's. scripts/extension.js builds it.

import {
  commands,
  DebugAdapterExecutable,
  type DebugConfiguration,
  debug,
  type ExtensionContext,
  languages,
  type TextDocument,
  type WorkspaceFolder,
  window,
  workspace,
} from 'vscode';
import { LanguageClient } from 'vscode-languageclient/node';
import { isPlainlyOurs } from '../../language/dialect';
import { folderFor, settings, smplab } from './command';
import { explore } from './explore';

let client: LanguageClient | undefined;

/** Only once a file of ours is open, so that other work pays nothing for the extension. */
function startClient(context: ExtensionContext): void {
  if (client) return;
  const { command, args, env } = smplab(context, 'lsp');
  const fileEvents = workspace.createFileSystemWatcher('**/*.{asm,inc,s}');
  context.subscriptions.push(fileEvents);
  client = new LanguageClient(
    'smplab',
    'smplab language server',
    { command, args, options: { env } },
    {
      documentSelector: ['file', 'untitled'].map((scheme) => ({ scheme, language: 'smplab' })),
      initializationOptions: settings,
      synchronize: { configurationSection: 'smplab', fileEvents },
    },
  );
  client.start();
}

function followDocuments(context: ExtensionContext): void {
  // Each is taken at most once, so that a user who sets its language back has the last word.
  const taken = new Set<string>();
  const look = (document: TextDocument): void => {
    const { languageId, uri } = document;
    if (languageId === 'smplab') {
      taken.add(uri.toString());
      startClient(context);
    } else if (
      /\.(asm|s|inc)$/i.test(uri.path) &&
      !taken.has(uri.toString()) &&
      workspace.getConfiguration('smplab').get('recognizeFiles') &&
      isPlainlyOurs(document.getText())
    )
      languages.setTextDocumentLanguage(document, 'smplab');
  };
  const closed = ({ uri }: TextDocument): void => {
    // A change of language closes the document too, and opens it again at once.
    const isOpen = (): boolean =>
      workspace.textDocuments.some((each) => each.uri.toString() === uri.toString());
    setTimeout(() => isOpen() || taken.delete(uri.toString()));
  };
  workspace.textDocuments.forEach(look);
  context.subscriptions.push(
    workspace.onDidOpenTextDocument(look),
    workspace.onDidSaveTextDocument(look),
    workspace.onDidCloseTextDocument(closed),
  );
}

/** F5 without a launch.json gives an empty configuration, which then means the file in the editor. */
function resolveDebugConfiguration(
  folder: WorkspaceFolder | undefined,
  given: DebugConfiguration,
): DebugConfiguration | undefined {
  const file = window.activeTextEditor?.document.uri;
  const cwd = folder?.uri.fsPath ?? (file && folderFor(file));
  const program = given.program ?? (file?.scheme === 'file' ? file.fsPath : undefined);
  if (!program) {
    window.showErrorMessage('Open a saved program, and then start the debugger.');
    return undefined;
  }
  // What is assembled already takes no -D.
  const options = /\.sm[xr]$/i.test(String(program)) ? {} : settings();
  return {
    cwd,
    ...options,
    ...given,
    type: 'smplab',
    request: 'launch',
    name: given.name ?? 'smplab',
    program,
  };
}

export function activate(context: ExtensionContext): void {
  const output = window.createOutputChannel('smplab');
  const { command, args, env } = smplab(context, 'dap');
  followDocuments(context);
  context.subscriptions.push(
    output,
    commands.registerCommand('smplab.explore', (file) => explore(context, output, file)),
    debug.registerDebugConfigurationProvider('smplab', { resolveDebugConfiguration }),
    debug.registerDebugAdapterDescriptorFactory('smplab', {
      createDebugAdapterDescriptor: () => new DebugAdapterExecutable(command, args, { env }),
    }),
  );
}

export function deactivate(): Promise<void> | undefined {
  return client?.stop();
}
