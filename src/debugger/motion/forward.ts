// Going forward: one CPU alone, or all of them as the known future or the scheduler has it.

import { spinOf } from '../../analysis/hangs/spin';
import { explainWaits, standstillOf } from '../../analysis/hangs/waits';
import { Probe } from '../../isa/probes';
import { Flag } from '../../isa/registers';
import type { Choice } from '../../machine/choice';
import { cpuOf } from '../../machine/choice';
import { anyListening, keysReceived, listeningTerminals } from '../../machine/devices/terminal';
import { timerArmed } from '../../machine/devices/timers';
import { Status } from '../../machine/layout';
import type { Observer } from '../../machine/observer';
import { nextStallCheck, stallOf } from '../../run/rulings';
import { Random } from '../../schedule/random';
import { indent } from '../../text/columns';
import { count } from '../../text/words';
import type { Work } from '../history/history';
import type { Breakpoint } from '../points/breakpoints';
import { type Hit, Lookout } from '../points/points';
import type { Target } from '../target';
import type { Aim, Subject } from './goals';
import { INTERRUPTED, type Outcome } from './outcome';
import { SpinWatch } from './spin-watch';
import { whyStuck } from './stuck';

export interface Plan {
  /** The only CPU that runs. Without it, all do. */
  readonly alone?: number;
  /** Stop a lone CPU that spins, or that takes very long. */
  readonly impatient?: boolean;
  readonly aim?: Aim;
  /** The step at which to stop. */
  readonly until?: number;
  /** Pay no heed to breakpoints. */
  readonly blind?: boolean;
}

const LONGEST_ALONE = 1 << 27;

export function isOn(target: Target, subject: Subject, cpu: number): boolean {
  return 'cpu' in subject ? subject.cpu === cpu : target.machine.ledger.actorOn(cpu) === subject.pid;
}

/** Ends a slice wherever a CPU turns to another process, or one ends. */
export function switchObserver(target: Target, subject: Subject | undefined): Observer[] {
  const probe = (_cpu: number, kind: Probe): void => {
    if (kind === Probe.Switch || kind === Probe.Idle || kind === Probe.Exit) target.machine.stop();
  };
  return subject && 'pid' in subject ? [{ probe }] : [];
}

function stopped(...notes: string[]): Outcome {
  return { reached: false, notes };
}

class Journey {
  private readonly lookout: Lookout<Breakpoint>;
  private readonly spins: SpinWatch | undefined;
  private readonly start: number;
  private readonly firstActor: number;
  private readonly bound: number;
  private stallCheck: number;
  private lastCpu: number | undefined;
  private begun = false;
  private goals: readonly number[];

  constructor(
    private readonly target: Target,
    private readonly plan: Plan,
  ) {
    const { history, machine } = target;
    this.lookout = new Lookout(machine, plan.blind ? [] : target.points.enabled());
    this.spins = plan.impatient && plan.alone !== undefined ? new SpinWatch(machine, plan.alone) : undefined;
    this.start = history.step;
    this.goals = plan.aim?.goal.addresses ?? [];
    this.bound = target.options.maxSteps ?? Infinity;
    this.firstActor = machine.ledger.actorOn(plan.alone ?? 0);
    this.stallCheck = nextStallCheck(history.step);
    if (plan.alone !== undefined) target.seen.add(plan.alone);
  }

  *travel(): Work<Outcome> {
    const { target, lookout, plan } = this;
    const { history } = target;
    history.stopAt([...lookout.addresses, ...this.goals]);
    history.observe([...lookout.observers, ...switchObserver(target, plan.aim?.subject)]);
    try {
      for (;;) {
        if (history.verdict) return stopped();
        if (history.step === plan.until) return { reached: true, cpu: history.nextCpu() ?? this.lastCpu };
        if (history.isRestDue()) yield;
        if (target.interrupted) return INTERRUPTED;
        const next = plan.alone === undefined ? this.scheduled() : this.lone(plan.alone);
        const stop = 'kind' in next ? this.take(next) : next;
        if (stop) return stop;
      }
    } finally {
      history.observe([]);
    }
  }

  private take(choice: Choice): Outcome | undefined {
    const { target, lookout, plan } = this;
    const { history } = target;
    const { aim } = plan;
    const cpu = cpuOf(choice);
    const due =
      this.spins?.due ?? (plan.alone === undefined ? Math.min(this.stallCheck, this.bound) : Infinity);
    let limit = Math.min(lookout.stride, Math.min(due, plan.until ?? Infinity) - history.step);
    if (cpu !== undefined) {
      const met = this.breakpointsOf(cpu);
      if (met.length > 0) return { reached: false, hits: met, cpu };
      if (aim && isOn(target, aim.subject, cpu)) {
        target.noteStepping(cpu, !this.begun);
        this.begun = true;
        limit = Math.min(limit, aim.goal.begin(cpu));
        if (aim.goal.addresses !== this.goals) history.stopAt([...lookout.addresses, ...aim.goal.addresses]);
        this.goals = aim.goal.addresses;
      }
      target.seen.delete(cpu);
      this.lastCpu = cpu;
    }

    const taker = lookout.taker(choice);
    if (plan.alone === undefined) history.take(choice, limit);
    else history.takeByHand(choice, limit);

    const hits = target.points.accept(lookout.after(taker));
    const reached = cpu !== undefined && !!aim && isOn(target, aim.subject, cpu) && aim.goal.reached(cpu);
    if (reached)
      return { reached, hits: [...hits, ...this.breakpointsOf(cpu)], cpu, hidden: aim.goal.hidden };
    if (hits.length > 0) return { reached, hits, cpu: hits[0].by?.cpu };
    return history.verdict ? { reached, cpu } : this.exited(cpu);
  }

