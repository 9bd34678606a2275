// What the language service adds to the editor: problems, hover, completion, and the way to a definition.

import { acceptCompletion, autocompletion, type CompletionSource } from '@codemirror/autocomplete';
import { type Diagnostic, linter, lintKeymap } from '@codemirror/lint';
import { type Extension, StateEffect, type Text } from '@codemirror/state';
import { EditorView, type HoverTooltipSource, hoverTooltip, keymap } from '@codemirror/view';
import type { Hover, Position, Problem, Range } from '../../../editor/service/types';
import type { Project } from '../../project';
import type { SourceService } from '../../worker/source';
import { isOpening, isReady, type State, set, state } from '../state';
import { connect, type Remote } from '../workers';

const CHECK_AFTER_MS = 300;

/** Asks for the problems again, though the text is the same. */
export const recheck = StateEffect.define();

/**
 * A file has no problems if the machine has just assembled it without any. So the service does not start, and take
 * the host's CPUs from the machine, until there is something to ask it.
 */
export function needsChecking(state: State): boolean {
  const { loaded, shown } = state;
  const clean = isReady(state) && loaded?.clean && loaded.sources.some(({ name }) => name === shown.file);
  return !isOpening(state) && !clean;
}

let worker: Remote<SourceService> | undefined;
let told: Project | undefined;

/** It has a worker of its own, so that it answers while the machine runs. */
function service(): Remote<SourceService> {
  worker ??= connect('source').call;
  if (told !== state.project) {
    told = state.project;
    const files = new Map([...told.files].filter(([, content]) => typeof content === 'string'));
    void worker.load({ ...told, files, schedule: undefined });
  }
  return worker;
}

function positionAt(doc: Text, offset: number): Position {
  const { number, from } = doc.lineAt(offset);
  return { line: number - 1, character: offset - from };
}

function offsetsOf(doc: Text, { start, end }: Range): { from: number; to: number } {
  const offset = ({ line, character }: Position): number =>
    line < doc.lines ? Math.min(doc.line(line + 1).from + character, doc.line(line + 1).to) : doc.length;
  return { from: offset(start), to: offset(end) };
}

function diagnosticOf(doc: Text, { range, severity, message, hint, fixes }: Problem): Diagnostic {
  const actions = fixes.map(({ title, edits }) => ({
    name: title,
    apply(view: EditorView): void {
      const changes = edits.map(({ range, text }) => ({ ...offsetsOf(doc, range), insert: text }));
      if (view.state.doc === doc) view.dispatch({ changes });
      view.focus();
    },
  }));
  const lines = [`${severity}: ${message}`, ...(hint ? [hint] : [])];
  return { ...offsetsOf(doc, range), severity, message: lines.join('\n'), actions };
}

function element(tag: string, className: string, ...children: (Node | string)[]): HTMLElement {
  const made = Object.assign(document.createElement(tag), { className });
  made.append(...children);
  return made;
}

function drawHover({ code, comment, facts }: Hover): HTMLElement {
  const parts = facts.join(' ').split('`');
  const sentences = parts.map((part, i) => (i % 2 === 1 ? element('code', '', part) : part));
  const said = [element('pre', '', code), element('pre', 'dim', comment), element('p', '', ...sentences)];
  return element('div', 'hover', ...said);
}

export function language(file: string): Extension {
  const problems = async ({ state: { doc } }: EditorView): Promise<Diagnostic[]> => {
    const found = needsChecking(state) ? await service().problems(file) : [];
    return found.map((problem) => diagnosticOf(doc, problem));
  };

  const hover: HoverTooltipSource = async ({ state: { doc } }, offset) => {
    const found = await service().hover(file, positionAt(doc, offset));
    if (!found) return null;
    const { from, to } = offsetsOf(doc, found.range);
    return { pos: from, end: to, create: () => ({ dom: drawHover(found) }) };
  };

  const completions: CompletionSource = async (context) => {
    if (!context.explicit && !context.matchBefore(/[\p{L}\p{N}_./"]/u)) return null;
    const { doc } = context.state;
    const { range, items } = await service().completions(file, positionAt(doc, context.pos));
    const options = items.map(({ name, detail }) => ({ label: name, detail }));
    // After a dot there are further names: those of a scope or a proc.
    const validFor = (text: string): boolean => /^[\w./-]*\w$/.test(text);
    return { from: offsetsOf(doc, range).from, options, validFor };
  };

  const define = ({ state: { doc } }: EditorView, offset: number): boolean => {
    void service()
      .definition(file, positionAt(doc, offset))
      .then(([found]) => {
        const start = found?.range.start;
        if (start) set({ shown: { file: found.path, line: start.line + 1, cursor: start.character } });
      });
    return true;
  };

  return [
    linter(problems, {
      delay: CHECK_AFTER_MS,
      needsRefresh: ({ transactions }) =>
        transactions.some(({ effects }) => effects.some((effect) => effect.is(recheck))),
    }),
    hoverTooltip(hover, { hideOnChange: true }),
    // Nothing is chosen at first, so that Enter after `ret` and Tab after `mov` do what they always do.
    autocompletion({ override: [completions], selectOnOpen: false, icons: false }),
    keymap.of([
      { key: 'Tab', run: acceptCompletion },
      { key: 'F12', run: (view) => define(view, view.state.selection.main.head) },
      ...lintKeymap,
    ]),
    EditorView.domEventHandlers({
      mousedown(event, view) {
        const offset = event.ctrlKey || event.metaKey ? view.posAtCoords(event) : null;
        if (offset === null) return false;
        view.dispatch({ selection: { anchor: offset } });
        view.focus();
        return define(view, offset);
      },
    }),
  ];
}
