// A move is what a search tries as one. For a CPU it is a run of steps that race with nothing, then one shared step,
// and then the local steps that follow it. Which steps are shared is learned: see learning/races.ts.
//
// On its way a move may come to places where something can go otherwise: a timer may fire, or a `choose` give
// another value. Its first variant passes them all by. Each other variant takes one of those turnings.

import { Use as OperandUse } from '../../isa/effects';
import { Flag, Reg } from '../../isa/registers';
import type { Choice } from '../../machine/choice';
import { takesNext } from '../../machine/cpu/lines';
import { addressOf } from '../../machine/cpu/operands';
import { Control } from '../../machine/devices/controller';
import { Timing, timerArmed } from '../../machine/devices/timers';
import { Cpu, Status, Store } from '../../machine/layout';
import type { Machine } from '../../machine/machine';
import { Permit } from '../../machine/memory/memory';
import { bufferedCount, firstEntry } from '../../machine/memory/store-buffer';
import type { Decoded } from '../../machine/program';
import { Agent, bringsInput, eventOf, isEnabled, isTimer } from '../agents';
import { mix } from '../store/tables';
import { Entry, type Footprint, Thing, Use } from './footprint';
import { type MoveRules, type Policy, policyOf } from './rules';
import { Stepper } from './stepper';
import { Trait } from './traits';
import { Wait, Waits } from './waits';
import { Live } from './wiping/liveness';
import { Note } from './wiping/marks';

const LABELLED_STACK = 256;
/** A move ends early when it has made this many accesses, or has this many variants. */
const MOST_ACCESSES = 2048;
const MOST_VARIANTS = 8;
const LONGEST_START = 64;

export class Mover {
  readonly policy: Policy;
  readonly stepper: Stepper;
  readonly footprint: Footprint;
  /** Of the latest move: how many variants it has, if it was the first; and whether it was no move at all. */
  variants = 1;
  blocked = false;
  /** Whether a terminal has been given a key, or the end of its input. */
  listened = false;
  /** If set, a CPU that waits goes round its loop. */
  spins = false;
  private readonly waits: Waits | undefined;
  /** For noticing a loop by Brent's method. Stopping anywhere is sound, so a hash will do. */
  private mark = 0;
  private turns = 0;
  /** How many steps the move may have before it is cut. */
  private lastStep = 0;

  constructor(
    private readonly machine: Machine,
    rules: MoveRules,
  ) {
    this.policy = policyOf(machine, rules);
    this.stepper = new Stepper(machine, this.policy);
    this.footprint = this.stepper.footprint;
    this.waits = this.policy.waits ? new Waits(machine, this.policy, this.stepper) : undefined;
  }

  /** Makes the machine's state the one to start from. Returns the steps that it has taken for that. */
  start(): Choice[] {
    const { machine, policy, stepper } = this;
    const steps: Choice[] = [];
    if (!policy.reduce) return steps;
    if (policy.fromReset) stepper.wiper.wipeEveryStack();
    else stepper.things.noteBusy();
    for (let cpu = 0; cpu < machine.cpusStarted; cpu++) {
      machine.memory.touch(machine.record(cpu));
      stepper.begin(cpu, steps);
      // To have yet to start is then the same as to have come round to the start again, which halves many states.
      while (policy.labels && stepper.steps < LONGEST_START && this.isHarmless(cpu)) stepper.take();
      stepper.wiper.wipeRegisters(cpu);
      if (stepper.steps > 0) this.putLabel(cpu);
    }
    return steps;
  }

  /** Whether the search must try this agent now. A timer that is joined to its CPU fires in that CPU's moves. */
  offers(agent: number): boolean {
    const { machine, policy } = this;
    if (!policy.joinsTimers) return isEnabled(machine, agent);
    return (
      !isTimer(agent) && (isEnabled(machine, agent) || (agent < Agent.Drain && timerArmed(machine, agent)))
    );
  }

  /** Makes the move, and returns how many steps it took. */
  move(agent: number, variant: number, log?: Choice[]): number {
    const { machine, stepper, policy, footprint } = this;
    const cpu = agent < Agent.Alarm ? agent % Agent.Drain : 0;
    this.variants = 1;
    this.blocked = false;
    this.listened ||= bringsInput(agent);
    stepper.begin(cpu, log);
    if (!policy.reduce) this.takeOneStep(agent, variant);
    else if (agent < Agent.Drain) this.runCpu(cpu, variant);
    else if (agent < Agent.Timer) {
      this.drainUnshared(cpu);
      const first = footprint.accesses.length;
      if (bufferedCount(machine, cpu) > 0) stepper.apply({ kind: 'drain', cpu });
      footprint.share(first);
    } else {
      stepper.apply(eventOf(machine, agent, policy.input));
      if (isTimer(agent)) footprint.add(Thing.Pending - cpu, Use.Write, 0);
      else stepper.things.changeDevices(0);
      footprint.share(0);
    }
    return stepper.steps;
  }

