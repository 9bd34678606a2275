// CodeMirror, showing the file that the state names. Each file keeps its own undo history and cursor.

import {
  defaultKeymap,
  history,
  historyField,
  historyKeymap,
  indentLess,
  insertNewlineKeepIndent,
} from '@codemirror/commands';
import { searchKeymap } from '@codemirror/search';
import {
  countColumn,
  EditorState,
  type Extension,
  type StateCommand,
  StateEffect,
  type TransactionSpec,
} from '@codemirror/state';
import { drawSelection, EditorView, keymap } from '@codemirror/view';
import type { JSX } from 'preact';
import { useLayoutEffect, useRef } from 'preact/hooks';
import type { CodePlace } from '../../../debugger/types';
import { edit } from '../actions/files';
import { toggleBreakpoint } from '../actions/machine';
import { isReady, type Props, type State, textOf } from '../state';
import { highlighting } from './highlight';
import { language, needsChecking, recheck } from './language';
import { type Marks, marking, setMarks } from './marks';

const TAB_STOP = 8;

/** Assembly is set in columns. Escape and then Tab leaves the editor. */
const toNextStop: StateCommand = ({ state, dispatch }) => {
  if (state.readOnly) return false;
  const { from } = state.selection.main;
  const column = countColumn(state.sliceDoc(state.doc.lineAt(from).from, from), TAB_STOP);
  dispatch(state.update(state.replaceSelection(' '.repeat(TAB_STOP - (column % TAB_STOP)))));
  return true;
};

function extensionsFor(file: string, editable: boolean): Extension {
  return [
    marking((line) => toggleBreakpoint(file, line)),
    highlighting(file),
    editable ? language(file) : [],
    history(),
    drawSelection(),
    EditorView.lineWrapping,
    EditorState.tabSize.of(TAB_STOP),
    EditorState.readOnly.of(!editable),
    EditorView.contentAttributes.of({
      'aria-label': `${file}. Escape and then Tab leaves it; F9 sets a breakpoint`,
      tabindex: '0',
    }),
    keymap.of([
      { key: 'Tab', run: toNextStop, shift: indentLess },
      { key: 'Enter', run: insertNewlineKeepIndent },
      ...defaultKeymap,
      ...historyKeymap,
      ...searchKeymap,
    ]),
    EditorView.updateListener.of(({ docChanged, transactions, state }) => {
      if (docChanged && !transactions.some(({ reconfigured }) => reconfigured))
        edit(file, state.doc.toString());
    }),
  ];
}

function marksOf({ view, loaded, shown, running }: State): Marks {
  const here = (place: CodePlace | undefined): place is CodePlace & { line: number } =>
    loaded?.sources[place?.file ?? -1]?.name === shown.file;
  const cards = running === undefined ? (view?.cpus ?? []) : [];
  const sleepers = running === undefined ? (view?.sleepers ?? []) : [];
  return {
    sleepers: sleepers.flatMap(({ id, place }) => (here(place) ? { id, line: place.line } : [])),
    breakpoints: (view?.breakpoints ?? []).flatMap(({ places }) =>
      places.filter(here).map(({ line }) => line),
    ),
    cpus: cards.flatMap(({ cpu, place, own }): Marks['cpus'] => {
      if (here(place)) return [{ cpu, line: place.line, inside: false }];
      return here(own) ? [{ cpu, line: own.line, inside: true }] : [];
    }),
  };
}

/** What the editor is told of a change of the page's state. Without `before`, its file has just been put in. */
function changeOf({ doc, selection }: EditorState, state: State, before?: State): TransactionSpec {
  const { shown } = state;
  const differs = (part: (state: State) => unknown): boolean => !before || part(before) !== part(state);
  const effects: StateEffect<unknown>[] = [];
  if (differs(({ project }) => project.settings) || differs(needsChecking)) effects.push(recheck.of(null));
  const moved = differs(({ view }) => view) || differs(({ running }) => running === undefined);
  if (isReady(state) && (moved || differs(isReady))) effects.push(setMarks.of(marksOf(state)));
  const line =
    before?.shown !== shown && shown.line && shown.line <= doc.lines ? doc.line(shown.line) : undefined;
  if (line) effects.push(EditorView.scrollIntoView(line.from, { yMargin: 120 }));
  else if (!before) effects.push(EditorView.scrollIntoView(selection.main.head, { y: 'center' }));
  if (!line || shown.cursor === undefined) return { effects };
  return { effects, selection: { anchor: Math.min(line.to, line.from + shown.cursor) } };
}

/**
 * Puts in the file that is shown, with the history and the cursor of `left`, the state in which it was left.
 * `setState` would do as much, but it builds the view anew, which is too slow for a step into another file.
 */
function putIn(view: EditorView, state: State, left: EditorState | undefined): void {
  const { file } = state.shown;
  const { text, editable } = textOf(state, file);
  const kept = left?.doc.toString() === text ? left : undefined;
  const bare = view.state.update({
    changes: { from: 0, to: view.state.doc.length, insert: text },
    selection: kept?.selection ?? { anchor: 0 },
    effects: StateEffect.reconfigure.of([]),
  });
  const extensions = [
    extensionsFor(file, editable),
    kept ? historyField.init(() => kept.field(historyField)) : [],
  ];
  const fitted = bare.state.update(
    { effects: StateEffect.reconfigure.of(extensions) },
    changeOf(bare.state, state),
  );
  view.dispatch([bare, fitted]);
}

/** A change of the page's state is one update at most, since each has the browser lay out the page. */
export function Editor({ state }: Props): JSX.Element {
  const host = useRef<HTMLDivElement>(null);
  const drawn = useRef<{ view: EditorView; state: State }>(undefined);
  const left = useRef(new Map<string, EditorState>());

  useLayoutEffect(() => {
    const { file } = state.shown;
    const { text, editable } = textOf(state, file);
    const parent = host.current as HTMLElement;
    const before = drawn.current?.state;
    const view =
      drawn.current?.view ?? new EditorView({ parent, doc: text, extensions: extensionsFor(file, editable) });
    drawn.current = { view, state };
    const holdsIt =
      !before ||
      (before.shown.file === file &&
        view.state.readOnly !== editable &&
        (textOf(before, file).text === text || view.state.doc.toString() === text));
    if (holdsIt) {
      const change = view.state.update(changeOf(view.state, state, before));
      if (change.effects.length > 0) view.dispatch(change);
    } else {
      left.current.set(before.shown.file, view.state);
      putIn(view, state, left.current.get(file));
    }
  }, [state]);

  return <div class="editor" ref={host} />;
}
