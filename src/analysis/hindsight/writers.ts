// Who last wrote the word that a CPU spins on, when the probes name no holder. A lock is taken a step before
// `probe acquire` and freed a step after `probe release`, and an interrupt can come just there.

import { symbolTable } from '../../language/symbols';
import { vectorName } from '../../machine/devices/list';
import type { Machine } from '../../machine/machine';
import { isDevice } from '../../machine/memory/bus';
import { forward } from '../../machine/memory/store-buffer';
import { Access } from '../../machine/observer';
import { actorBacktrace } from '../backtrace';
import { roundsOf } from '../hangs/rounds';
import { waitGraph } from '../hangs/wait-graph';
import { actorName, placeName, routineName } from '../names';
import { type Past, Replay } from './replay';

const MOST_WORDS = 4;

interface Write {
  readonly actor: number;
  readonly pc: number;
  /** How many handlers the actor was in. */
  readonly handlers: number;
}

/** The last write that changed each of the words. */
function lastWrites(past: Past, steps: number, words: readonly number[]): Map<number, Write> {
  const replay = new Replay(past);
  const { machine } = replay;
  const writes = new Map<number, Write>();
  machine.observe({
    watch: words.map((start) => ({ start, end: start + 4 })),
    access(cpu, kind, address, size, value) {
      if (kind !== Access.Write && kind !== Access.AtomicWrite) return;
      if (!words.includes(address) || forward(machine, cpu, address, size) === value) return;
      const { ledger } = machine;
      writes.set(address, {
        actor: ledger.actorOn(cpu),
        pc: machine.pc(cpu),
        handlers: ledger.handlersOn(cpu),
      });
    },
  });
  replay.until(steps);
  return writes;
}

export function explainWriters(machine: Machine, past: Past): string[] {
  const { image } = machine;
  const { waits, actors } = waitGraph(machine);
  const unheld = [...waits.values()].filter(({ holders }) => holders.length === 0);
  const polled = new Map(
    unheld.flatMap((wait) => (wait.polled ?? []).map((word) => [word.address, { ...word, wait }])),
  );
  const words = [...polled.keys()].filter((address) => !isDevice(address)).slice(0, MOST_WORDS);
  if (words.length === 0) return [];

  const rounds = roundsOf(machine);
  const writes = lastWrites(past, machine.steps, words);
  return [...polled.values()].flatMap(({ address, value, wait }) => {
    const write = writes.get(address);
    if (!write || rounds.some(({ actor }) => actor === write.actor)) return [];
    const actor = actors.get(write.actor);
    const wrote = `${actorName(machine, write.actor)} wrote [${symbolTable(image).describe(address)}] = ${value} at ${placeName(image, write.pc)}, in ${routineName(image, write.pc)}`;
    const stops = actor ? actorBacktrace(machine, actor).filter(({ vector }) => vector !== undefined) : [];
    const stop =
      actor && actor.handlers > write.handlers ? stops[actor.handlers - write.handlers - 1] : undefined;
    if (!stop) return wait.on.kind === 'lock' && wait.on.address === address ? wrote : [];
    const interrupted = `${wrote}, and was then interrupted at ${placeName(image, stop.pc)} by the ${vectorName(stop.vector ?? 0)}`;
    return wait.actor.id === write.actor
      ? [
          interrupted,
          'that code cannot go on until the handler returns: mask interrupts while holding a lock that a handler takes',
        ]
      : interrupted;
  });
}
