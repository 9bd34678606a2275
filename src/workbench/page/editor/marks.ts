// What the machine adds to the source: breakpoints in the gutter, and the place of each CPU and each sleeping process.

import { type Extension, RangeSet, StateEffect, StateField, type Text } from '@codemirror/state';
import {
  Decoration,
  type DecorationSet,
  EditorView,
  GutterMarker,
  keymap,
  lineNumberMarkers,
  lineNumbers,
  WidgetType,
} from '@codemirror/view';

export interface Marks {
  readonly breakpoints: readonly number[];
  /** `inside` if the CPU is in a routine that this line called. */
  readonly cpus: readonly { readonly cpu: number; readonly line: number; readonly inside: boolean }[];
  readonly sleepers: readonly { readonly id: number; readonly line: number }[];
}

export const setMarks = StateEffect.define<Marks>();

class Dot extends GutterMarker {
  override elementClass = 'breakpoint';
}

class Tag extends WidgetType {
  constructor(
    private readonly text: string,
    private readonly classes: string,
  ) {
    super();
  }

  override eq({ text, classes }: Tag): boolean {
    return text === this.text && classes === this.classes;
  }

  override toDOM(): HTMLElement {
    const tag = Object.assign(document.createElement('span'), { className: `chip place ${this.classes}` });
    tag.dataset.text = this.text;
    return tag;
  }
}

/** One for each CPU, and one for all that sleep at a line. */
function tagsOf({ cpus, sleepers }: Marks): { line: number; widget: Tag }[] {
  const running = cpus.map(({ cpu, line, inside }) => ({
    line,
    widget: new Tag(`CPU ${cpu}${inside ? ' is inside' : ''}`, `cpu-${cpu % 8}${inside ? ' inside' : ''}`),
  }));
  const asleep = [...new Set(sleepers.map(({ line }) => line))].map((line) => {
    const there = sleepers.filter((each) => each.line === line);
    const text = there.length > 1 ? `${there.length} processes sleep` : `process ${there[0].id} sleeps`;
    return { line, widget: new Tag(text, 'inside asleep') };
  });
  return [...running, ...asleep];
}

const DOT = new Dot();
const HERE = Decoration.line({ class: 'here' });

function drawn(marks: Marks, doc: Text): { dots: RangeSet<GutterMarker>; places: DecorationSet } {
  const exists = (line: number): boolean => line >= 1 && line <= doc.lines;
  const tags = tagsOf(marks)
    .filter(({ line }) => exists(line))
    .map(({ line, widget }, i) => {
      const { from, text } = doc.line(line);
      // Before any comment, which may run past the edge of the window.
      const end = from + text.replace(/\s+(;\s|\/\/).*/, '').length;
      return Decoration.widget({ widget, side: 1 + i }).range(end);
    });
  const lines = marks.cpus
    .filter(({ line }) => exists(line))
    .map(({ line }) => HERE.range(doc.line(line).from));
  const dots = [...new Set(marks.breakpoints)].filter(exists).map((line) => DOT.range(doc.line(line).from));
  return { dots: RangeSet.of(dots, true), places: Decoration.set([...lines, ...tags], true) };
}

/** Until the edited program is loaded, breakpoints move with their text and no CPU has a place. */
const field = StateField.define({
  create: ({ doc }) => drawn({ breakpoints: [], cpus: [], sleepers: [] }, doc),
  update(value, { effects, changes, docChanged, newDoc }) {
    const marks = effects.find((effect) => effect.is(setMarks))?.value;
    if (marks) return drawn(marks, newDoc);
    return docChanged ? { dots: value.dots.map(changes), places: Decoration.none } : value;
  },
  provide: (self) => EditorView.decorations.from(self, ({ places }) => places),
});

/** A click in the gutter, or F9, asks for a breakpoint on that line. */
export function marking(toggle: (line: number) => void): Extension {
  const toggleAt = ({ state }: EditorView, position: number): boolean => {
    toggle(state.doc.lineAt(position).number);
    return true;
  };
  const domEventHandlers = {
    mousedown: (view: EditorView, { from }: { from: number }) => toggleAt(view, from),
  };
  return [
    field,
    lineNumberMarkers.from(field, ({ dots }) => dots),
    lineNumbers({ domEventHandlers }),
    keymap.of([{ key: 'F9', run: (view) => toggleAt(view, view.state.selection.main.head) }]),
  ];
}
