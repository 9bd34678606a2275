// The library's types. This file imports nothing, so that its declarations stand alone.

export type Verdict =
  | 'ok'
  | 'assertion'
  | 'exclusion'
  | 'deadlock'
  | 'starvation'
  | 'race'
  | 'lock-order'
  | 'fault'
  | 'failed'
  | 'incomplete';

export interface Diagnostic {
  readonly severity: 'error' | 'warning';
  readonly message: string;
  readonly file: string;
  /** From 1; 0 if it is about the file as a whole. */
  readonly line: number;
  readonly column: number;
}

export interface AssembleOptions {
  /** What messages call the source. Default `main.asm`. */
  readonly name?: string;
  /** As `-D`. */
  readonly defines?: Readonly<Record<string, string | number>>;
  /** What `.include` can find, by path, besides the package's own `asm/` and `kernel/`. */
  readonly files?: Readonly<Record<string, string | Uint8Array>>;
}

/** An assembled program, an image or a recording. */
export interface Program {
  readonly warnings: readonly Diagnostic[];
}

/** Each is the command line's option of the same name. */
export interface MachineOptions {
  readonly cpus?: number;
  readonly entry?: readonly string[];
  readonly model?: 'sc' | 'tso';
  readonly bufferDepth?: number;
  /** In bytes. */
  readonly ram?: number;
  /** Raw disk images. Only `run` writes to them, in place. */
  readonly disks?: readonly Uint8Array[];
  readonly seed?: number;
  readonly quantum?: number;
  readonly expect?: readonly string[];
  readonly invariant?: readonly string[];
  readonly show?: readonly string[];
  readonly check?: readonly ('races' | 'order' | 'starvation' | 'none')[];
  readonly engine?: 'translator' | 'interpreter';
}

export interface BoundedOptions extends MachineOptions {
  /** What is typed at terminal 0. */
  readonly input?: string;
  readonly maxSteps?: number;
  /** In seconds. */
  readonly timeout?: number;
}

export interface RunOptions extends BoundedOptions {
  readonly record?: boolean;
}

export interface ExploreOptions extends BoundedOptions {
  readonly maxStates?: number;
  readonly strategy?: 'auto' | 'exhaustive' | 'bounded' | 'random';
  readonly preemptions?: number;
  readonly schedules?: number;
}

export interface Result {
  readonly verdict: Verdict;
  readonly message: string;
  /** What the command would write to standard error. */
  readonly report: string;
  /** The bytes of a `.smr` file: the run if `record` was set, or the explorer's failing run. */
  readonly recording?: Uint8Array;
}

export interface RunResult extends Result {
  readonly steps: number;
  readonly output: string;
  readonly digest: string;
  readonly values: readonly number[];
}

export interface ExploreResult extends Result {
  readonly states: number;
  readonly complete: boolean;
  readonly outcomes: readonly (readonly number[])[];
}

export interface Debugger {
  /** Runs one command to its end, and returns what it and the program printed. */
  execute(command: string): string;
}

/** Bad source, options or file. Its message is what the command would print. */
export class SmplabError extends Error {
  override name = 'SmplabError';

  constructor(
    message: string,
    /** For errors in source: all of them, with the warnings. */
    readonly diagnostics: readonly Diagnostic[] = [],
  ) {
    super(message);
  }
}
