// What a spinning CPU keeps reading. It is run alone until its state repeats, and the machine is then put back.

import { Probe } from '../../isa/probes';
import { Flag } from '../../isa/registers';
import { aside } from '../../machine/aside';
import { Cpu } from '../../machine/layout';
import type { Machine } from '../../machine/machine';
import { bufferedCount } from '../../machine/memory/store-buffer';
import { Access } from '../../machine/observer';
import { isOnOwnStack, isOwnCode } from '../places';
import { hasThreads } from '../uses';

export interface PolledWord {
  readonly address: number;
  readonly value: number;
}

interface Reading extends PolledWord {
  readonly own: boolean;
  steady: boolean;
}

/** What one stretch of the trial saw. */
class Lap {
  /** By actor, since a loop round `yield` passes through several; then by address. */
  readonly readings = new Map<number, Map<number, Reading>>();
  readonly written = new Set<number>();
  pauses = 0;

  of(actor: number): Map<number, Reading> {
    const readings = this.readings.get(actor) ?? new Map<number, Reading>();
    this.readings.set(actor, readings);
    return readings;
  }

  /** The words that decide the loop: those that stay as they are, and of those the user's own. */
  polled(): Map<number, PolledWord[]> {
    const prefer = (all: Reading[], test: (reading: Reading) => boolean): Reading[] =>
      all.some(test) ? all.filter(test) : all;
    return new Map(
      [...this.readings].map(([actor, readings]) => {
        const own = prefer([...readings.values()], (reading) => reading.own);
        const steady = prefer(own, (reading) => reading.steady && !this.written.has(reading.address));
        const words = steady.map(({ address, value }) => ({ address, value }));
        return [actor, words.sort((a, b) => a.address - b.address)];
      }),
    );
  }
}

export const LONGEST_LAP = 1 << 13;
/** A loop that counts its turns never repeats, but this many `pause`s in one lap give it away. */
const TELLING_PAUSES = 16;

function trial(machine: Machine, cpu: number): Lap | undefined {
  const { image, ledger, words } = machine;
  let lap = new Lap();
  /** A thread that has yet to say that it sleeps is on its way to a wait, and not in one. */
  let onItsWay = false;
  const read = (address: number, value: number): void => {
    const readings = lap.of(ledger.actorOn(cpu));
    const known = readings.get(address);
    if (known) known.steady &&= known.value === value;
    else readings.set(address, { address, value, own: isOwnCode(image, machine.pc(cpu)), steady: true });
  };
  machine.setObservers([
    {
      step: () => void lap.of(ledger.actorOn(cpu)),
      access(_cpu, kind, address, size, value) {
        if (isOnOwnStack(machine, cpu, address)) return;
        if (kind === Access.Read || kind === Access.AtomicRead) read(address, value);
        else if (kind !== Access.Inspect && machine.read(address, size) !== value) lap.written.add(address);
      },
      probe(_cpu, kind) {
        onItsWay ||= (kind === Probe.Join || kind === Probe.Block) && hasThreads(image);
      },
      device: (_cpu, write, address, value) => write || read(address, value),
    },
  ]);

  // Brent's way to find a cycle: compare with a mark that is moved up after twice as many steps each time.
  const registers = words.subarray(machine.record(cpu), machine.record(cpu) + Cpu.Latch);
  const { progress } = machine;
  for (let length = 16; length <= LONGEST_LAP; length *= 2) {
    const mark = registers.slice();
    const digest = machine.digest();
    lap = new Lap();
    for (let i = 0; i < length; i++) {
      if (!machine.allows({ kind: 'run', cpu, steps: 1 }) || machine.progress !== progress) return undefined;
      machine.run(cpu, 1);
      if (machine.clock.paused) lap.pauses++;
      if (onItsWay) return undefined;
      while (!machine.ending && bufferedCount(machine, cpu) > 0) machine.apply({ kind: 'drain', cpu });
      if (mark.every((value, n) => value === registers[n]) && machine.digest() === digest)
        return machine.ending || machine.progress !== progress ? undefined : lap;
    }
  }
  return lap.pauses >= TELLING_PAUSES ? lap : undefined;
}

/** If the CPU, left alone, would loop for ever: the words that each actor in the loop keeps reading. */
export function spinOf(machine: Machine, cpu: number): Map<number, PolledWord[]> | undefined {
  if (machine.ending || !machine.canRun(cpu)) return undefined;
  return aside(machine, () => {
    machine.timeless = true;
    return trial(machine, cpu)?.polled();
  });
}

/** Whether the CPU, left alone, would keep its interrupts masked. */
export function staysMasked(machine: Machine, cpu: number): boolean {
  return aside(machine, () => {
    machine.timeless = true;
    for (let i = 0; i < LONGEST_LAP && machine.allows({ kind: 'run', cpu, steps: 1 }); i++) {
      machine.run(cpu, 1);
      if (machine.flags(cpu) & Flag.Interrupts) return false;
    }
    return true;
  });
}

/** Whether the CPU's timer, if it fired now, would give the CPU to someone else. */
export function wouldBePreempted(machine: Machine, cpu: number): boolean {
  if (!machine.allows({ kind: 'timer', cpu })) return false;
  return aside(machine, () => {
    machine.timeless = true;
    const actor = machine.ledger.actorOn(cpu);
    machine.apply({ kind: 'timer', cpu });
    for (let i = 0; i < LONGEST_LAP && machine.allows({ kind: 'run', cpu, steps: 1 }); i++) {
      machine.run(cpu, 1);
      if (machine.ledger.actorOn(cpu) !== actor) return true;
    }
    return false;
  });
}
