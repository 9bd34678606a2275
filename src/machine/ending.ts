// The ways in which the machine itself ends a run, and the faults that lead to one of them.

export const enum Vector {
  Divide = 0,
  Execute = 1,
  Memory = 2,
  Alignment = 3,
  Privilege = 4,
  Stack = 5,
  Device = 6,
  /** The first of the interrupts. */
  Timer = 16,
  Ipi = 17,
  /** The first of those that devices declare, which can be routed to any CPU. */
  Routed = 18,
  /** The first that user mode may give to `int`. */
  Software = 32,
  Count = 256,
}

/** Whether the vector is an interrupt's, rather than a fault's or a system call's. */
export function isInterrupt(vector: number): boolean {
  return vector >= Vector.Timer && vector < Vector.Software;
}

/** By vector. */
export const FAULT_NAMES = ['divide', 'execute', 'memory', 'alignment', 'privilege', 'stack', 'device'];

/** A block of the heap. Each place is the return address of the call that did it. */
export interface Block {
  readonly start: number;
  readonly size: number;
  readonly allocatedAt: number;
  readonly freedAt: number | undefined;
}

/** Thrown from within a step, before the step has had any effect. Not an `Error`: it needs no host stack. */
export class Fault {
  constructor(
    readonly vector: number,
    /** `{}` stands for the address, which a report gives by name. */
    readonly cause: string,
    readonly address: number = 0,
    /** The block with which `cause` ends, if it is a misuse of the heap. */
    readonly block?: Block,
  ) {}
}

export type Ending =
  | { readonly kind: 'halted' }
  | { readonly kind: 'poweroff'; readonly cpu: number; readonly status: number }
  | {
      readonly kind: 'assertion';
      readonly cpu: number;
      /** Empty if the `assert` has none. */
      readonly message: string;
      readonly left: number;
      readonly relation: string;
      readonly right: number;
    }
  | { readonly kind: 'fault'; readonly cpu: number; readonly fault: Fault }
  /** `actor` took `lock` while `holder` had it. */
  | {
      readonly kind: 'exclusion';
      readonly cpu: number;
      readonly lock: number;
      readonly actor: number;
      readonly holder: number;
    }
  | { readonly kind: 'abandoned'; readonly cpu: number }
  /** `startcpu` named a CPU that the machine lacks. */
  | { readonly kind: 'no-cpu'; readonly cpu: number }
  | { readonly kind: 'ledger-full'; readonly cpu: number; readonly of: string };
