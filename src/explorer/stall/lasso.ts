// A quick sign that a run is stuck: under one fair schedule the whole machine comes back to a state it was in.

import { Flag } from '../../isa/registers';
import { timerArmed } from '../../machine/devices/timers';
import { Status } from '../../machine/layout';
import type { Machine } from '../../machine/machine';
import { drainAll } from '../../machine/memory/store-buffer';
import { Lessons } from '../learning/lessons';
import { policyOf } from '../moves/rules';
import { Stepper } from '../moves/stepper';
import type { Wiper } from '../moves/wiping/wiper';
import { experiment, STALL_RULES } from './experiment';

/** A multiple of most short loops' lengths. */
const SLICE = 120;
const LONGEST_TURN = 1000;
const ROUND_COST = 100;
const SINGLE_STEP_COST = 4;

/** A process that is always preempted at the same place comes back to the same state sooner. */
function runToLoopHead(machine: Machine, cpu: number): void {
  const step = { kind: 'run', cpu, steps: 1 } as const;
  for (let left = LONGEST_TURN; left > 0 && machine.allows(step); left--) {
    const from = machine.pc(cpu);
    machine.run(cpu, 1);
    if (machine.clock.paused && !(machine.flags(cpu) & Flag.Interrupts)) return;
    if (machine.pc(cpu) > from || !(machine.flags(cpu) & Flag.Interrupts)) continue;
    const flow = machine.program.at(from)?.effects.flow;
    if (flow === 'branch' || flow === 'jump') return;
  }
}

/** Gives each CPU a slice and fires what is armed. Returns about what that cost, in steps at full speed. */
function playRound(machine: Machine, wiper: Wiper): number {
  let cost = ROUND_COST;
  for (let cpu = 0; cpu < machine.cpusStarted && !machine.ending; cpu++) {
    if (!machine.canRun(cpu)) continue;
    if (machine.alternatives(cpu) > 0) machine.apply({ kind: 'choose', cpu, value: 0 });
    else cost += machine.run(cpu, SLICE);
    const { steps } = machine;
    if (timerArmed(machine, cpu)) runToLoopHead(machine, cpu);
    cost += SINGLE_STEP_COST * (machine.steps - steps);
    drainAll(machine, cpu);
    wiper.wipeRegisters(cpu);
  }
  for (const event of machine.armedEvents()) {
    const masked =
      event.kind === 'timer' &&
      !(machine.flags(event.cpu) & Flag.Interrupts) &&
      machine.status(event.cpu) !== Status.Waiting;
    if (!masked && machine.allows(event)) machine.apply(event);
  }
  return cost;
}

function isSame(a: Int32Array, b: Int32Array): boolean {
  for (let i = 0; i < a.length; i++) if (a[i] !== b[i]) return false;
  return true;
}

/** No proof: another schedule may still lead on. */
export function seemsStalled(machine: Machine, budgetSteps: number): boolean {
  return experiment(machine, (goesOn) => {
    const { wiper } = new Stepper(machine, policyOf(machine, { ...STALL_RULES, lessons: new Lessons() }));
    const cpus = machine.words.subarray(machine.record(0), machine.record(machine.cpus));
    let mark = { cpus: cpus.slice(), digest: '' };
    // Brent's method.
    for (let round = 1, left = budgetSteps; left > 0; round++) {
      left -= playRound(machine, wiper);
      if (goesOn()) return false;
      // Hashing the whole machine is dear, and in a healthy run some register nearly always differs.
      const repeated = isSame(cpus, mark.cpus);
      if (repeated && machine.digest() === mark.digest) return true;
      if (repeated && mark.digest === '') mark.digest = machine.digest();
      else if ((round & (round - 1)) === 0)
        mark = { cpus: cpus.slice(), digest: mark.digest && machine.digest() };
    }
    return false;
  });
}
