// Why a program has so many states, in words.

import { dataName, titleOf } from '../analysis/names';
import { hasProcesses, hasThreads } from '../analysis/uses';
import type { Variety } from '../explorer/result';
import { REGISTERS } from '../isa/registers';
import { cpuActor } from '../machine/ledger/ledger';
import type { Machine } from '../machine/machine';
import { boot, type Setup } from '../schedule/setup';
import { grouped } from '../text/words';

/** Fewer values are no reason for anything. Registers and stacks take some just by being used for many things. */
const MANY = { history: 16, memory: 16, register: 128, stack: 128 };
const MOST_NAMED = 3;

function nameOf(machine: Machine, varied: Variety): string {
  if (varied.kind === 'history') return 'what the checkers remember';
  if (varied.kind === 'memory') return `[${dataName(machine, varied.address)}]`;
  if (varied.cpu === undefined) return "a dword on a process's stack";
  if (hasThreads(machine.image)) return `a local variable of ${titleOf(machine.image, cpuActor(varied.cpu))}`;
  return `${varied.kind === 'stack' ? 'a dword on the stack' : REGISTERS[varied.register]} of CPU ${varied.cpu}`;
}

export function describeVariety(setup: Setup, variety: readonly Variety[]): string[] {
  const machine = boot(setup);
  const many = variety.filter(({ kind, values }) => values >= MANY[kind]);
  // A value that is counted in memory passes through registers and stacks too, and is named only there.
  const inMemory = many.find(({ kind }) => kind === 'memory')?.values ?? 0;
  const named = new Map<string, number>();
  for (const each of many) {
    if (named.size === MOST_NAMED) break;
    const passing = (each.kind === 'register' || each.kind === 'stack') && each.values <= 2 * inMemory;
    if (!passing && !named.has(nameOf(machine, each))) named.set(nameOf(machine, each), each.values);
  }
  const lines = [...named].map(([name, values]) => `- ${name} takes ${grouped(values)} values`);
  if (lines.length > 0) return ['What makes the states many:', ...lines];
  const actors = hasProcesses(setup.image) ? 'processes' : hasThreads(setup.image) ? 'threads' : 'CPUs';
  return [
    `No variable takes many values: the states come from the orders of steps. Try fewer ${actors} or rounds.`,
  ];
}
