// A move is what a search tries as one: a step that others can see, with the local steps round it. After it,
// whatever can no longer matter is wiped, so that states with the same future are the same bytes.
//
// Some of this rests on assumptions that most programs keep and that no analysis could prove. Each is checked
// as the code runs. When one is broken, the search starts again without it.

import { Op } from '../../isa/instructions';
import { Flag, Reg } from '../../isa/registers';
import type { Choice } from '../../machine/choice';
import { BLOCK_SIZE } from '../../machine/config';
import { Vector } from '../../machine/ending';
import { Cpu, Status } from '../../machine/layout';
import type { Machine } from '../../machine/machine';
import { bufferedCount } from '../../machine/memory/store-buffer';
import { Access, type Observer } from '../../machine/observer';
import { Kind } from '../../machine/program';
import { Agent, bringsInput, eventOf, isEnabled, isTimer } from '../agents';
import { Live, liveBefore } from './liveness';
import { Locality } from './locality';
import type { Observed } from './observed';
import { mix } from './tables';

export type Assumption =
  /** Nobody touches a CPU's first stack but that CPU. */
  | 'private-stacks'
  /** Nobody reads what lies below `esp`. */
  | 'dead-stack'
  /** No handler of a fault looks at the registers. */
  | 'dead-registers'
  /** A `ret` goes back to a caller. */
  | 'plain-returns';

export interface MoveRules {
  /** If not, a move is one step and nothing is wiped. */
  readonly reduce: boolean;
  readonly refuted: ReadonlySet<Assumption>;
  readonly observed: Observed;
  /** Cycles are to be judged for fairness. */
  readonly fair: boolean;
  /** Checkers watch the run. */
  readonly history: boolean;
  readonly input: Uint8Array;
  /** A move that starts with a local step must be local throughout. */
  readonly localApart?: boolean;
  /** A CPU that is alone runs on while interrupts are masked. Nothing may need the states in between. */
  readonly runsAlone?: boolean;
  /** The most steps in one move. */
  readonly longest: number;
}

/** Dead stack is filled with this, so that a read of it shows. */
const POISON = 0x7dead57a;
/** Wiping goes down from `esp` until it meets this many wiped dwords, but no further than `WIPE_BYTES`. */
const CLEAN_RUN = 16;
const WIPE_BYTES = 1024;

export class Mover implements Observer {
  /** The first assumption that was broken. The state of the machine then means nothing. */
  broken: Assumption | undefined;
  /** Until a device register is used, no timer or device can have anything to do. */
  devicesUsed = false;
  /** Whether a terminal has been given a key, or the end of its input. */
  listened = false;
  /** Told of each dword that wiping changes. */
  wiped: ((index: number) => void) | undefined;
  private readonly locality: Locality;
  private readonly live: Int32Array | undefined;
  private readonly privateStacks: boolean;
  private readonly deadStack: boolean;
  private readonly plainReturns: boolean;
  /** Where the CPUs' first stacks start. */
  private readonly stacksStart: number;
  private stored = false;

  constructor(
    private readonly machine: Machine,
    private readonly rules: MoveRules,
  ) {
    const { observed, reduce, refuted, fair, history } = rules;
    const { program } = machine;
    const assumes = (assumption: Assumption): boolean => reduce && !refuted.has(assumption);
    this.stacksStart = machine.stacks.ofCpu[machine.cpus - 1].start;
    const hidden = !observed.anyAddress && observed.addresses.every((address) => address < this.stacksStart);
    this.privateStacks = hidden && assumes('private-stacks');
    this.deadStack = hidden && assumes('dead-stack');
    this.plainReturns =
      assumes('plain-returns') &&
      !program.instructions.some((each) => each?.op === Op.Call && each.a.kind !== Kind.Constant);
    this.live = assumes('dead-registers')
      ? liveBefore(program, {
          always: observed.running,
          atHalt: observed.halted,
          plainReturns: this.plainReturns,
        })
      : undefined;
    this.locality = new Locality(machine, {
      observed,
      privateStacks: this.privateStacks,
      wants: fair,
      history,
    });
  }

