// The language service's values in the protocol's terms.

import {
  CompletionItemKind,
  type CompletionList,
  type Diagnostic,
  DiagnosticSeverity,
  type DocumentSymbol,
  type Location as LspLocation,
  type MarkupContent,
  SymbolKind,
  type TextEdit,
  type WorkspaceEdit,
} from 'vscode-languageserver';
import type {
  Completion,
  Completions,
  Edit,
  Hover,
  Kind,
  Location,
  OutlineEntry,
  Problem,
} from '../service/types';

export type UriOf = (path: string) => string;

const SYMBOL_KINDS: Record<Kind, SymbolKind> = {
  proc: SymbolKind.Function,
  label: SymbolKind.Key,
  data: SymbolKind.Variable,
  constant: SymbolKind.Constant,
  struct: SymbolKind.Struct,
  field: SymbolKind.Field,
  macro: SymbolKind.Method,
  parameter: SymbolKind.Variable,
  scope: SymbolKind.Namespace,
};

const ITEM_KINDS: Record<Completion['kind'], CompletionItemKind> = {
  proc: CompletionItemKind.Function,
  label: CompletionItemKind.Reference,
  data: CompletionItemKind.Variable,
  constant: CompletionItemKind.Constant,
  struct: CompletionItemKind.Struct,
  field: CompletionItemKind.Field,
  macro: CompletionItemKind.Method,
  parameter: CompletionItemKind.Variable,
  scope: CompletionItemKind.Module,
  instruction: CompletionItemKind.Keyword,
  directive: CompletionItemKind.Keyword,
  keyword: CompletionItemKind.Keyword,
  register: CompletionItemKind.Value,
  file: CompletionItemKind.File,
};

export const toLocation = ({ path, range }: Location, uriOf: UriOf): LspLocation => ({
  uri: uriOf(path),
  range,
});

export function toDiagnostic({ range, severity, message, hint, related }: Problem, uriOf: UriOf): Diagnostic {
  return {
    range,
    severity: severity === 'error' ? DiagnosticSeverity.Error : DiagnosticSeverity.Warning,
    source: 'smplab',
    message: hint ? `${message}\n${hint}` : message,
    relatedInformation: related.map((each) => ({ location: toLocation(each, uriOf), message: each.message })),
  };
}

export function toWorkspaceEdit(edits: readonly Edit[], uriOf: UriOf): WorkspaceEdit {
  const changes: Record<string, TextEdit[]> = {};
  for (const { path, range, text } of edits) {
    const uri = uriOf(path);
    changes[uri] ??= [];
    changes[uri].push({ range, newText: text });
  }
  return { changes };
}

export function toSymbol({ name, kind, range, nameRange, children }: OutlineEntry): DocumentSymbol {
  return {
    name,
    kind: SYMBOL_KINDS[kind],
    range,
    selectionRange: nameRange,
    children: children.map(toSymbol),
  };
}

export function toCompletionList({ range, items }: Completions): CompletionList {
  return {
    isIncomplete: false,
    items: items.map(({ name, kind, detail }) => ({
      label: name,
      kind: ITEM_KINDS[kind],
      detail,
      textEdit: { range, newText: name },
    })),
  };
}

/** The fence is longer than any in the text, so the text stays text. */
function fenced(language: string, text: string): string {
  const longest = (text.match(/`+/g) ?? []).reduce((most, { length }) => Math.max(most, length), 2);
  const fence = '`'.repeat(longest + 1);
  return `${fence}${language}\n${text}\n${fence}`;
}

export function toMarkup({ code, comment, facts }: Hover): MarkupContent {
  const parts = [fenced('smplab', code), comment && fenced('text', comment), facts.join(' ')];
  return { kind: 'markdown', value: parts.filter(Boolean).join('\n\n') };
}