  private takeOneStep(agent: number, value: number): void {
    const { machine, stepper, policy } = this;
    const values = agent < Agent.Drain ? machine.alternatives(agent) : 0;
    const from = agent < Agent.Drain && machine.atInstruction(agent) ? machine.instruction(agent) : undefined;
    const choice: Choice =
      agent >= Agent.Drain
        ? eventOf(machine, agent, policy.input)
        : values > 0
          ? { kind: 'choose', cpu: agent, value }
          : { kind: 'run', cpu: agent, steps: 1 };
    this.variants = Math.max(1, values);
    stepper.apply(choice);
    if (from) policy.reached?.note(machine.program.ordinalAt(from.address), from, machine.pc(agent));
  }

  private runCpu(cpu: number, variant: number): void {
    const { machine, stepper, policy } = this;
    machine.memory.touch(machine.record(cpu));
    if (!machine.canRun(cpu)) stepper.apply({ kind: 'timer', cpu });
    if (this.runToSharedStep(cpu, variant)) this.runLocally(cpu);
    stepper.wiper.checkObserved(cpu);
    if (machine.ending) return;
    stepper.wiper.wipeRegisters(cpu);
    if (policy.labels) this.putLabel(cpu);
  }

  /** Returns whether local steps may follow. */
  private runToSharedStep(cpu: number, variant: number): boolean {
    const { machine, stepper, policy, footprint, waits } = this;
    const { progress } = machine;
    let turned = false;
    // Where the present stretch of steps began, among which it is all one where an interrupt comes.
    let stretch: number | undefined;
    this.turns = 0;
    this.lastStep = policy.longest;
    for (;;) {
      if (machine.tso) this.drainUnshared(cpu);
      const pc = machine.pc(cpu);
      const ordinal = machine.program.ordinalAt(pc);
      const fires =
        policy.joinsTimers && timerArmed(machine, cpu) && this.noticesTimer(cpu, stretch === undefined);
      const values = stepper.traits.at(ordinal) & Trait.Chooses ? machine.alternatives(cpu) : 0;
      const turnings = Math.max(0, values - 1) + (fires ? 1 : 0);
      let chosen = values > 0 ? 0 : -1;
      if (turnings > 0) {
        if (turned || this.variants > MOST_VARIANTS) return false;
        const turning = variant - this.variants;
        this.variants += turnings;
        turned = turning >= 0 && turning < turnings;
        if (turned) chosen = fires && turning === turnings - 1 ? -1 : turning + 1;
        if (turned && chosen < 0) stepper.apply({ kind: 'timer', cpu });
      }

      if (waits?.startsAt(ordinal) && !this.spins && this.canWait(cpu)) {
        const result = waits.run(cpu, ordinal);
        // The steps before the wait can as well be taken when it is over, unless they settled something.
        this.blocked = result === Wait.Blocked && this.variants === 1 && machine.progress === progress;
        return result === Wait.Left;
      }
      const esp = machine.register(cpu, Reg.Esp);
      stepper.take(chosen);
      stretch = stepper.portable ? (stretch ?? esp) : undefined;
      if (stretch !== undefined) stepper.handlers?.noteDepth(stretch - machine.register(cpu, Reg.Esp));
      if (stepper.shared) return true;
      if (this.mustStop(cpu, pc) || footprint.accesses.length > MOST_ACCESSES * Entry.Size) return false;
    }
  }

  private runLocally(cpu: number): void {
    const { machine, stepper } = this;
    this.turns = 0;
    // A long delay is cut into several moves. They must be counted from the shared step, or they never repeat.
    this.lastStep = stepper.steps + this.policy.longest;
    for (let pc = -1; !this.mustStop(cpu, pc) && this.isLocal(cpu); stepper.take()) pc = machine.pc(cpu);
  }