  /** For the state that a search starts from. */
  wipeAll(): void {
    for (let cpu = 0; cpu < this.machine.cpus; cpu++) {
      this.wipeRegisters(cpu);
      this.wipeStack(cpu, this.machine.register(cpu, Reg.Esp));
    }
  }

  /** Whether the search must try this agent now. */
  offers(agent: number): boolean {
    if (!isEnabled(this.machine, agent)) return false;
    return (
      !isTimer(agent) ||
      !this.rules.reduce ||
      this.rules.fair ||
      this.locality.noticesTimer(agent - Agent.Timer)
    );
  }

  /** Makes the move, and returns how many steps it took. `value` is for a `choose`. */
  move(agent: number, value: number, log?: Choice[]): number {
    const { machine } = this;
    const start = machine.steps;
    const cpu = agent < Agent.Timer ? agent % Agent.Drain : -1;
    const esp = cpu < 0 ? 0 : machine.register(cpu, Reg.Esp);
    this.stored = false;
    this.listened ||= bringsInput(agent);
    if (agent === cpu) this.runCpu(cpu, value, log);
    else this.apply(eventOf(machine, agent, this.rules.input), log);
    if (cpu >= 0 && this.rules.reduce && !machine.ending) {
      this.drainLocally(cpu, log);
      this.wipeRegisters(cpu);
      if (this.stored || machine.register(cpu, Reg.Esp) !== esp) this.wipeStack(cpu, esp);
    }
    return machine.steps - start;
  }

  access(cpu: number, kind: Access, address: number, size: number, value: number): void {
    const { machine } = this;
    if (address >= this.stacksStart && this.privateStacks) {
      const { start, end } = machine.stacks.ofCpu[cpu];
      if (address < start || address >= end) this.broken ??= 'private-stacks';
    }
    const writes = kind === Access.Write || kind === Access.AtomicWrite || kind === Access.Drain;
    this.stored ||= writes;
    if (this.deadStack && (size === 4 ? !writes && value === POISON : machine.words[address >> 2] === POISON))
      this.broken ??= 'dead-stack';
  }

  device(): void {
    this.devicesUsed = true;
  }

  dma(_disk: number, toMemory: boolean, address: number): void {
    if (this.privateStacks && address + BLOCK_SIZE > this.stacksStart) this.broken ??= 'private-stacks';
    const block = this.machine.words.subarray(address >> 2, (address + BLOCK_SIZE) >> 2);
    if (this.deadStack && !toMemory && block.includes(POISON)) this.broken ??= 'dead-stack';
  }

  enter(_cpu: number, vector: number): void {
    if (this.live && vector < Vector.Timer) this.broken ??= 'dead-registers';
  }

  private runCpu(cpu: number, value: number, log: Choice[] | undefined): void {
    const { machine, locality, rules } = this;
    let shared = !rules.reduce || rules.localApart || !locality.isLocal(cpu);
    if (machine.alternatives(cpu) > 0) this.apply({ kind: 'choose', cpu, value }, log);
    else this.takeStep(cpu, log);

    // A local loop may never end. Stopping anywhere is sound, so a hash is enough to notice (Brent's method).
    let mark = 0;
    let turns = 0;
    const alone = rules.runsAlone && locality.isAlone(cpu);
    for (let steps = 1; rules.reduce && steps < rules.longest && !machine.ending; steps++) {
      if (machine.tso) this.drainLocally(cpu, log);
      if (alone) {
        while (bufferedCount(machine, cpu) > 0) this.apply({ kind: 'drain', cpu }, log);
        if (
          machine.status(cpu) > Status.Midway ||
          !locality.ignoresDevices(cpu) ||
          machine.alternatives(cpu) > 0
        )
          return;
      } else if (!locality.isLocal(cpu)) {
        if (shared || !this.mayGoStraightOn(cpu)) return;
        shared = true;
      }
      const from = machine.pc(cpu);
      this.takeStep(cpu, log);
      if (machine.pc(cpu) > from || machine.status(cpu) !== Status.Running) continue;
      const hash = this.hashOfRegisters(cpu);
      if (hash === mark) return;
      turns++;
      if ((turns & (turns - 1)) === 0) mark = hash;
    }
  }

