// Plays one schedule after another from a saved state, at the speed of the engine and storing nothing.
//
// The agents stand in a line, and the first that can move does. A CPU that spins or sleeps goes to the back, so
// with nothing else to disturb it this is round robin. A timer fires only for a CPU that keeps spinning, or when
// nothing else can happen. What makes one schedule differ from the next is a `Disturber`.

import type { Checker } from '../../analysis/checkers/checker';
import { createCheckers } from '../../analysis/checkers/checkers';
import { Judge } from '../../analysis/judge';
import { Probe } from '../../isa/probes';
import type { Choice } from '../../machine/choice';
import { Timing } from '../../machine/devices/timers';
import type { EngineFactory } from '../../machine/interpreter/engine';
import { Cpu } from '../../machine/layout';
import type { Machine, Snapshot } from '../../machine/machine';
import type { Observer } from '../../machine/observer';
import { boot, type Setup } from '../../schedule/setup';
import type { Verdict } from '../../schedule/verdict';
import { Agent, cpusOf, DEVICES, drainsOf, eventOf, isEnabled, timersOf } from '../agents';
import { findingOf } from '../graph/histories';
import { Outcomes } from '../outcomes';
import { isStalled } from '../stall';
import { mix } from '../store/tables';
import { Lookout } from './lookout';

export interface Disturber {
  /** The number of steps after which it next wants to `act`. */
  readonly at: number;
  act(player: Player): void;
  /** A CPU is about to start an instruction at one of the sites. This may bring `at` forward. */
  visit?(player: Player, address: number): void;
  /** What a `choose` gives; by default 0. */
  choose?(alternatives: number): number;
  /** Where in a line of this length an agent goes that has fired or fallen asleep; by default the back. */
  place?(length: number): number;
}

export const UNDISTURBED: Disturber = { at: Infinity, act() {} };

/** In steps from the start of a schedule. */
export interface Horizon {
  /** Where a schedule is cut off. */
  readonly limit: number;
  /** Where it is first suspected of being stuck. */
  readonly suspect: number;
  /** The least that a look for a stall may cost. */
  readonly scrutiny?: number;
}

/** A slice is a multiple of most short loops' lengths, so a spinning CPU ends two slices in the same state. */
const SLICE = 120;
/** A CPU that has run this long counts as spinning, whatever it does. */
const PATIENCE = 4096;
const SPINS_FOR_A_TICK = 4;
const LONGEST_BOOT = 1 << 20;

export class Player {
  readonly machine: Machine;
  readonly timers: readonly number[];
  readonly lookout: Lookout;
  outcomes = new Outcomes();
  /** The choices that lead from reset to where every schedule starts. */
  readonly prelude: Choice[] = [];
  /** If set, every choice is added. */
  log: Choice[] | undefined;
  watcher: Observer | undefined;
  /** Decides whether a schedule that goes on and on is a deadlock. */
  stalls: (machine: Machine, budget: number) => boolean = isStalled;
  /** The agents but the timers, the most favoured first. */
  line: number[] = [];
  /** The CPU that ran last. */
  cpu = 0;
  patience = PATIENCE;
  verdict: Verdict | undefined;

  private readonly judge: Judge;
  private readonly stride: number;
  private readonly start: Snapshot;
  private readonly firstCheckers: readonly Checker[];
  private checkers: readonly Checker[];
  private disturber = UNDISTURBED;
  private startSteps = 0;
  private sites: ReadonlySet<number> = new Set();
  /** The step at which the disturber was last told of a site. */
  private visited = -1;
  /** The steps left in the slice, and those that the CPU has taken since it came to the front. */
  private left = 0;
  private turn = 0;
  private marks: number[] = [];
  private readonly spins: Int32Array;
  /** The devices that may fire. Only a use of a register or an event changes that, and then it is undefined. */
  private armed: readonly number[] | undefined;
  private readonly deviceWatch: Observer = {
    device: (_cpu, _write, address) => {
      if ((address | 0) !== Timing.Timer) this.armed = undefined;
    },
  };

