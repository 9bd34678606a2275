// A CPU that goes round a loop which changes nothing is waiting, and where it is in the loop seldom matters. A wait
// is therefore made one place, its head: a move from there either gets out of the loop, or is no move at all.
//
// The loop may read several dwords, one after the other, as in `while (wants[other] && victim == me)`. The places
// between those reads are the head's twins: the registers there are the same. They can be left out if the CPU would
// do the same from each of them as from the head, and that is checked in every state in which it stands there.
//
// Or the loop may use the CPU's private stack, as `while (!try_lock()) yield();` does, if it leaves that as it was.

import { Cpu, Status } from '../../machine/layout';
import type { Machine } from '../../machine/machine';
import type { Decoded } from '../../machine/program';
import type { Reached } from '../reached';
import { isLocalAndQuiet, Loops } from './loops';
import type { Policy } from './rules';
import type { Stepper } from './stepper';
import { Trait } from './traits';
import { Live } from './wiping/liveness';

export const enum Wait {
  /** It has come round, and nothing has changed. */
  Blocked,
  /** It has taken a shared step, and stands where its next step would not be local. */
  Left,
  /** It has come to something that is no part of a wait. */
  Strayed,
}

/** The registers, `pc` and the flags. */
const SAVED = Cpu.Flags + 1;
const MOST_STEPS = 64;
const NO_TWINS: readonly number[] = [];

export class Waits {
  private readonly head = new Int32Array(SAVED);
  /** For each head: its twins, all by ordinal. */
  private readonly twins = new Map<number, number[]>();
  private readonly loops: Loops;
  private readonly journal: number[] = [];
  /** The twin from which an attempt has strayed, or -1. */
  private stray = -1;

  constructor(
    private readonly machine: Machine,
    private readonly policy: Policy,
    private readonly stepper: Stepper,
  ) {
    this.loops = new Loops(machine.program, stepper.traits);
    const { twins, notTwins } = policy.known;
    const { length } = machine.program.instructions;
    for (const pair of twins) {
      const head = Math.floor(pair / length);
      if (!notTwins.has(pair)) this.twins.set(head, [...(this.twins.get(head) ?? []), pair % length]);
    }
  }

  /** Whether the instruction is a shared step that may be the head of a wait. */
  startsAt(ordinal: number): boolean {
    const { stepper, loops } = this;
    if (!stepper.isShared(ordinal)) return false;
    return loops.isQuiet(ordinal) || (stepper.privateStacks !== undefined && loops.usesStack(ordinal));
  }

  /** Takes the shared step, and more if they are part of a wait. If it is blocked the CPU is left as it was. */
  run(cpu: number, head: number): Wait {
    const { machine, stepper, policy } = this;
    const { log, steps } = stepper;
    const logged = log?.length ?? 0;
    const record = machine.record(cpu);
    const twins = this.twins.get(head) ?? NO_TWINS;
    stepper.wiper.wipeRegisters(cpu);
    for (let i = 0; i < SAVED; i++) this.head[i] = machine.words[record + i];
    const { footprint } = stepper;
    const { repeatable } = footprint;
    footprint.repeatable = true;
    footprint.journal = this.journal;
    this.stray = -1;
    const rewind = (): void => {
      machine.words.set(this.head, record);
      stepper.steps = steps;
      if (log) log.length = logged;
    };

    const at = footprint.accesses.length;
    // What is reached from a twin counts only once that has proved to be one.
    const supposed: Parameters<Reached['note']>[] = [];
    if (twins.length > 0) stepper.reached = { note: (...step) => supposed.push(step) };
    const ends = twins.map((twin) => {
      machine.words[record + Cpu.Pc] = (machine.program.instructions[twin] as Decoded).address;
      const end = this.describe(cpu, this.attempt(cpu, head, twin, twins));
      for (let i = this.journal.length - 2; i >= 0; i -= 2)
        machine.memory.set(this.journal[i], this.journal[i + 1]);
      machine.ending = undefined;
      machine.words[record + Cpu.Status] = Status.Running;
      rewind();
      return end;
    });
    stepper.reached = policy.reached;
    const plain = this.loops.isQuiet(head);
    const result = plain ? this.attempt(cpu, head, head, twins) : this.attemptWithStack(cpu, head);
    footprint.journal = undefined;
    const end = twins.length > 0 ? this.describe(cpu, result) : '';
    for (const twin of this.stray < 0
      ? twins.filter((_, i) => ends[i] !== end || end === undefined)
      : [this.stray]) {
      policy.lessons.learn(policy.lessons.notTwins, this.pairOf(head, twin));
      footprint.spoiled = true;
    }
    if (!footprint.spoiled) for (const step of supposed) policy.reached?.note(...step);
    footprint.repeatable &&= repeatable;
    const word = plain && policy.labels && twins.length === 0 && !machine.tso ? footprint.onlyWord(at) : -1;
    if (word >= 0) {
      const key = `${cpu} ${machine.register(cpu, Cpu.GsBase)} ${this.head.join()}`;
      footprint.wait = { key, at, blocked: result === Wait.Blocked };
    }
    if (result === Wait.Blocked) rewind();
    return result;
  }

