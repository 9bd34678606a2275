// A story as plain data. The narrator makes it once; the terminal, the timeline and the workbench only draw it.
// Every string is printable.

export interface StoryPlace {
  /** An index into the image's sources. */
  readonly file: number;
  readonly line: number;
  /** `flag.asm:9`. */
  readonly name: string;
  readonly pc: number;
}

export interface StoryRow {
  /**
   * A `step` of a CPU; an `event`, such as a timer or a store that reaches memory; a `remark` on rows left out;
   * or the mark after which the rest of the story is a `cycle` that repeats for ever.
   */
  readonly kind: 'step' | 'event' | 'remark' | 'cycle';
  /** Undefined for what belongs to no column. */
  readonly cpu: number | undefined;
  /** How many steps are done once this one is. A debugger that goes there shows its effect. */
  readonly step: number;
  /** The simulated time at which it began. */
  readonly time: number;
  /** For a step: the process that took it, or the CPU as the ledger numbers it, and its name. */
  readonly actor?: { readonly id: number; readonly name: string };
  readonly place?: StoryPlace;
  /** For a step inside a routine: the user's line that called it. */
  readonly caller?: StoryPlace;
  /** The statement, or words such as `holds busy`. */
  readonly text: string;
  /** `reads 0, writes 1`. Empty if the text says it all. */
  readonly effect: string;
}

export interface Story {
  /** One for each CPU that has a row, in order. */
  readonly columns: readonly { readonly cpu: number; readonly title: string }[];
  /** In the order of their steps. */
  readonly rows: readonly StoryRow[];
}