  /** With `afterBoot`, schedules start at the first `probe switch`. */
  constructor(
    setup: Setup,
    private readonly input: Uint8Array,
    afterBoot: boolean,
    engine?: EngineFactory,
  ) {
    const machine = boot(setup, {}, engine);
    this.machine = machine;
    this.lookout = new Lookout(machine);
    this.timers = timersOf(cpusOf(machine));
    this.judge = new Judge(machine, setup.checks);
    this.stride = this.judge.invariants.length > 0 ? 1 : Infinity;
    this.spins = new Int32Array(machine.cpus);
    this.checkers = createCheckers(machine, setup.checks.check);
    const reset = machine.snapshot();
    if (afterBoot && !this.boot()) {
      machine.restore(reset);
      this.prelude.length = 0;
      this.checkers = createCheckers(machine, setup.checks.check);
    }
    this.start = machine.snapshot();
    this.startSteps = machine.steps;
    this.firstCheckers = this.checkers;
    this.log = undefined;
    machine.setObservers([this.deviceWatch]);
  }

  /** The steps of the present schedule. */
  get steps(): number {
    return this.machine.steps - this.startSteps;
  }

  /** Takes the sites, and what is known to have been reached. Neither changes a schedule by itself. */
  prepare(sites: readonly number[], reached: Uint8Array): void {
    this.sites = new Set(sites);
    this.lookout.reset(reached, sites);
  }

  /** The verdict is `incomplete` if the schedule was cut off. */
  play(disturber: Disturber, horizon: Horizon): Verdict {
    const { machine } = this;
    machine.restore(this.start);
    this.checkers = this.firstCheckers.map((checker) => checker.clone());
    const observers = this.watcher ? [...this.checkers, this.watcher] : this.checkers;
    if (observers.length + machine.observers.all.length > 1)
      machine.setObservers([this.deviceWatch, ...observers]);
    this.begin(disturber);
    let { progress } = machine;
    for (let suspect = horizon.suspect; !this.verdict; ) {
      const { steps } = this;
      if (steps >= suspect || steps >= horizon.limit) {
        if (machine.progress === progress && this.stalls(machine, Math.max(steps, horizon.scrutiny ?? 0)))
          return 'deadlock';
        if (steps >= horizon.limit) return findingOf(this.checkers, true)?.verdict ?? 'incomplete';
        progress = machine.progress;
        suspect = 2 * steps;
      }
      if (disturber.visit && steps > this.visited && this.atSite()) {
        this.visited = steps;
        disturber.visit(this, machine.pc(this.next()));
      }
      if (steps >= disturber.at) disturber.act(this);
      if (!this.verdict && this.steps === steps)
        this.advance(Math.min(disturber.at, suspect, horizon.limit) - steps);
    }
    return this.verdict;
  }

  /** Those in the line that can move, but for the CPU that ran last. */
  others(): number[] {
    const { line, machine, cpu } = this;
    this.armed ??= DEVICES.filter((device) => isEnabled(machine, device));
    const { armed } = this;
    const others: number[] = [];
    for (let i = 0; i < line.length; i++) {
      const agent = line[i];
      const can = agent < Agent.Alarm ? isEnabled(machine, agent) : armed.length > 0 && armed.includes(agent);
      if (can && agent !== cpu) others.push(agent);
    }
    return others;
  }

  /** The agent whose step would come next, or `Agent.None`. */
  next(): number {
    const { machine } = this;
    if (this.left > 0) return this.cpu;
    for (const agent of this.line) if (isEnabled(machine, agent)) return agent;
    // In turn, or one that is armed again at once would shut the others out.
    for (let i = 1; i <= machine.cpus; i++) {
      const timer = this.timers[(this.cpu + i) % machine.cpus];
      if (isEnabled(machine, timer)) return timer;
    }
    return Agent.None;
  }

  /** Moves an agent to this place in the line, and ends the slice. */
  put(agent: number, place: number): void {
    const { line } = this;
    let at = line.indexOf(agent);
    for (; at < place; at++) line[at] = line[at + 1];
    for (; at > place; at--) line[at] = line[at - 1];
    line[place] = agent;
    this.left = 0;
    this.turn = 0;
  }

  sendBack(agent: number): void {
    this.put(agent, this.line.length - 1);
  }

  /** Takes the step of an agent that is not a CPU. */
  fire(agent: number): void {
    this.take(eventOf(this.machine, agent, this.input));
  }

