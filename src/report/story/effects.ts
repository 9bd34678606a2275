// What a step did that others can see, in the words of a story.

import { actorName, dataName } from '../../analysis/names';
import { hasProcesses } from '../../analysis/uses';
import { Probe } from '../../isa/probes';
import { REGISTERS } from '../../isa/registers';
import { symbolTable } from '../../language/symbols';
import { vectorName } from '../../machine/devices/list';
import type { Machine } from '../../machine/machine';
import { Access } from '../../machine/observer';
import { Kind } from '../../machine/program';
import { hex } from '../../text/words';
import { type AccessEffect, describeComparison, isWrite, type StepRecord } from '../steps';

const ON_A_LOCK: Partial<Record<Probe, string>> = {
  [Probe.Want]: 'wants',
  [Probe.Acquire]: 'holds',
  [Probe.Release]: 'releases',
  [Probe.Cancel]: 'gives up waiting for',
  [Probe.Share]: 'shares',
  [Probe.Unshare]: 'releases',
  [Probe.Down]: 'passes',
  [Probe.Up]: 'signals',
  [Probe.Block]: 'sleeps on',
};

export function isOnALock(probe: Probe): boolean {
  return probe in ON_A_LOCK;
}

/** Undefined for a probe that is only for the checkers. */
export function describeProbe(machine: Machine, cpu: number, probe: Probe, x: number): string | undefined {
  switch (probe) {
    case Probe.Progress:
      return 'makes progress';
    case Probe.Switch:
      return `runs ${actorName(machine, x)}`;
    case Probe.Idle:
      return 'goes idle';
    case Probe.Wake:
      return `wakes process ${x}`;
    case Probe.Exit:
      return 'exits';
    default:
      return ON_A_LOCK[probe] && `${ON_A_LOCK[probe]} ${dataName(machine, x, cpu)}`;
  }
}

/** What C calls the places that a step has touched. */
export interface NamesInC {
  of(address: number): string | undefined;
  /** If the place is a pointer to a type whose size is known, that size. */
  sizePointedTo(address: number): number | undefined;
}

/** A pointer goes by its name: `&p` or `&p.first` by the `size` of what it points to, and without one the former. */
function valueName({ image, heap, stacks }: Machine, value: number, size = Infinity): string {
  if (image.debug && (heap.blockAt(value) || stacks.rangeAt(value).stack)) return hex(value);
  const symbols = symbolTable(image);
  const named = value >= image.data.start && symbols.dataAt(value);
  return named ? `&${symbols.describe(value, undefined, size)}` : String(value);
}

/**
 * A phrase for each of the step's effects that others can see, given its shared accesses. A phrase is empty if
 * the statement says it all. In C there are no registers, and what has no name is left out.
 */
export function describeEffects(
  machine: Machine,
  { effects, pc, cpu = 0, event }: StepRecord,
  shared: readonly AccessEffect[],
  statement: string,
  inC?: NamesInC,
): string[] {
  const { image } = machine;
  const instruction = event ? undefined : machine.program.at(pc);
  if (instruction?.effects.chooses)
    return [
      `${inC ? 'chooses' : `${REGISTERS[instruction.a.base]} =`} ${machine.register(cpu, instruction.a.base)}`,
    ];
  const plainStore = instruction?.effects.copies && instruction.b.kind === Kind.Constant;
  const comparison = effects.find((effect) => effect.kind === 'comparison');
  const named = new Set<number>();

  return effects.flatMap((effect) => {
    if (effect.kind === 'device') return effect.write ? '' : `reads ${effect.value}`;
    if (effect.kind === 'enter') return `enters the handler of ${vectorName(effect.vector)}`;
    if (effect.kind !== 'access' || !shared.includes(effect)) return [];
    const { access, address } = effect;
    const name = inC ? inC.of(address) : symbolTable(image).describe(address, effect.size);
    if (name === undefined) return [];
    const nameOf = (n: number): string => valueName(machine, n, inC?.sizePointedTo(address));
    const value = nameOf(effect.value);
    // A kernel keeps its buffers full, and what a step pushes out has nothing to do with that step.
    if (access === Access.Drain)
      return event || !hasProcesses(image) ? `${name} = ${value} reaches memory` : [];

    const again = named.has(address);
    const known = again || (!inC && statement.includes(`[${name}]`));
    named.add(address);
    const written = known ? (plainStore ? '' : `writes ${value}`) : `${name} = ${value}`;
    const stored = machine.tso && access === Access.Write ? `${written} (buffered)`.trimStart() : written;
    if (!comparison) return isWrite(effect) ? stored : `reads ${value}${known ? '' : ` from ${name}`}`;
    // A failed `cmpxchg` writes back what it found, which changes nothing.
    const outcome =
      again || named.size > 1
        ? []
        : [
            describeComparison(
              inC ? { ...comparison, register: '' } : comparison,
              known ? undefined : name,
              nameOf,
            ),
          ];
    return isWrite(effect) && comparison.swapped ? [...outcome, stored] : outcome;
  });
}
