// One run of a program, live or replayed, from reset to its verdict. It advances in pieces of the caller's
// choosing, so that a host can show output and hear Ctrl-C in between; the pieces never change the run.

import type { Checker } from '../analysis/checkers/checker';
import { createCheckers } from '../analysis/checkers/checkers';
import { standstillOf } from '../analysis/hangs/waits';
import { LONGEST_RECALLED, withHindsight } from '../analysis/hindsight/hindsight';
import { Judge } from '../analysis/judge';
import type { Choice } from '../machine/choice';
import { cpuOf } from '../machine/choice';
import { isInterrupt } from '../machine/ending';
import type { Machine } from '../machine/machine';
import { withCaveats } from '../report/finding';
import { ChoiceLog } from '../schedule/choice-log';
import type { Recording } from '../schedule/recording';
import { type SeededOptions, SeededScheduler } from '../schedule/seeded';
import { boot, type Setup } from '../schedule/setup';
import type { ChoiceSource, Keyboard } from '../schedule/source';
import type { Finding } from '../schedule/verdict';
import { count } from '../text/words';
import type { EngineName } from '../translator/translator';
import { engineNamed } from '../translator/translator';
import { OutputBuffer } from './output';
import { closingOf, nextStallCheck, rulingOf, stallOf } from './rulings';

export interface RunControls extends SeededOptions {
  readonly keyboard?: Keyboard;
  readonly maxSteps?: number;
  /** Default `translator`. */
  readonly engine?: EngineName;
  /** Keep the choices, for `recording`. */
  readonly record?: boolean;
}

export interface RunResult extends Finding {
  readonly steps: number;
  /** A hash of the final state. */
  readonly digest: string;
  /** The final values of the `show` expressions. */
  readonly values: readonly number[];
}

export interface CpuSummary {
  steps: number;
  interrupts: number;
}

export class Run {
  readonly machine: Machine;
  readonly output = new OutputBuffer();
  readonly cpus: readonly CpuSummary[];
  private readonly judge: Judge;
  private readonly checkers: readonly Checker[];
  private readonly source: ChoiceSource;
  private readonly replayed: Recording | undefined;
  private readonly log = new ChoiceLog();
  /** Up to this step the choices are kept. */
  private readonly logged: number;
  private readonly maxSteps: number;
  private finding: Finding | undefined;
  private stallCheckAt = nextStallCheck(0);

  /** Replays `setup` if it is a recording. Otherwise the run is live, and writes to the disks. */
  constructor(
    private readonly setup: Setup | Recording,
    controls: RunControls = {},
  ) {
    this.replayed = 'choices' in setup ? setup : undefined;
    this.source = this.replayed?.choices.replay() ?? new SeededScheduler(controls, controls.keyboard);
    this.logged = controls.record ? Infinity : LONGEST_RECALLED;
    this.maxSteps = controls.maxSteps ?? Infinity;
    this.machine = boot(
      setup,
      {
        output: (byte) => this.output.add(byte),
        writeBlock: (disk, block, bytes) => setup.disks.disks[disk]?.write?.(block, bytes),
      },
      engineNamed(controls.engine),
    );
    this.judge = new Judge(this.machine, setup.checks);
    this.checkers = createCheckers(this.machine, setup.checks.check);
    this.cpus = Array.from({ length: setup.config.cpus }, () => ({ steps: 0, interrupts: 0 }));
    const enter = (cpu: number, vector: number): void => {
      if (isInterrupt(vector)) this.cpus[cpu].interrupts++;
    };
    this.machine.setObservers([{ enter }, ...this.checkers]);
    this.finding = this.judge.finding();
  }

  /** Takes up to `steps` more steps. `input` means that it can go on only once the keyboard has more. */
  advance(steps: number): 'ended' | 'running' | 'input' {
    const { machine } = this;
    const end = Math.min(machine.steps + steps, this.maxSteps);
    // An invariant must hold in every state, so it is looked at after every step.
    const stride = this.judge.invariants.length > 0 ? 1 : Infinity;
    while (!this.finding) {
      if (machine.steps >= this.stallCheckAt && this.checkForStall()) break;
      if (machine.steps >= end) {
        if (end < this.maxSteps) return 'running';
        this.stop(`stopped at the bound of ${count(this.maxSteps, 'step')} (--max-steps)`);
        break;
      }
      const choice = this.source.next(machine);
      if (choice === 'input') return choice;
      if (choice === 'stuck') this.finding = standstillOf(machine);
      else if (choice === 'over') this.finding = closingOf(this.replayed);
      else this.take(choice, Math.min(stride, end - machine.steps, this.stallCheckAt - machine.steps));
    }
    if (this.finding && this.log.steps === machine.steps)
      this.finding = withHindsight(this.finding, machine, { ...this.setup, choices: this.log });
    return 'ended';
  }

  /** Ends the run as `incomplete`, unless it has a verdict. */
  stop(message: string): void {
    this.finding ??= { verdict: 'incomplete', message };
  }

  /** Only once the run has ended. */
  result(): RunResult {
    const { machine, finding } = this;
    if (!finding) throw new Error('the run has not ended');
    return {
      ...withCaveats(finding, machine),
      // A search may pass over such a run, but by itself it has checked nothing.
      ...(machine.ending?.kind === 'abandoned' && finding.verdict === 'ok' && { verdict: 'incomplete' }),
      steps: machine.steps,
      digest: machine.digest(),
      values: this.judge.values(),
    };
  }

  /** Only if the controls asked for it. */
  recording(): Recording {
    if (this.logged < Infinity) throw new Error('the run was not recorded');
    return { ...this.setup, choices: this.log, finding: this.finding };
  }

  private take(choice: Choice, limit: number): void {
    const taken = this.machine.apply(choice, limit);
    const cpu = cpuOf(choice);
    if (cpu !== undefined) this.cpus[cpu].steps += taken;
    if (this.machine.steps <= this.logged) this.log.append(choice, taken);
    this.finding = rulingOf(this.judge, this.checkers);
  }

  private checkForStall(): boolean {
    this.stallCheckAt = nextStallCheck(this.machine.steps);
    if (!this.replayed) this.finding = stallOf(this.machine);
    return this.finding !== undefined;
  }
}
