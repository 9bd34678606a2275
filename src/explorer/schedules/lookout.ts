// Notes which of the user's instructions and branches the schedules come to. They run at full speed, so it watches
// only where something has yet to be seen, by breakpoints.

import { isIncludedLibrary } from '../../analysis/places';
import type { Machine } from '../../machine/machine';
import type { Decoded } from '../../machine/program';
import { Reached } from '../reached';

/** New breakpoints make the engine start afresh, so those that are done with stay until they are hit this often. */
const PATIENCE = 4096;

export class Lookout {
  readonly reached: Reached;
  /** By ordinal. */
  private readonly own: readonly number[];
  private readonly watched: Uint8Array;
  private others: readonly number[] = [];
  private breakpoints = '';
  private idleHits = 0;

  constructor(private readonly machine: Machine) {
    const { image, program } = machine;
    this.reached = new Reached(program);
    this.watched = new Uint8Array(program.instructions.length);
    this.own = program.instructions.flatMap((each, ordinal) =>
      each && !isIncludedLibrary(image, each.address) ? ordinal : [],
    );
    this.aim();
  }

  /** Starts from what is known to have been reached. `others` are the addresses of further breakpoints. */
  reset(known: Uint8Array, others: readonly number[]): void {
    this.reached.bits.set(known);
    this.others = others;
    this.aim();
  }

  /** As `Machine.run`, but it may take fewer steps. */
  run(cpu: number, limit: number): number {
    const { machine, reached } = this;
    const ordinal = machine.program.ordinalAt(machine.pc(cpu));
    if (!this.watched[ordinal] || !machine.atInstruction(cpu)) return machine.run(cpu, limit);
    if (reached.isWhole(ordinal) && ++this.idleHits > PATIENCE) this.aim();
    const steps = machine.run(cpu, 1);
    this.note(cpu, ordinal);
    return steps;
  }

  /** After a step of the instruction. */
  note(cpu: number, ordinal: number): void {
    const { machine } = this;
    this.reached.note(ordinal, machine.program.instructions[ordinal] as Decoded, machine.pc(cpu));
  }

  private aim(): void {
    const { machine, watched } = this;
    const open = this.own.filter((ordinal) => !this.reached.isWhole(ordinal));
    const addresses = [
      ...this.others,
      ...open.map((at) => (machine.program.instructions[at] as Decoded).address),
    ];
    watched.fill(0);
    for (const ordinal of open) watched[ordinal] = 1;
    this.idleHits = 0;
    if (addresses.join() !== this.breakpoints) machine.setBreakpoints(addresses);
    this.breakpoints = addresses.join();
  }
}
