// The language server: each request is checked, put to the language service, and its answer converted.

import * as v from 'valibot';
import {
  CodeActionKind,
  type Connection,
  ErrorCodes,
  LSPErrorCodes,
  ResponseError,
  type ServerCapabilities,
  TextDocumentSyncKind,
} from 'vscode-languageserver';
import { TextDocument } from 'vscode-languageserver-textdocument';
import { UserError } from '../../isa/user-error';
import { LanguageService } from '../service/service';
import type { Files, Position } from '../service/types';
import { toCompletionList, toDiagnostic, toLocation, toMarkup, toSymbol, toWorkspaceEdit } from './convert';

const settingsSchema = v.object({
  defines: v.optional(v.record(v.string(), v.union([v.string(), v.number()])), {}),
  include: v.optional(v.array(v.string()), []),
});

/** As `-D` and `-I`. */
export type Settings = v.InferOutput<typeof settingsSchema>;

export interface Host {
  readonly version: string;
  /** Folders in the settings count from `root`, the editor's own. */
  files(settings: Settings, root: string | undefined): Files;
  pathOf(uri: string): string;
  uriOf(path: string): string;
}

const CAPABILITIES: ServerCapabilities = {
  textDocumentSync: { openClose: true, change: TextDocumentSyncKind.Incremental, save: true },
  hoverProvider: true,
  definitionProvider: true,
  referencesProvider: true,
  documentHighlightProvider: true,
  documentSymbolProvider: true,
  renameProvider: { prepareProvider: true },
  completionProvider: { triggerCharacters: ['.', '"', '/'] },
  codeActionProvider: { codeActionKinds: [CodeActionKind.QuickFix] },
};

/** Keystrokes that come faster than this are checked together. */
const PAUSE_MS = 10;

const whole = v.pipe(v.number(), v.integer(), v.minValue(0));
const position = v.object({ line: whole, character: whole });
const range = v.object({ start: position, end: position });
const uri = v.string();
const version = v.nullish(v.number(), 0);
const inDocument = v.object({ textDocument: v.object({ uri }) });
const atPosition = v.object({ ...inDocument.entries, position });

function checked<S extends v.GenericSchema>(schema: S, params: unknown): v.InferOutput<S> {
  const result = v.safeParse(schema, params);
  if (result.success) return result.output;
  const [issue] = result.issues;
  throw new ResponseError(ErrorCodes.InvalidParams, `${v.getDotPath(issue) ?? 'params'}: ${issue.message}`);
}

const isBefore = (a: Position, b: Position): boolean =>
  a.line < b.line || (a.line === b.line && a.character < b.character);

export class Server {
  private service: LanguageService;
  private root: string | undefined;
  /** By path. */
  private readonly documents = new Map<string, TextDocument>();
  /** The paths whose problems are yet to be sent, the most urgent first. */
  private stale: string[] = [];
  private timer: ReturnType<typeof setTimeout> | undefined;

  constructor(
    private readonly connection: Connection,
    private readonly host: Host,
  ) {
    this.service = new LanguageService(host.files(v.parse(settingsSchema, {}), undefined));
    connection.onInitialize(({ rootUri, initializationOptions }) => {
      this.root = typeof rootUri === 'string' ? host.pathOf(rootUri) : undefined;
      this.configure(initializationOptions ?? {});
      return { capabilities: CAPABILITIES, serverInfo: { name: 'smplab', version: host.version } };
    });
    connection.onDidChangeConfiguration(
      ({ settings }) => settings?.smplab && this.configure(settings.smplab),
    );
    this.followDocuments();
    this.answerRequests();
  }

  /** An open file keeps the name that the editor gave it, which may lead through a link. */
  private readonly uriOf = (path: string): string => this.documents.get(path)?.uri ?? this.host.uriOf(path);

  private configure(given: unknown): void {
    const settings = v.safeParse(settingsSchema, given);
    if (!settings.success) {
      const [issue] = settings.issues;
      const message = `smplab's setting '${v.getDotPath(issue)}' is wrong: ${issue.message}`;
      this.connection.sendNotification('window/showMessage', { type: 1, message });
      return;
    }
    this.service = new LanguageService(this.host.files(settings.output, this.root));
    for (const [path, document] of this.documents) this.service.setText(path, document.getText());
    this.checkSoon();
  }