  /** After local steps alone: whether all that could come between them and the next step could as well come first. */
  private mayGoStraightOn(cpu: number): boolean {
    const { machine } = this;
    if (machine.status(cpu) !== Status.Running || machine.flags(cpu) & Flag.Interrupts) return false;
    return (
      bufferedCount(machine, cpu) === 0 && machine.alternatives(cpu) === 0 && !this.rules.observed.cutShort
    );
  }

  private takeStep(cpu: number, log: Choice[] | undefined): void {
    const { machine, live } = this;
    const { program } = machine;
    const from = program.ordinalAt(machine.pc(cpu));
    const checked = live && this.plainReturns && from >= 0 && program.instructions[from]?.op === Op.Ret;
    machine.run(cpu, 1);
    log?.push({ kind: 'run', cpu, steps: 1 });
    // With interrupts unmasked nothing was wiped.
    if (checked && !(machine.flags(cpu) & Flag.Interrupts) && this.liveNow(cpu) & ~live[from])
      this.broken ??= 'plain-returns';
  }

  private apply(choice: Choice, log: Choice[] | undefined): void {
    this.machine.apply(choice);
    log?.push(choice);
  }

  private drainLocally(cpu: number, log: Choice[] | undefined): void {
    while (this.locality.drainsLocally(cpu)) this.apply({ kind: 'drain', cpu }, log);
  }

  private liveNow(cpu: number): number {
    const { machine, live } = this;
    if (!live) return Live.All;
    if (machine.status(cpu) === Status.Halted) return this.rules.observed.halted | Live.Esp;
    const ordinal = machine.program.ordinalAt(machine.pc(cpu));
    return ordinal < 0 || machine.flags(cpu) & Flag.Interrupts ? Live.All : live[ordinal];
  }

  private hashOfRegisters(cpu: number): number {
    const { machine } = this;
    let hash = machine.pc(cpu);
    for (let live = this.liveNow(cpu) & Live.Registers; live !== 0; live &= live - 1)
      hash = mix(hash, machine.register(cpu, 31 - Math.clz32(live & -live)));
    return hash;
  }

  wipeRegisters(cpu: number): void {
    const { words, memory } = this.machine;
    const record = this.machine.record(cpu);
    const dead = ~this.liveNow(cpu) & Live.All;
    memory.touch(record);
    for (let left = dead & Live.Registers; left !== 0; left &= left - 1)
      words[record + 31 - Math.clz32(left & -left)] = 0;
    words[record + Cpu.Flags] &= ~(dead >> Live.FlagShift);
  }

  private wipeStack(cpu: number, espBefore: number): void {
    const { machine } = this;
    const { words, memory } = machine;
    const esp = machine.register(cpu, Reg.Esp);
    const { stack } = machine.stacks.rangeAt(esp);
    if (!this.deadStack || !stack || esp & 3) return;
    if (this.rules.observed.addresses.some((address) => address >= stack.start && address < stack.end))
      return;
    const used = espBefore >= stack.start && espBefore < esp ? espBefore : esp;
    const floor = Math.max(stack.start, used - WIPE_BYTES);
    for (
      let address = esp - 4, clean = 0;
      address >= floor && (clean < CLEAN_RUN || address >= used);
      address -= 4
    ) {
      if (words[address >> 2] === POISON) clean++;
      else {
        clean = 0;
        memory.set(address >> 2, POISON);
        this.wiped?.(address >> 2);
      }
    }
  }
}