  /** After a step from `from`. */
  private mustStop(cpu: number, from: number): boolean {
    const { machine, footprint, policy } = this;
    const status = machine.status(cpu);
    if (machine.ending || status > Status.Midway || footprint.spoiled || this.stepper.steps >= this.lastStep)
      return true;
    if (from < 0 || machine.pc(cpu) > from || status === Status.Midway) return false;
    let hash = mix(machine.pc(cpu), policy.fromReset ? footprint.change : 0);
    for (let live = this.stepper.wiper.liveIn(cpu) & Live.Registers; live !== 0; live &= live - 1)
      hash = mix(hash, machine.register(cpu, 31 - Math.clz32(live & -live)));
    if (this.turns > 0 && hash === this.mark) return true;
    this.turns++;
    if ((this.turns & (this.turns - 1)) === 0) this.mark = hash;
    return false;
  }

  /** Whether nobody can see the CPU's next step, or change what it does. */
  private isLocal(cpu: number): boolean {
    const { machine, stepper, policy } = this;
    const { program } = machine;
    const ordinal = program.ordinalAt(machine.pc(cpu));
    const instruction = program.instructions[ordinal];
    const trait = stepper.traits.at(ordinal);
    if (!instruction || machine.status(cpu) !== Status.Running || machine.flags(cpu) & Flag.User)
      return false;
    if (stepper.isOpen(cpu) && !(stepper.handlers && trait & Trait.Portable && !takesNext(machine, cpu)))
      return false;
    if (trait & Trait.Local) return true;
    if (trait & Trait.Stores) return machine.tso && this.isOnlyBuffered(cpu, instruction);
    const halts =
      instruction.effects.flow === 'halt' && !(trait & Trait.Shown) && !policy.observed.throughout;
    return halts && !policy.devices && policy.finalHalts && bufferedCount(machine, cpu) === 0;
  }

  /** Whether it is also sure not to end the run. */
  private isHarmless(cpu: number): boolean {
    const trait = this.stepper.traits.at(this.machine.program.ordinalAt(this.machine.pc(cpu)));
    const special = this.machine.instruction(cpu)?.effects.special === true && !(trait & Trait.Idle);
    return (trait & Trait.Local) !== 0 && !special;
  }

  private isOnlyBuffered(cpu: number, { a }: Decoded): boolean {
    const { machine, policy } = this;
    const address = addressOf(machine, cpu, a);
    if (policy.observed.cutShort || policy.history || this.stepper.isOpen(cpu)) return false;
    return (
      bufferedCount(machine, cpu) < machine.config.bufferDepth &&
      machine.isReadable(address, a.size) &&
      !machine.heap.contains(address) &&
      (machine.memory.permits(address) & Permit.Write) !== 0
    );
  }

  private canWait(cpu: number): boolean {
    const { machine } = this;
    const masked = !this.policy.devices || !(machine.flags(cpu) & (Flag.Interrupts | Flag.User));
    return masked && machine.status(cpu) === Status.Running && bufferedCount(machine, cpu) === 0;
  }

  /** Whether it could make a difference if the CPU's timer fired now, and not later. */
  private noticesTimer(cpu: number, newStretch: boolean): boolean {
    const { machine } = this;
    if (this.stepper.isOpen(cpu)) return newStretch;
    const instruction = machine.instruction(cpu);
    if (!instruction) return false;
    const { flow, memory, uses } = instruction.effects;
    if (flow === 'wait') return (machine.flags(cpu) & Flag.Interrupts) !== 0;
    for (const position of memory) {
      const address = addressOf(machine, cpu, instruction.args[position]);
      if (address === Control.Pending || (address === Timing.Timer && uses[position] & OperandUse.Read))
        return true;
    }
    return false;
  }

  private drainUnshared(cpu: number): void {
    const { machine, stepper } = this;
    const { words } = machine;
    const oldest = firstEntry(machine, cpu);
    while (
      bufferedCount(machine, cpu) > 0 &&
      !stepper.isSharedWord(words[oldest + Store.Address], words[oldest + Store.Bytes])
    )
      stepper.apply({ kind: 'drain', cpu });
  }

  /** A hash of the CPU's registers and the top of its stack. Any label would be sound; this one tells much apart. */
  private putLabel(cpu: number): void {
    const { machine, policy } = this;
    const record = machine.record(cpu);
    const esp = machine.register(cpu, Reg.Esp);
    const { stack } = machine.stacks.rangeAt(esp);
    let hash = 0;
    for (let i = 0; i <= Cpu.Latch; i++) hash = mix(hash, machine.words[record + i]);
    for (let at = esp; stack && at < Math.min(stack.end, esp + LABELLED_STACK); at += 4)
      hash = mix(hash, machine.words[at >> 2]);
    machine.words[record + Note.Label] = hash | 1;
    if (policy.spare) this.stepper.deadWords.afterMove(cpu, policy.spare);
  }
}
