// The page is a function of this one state. Actions change it with `set`, and the views only draw it.

import type { CodePlace, Stop } from '../../debugger/types';
import type { Timeline } from '../../report/timeline/model';
import type { Loaded, Report, View } from '../messages';
import type { Content, Project } from '../project';

export const PANELS = ['Story', 'Kernel', 'Timeline', 'Terminal', 'Console'] as const;
export type Panel = (typeof PANELS)[number];

/** Something that was worked out from a recorded run, and leads back to its steps. */
export interface OfRun {
  readonly recording?: Uint8Array;
  /** The session's number for that run, once it has been on it. */
  readonly run?: number;
}

export interface State {
  /** What the page or the link came with. */
  readonly base: ReadonlyMap<string, Content>;
  /** The same with the user's changes. */
  readonly project: Project;
  /** Whether the page was opened from a link, whose changes are kept apart from the user's own work. */
  readonly linked: boolean;
  /** The file in the editor, and a line to bring into sight. A new object asks for that again. */
  readonly shown: { readonly file: string; readonly line?: number; readonly cursor?: number };
  readonly loaded?: Loaded;
  /** Why the program cannot run. */
  readonly broken?: string;
  /** Whether the source has changed since it was loaded. */
  readonly stale: boolean;
  readonly view?: View;
  /** The view before the latest move, to mark what changed. */
  readonly earlier?: View;
  readonly stop?: Stop;
  /** The step that long work has reached. */
  readonly running?: number;
  readonly output: string;
  readonly watches: readonly string[];
  /** Whether compiled code is stepped by machine instructions, and not by lines. */
  readonly fine: boolean;
  readonly search?: { readonly states: number; readonly schedules: number };
  readonly report?: Report & OfRun;
  readonly timeline?: OfRun & { readonly end: number; readonly data?: Timeline };
  readonly transcript: string;
  readonly panel: Panel;
  /** Whether the cards leave out their registers, to make room for the panel. */
  readonly enlarged: boolean;
  readonly dialog?: 'files' | 'settings' | 'share';
  /** What the share dialog offers. A project may be too large for a link. */
  readonly sharing?: { readonly link?: string; readonly recording?: Uint8Array };
  readonly notice?: string;
  readonly theme: 'light' | 'dark';
}

/** What every view is given. */
export interface Props {
  readonly state: State;
}

export let state: State = {
  base: new Map(),
  project: { main: '', files: new Map(), settings: new Map() },
  linked: false,
  shown: { file: '' },
  stale: true,
  output: '',
  watches: [],
  fine: false,
  transcript: '',
  panel: 'Story',
  enlarged: false,
  theme: 'light',
};

let draw: (state: State) => void = () => {};
let drawn = state;

export function drawWith(view: (state: State) => void): void {
  draw = view;
}

export function set(change: Partial<State>): void {
  if (Object.entries(change).every(([key, value]) => state[key as keyof State] === value)) return;
  state = { ...state, ...change };
  queueMicrotask(() => {
    if (drawn === state) return;
    drawn = state;
    draw(state);
  });
}

/** Tells the user of an error, as a sentence. */
export function complain(error: unknown): void {
  const text = error instanceof Error ? error.message : String(error);
  set({ notice: text[0].toUpperCase() + text.slice(1) + (/[.?]$/.test(text) ? '' : '.') });
}

/** The text of a file: the project's, or that which an image carries. */
export function textOf({ project, loaded }: State, file: string): { text: string; editable: boolean } {
  const content = project.files.get(file);
  const assembled = typeof project.files.get(project.main) !== 'string';
  const carried = assembled ? loaded?.sources.find(({ name }) => name === file)?.text : undefined;
  if (carried !== undefined) return { text: carried, editable: false };
  return typeof content === 'string' ? { text: content, editable: true } : { text: '', editable: false };
}

export const baseName = (path: string): string => path.slice(path.lastIndexOf('/') + 1);

export const isOpening = ({ view, broken }: State): boolean => !view && broken === undefined;

/** Whether the machine has the program as the editor shows it. */
export const isReady = ({ view, stale, broken }: State): boolean => !!view && !stale && broken === undefined;

/** `queue.asm:14`. */
export function placeText({ loaded }: State, place: CodePlace | undefined): string {
  const source = loaded?.sources[place?.file ?? -1];
  return source ? `${baseName(source.name)}:${place?.line}` : (place?.routine ?? '');
}