  private followDocuments(): void {
    const { connection, host, documents } = this;
    const keep = (document: TextDocument): void => {
      const path = host.pathOf(document.uri);
      documents.set(path, document);
      this.service.setText(path, document.getText());
      this.checkSoon(path);
    };
    const refresh = (): void => {
      this.service.refresh();
      this.checkSoon();
    };
    connection.onDidOpenTextDocument((params) => {
      const schema = v.object({ textDocument: v.object({ uri, version, text: v.string() }) });
      const opened = checked(schema, params).textDocument;
      this.service.refresh();
      keep(TextDocument.create(opened.uri, 'smplab', opened.version, opened.text));
    });
    connection.onDidChangeTextDocument((params) => {
      const contentChanges = v.array(v.object({ range: v.optional(range), text: v.string() }));
      const given = checked(v.object({ textDocument: v.object({ uri, version }), contentChanges }), params);
      const document = documents.get(host.pathOf(given.textDocument.uri));
      if (document) keep(TextDocument.update(document, given.contentChanges, given.textDocument.version));
    });
    connection.onDidCloseTextDocument((params) => {
      const closed = checked(inDocument, params).textDocument.uri;
      documents.delete(host.pathOf(closed));
      this.service.setText(host.pathOf(closed), undefined);
      connection.sendDiagnostics({ uri: closed, diagnostics: [] });
      refresh();
    });
    connection.onDidSaveTextDocument(refresh);
    connection.onDidChangeWatchedFiles(refresh);
  }

  /** A change to one file may show in any other. They are checked one at a time, so that requests get between. */
  private checkSoon(first?: string): void {
    this.stale = [...new Set([...(first ? [first] : []), ...this.documents.keys()])];
    clearTimeout(this.timer);
    const checkNext = (): void => {
      const path = this.stale.shift();
      if (path === undefined) return;
      this.timer = setTimeout(checkNext);
      this.publish(path);
    };
    this.timer = setTimeout(checkNext, PAUSE_MS);
  }

  private publish(path: string): void {
    const document = this.documents.get(path);
    if (!document) return;
    try {
      const diagnostics = this.service.problems(path).map((problem) => toDiagnostic(problem, this.uriOf));
      this.connection.sendDiagnostics({ uri: document.uri, version: document.version, diagnostics });
    } catch (error) {
      this.connection.console.error(`smplab could not check ${path}, which is a bug in it: ${error}`);
    }
  }

  private on<S extends v.GenericSchema<unknown, v.InferOutput<typeof inDocument>>>(
    method: string,
    schema: S,
    answer: (path: string, params: v.InferOutput<S>) => unknown,
  ): void {
    this.connection.onRequest(`textDocument/${method}`, (given: unknown) => {
      const params = checked(schema, given);
      try {
        return answer(this.host.pathOf(params.textDocument.uri), params) ?? null;
      } catch (error) {
        throw error instanceof UserError
          ? new ResponseError(LSPErrorCodes.RequestFailed, error.message)
          : error;
      }
    });
  }

  private answerRequests(): void {
    const { uriOf } = this;
    this.on('documentSymbol', inDocument, (path) => this.service.outline(path).map(toSymbol));
    this.on('hover', atPosition, (path, { position }) => {
      const hover = this.service.hover(path, position);
      return hover && { range: hover.range, contents: toMarkup(hover) };
    });
    this.on('completion', atPosition, (path, { position }) =>
      toCompletionList(this.service.completions(path, position)),
    );
    this.on('definition', atPosition, (path, { position }) =>
      this.service.definition(path, position).map((each) => toLocation(each, uriOf)),
    );
    const context = v.optional(v.object({ includeDeclaration: v.optional(v.boolean()) }));
    this.on('references', v.object({ ...atPosition.entries, context }), (path, { position, context }) =>
      this.service
        .references(path, position, context?.includeDeclaration)
        .map((each) => toLocation(each, uriOf)),
    );
    this.on('documentHighlight', atPosition, (path, { position }) =>
      this.service.highlights(path, position).map((range) => ({ range })),
    );
    this.on('prepareRename', atPosition, (path, { position }) => this.service.renamable(path, position));
    this.on(
      'rename',
      v.object({ ...atPosition.entries, newName: v.string() }),
      (path, { position, newName }) => {
        // A file that was not there to be read when the editor last spoke must not be missed.
        this.service.refresh();
        return toWorkspaceEdit(this.service.rename(path, position, newName), uriOf);
      },
    );
    this.on('codeAction', v.object({ ...inDocument.entries, range }), (path, { range: { start, end } }) => {
      const onLines = this.service
        .problems(path)
        .filter(({ range }) => range.end.line >= start.line && range.start.line <= end.line);
      // Those under the cursor, or if there are none, the rest of its line.
      const under = onLines.filter(({ range }) => !isBefore(range.end, start) && !isBefore(end, range.start));
      return (under.length > 0 ? under : onLines).flatMap((problem) =>
        problem.fixes.map(({ title, edits }) => ({
          title,
          kind: CodeActionKind.QuickFix,
          diagnostics: [toDiagnostic(problem, uriOf)],
          isPreferred: problem.fixes.length === 1,
          edit: toWorkspaceEdit(edits, uriOf),
        })),
      );
    });
  }
}
