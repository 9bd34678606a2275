// A timeline as plain data: what the page draws, and what the trace-event file is made from.
// Times are the machine's simulated time. What repeats is kept once, in `labels` and `places`.

import type { StoryRow } from '../story/rows';

export type Kind =
  | 'run'
  | 'idle'
  | 'ready'
  | 'asleep'
  | 'interrupt'
  | 'trap'
  | 'hold'
  | 'wait'
  | 'disk'
  | 'output'
  | 'step'
  | 'read'
  | 'write'
  | 'wake';

export interface Label {
  readonly kind: Kind;
  /** Short, for the bar itself. */
  readonly name: string;
  /** A sentence. */
  readonly text: string;
  /** Which colour of the palette: the same for the same process. */
  readonly color: number;
  /** For a hold or a wait: the lock's address. */
  readonly lock?: number;
  /** It concerns a library's own lock. */
  readonly internal?: boolean;
}

export interface Place {
  /** An index into `Timeline.sources`. */
  readonly source: number;
  readonly line: number;
  readonly routine: string;
}

export const NO_PLACE = -1;

/** `step` is the step count at its start. */
export type Span = readonly [start: number, end: number, label: number, place: number, step: number];

export interface Row {
  readonly kind: 'main' | 'handlers' | 'locks' | 'steps';
  /** In order, and none overlaps the next. */
  readonly spans: readonly Span[];
}

export interface Lane {
  readonly group: 'CPUs' | 'Devices' | 'Processes';
  readonly name: string;
  readonly rows: readonly Row[];
  /** Where a CPU was from time to time. */
  readonly samples: readonly (readonly [time: number, place: number, step: number])[];
}

/** From a V or another wakeup, to where the woken process next ran. */
export type Arrow = readonly [
  start: number,
  end: number,
  label: number,
  place: number,
  from: number,
  to: number,
];

export interface Contention {
  readonly lock: number;
  readonly name: string;
  /** A signal is a semaphore that gets its V from someone other than its taker. */
  readonly kind: 'lock' | 'semaphore' | 'signal';
  readonly taken: number;
  readonly waits: number;
  readonly waited: number;
  readonly held: number;
  readonly longest: readonly [start: number, end: number];
}

/** A row of the story, with its colour and its place as the page knows them. */
export interface StoryLine {
  readonly row: StoryRow;
  readonly color: number;
  readonly place: number;
}

export interface WaitPicture {
  /** Neighbours in a chain or a cycle are neighbours here. A node with no colour is a thing, not an actor. */
  readonly nodes: readonly { readonly name: string; readonly color?: number; readonly place: number }[];
  readonly edges: readonly {
    readonly from: number;
    readonly to: number;
    readonly name: string;
    readonly text: string;
    readonly inCycle: boolean;
  }[];
}

export interface Timeline {
  readonly title: string;
  readonly verdict: string;
  readonly message: string;
  readonly details: readonly string[];
  readonly summary: string;
  readonly failed: boolean;
  /** What is left out, a sentence each. */
  readonly omissions: readonly string[];
  /** Events are complete from `start` to `end`. */
  readonly start: number;
  readonly end: number;
  readonly lanes: readonly Lane[];
  /** In the order of their ends. */
  readonly arrows: readonly Arrow[];
  readonly labels: readonly Label[];
  readonly places: readonly Place[];
  readonly sources: readonly { readonly name: string; readonly lines: readonly string[] }[];
  readonly contention: readonly Contention[];
  readonly story: readonly StoryLine[];
  readonly waits: WaitPicture | undefined;
  readonly output: string;
}
