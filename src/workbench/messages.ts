// What passes between the page and its workers. All of it is plain data.

import type {
  BreakpointView,
  CodePlace,
  CpuView,
  LockView,
  Position,
  ProcessView,
  Stop,
  Value,
} from '../debugger/types';
import type { SourceFile } from '../isa/image';
import type { Story } from '../report/story/rows';
import type { WaitPicture } from '../report/timeline/model';
import type { Finding } from '../schedule/verdict';

export interface Call {
  readonly id: number;
  readonly service: string;
  readonly method: string;
  readonly args: readonly unknown[];
}

/** Long work tells how far it has got. */
export type Progress =
  | { readonly kind: 'run'; readonly step: number; readonly output: string }
  | { readonly kind: 'search'; readonly states: number; readonly schedules: number };

export type Answer =
  | { readonly id: number; readonly result: unknown }
  | { readonly id: number; readonly error: string }
  | { readonly progress: Progress };

/** The program that the machine has. */
export interface Loaded {
  readonly sources: readonly SourceFile[];
  /** Whether it was assembled here, without a warning. */
  readonly clean: boolean;
  /** Whether it was compiled, so that a line is many instructions. */
  readonly compiled: boolean;
  /** Whether the file fixes the machine and the schedule. */
  readonly recorded: boolean;
  /** Whether it starts CPUs as it needs them. */
  readonly threaded: boolean;
  readonly cpus: number;
  readonly model: string;
}

/** What the page wants to be shown, besides the CPUs. */
export interface Interest {
  readonly watches: readonly string[];
  readonly kernel: boolean;
}

export interface KernelView {
  readonly processes: readonly ProcessView[];
  readonly locks: readonly LockView[];
  readonly why: readonly string[];
  readonly graph: WaitPicture | undefined;
}

export interface CpuCard extends CpuView {
  /** Its innermost line in the user's own source, if it has one. */
  readonly own: CodePlace | undefined;
}

/** The machine at rest. */
export interface View extends Position {
  /** Changes whenever the steps known so far are replaced by others. */
  readonly run: number;
  readonly cpus: readonly CpuCard[];
  /** Where each sleeping process is in the user's own source. */
  readonly sleepers: readonly Pick<ProcessView, 'id' | 'place'>[];
  readonly breakpoints: readonly BreakpointView[];
  readonly watched: readonly Value[];
  readonly variables: readonly Value[];
  readonly kernel: KernelView | undefined;
  /** The end of what has been printed. */
  readonly output: string;
  /** How the latest move ended, if there was one since the last view. */
  readonly stop: Stop | undefined;
}

/** A verdict, and the run that leads to it if it is a failure. */
export interface Report extends Finding {
  /** How it was found, and the outcomes that were asked for. */
  readonly notes: readonly string[];
  readonly story?: Story;
  readonly recording?: Uint8Array;
}
