// What the machine adds to the source: breakpoints in the gutter, and each CPU's place.

import { type Extension, RangeSet, StateEffect, StateField, type Text } from '@codemirror/state';
import {
  Decoration,
  type DecorationSet,
  EditorView,
  GutterMarker,
  gutter,
  keymap,
  lineNumbers,
  WidgetType,
} from '@codemirror/view';

export interface Marks {
  readonly breakpoints: readonly number[];
  /** `inside` if the CPU is in a routine that this line called. */
  readonly cpus: readonly { readonly cpu: number; readonly line: number; readonly inside: boolean }[];
}

export const setMarks = StateEffect.define<Marks>();

class Dot extends GutterMarker {
  override toDOM(): Node {
    return Object.assign(document.createElement('span'), { className: 'breakpoint', title: 'Breakpoint' });
  }
}

class Tag extends WidgetType {
  constructor(private readonly place: Marks['cpus'][number]) {
    super();
  }

  override toDOM(): HTMLElement {
    const { cpu, inside } = this.place;
    const tag = document.createElement('span');
    tag.className = `chip place cpu-${cpu % 8}${inside ? ' inside' : ''}`;
    tag.dataset.text = inside ? `CPU ${cpu} is inside` : `CPU ${cpu}`;
    return tag;
  }
}

const DOT = new Dot();
const HERE = Decoration.line({ class: 'here' });

function drawn(
  { breakpoints, cpus }: Marks,
  doc: Text,
): { dots: RangeSet<GutterMarker>; places: DecorationSet } {
  const exists = (line: number): boolean => line >= 1 && line <= doc.lines;
  const places = cpus
    .filter(({ line }) => exists(line))
    .flatMap((place) => {
      const { from, text } = doc.line(place.line);
      // Before any comment, which may run past the edge of the window.
      const end = from + text.replace(/\s+(;\s|\/\/).*/, '').length;
      return [
        HERE.range(from),
        Decoration.widget({ widget: new Tag(place), side: 1 + place.cpu }).range(end),
      ];
    });
  const dots = [...new Set(breakpoints)].filter(exists).map((line) => DOT.range(doc.line(line).from));
  return { dots: RangeSet.of(dots, true), places: Decoration.set(places, true) };
}

/** Until the edited program is loaded, breakpoints move with their text and no CPU has a place. */
const field = StateField.define({
  create: ({ doc }) => drawn({ breakpoints: [], cpus: [] }, doc),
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
    gutter({
      class: 'breakpoints',
      markers: ({ state }) => state.field(field).dots,
      renderEmptyElements: true,
      domEventHandlers,
    }),
    lineNumbers({ domEventHandlers }),
    keymap.of([{ key: 'F9', run: (view) => toggleAt(view, view.state.selection.main.head) }]),
  ];
}
