// The calls that a thread is inside, followed as it runs. An access can then keep its callers at no cost.

export interface Call {
  /** The instruction that made it. */
  readonly pc: number;
  /** Where its return address lies. */
  readonly slot: number;
  readonly depth: number;
  readonly outer: Call | undefined;
}

/** In place of a slot, for a system call or a fault. No return goes past one. */
export const TRAP = 0x7fffffff;
/** A slot further away than this is taken to be on another stack. */
const STACK_REACH = 1 << 16;
/** Handlers that never return would make a chain grow for ever. */
const MAX_DEPTH = 1 << 16;

/** What is left once the return address at `slot` is gone, and with it every call made since. */
export function returned(calls: Call | undefined, slot: number): Call | undefined {
  let call = calls;
  while (call && call.slot <= slot && call.slot > slot - STACK_REACH) call = call.outer;
  return call;
}

export function called(calls: Call | undefined, pc: number, slot: number): Call {
  const left = slot === TRAP ? calls : returned(calls, slot);
  const outer = left && left.depth < MAX_DEPTH ? left : undefined;
  return { pc, slot, depth: (outer?.depth ?? 0) + 1, outer };
}

export function leftTrap(calls: Call | undefined): Call | undefined {
  for (let call = calls; call; call = call.outer) if (call.slot === TRAP) return call.outer;
  return calls;
}

/** Innermost first. */
export function callersOf(calls: Call | undefined): number[] {
  const pcs: number[] = [];
  for (let call = calls; call; call = call.outer) pcs.push(call.pc);
  return pcs;
}
