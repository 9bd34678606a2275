// CodeMirror, showing the file that the state names. Each file keeps its own undo history and cursor.

import {
  defaultKeymap,
  history,
  historyKeymap,
  indentLess,
  insertNewlineKeepIndent,
} from '@codemirror/commands';
import { searchKeymap } from '@codemirror/search';
import { countColumn, EditorState, type StateCommand } from '@codemirror/state';
import { drawSelection, EditorView, keymap } from '@codemirror/view';
import type { JSX } from 'preact';
import { useLayoutEffect, useRef } from 'preact/hooks';
import type { CodePlace } from '../../../debugger/types';
import { edit } from '../actions/files';
import { toggleBreakpoint } from '../actions/machine';
import { isOpening, isReady, type Props, type State, textOf } from '../state';
import { highlighting } from './highlight';
import { language, recheck } from './language';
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

function editorFor(file: string, text: string, editable: boolean): EditorState {
  const extensions = [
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
    EditorView.updateListener.of(({ docChanged, state }) => docChanged && edit(file, state.doc.toString())),
  ];
  return EditorState.create({ doc: text, extensions });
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

export function Editor({ state }: Props): JSX.Element {
  const host = useRef<HTMLDivElement>(null);
  const editor = useRef<{ view: EditorView; file?: string }>(undefined);
  const kept = useRef(new Map<string | undefined, EditorState>());
  const { shown, view: machine, running } = state;
  const { text, editable } = textOf(state, shown.file);

  useLayoutEffect(() => {
    editor.current ??= { view: new EditorView({ parent: host.current as HTMLElement }) };
    const { view, file } = editor.current;
    kept.current.set(file, view.state);
    const old = kept.current.get(shown.file);
    const next =
      old?.doc.toString() === text && old.readOnly !== editable ? old : editorFor(shown.file, text, editable);
    editor.current.file = shown.file;
    if (next === view.state) return;
    view.setState(next);
    view.dispatch({ effects: EditorView.scrollIntoView(next.selection.main.head, { y: 'center' }) });
  }, [shown.file, text, editable]);

  useLayoutEffect(() => {
    editor.current?.view.dispatch({ effects: recheck.of(null) });
  }, [state.project.settings, isOpening(state)]);

  useLayoutEffect(() => {
    if (isReady(state)) editor.current?.view.dispatch({ effects: setMarks.of(marksOf(state)) });
  }, [shown.file, machine, running === undefined, state.stale]);

  useLayoutEffect(() => {
    const view = editor.current?.view;
    if (!view || !shown.line || shown.line > view.state.doc.lines) return;
    const { from, to } = view.state.doc.line(shown.line);
    const selection = shown.cursor === undefined ? undefined : { anchor: Math.min(to, from + shown.cursor) };
    view.dispatch({ selection, effects: EditorView.scrollIntoView(from, { yMargin: 120 }) });
  }, [shown]);

  return <div class="editor" ref={host} />;
}
