// What makes a program's states many: how many values each dword of its memory and each register takes among them.

import { Cpu, Page } from '../../machine/layout';
import type { Machine } from '../../machine/machine';
import { Aside, Mark } from '../moves/wiping/marks';
import type { Varied, Variety } from '../result';
import type { StateStore } from './states';

/** Of more states than this, so many are looked at, evenly spread. */
const MOST_STATES = 1 << 18;

/** Undefined for what means nothing to the program's author. */
function variedAt(machine: Machine, index: number, turnedTo: ReadonlySet<number>): Varied | undefined {
  const { layout, stacks, image } = machine;
  if (index === Aside.History) return { kind: 'history' };
  if (index < layout.cpus) {
    const address = 4 * index;
    const cpu = stacks.ofCpu.findIndex(({ start, end }) => address >= start && address < end);
    if (cpu >= 0) return { kind: 'stack', cpu };
    if (turnedTo.has(stacks.rangeAt(address).stack?.start ?? -1)) return { kind: 'stack' };
    return address >= image.data.start ? { kind: 'memory', address } : undefined;
  }
  const [cpu, register] = [(index - layout.cpus) >> Page.WordShift, index % Cpu.Size];
  return cpu < machine.cpus && register < Cpu.Zero ? { kind: 'register', cpu, register } : undefined;
}

/** Those that take several values, the most first. `turnedTo` has the start of each stack that CPUs have turned to. */
export function varietyOf(machine: Machine, store: StateStore, turnedTo: ReadonlySet<number>): Variety[] {
  const found: Variety[] = [];
  for (const [page, contents] of store.contentsAmong(Math.ceil(store.size / MOST_STATES))) {
    for (let offset = 0; offset < Page.Words && contents.size > 1; offset++) {
      const what = variedAt(machine, (page << Page.WordShift) + offset, turnedTo);
      const values = new Set<number>();
      for (const id of what ? contents : []) {
        const value = store.pool.word(id, offset);
        if (value >> Mark.Shift !== Mark.Family) values.add(value);
      }
      if (what && values.size > 1) found.push({ ...what, values: values.size });
    }
  }
  return found.sort((a, b) => b.values - a.values);
}
