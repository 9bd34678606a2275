// What a session takes and gives. All of it is plain data, so it can be posted to a worker or written as JSON.

import type { Finding } from '../schedule/verdict';

/** What is being looked at: a frame of a CPU, or of a process, which may be on no CPU. */
export interface Focus {
  readonly cpu?: number;
  readonly pid?: number;
  /** 0 is the innermost. */
  readonly frame?: number;
}

/** Each kind does what the command of that name does. */
export interface Move {
  readonly kind:
    | `${'' | 'reverse-'}${'step' | 'stepi' | 'half-step' | 'next' | 'nexti' | 'finish' | 'continue'}`
    | ('step-all' | 'until' | 'advance' | 'resume' | 'start' | 'forward' | 'backward' | 'goto');
  /** The CPU to select first. */
  readonly cpu?: number;
  /** How many times, 1 by default. For `goto`, the step. */
  readonly count?: number;
  /** For `until` and `advance`. */
  readonly place?: string;
}

/** What a move or a change by hand did to the run. */
export interface Progress {
  /** The step before it, and the step after. */
  readonly from: number;
  readonly step: number;
  /** How many steps of known future were given up. */
  readonly forgotten: number;
}

export interface Stop extends Progress {
  /**
   * `stuck`: a lone CPU could get no further. `input`: the program waits for a key. `ended`: the run already had its
   * verdict, so nothing moved. `short`: it stopped early for another reason, which the notes give.
   */
  readonly reason: 'arrived' | 'hit' | 'verdict' | 'stuck' | 'input' | 'interrupted' | 'ended' | 'short';
  /** The CPU that it concerns, which is now selected. */
  readonly cpu: number;
  readonly hits: readonly HitView[];
  readonly notes: readonly string[];
  readonly finding?: Finding;
}

export interface HitView {
  readonly id: number;
  readonly kind: BreakpointKind;
  readonly title: string;
  readonly details: readonly string[];
}

export interface Position {
  readonly step: number;
  /** The furthest step known. */
  readonly end: number;
  readonly focus: Focus & { readonly cpu: number; readonly frame: number };
  readonly finding?: Finding;
}

export type BreakpointKind = 'break' | 'watch' | 'rwatch' | 'awatch' | 'catch';

export interface BreakpointSettings {
  readonly condition?: string;
  readonly enabled?: boolean;
  /** How many more hits are to be passed over. */
  readonly ignore?: number;
}

export interface BreakpointSpec extends BreakpointSettings {
  readonly kind: BreakpointKind;
  /** What the command of that name takes: `lock.asm:12`, `worker`, `[total]`, `interrupt timer`. */
  readonly at: string;
  /** Only on this CPU, or in this process. */
  readonly cpu?: number;
  readonly pid?: number;
  /** It is deleted at its first hit. */
  readonly temporary?: boolean;
}

export interface BreakpointView extends BreakpointSpec {
  readonly id: number;
  readonly hits: number;
  /** For `break`: the instructions that it stands on. */
  readonly places: readonly CodePlace[];
}

export interface CodePlace {
  readonly pc: number;
  readonly routine: string;
  /** `file` indexes `Image.sources`. Both are absent where there is no code. */
  readonly file?: number;
  readonly line?: number;
}

export interface FrameView extends CodePlace {
  readonly esp: number;
  /** Set if it made no call, but was stopped for this vector's handler. */
  readonly vector?: number;
  /** Whether it is in the user's own source, rather than the kernel's or a library's. */
  readonly own: boolean;
}

export interface InstructionView extends CodePlace {
  readonly text: string;
  readonly size: number;
}

/** A process, or with a negative id a CPU that runs none. */
export interface Actor {
  readonly id: number;
  /** `process 3 (worker)`, `CPU 1`. */
  readonly name: string;
}

export interface RegisterView {
  readonly name: string;
  readonly value: number;
  /** In decimal, as a named address, or as the flags that are set. */
  readonly text: string;
  /** The text before the last move, if that changed it. */
  readonly was?: string;
}

export interface StoreView {
  readonly address: number;
  readonly name: string;
  readonly size: number;
  readonly value: number;
}

export interface CpuView {
  readonly cpu: number;
  readonly state: 'running' | 'halfway' | 'in wfi' | 'halted';
  readonly process?: Actor;
  /** In a C program with threads: `main`, `thread 1 (worker)`. */
  readonly thread?: string;
  readonly place: CodePlace;
  readonly statement: string;
  /** The general registers, then `pc` and `flags`. */
  readonly registers: readonly RegisterView[];
  readonly flags: readonly { readonly name: string; readonly set: boolean }[];
  readonly masked: boolean;
  /** The interrupts that are pending, by name. */
  readonly pending: readonly string[];
  readonly frozen: boolean;
  /** Its store buffer, oldest first. */
  readonly buffer: readonly StoreView[];
  /** In words, whatever about it the source line does not show. */
  readonly remarks: readonly string[];
}

export interface Value {
  readonly name: string;
  /** What to give to `value`, `members`, `assign` or a watchpoint. */
  readonly expression: string;
  readonly text: string;
  readonly type?: string;
  /** Set if it is one number. */
  readonly number?: number;
  /** Set if it lies in memory. */
  readonly address?: number;
  /** How many fields or elements it has. */
  readonly members: number;
}

export interface ProcessView extends Actor {
  /** The routine at which it started. */
  readonly entry?: string;
  readonly parent?: number;
  readonly state: 'ready' | 'running' | 'asleep' | 'exited';
  readonly cpu?: number;
  readonly waitsFor?: string;
  /** The innermost in the user's own source. Absent if it has exited, or has yet to run. */
  readonly place?: CodePlace;
}

export interface LockView {
  readonly address: number;
  readonly name: string;
  readonly kind: 'lock' | 'shared' | 'semaphore';
  /** Of a semaphore. */
  readonly value?: number;
  /** Of a semaphore, the last to pass it. */
  readonly holders: readonly Actor[];
  readonly waiters: readonly Actor[];
  /** A library's own semaphore for which nobody waits. */
  readonly minor: boolean;
}

export interface WaitView {
  readonly who: Actor;
  readonly spins: boolean;
  /** The name of the lock, semaphore, channel or polled word; empty if it waits for a process. */
  readonly on: string;
  /** The arrows of the wait-for graph. */
  readonly heldUpBy: readonly Actor[];
  readonly text: string;
}

export interface Why {
  /** The whole answer in words. */
  readonly lines: readonly string[];
  readonly waits: readonly WaitView[];
  /** Actor ids. In each, every one is held up by the next, and the last by the first. */
  readonly cycles: readonly (readonly number[])[];
}

export interface StepView {
  /** The step count once it is done. */
  readonly step: number;
  readonly cpu?: number;
  readonly place: string;
  readonly statement: string;
  readonly effects: string;
}

export interface LastWrite {
  /** The step just before the store. */
  readonly step: number;
  readonly lines: readonly string[];
  /** Of the CPU that made it, if one did. */
  readonly frames: readonly FrameView[];
}
