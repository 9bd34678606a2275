// Who, in a program that cannot end, is not stuck but goes round and round: taking and releasing a lock, or changing
// memory. All the CPUs run on for a while in a seeded order, and the machine is then put back.

import { Probe } from '../../isa/probes';
import { aside } from '../../machine/aside';
import type { Choice } from '../../machine/choice';
import type { Machine } from '../../machine/machine';
import { forward } from '../../machine/memory/store-buffer';
import { Access, type Observer } from '../../machine/observer';
import type { Program } from '../../machine/program';
import { Random } from '../../schedule/random';
import { backtrace } from '../backtrace';
import { isInternal, isOnOwnStack, isOwnCode } from '../places';

export interface Round {
  readonly actor: number;
  /** A lock that it takes and releases, or else a word that it changes. */
  readonly address: number;
  readonly isLock: boolean;
  /** The user's line at which it releases or changes that. */
  readonly pc: number;
  /** Whether its code has no way out of the loop, and so is plainly meant to go on for ever. */
  readonly endless: boolean;
}

const SETTLING_STEPS = 2000;
const WATCHED_STEPS = 30_000;
const LONGEST_SLICE = 24;
/** One choice in so many is a timer's or a device's. */
const EVENT_RARITY = 16;
const LEAST_TIMES = 3;

/** Whether any way from this instruction leaves its routine or stops the CPU. */
function leadsOut(program: Program, pc: number): boolean {
  const reached = new Set([pc]);
  for (const at of reached) {
    const instruction = program.at(at);
    if (!instruction) continue;
    const { flow, target, goesOn } = instruction.effects;
    if (goesOn) reached.add(instruction.next);
    if (target !== undefined && flow !== 'call') reached.add(target);
    else if (!goesOn) return true;
  }
  return false;
}

class Watch implements Observer {
  /** By actor and address. */
  private readonly seen = new Map<string, { round: Round; times: number }>();
  /** Words at which an atomic instruction has changed nothing, as it does at a lock that is taken. */
  private readonly contended = new Set<number>();

  constructor(private readonly machine: Machine) {}

  probe(cpu: number, kind: Probe, x: number): void {
    if (kind === Probe.Release || kind === Probe.Unshare || kind === Probe.Up) this.note(cpu, x, true);
  }

  access(cpu: number, kind: Access, address: number, size: number, value: number): void {
    const { machine } = this;
    if ((kind !== Access.Write && kind !== Access.AtomicWrite) || isOnOwnStack(machine, cpu, address)) return;
    if (forward(machine, cpu, address, size) === value) {
      if (kind === Access.AtomicWrite) this.contended.add(address);
    } else if (isOwnCode(machine.image, machine.pc(cpu)))
      this.note(cpu, address, kind === Access.Write && this.contended.has(address));
  }

  /** One for each actor: a lock if it has one. */
  rounds(): Round[] {
    const all = [...this.seen.values()].filter(({ times }) => times >= LEAST_TIMES).map(({ round }) => round);
    const ranked = [...all.filter(({ isLock }) => isLock), ...all.filter(({ endless }) => endless)];
    return ranked.filter((round, i) => i === ranked.findIndex(({ actor }) => actor === round.actor));
  }

  private note(cpu: number, address: number, isLock: boolean): void {
    const { machine } = this;
    const { image, program } = machine;
    const actor = machine.ledger.actorOn(cpu);
    const key = `${actor} ${address} ${isLock}`;
    const known = this.seen.get(key);
    if (known) known.times++;
    if (known || isInternal(image, address)) return;
    const frames = backtrace(machine, cpu).filter(({ pc }) => isOwnCode(image, pc));
    const loop = frames.find(({ pc }) => !leadsOut(program, pc));
    // What a handler does is told at its own line, though the loop is that of the code that it interrupted.
    const pc = (machine.ledger.handlersOn(cpu) > 0 ? frames[0] : (loop ?? frames[0]))?.pc;
    if (pc !== undefined)
      this.seen.set(key, { round: { actor, address, isLock, pc, endless: !!loop }, times: 1 });
  }
}

function playOn(machine: Machine, random: Random, steps: number): void {
  for (const end = machine.steps + steps; machine.steps < end; ) {
    const moves = Array.from({ length: machine.cpusStarted }, (_, cpu): Choice[] => [
      { kind: 'run', cpu, steps: 1 + random.below(LONGEST_SLICE) },
      { kind: 'choose', cpu, value: random.below(machine.alternatives(cpu)) },
      { kind: 'drain', cpu },
    ])
      .flat()
      .filter((choice) => machine.allows(choice));
    const events = machine.ending ? [] : machine.armedEvents();
    const choices =
      moves.length === 0 || (events.length > 0 && random.below(EVENT_RARITY) === 0) ? events : moves;
    if (choices.length === 0) return;
    machine.apply(choices[random.below(choices.length)]);
  }
}

/** Looks at the machine once all who are on their way to a wait have got there. */
export function whenSettled<T>(machine: Machine, look: () => T): T {
  return aside(machine, () => {
    machine.timeless = true;
    playOn(machine, new Random(1), SETTLING_STEPS);
    return look();
  });
}

export function roundsOf(machine: Machine): Round[] {
  return whenSettled(machine, () => {
    const watch = new Watch(machine);
    machine.setObservers([watch]);
    playOn(machine, new Random(2), WATCHED_STEPS);
    return watch.rounds().sort((a, b) => Math.abs(a.actor) - Math.abs(b.actor));
  });
}