  private attempt(cpu: number, head: number, from: number, twins: readonly number[]): Wait {
    const { machine, stepper, journal } = this;
    const { footprint, traits } = stepper;
    const passed = [from];
    journal.length = 0;
    let left = MOST_STEPS;
    for (;;) {
      do {
        if (left-- <= 0 || !(traits.at(this.ordinalOf(cpu)) & Trait.Quiet) || footprint.spoiled) {
          this.stray = passed.findLast((at) => at !== head) ?? -1;
          return Wait.Strayed;
        }
        stepper.take();
      } while (!stepper.shared && !machine.ending);

      const changed = journal.length > 0 || !footprint.repeatable;
      let [likely, liveThere] = [-1, -1];
      for (let at = this.ordinalOf(cpu); ; at = this.ordinalOf(cpu)) {
        if (machine.ending || machine.status(cpu) !== Status.Running) return Wait.Left;
        if (!changed && this.isAsAtHead(cpu)) {
          if (passed.includes(at)) return Wait.Blocked;
          if (at === head || twins.includes(at)) {
            passed.push(at);
            break;
          }
          // Of the places before the next read, that with the least alive is the least likely to be alike by chance.
          const live = stepper.wiper.liveIn(cpu);
          if ((live & ~liveThere) === 0) [likely, liveThere] = [at, live];
        }
        if (left-- > 0 && isLocalAndQuiet(traits.at(at))) stepper.take();
        else {
          const { lessons } = this.policy;
          if (likely >= 0 && this.loops.isQuiet(likely))
            lessons.learn(lessons.twins, this.pairOf(head, likely));
          return Wait.Left;
        }
      }
    }
  }

  /** Such a loop has one shared step, and no twins. */
  private attemptWithStack(cpu: number, head: number): Wait {
    const { machine, stepper, journal } = this;
    const { footprint, traits } = stepper;
    journal.length = 0;
    stepper.take();
    if (journal.length > 0) return Wait.Left;
    for (let left = MOST_STEPS; left > 0 && footprint.repeatable && !footprint.spoiled; left--) {
      if (machine.ending || machine.status(cpu) !== Status.Running) break;
      const at = this.ordinalOf(cpu);
      if (at === head) return this.isAsAtHead(cpu) && this.isUndone() ? Wait.Blocked : Wait.Left;
      const trait = traits.at(at);
      const stacks = trait & Trait.Stacks && !stepper.isShared(at);
      const instruction = machine.program.instructions[at] as Decoded;
      if (!isLocalAndQuiet(trait) && !(stacks && stepper.privateStacks?.claim(cpu, instruction))) break;
      do stepper.take();
      while (machine.status(cpu) === Status.Midway && !machine.ending);
    }
    return Wait.Left;
  }

  /** Whether every dword in the journal holds what it did at first. */
  private isUndone(): boolean {
    const { journal, machine } = this;
    const first = new Map<number, number>();
    for (let i = journal.length - 2; i >= 0; i -= 2) first.set(journal[i], journal[i + 1]);
    return [...first].every(([word, value]) => machine.words[word] === value);
  }

  /** What an attempt came to, in a form that is equal for two that came to the same. */
  private describe(cpu: number, result: Wait): string | undefined {
    const { machine, journal } = this;
    if (result === Wait.Strayed || machine.ending || !this.stepper.footprint.repeatable) return undefined;
    if (result === Wait.Blocked) return '';
    this.stepper.wiper.wipeRegisters(cpu);
    const record = machine.record(cpu);
    const written = journal.map((each, i) => (i % 2 === 0 ? each : machine.words[journal[i - 1]]));
    return `${machine.words.subarray(record, record + SAVED).join()} ${written}`;
  }

  private isAsAtHead(cpu: number): boolean {
    const { machine, head } = this;
    const live = this.stepper.wiper.liveIn(cpu);
    for (let left = live & Live.Registers; left !== 0; left &= left - 1) {
      const register = 31 - Math.clz32(left & -left);
      if (machine.register(cpu, register) !== head[register]) return false;
    }
    return ((machine.flags(cpu) ^ head[Cpu.Flags]) & (live >>> Live.FlagShift)) === 0;
  }

  private ordinalOf(cpu: number): number {
    return this.machine.program.ordinalAt(this.machine.pc(cpu));
  }

  private pairOf(head: number, twin: number): number {
    return head * this.machine.program.instructions.length + twin;
  }
}
