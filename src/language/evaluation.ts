// What a compiled expression is, in assembly's notation or in C's, and what it sees of a machine.

import type { Variable } from '../isa/debug-info';

export type Storage =
  /** `readByte` takes the place of the view's. */
  | { readonly kind: 'memory'; readonly address: number; readByte?(address: number): number }
  /** It is worked out from registers, or lies in one. */
  | { readonly kind: 'value'; readonly bytes: Uint8Array; readonly register?: number }
  /** The compiler has optimized it out. */
  | { readonly kind: 'absent' };

/** What an expression may see. A read of a bad address throws `UserError`. */
export interface MachineView {
  readonly cpus: number;
  /** The CPU whose registers are meant when none is named. */
  readonly currentCpu: number;
  readWord(address: number): number;
  readByte(address: number): number;
  register(cpu: number, n: number): number;
  pc(cpu: number): number;
  flags(cpu: number): number;
  /** Where a variable of C that has no fixed address is now. Only a debugger can tell. */
  locate?(variable: Variable): Storage;
}

export interface Reads {
  /** The constant addresses. */
  addresses: number[];
  /** Whether some address is computed from the state. */
  computed: boolean;
  /** `cpu` is undefined for the current one. */
  registers: { cpu: number | undefined; register: number }[];
}

export interface Expression {
  readonly text: string;
  /** A signed dword, or in C the value in its own type. Throws `UserError` on division by zero, or for a CPU that the machine lacks. */
  evaluate(view: MachineView): number;
  readonly reads: Reads;
}
