// Where `step`, `next`, `finish` and `until` mean to get to.

import type { StackFrame } from '../../analysis/backtrace';
import { sourceLineAt } from '../../analysis/names';
import { Reg } from '../../isa/registers';
import { symbolTable } from '../../language/symbols';
import { isInterrupt } from '../../machine/ending';
import { Status } from '../../machine/layout';
import type { Machine } from '../../machine/machine';

/** It is told only of the CPU that is being stepped, which for a process may change on the way. */
export interface Goal {
  /** Slices must stop before these instructions. `begin` and `reached` may replace the list. */
  readonly addresses: readonly number[];
  /** As `Outcome.hidden`, once it is reached. */
  readonly hidden?: number;
  /** The CPU is about to run. Returns how many steps it may take. */
  begin(cpu: number): number;
  reached(cpu: number): boolean;
}

/** Whose steps count: a CPU's, or those of a process wherever it runs. */
export type Subject = { readonly cpu: number } | { readonly pid: number };

export interface Aim {
  readonly subject: Subject;
  readonly goal: Goal;
}

/** A place in a routine under way. The stack tells it from other calls, and from other processes. */
export interface Spot {
  readonly pc: number;
  readonly esp: number;
}

export function spotOf(machine: Machine, cpu: number): Spot {
  return { pc: machine.pc(cpu), esp: machine.register(cpu, Reg.Esp) };
}

export function isAt(machine: Machine, cpu: number, { pc, esp }: Spot): boolean {
  const now = machine.register(cpu, Reg.Esp);
  if (machine.pc(cpu) !== pc || machine.status(cpu) !== Status.Running) return false;
  // `ret n` leaves `esp` higher than it was.
  const { stack } = machine.stacks.rangeAt(esp);
  return now === esp || (now > esp && now <= (stack?.end ?? esp));
}

/** Where a caller's frame goes on once what it called, or the handler that stopped it, has returned. */
export function returnTo(machine: Machine, { pc, esp, vector }: StackFrame): Spot {
  const instruction = machine.program.at(pc);
  const past = vector === undefined || (instruction?.effects.flow === 'trap' && !isInterrupt(vector));
  return { pc: past && instruction ? instruction.next : pc, esp };
}

/** So many whole instructions. The entry to a handler counts as one. */
export class Instructions implements Goal {
  readonly addresses = [];
  private begun = 0;

  constructor(
    private readonly machine: Machine,
    private readonly count: number,
  ) {}

  begin(cpu: number): number {
    if (this.begun === 0 || this.machine.status(cpu) !== Status.Midway) this.begun++;
    return 1;
  }

  reached(cpu: number): boolean {
    return this.begun >= this.count && this.machine.status(cpu) !== Status.Midway;
  }

  /** How many it has started so far. */
  get done(): number {
    return this.begun;
  }
}

/** So many of the machine's steps, which may end inside an instruction. */
export function steps(count: number): Goal {
  let left = count;
  return {
    addresses: [],
    begin() {
      left--;
      return 1;
    },
    reached: () => left <= 0,
  };
}

/** The instructions that the line at `pc` stands for: many, if it calls a macro or is repeated. */
export function lineAround(machine: Machine, pc: number): number[] {
  const { program, image } = machine;
  const own = sourceLineAt(image, pc);
  const belongs = (address: number | undefined): address is number => {
    const other = address === undefined ? undefined : sourceLineAt(image, address);
    return own !== undefined && other?.file === own.file && other.line === own.line;
  };
  const addresses = [pc];
  for (let at = program.before(pc)?.address; belongs(at); at = program.before(at)?.address)
    addresses.unshift(at);
  for (let at = program.at(pc)?.next; belongs(at); at = program.at(at)?.next) addresses.push(at);
  return addresses;
}

/** Whether the source line at `pc` does not itself spell the instruction there. */
export function isExpanded(machine: Machine, pc: number): boolean {
  return symbolTable(machine.image).lineAt(pc)?.from !== undefined || lineAround(machine, pc).length > 1;
}

/** Runs at least one instruction, and on until the CPU is outside `inside`. Calls and handlers run through. */
export function over(machine: Machine, cpu: number, inside: readonly number[]): Goal {
  const own = new Set([machine.pc(cpu), ...inside]);
  const within = new Set(inside);
  let awaited: Spot | undefined;
  let moved = false;
  return {
    addresses: [...own].flatMap((address) => [address, machine.program.at(address)?.next ?? address]),
    begin(on) {
      if (awaited) return Infinity;
      const instruction = machine.instruction(on);
      if (machine.status(on) === Status.Running && !machine.atInstruction(on)) awaited = spotOf(machine, on);
      else {
        moved = true;
        if (instruction?.effects.flow === 'call' || instruction?.effects.flow === 'trap')
          awaited = { ...spotOf(machine, on), pc: instruction.next };
      }
      return 1;
    },
    reached(on) {
      if (awaited && !isAt(machine, on, awaited)) return false;
      awaited = undefined;
      const status = machine.status(on);
      return moved && status !== Status.Midway && status !== Status.Waiting && !within.has(machine.pc(on));
    },
  };
}

/** `until` with no place: as `next`, but a jump back runs the rest of the loop. */
export function pastLoop(machine: Machine, cpu: number): Goal {
  const line = lineAround(machine, machine.pc(cpu));
  const { flow, target = 0 } = machine.instruction(cpu)?.effects ?? {};
  let at = flow === 'jump' || flow === 'branch' ? machine.program.at(target) : undefined;
  for (; at && at.address < machine.pc(cpu); at = machine.program.at(at.next)) line.push(at.address);
  return over(machine, cpu, line.length > 1 ? line : []);
}

/** Until one of the addresses, or the return to `caller`. */
export function arrival(
  machine: Machine,
  addresses: readonly number[],
  caller: StackFrame | undefined,
): Goal {
  const spot = caller && returnTo(machine, caller);
  let moved = false;
  return {
    addresses: spot ? [...addresses, spot.pc] : addresses,
    begin() {
      moved = true;
      return Infinity;
    },
    reached: (cpu) =>
      moved &&
      ((spot !== undefined && isAt(machine, cpu, spot)) ||
        (machine.status(cpu) === Status.Running && addresses.includes(machine.pc(cpu)))),
  };
}