  take(choice: Choice): void {
    const { machine } = this;
    const chooser = choice.kind === 'choose' ? machine.program.ordinalAt(machine.pc(choice.cpu)) : -1;
    machine.apply(choice);
    if (choice.kind !== 'timer') this.armed = undefined;
    if (choice.kind === 'choose') this.lookout.note(choice.cpu, chooser);
    this.log?.push(choice);
    this.look();
  }

  /** Up to this many steps of a CPU that can run and is not at a `choose`. Returns how many it took. */
  run(cpu: number, limit: number): number {
    const steps = this.lookout.run(cpu, Math.min(limit, this.stride));
    this.log?.push({ kind: 'run', cpu, steps });
    this.look();
    return steps;
  }

  private begin(disturber: Disturber): void {
    const cpus = cpusOf(this.machine);
    this.line = [...cpus, ...drainsOf(this.machine, cpus), ...DEVICES];
    this.disturber = disturber;
    this.armed = undefined;
    this.patience = PATIENCE;
    this.cpu = 0;
    this.left = 0;
    this.turn = 0;
    this.visited = -1;
    this.spins.fill(0);
    this.verdict = this.judge.finding()?.verdict;
  }

  private boot(): boolean {
    const { machine } = this;
    let booted = false;
    const probe = (_cpu: number, kind: Probe): void => {
      booted ||= kind === Probe.Switch;
      if (booted) machine.stop();
    };
    machine.setObservers([{ probe }, this.deviceWatch, ...this.checkers]);
    this.log = this.prelude;
    this.begin(UNDISTURBED);
    while (!booted && !this.verdict && machine.steps < LONGEST_BOOT) this.advance(LONGEST_BOOT);
    return booted && !this.verdict;
  }

  /** Takes at least one step, or finds that none is possible. The schedule must not depend on `limit`. */
  private advance(limit: number): void {
    const { machine, disturber } = this;
    const agent = this.next();
    if (agent === Agent.None) this.verdict = 'deadlock';
    else if (agent >= Agent.Drain) {
      this.fire(agent);
      if (agent >= Agent.Alarm) this.requeue(agent);
    } else {
      if (agent !== this.cpu) this.turn = 0;
      if (this.turn === 0) this.marks = [];
      if (this.left === 0) this.left = SLICE * (1 + Math.floor(this.turn / (4 * SLICE)));
      this.cpu = agent;
      const alternatives = machine.alternatives(agent);
      if (alternatives > 0)
        this.take({ kind: 'choose', cpu: agent, value: disturber.choose?.(alternatives) ?? 0 });
      const taken = alternatives > 0 ? 1 : this.run(agent, Math.min(Math.max(1, limit), this.left));
      this.left -= taken;
      this.turn += taken;
      if (this.verdict) return;
      if (!machine.canRun(agent)) this.requeue(agent);
      else if (
        machine.clock.paused ||
        (this.left === 0 && (this.turn >= this.patience || this.repeats(agent)))
      )
        this.spun(agent);
    }
  }

  private atSite(): boolean {
    const { machine } = this;
    const cpu = this.next();
    return cpu < Agent.Drain && machine.atInstruction(cpu) && this.sites.has(machine.pc(cpu));
  }

  private requeue(agent: number): void {
    const { length } = this.line;
    this.put(agent, this.disturber.place?.(length) ?? length - 1);
  }

  private spun(cpu: number): void {
    this.sendBack(cpu);
    if (++this.spins[cpu] % SPINS_FOR_A_TICK === 0 && isEnabled(this.machine, this.timers[cpu]))
      this.fire(this.timers[cpu]);
  }

  /** Whether the CPU's registers are as they were after an earlier slice of this turn. */
  private repeats(cpu: number): boolean {
    let hash = 0;
    for (let register = 0; register <= Cpu.Pc; register++)
      hash = mix(hash, this.machine.register(cpu, register)) | 0;
    if (this.marks.includes(hash)) return true;
    this.marks.push(hash);
    return false;
  }

  private look(): void {
    const { machine, judge, checkers } = this;
    if (machine.ending || this.stride === 1) {
      this.outcomes.note(machine, judge);
      this.verdict = judge.finding()?.verdict;
    }
    if (checkers.length > 0 && (!this.verdict || this.verdict === 'ok'))
      this.verdict = findingOf(checkers, this.verdict === 'ok')?.verdict ?? this.verdict;
  }
}
