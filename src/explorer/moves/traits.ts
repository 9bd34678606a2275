// What the reductions need to know of each instruction, from its row of effects.

import { Probe } from '../../isa/probes';
import { Reg } from '../../isa/registers';
import type { Machine } from '../../machine/machine';
import { Permit } from '../../machine/memory/memory';
import { type Decoded, Kind } from '../../machine/program';
import type { Policy } from './rules';
import { asksCpu, discardsValues, isAssertion, isIdle, isTally, setsMask } from './specials';
import { dataflowOf, Live } from './wiping/liveness';

export const enum Trait {
  Known = 1,
  /** It changes something that a condition or a checker looks at, so it always ends a move. */
  Shown = 2,
  /** It touches nothing but the CPU's own registers, and cannot fault. */
  Local = 4,
  /** It is a probe of something that the search does not check. */
  Idle = 8,
  /** It moves whole dwords from one place to another, and does not look at them. */
  Copies = 16,
  /** It may be part of a wait: it writes memory atomically, if at all. */
  Quiet = 32,
  /** If it touches only its own stack, it does the same before an interrupt and after it, on whichever CPU. */
  Portable = 64,
  /** All its memory operands lie at a fixed distance from `esp`. */
  OnStack = 128,
  /** It does not matter what it reads. */
  Discards = 256,
  /** It is a plain store. */
  Stores = 512,
  /** It deals with threads or the heap. */
  Runtime = 1024,
  Chooses = 2048,
  /** It would be local, but that it uses `esp` or memory, as a call or a compiler's local variable does. */
  Stacks = 4096,
}

export const LOCK_PROBES: ReadonlySet<Probe | undefined> = new Set([
  ...[Probe.Acquire, Probe.Release, Probe.Share, Probe.Unshare],
]);

type Context = Pick<Policy, 'observed' | 'onlyLocks' | 'devices'>;

function isFixedCounter(machine: Machine, instruction: Decoded): boolean {
  const { a } = instruction;
  const fixed = isTally(instruction) && a.base === Reg.None && a.index === Reg.None;
  return fixed && machine.isReadable(a.value, 4) && (machine.memory.permits(a.value) & Permit.Write) !== 0;
}

function traitsOf(machine: Machine, instruction: Decoded, { observed, onlyLocks, devices }: Context): number {
  const { a, args, effects, spec } = instruction;
  const { flow, special, probe, growth, stack, loads, stores } = effects;
  const progress = probe === Probe.Progress;
  const locks = machine.config.exclusion && LOCK_PROBES.has(probe);
  const idle = onlyLocks && probe !== undefined && !progress && !locks;
  const shown =
    observed.pc ||
    (dataflowOf(instruction).changes & observed.running) !== 0 ||
    (probe !== undefined && !progress && !onlyLocks);

  const inMemory = loads || stores;
  const counts = isFixedCounter(machine, instruction);
  const tests = isAssertion(instruction) && !observed.cutShort;
  const harmless = idle || counts || tests || isIdle(instruction);
  const masks = setsMask(instruction);
  const goesStraight = flow === 'next' || flow === 'jump' || flow === 'branch';
  const plain = !shown && goesStraight && growth === 0;
  const local =
    plain &&
    (!special || harmless || progress || (masks && !devices)) &&
    (!inMemory || counts) &&
    !(effects.fence && machine.tso);
  const quiet =
    plain && (!special || harmless) && effects.steps === 1 && (!stores || effects.atomic || counts);

  const personal =
    asksCpu(instruction) || args.some(({ base, segment }) => base === Reg.Gs || segment === Reg.Gs);
  const calls = flow === 'call' || flow === 'return';
  const portable = (goesStraight || calls) && (!special || harmless) && growth !== undefined && !personal;
  const flagless = (effects.flagsRead | effects.flagsWritten) === 0;
  const copies = (effects.copies || stack !== 0) && flow === 'next' && !special && flagless && a.size === 4;
  const onStack =
    !effects.elsewhere && effects.memory.every((i) => args[i].base === Reg.Esp && args[i].index === Reg.None);
  const framed = effects.memory.every((i) => args[i].base === Reg.Esp || args[i].base === Reg.Ebp);
  const ordinary = !shown && !special && !effects.unmasks && !effects.fence && !effects.elsewhere;
  const moves = growth === undefined ? effects.memory.length > 0 && flagless : inMemory || growth !== 0;
  const traits: [Trait, boolean][] = [
    [Trait.Shown, shown],
    [Trait.Local, local],
    [Trait.Idle, idle],
    [Trait.Copies, copies],
    [Trait.Quiet, quiet],
    [Trait.Portable, portable],
    [Trait.OnStack, onStack],
    [Trait.Discards, discardsValues(instruction)],
    [Trait.Stores, plain && effects.copies && a.kind === Kind.Memory],
    [Trait.Runtime, spec.group === 'Runtime'],
    [Trait.Stacks, ordinary && (goesStraight || calls) && framed && moves],
    [Trait.Chooses, effects.chooses],
  ];
  return traits.reduce((set, [trait, holds]) => (holds ? set | trait : set), Trait.Known);
}

/** Worked out when first asked for, since a search runs little of a large program. */
export class Traits {
  private readonly traits: Int32Array;

  constructor(
    private readonly machine: Machine,
    private readonly context: Context,
  ) {
    this.traits = new Int32Array(machine.program.instructions.length);
  }

  /** None if the ordinal is -1. */
  at(ordinal: number): number {
    return ordinal < 0 ? 0 : this.traits[ordinal] || this.find(ordinal);
  }

  private find(ordinal: number): number {
    const instruction = this.machine.program.instructions[ordinal];
    this.traits[ordinal] = instruction ? traitsOf(this.machine, instruction, this.context) : Trait.Known;
    return this.traits[ordinal];
  }
}

/** The registers whose old values go into what the instruction does. */
export function registersUsed(instruction: Decoded): number {
  const { needs, inputs, changes, kills } = dataflowOf(instruction);
  return (needs | inputs | (changes & ~kills)) & Live.Registers & ~Live.Esp;
}