  /** A CPU passes the breakpoint at which the user has already seen it. */
  private breakpointsOf(cpu: number): readonly Hit<Breakpoint>[] {
    const { seen, points } = this.target;
    const met = this.lookout.before(cpu);
    if (met.length === 0 || seen.has(cpu)) return [];
    seen.add(cpu);
    return points.accept(met);
  }

  private exited(cpu: number | undefined): Outcome | undefined {
    const { machine } = this.target;
    const subject = this.plan.aim?.subject;
    if (!subject || cpu === undefined) return undefined;
    if ('cpu' in subject) {
      const halted = machine.status(subject.cpu) === Status.Halted;
      return halted ? stopped(...whyStuck(machine, subject.cpu, this.firstActor)) : undefined;
    }
    if (!isOn(this.target, subject, cpu)) return undefined;
    const ended = machine.program.before(machine.pc(cpu))?.effects.probe === Probe.Exit;
    return ended ? { ...stopped(`Process ${subject.pid} has exited.`), cpu } : undefined;
  }

  private lone(cpu: number): Choice | Outcome {
    const { history, machine } = this.target;
    if (!machine.canRun(cpu) || this.spins?.isStuck())
      return { ...stopped(...whyStuck(machine, cpu, this.firstActor)), reason: 'stuck' };
    const taken = history.step - this.start;
    if (this.spins && taken >= LONGEST_ALONE)
      return {
        ...stopped(`CPU ${cpu} has run alone for ${count(taken, 'step')} without getting there.`),
        reason: 'stuck',
      };
    const alternatives = machine.alternatives(cpu);
    if (alternatives === 0) return { kind: 'run', cpu, steps: Infinity };
    const known = history.atEnd ? undefined : history.route.known();
    if (known?.kind === 'choose' && known.cpu === cpu) return known;
    return { kind: 'choose', cpu, value: new Random(history.step).below(alternatives) };
  }

  private scheduled(): Choice | Outcome {
    const { target } = this;
    const { history, machine, frozen } = target;
    if (history.step >= this.bound)
      return stopped(`Stopped at the bound of ${count(this.bound, 'step')} (--max-steps).`);
    const looks = history.step >= this.stallCheck;
    if (looks) this.stallCheck = nextStallCheck(history.step);
    if (!history.atEnd) {
      const known = history.route.known();
      if (!frozen.has(cpuOf(known) ?? -1)) return known;
      history.fork();
    }
    // A run that was only cut short may be taken further.
    if (history.closing && (history.closing.verdict !== 'incomplete' || history.step > this.start))
      return stopped();
    if (looks) {
      history.closing = stallOf(machine);
      if (history.closing) return stopped();
      const excused = frozen.size > 0 || anyListening(machine);
      if (excused && this.allSpin()) return frozen.size > 0 ? this.heldUp() : this.keyWanted();
    }

    const typing = history.keys.at(history.step);
    const keyboard = target.toldOfInput === typing ? typing.patient : typing.strict;
    const choice = history.route.draw({ frozen, keyboard });
    if (typeof choice !== 'string') return choice;
    if (choice === 'input') return this.keyWanted();
    if ([...frozen].some((cpu) => machine.canRun(cpu))) return this.heldUp();
    history.closing = standstillOf(machine);
    return stopped();
  }

  private keyWanted(): Outcome {
    const { target } = this;
    const { history, machine } = target;
    target.toldOfInput = history.keys.at(history.step);
    const [terminal] = listeningTerminals(machine);
    const type = terminal ? `type ${terminal}` : 'type';
    const note = `The program waits for a key at terminal ${terminal} ('${type} TEXT', or '${type} eof').`;
    return { ...stopped(note), reason: 'input' };
  }

  /** Whether every CPU that may run only spins, with no device about to change that. */
  private allSpin(): boolean {
    const { history, machine, frozen } = this.target;
    const awake = this.target.cpuNumbers.filter((cpu) => !frozen.has(cpu) && machine.canRun(cpu));
    const typedAhead = (terminal: number): boolean =>
      history.keys.waiting(history.step, terminal, keysReceived(machine, terminal)).length > 0;
    const quiet =
      machine.armedEvents().every(({ kind }) => kind === 'timer') &&
      !listeningTerminals(machine).some(typedAhead);
    // A timer can end the spin only of a CPU that takes interrupts.
    const spins = (cpu: number): boolean =>
      spinOf(machine, cpu) !== undefined &&
      !(timerArmed(machine, cpu) && machine.flags(cpu) & Flag.Interrupts);
    return quiet && awake.length > 0 && awake.every(spins);
  }

  private heldUp(): Outcome {
    const { machine, frozen } = this.target;
    const names = [...frozen].map((cpu) => `CPU ${cpu}`).join(', ');
    return stopped(
      `The others can get no further while ${names} ${frozen.size > 1 ? 'are' : 'is'} frozen ('thaw').`,
      ...indent(explainWaits(machine)),
    );
  }
}

export function goForward(target: Target, plan: Plan): Work<Outcome> {
  return new Journey(target, plan).travel();
}
