// An image: an assembled program, with all that the tools need to speak of it in the user's own names.

import type { DebugInfo, TypeId } from './debug-info';

/** Kernel code starts here; the page below is unmapped. */
export const CODE_START = 0x1000;

/** Segments start at multiples of this. */
export const SEGMENT_ALIGNMENT = 0x1000;

/** The bytes left unused below each stack of a `.stack`, and below each CPU's own. */
export const STACK_GUARD = 16;

export const MAX_CPUS = 64;

export interface Segment {
  readonly start: number;
  readonly bytes: Uint8Array;
}

/** Addresses from `start` up to, but not including, `end`. */
export interface Extent {
  readonly start: number;
  readonly end: number;
}

/** A line of source. `file` indexes `Image.sources`; lines count from 1. */
export interface SourceLine {
  readonly file: number;
  readonly line: number;
}

export interface SourceFile {
  /** As messages show it: the path as the user gave it, or `kernel/x.asm` for a file of the package. */
  readonly name: string;
  /** Decoded, with `\n` ending each line. */
  readonly text: string;
  /** Whether it came with the package, so that reports can dwell on the user's own lines. */
  readonly library: boolean;
  /** Absent for our own assembly. The text of a foreign file is empty if it could not be found. */
  readonly language?: 'c' | 'gas' | 'nasm';
}

export interface ImageSymbol {
  /** In full: `total`, `worker.again` (local to a proc), `kernel.run_queue` (in a scope), `kernel.buf.data`. */
  readonly name: string;
  /** What a program calls it, if its scope exports it and the program has no such name of its own. */
  readonly alias?: string;
  readonly kind: 'proc' | 'label' | 'data' | 'constant';
  readonly value: number;
  /** In bytes: a proc's code, or the data up to the next label. 0 for the other kinds. */
  readonly size: number;
  /** For data: what it is an array of. `byte`, `dword`, or the full name of a struct. */
  readonly type?: string;
  /** For a variable of C: its type, which says more than `type`. A function's static is `function.name`. */
  readonly cType?: TypeId;
}

export interface StructField {
  readonly name: string;
  readonly offset: number;
  readonly size: number;
  /** As `ImageSymbol.type`. */
  readonly type: string;
}

export interface Struct {
  readonly name: string;
  readonly alias?: string;
  readonly size: number;
  readonly fields: readonly StructField[];
}

/** Where one instruction came from. */
export interface CodeLine extends SourceLine {
  readonly address: number;
  /** The outermost line that called the macro which wrote it, or the user's line that inlined a header's code. */
  readonly from?: SourceLine;
  /** In C: a statement starts here, so a step by lines or a breakpoint on the line may stop here. */
  readonly statement?: boolean;
}

/** An `.expect` or `.invariant`. */
export interface Condition extends SourceLine {
  /** As the user wrote it. */
  readonly text: string;
  /** The same with every symbol replaced by its value, so that it means the same in any scope. */
  readonly resolved: string;
}

export interface Image {
  /** The segments lie in this order, from `CODE_START`. Any may be empty. */
  readonly code: Segment;
  readonly userCode: Segment;
  readonly data: Segment;
  readonly userData: Segment;
  /** The address of `_start`. A program without one runs only with `--entry`. */
  readonly entry?: number;
  /** From `.cpus`. */
  readonly cpus?: number;
  readonly symbols: readonly ImageSymbol[];
  readonly structs: readonly Struct[];
  /** Data that `esp` may be pointed at, in address order: each stack of a `.stack`, and each `.space`. */
  readonly stacks: readonly Extent[];
  /** The part of `data` that cannot be written: C's constants and strings. It covers whole pages of the machine. */
  readonly readOnly?: Extent;
  /** From `.sync`, and the variables of C that are `_Atomic` or `volatile`. */
  readonly sync: readonly Extent[];
  readonly expects: readonly Condition[];
  readonly invariants: readonly Condition[];
  /** The main file comes first. */
  readonly sources: readonly SourceFile[];
  /** One for each instruction, in address order. */
  readonly lines: readonly CodeLine[];
  /** Present if the program has lifted code. */
  readonly debug?: DebugInfo;
}

export const SEGMENT_NAMES = ['code', 'userCode', 'data', 'userData'] as const;

export function segmentEnd(segment: Segment): number {
  return segment.start + segment.bytes.length;
}

const splitSources = new WeakMap<SourceFile, string[]>();

export function linesIn(source: SourceFile): readonly string[] {
  const lines = splitSources.get(source) ?? source.text.split('\n');
  splitSources.set(source, lines);
  return lines;
}
