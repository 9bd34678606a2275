// Tells the user's own code and data from a library's, so that reports can dwell on the former.

import type { Image, ImageSymbol, SourceLine } from '../isa/image';
import { Reg } from '../isa/registers';
import { symbolTable } from '../language/symbols';
import { Cpu } from '../machine/layout';
import type { ActorView } from '../machine/ledger/ledger';
import type { Machine } from '../machine/machine';
import { actorBacktrace } from './backtrace';
import { ownCallsAt } from './c/frames';
import { functionToStart } from './c/threads';
import { isOwnCode, lineName, routineName, sourceLineAt } from './names';

export { isOwnCode };

const LOOSE_STACK_BYTES = 32;
const MOST_CALLS = 3;

/** Whether it comes from a file of the package other than the main one, which may be a file of the package too. */
export function isIncludedLibrary(image: Image, pc: number): boolean {
  const line = sourceLineAt(image, pc);
  return line !== undefined && line.file > 0 && image.sources[line.file].library;
}

/** The innermost frame in the user's own source, or else the innermost of all. */
export function ownPlace(image: Image, frames: readonly { readonly pc: number }[]): number | undefined {
  return (frames.find(({ pc }) => isOwnCode(image, pc)) ?? frames[0])?.pc;
}

/** Undefined for a process that has yet to run. A thread that has yet to start is at its function. */
export function placeOf(machine: Machine, actor: ActorView): number | undefined {
  const start = actor.cpu === undefined ? undefined : functionToStart(machine, actor.cpu);
  return start ?? ownPlace(machine.image, actorBacktrace(machine, actor));
}

/** Whether the symbol was declared inside a `.scope`. */
export function isScoped(image: Image, symbol: ImageSymbol | undefined): boolean {
  if (!symbol?.name.includes('.')) return false;
  const first = symbol.name.split('.')[0];
  const owner = symbolTable(image).lookup(first);
  return owner?.kind !== 'proc' || owner.name !== first;
}

/** Whether the address lies in a library's own data, or inside one of its structs, as a semaphore's guard does. */
export function isInternal(image: Image, address: number): boolean {
  const symbols = symbolTable(image);
  const data = symbols.dataAt(address);
  if (!data || isScoped(image, data)) return data !== undefined;
  let offset = address - data.value;
  for (let struct = symbols.struct(data.type ?? ''); struct?.size; ) {
    offset %= struct.size;
    if (struct.name.includes('.')) return offset !== 0;
    const field = struct.fields.findLast((each) => each.offset <= offset);
    offset -= field?.offset ?? 0;
    struct = symbols.struct(field?.type ?? '');
  }
  return false;
}

export function isOnOwnStack(machine: Machine, cpu: number, address: number): boolean {
  const { stack } = machine.stacks.rangeAt(machine.register(cpu, Cpu.StackHigh));
  if (stack) return address >= stack.start && address < stack.end;
  // Of a stack that the machine knows nothing of, only what lies near `esp` is certain.
  return Math.abs(address - machine.register(cpu, Reg.Esp)) <= LOOSE_STACK_BYTES;
}

/** A call that is under way. In C one instruction may stand in several, since calls are inlined. */
export interface Site {
  readonly pc: number;
  readonly line: SourceLine;
  readonly name: string;
}

/** Innermost first. None if no instruction is there. */
export function sitesAt(image: Image, pc: number): Site[] {
  const calls = ownCallsAt(image, pc);
  const line = sourceLineAt(image, pc);
  if (calls.length > 0) return calls.map(({ line, name }) => ({ pc, line, name }));
  return line ? [{ pc, line, name: routineName(image, pc) }] : [];
}

/** The user's own calls among these if there are any, innermost first. */
export function ownSites(image: Image, pcs: readonly number[]): Site[] {
  const own = pcs.filter((pc) => isOwnCode(image, pc));
  return (own.length > 0 ? own : pcs).slice(0, MOST_CALLS).flatMap((pc) => sitesAt(image, pc));
}

/** `a.asm:4 in lock, from a.asm:20 in worker`. */
export function callPath(image: Image, sites: readonly Site[]): string {
  return sites
    .slice(0, MOST_CALLS)
    .map(({ line, name }) => `${lineName(image, line)} in ${name}`)
    .join(', from ');
}
