// Replays a recording, and gathers all that a timeline shows.

import { cpuOf } from '../../../machine/choice';
import type { Machine } from '../../../machine/machine';
import type { Observer } from '../../../machine/observer';
import type { Recording } from '../../../schedule/recording';
import { boot } from '../../../schedule/setup';
import { translator } from '../../../translator/translator';
import { type StepRecord, StepRecorder } from '../../steps';
import { Activity } from './activity';
import { Holds } from './holds';
import { Journal, type Moment, type Who } from './journal';

export interface TimedStep {
  readonly record: StepRecord;
  readonly end: number;
  readonly who: Who | undefined;
}

export interface Replay {
  readonly machine: Machine;
  readonly journal: Journal;
  readonly holds: Holds;
  /** By CPU. */
  readonly samples: readonly (readonly Moment[])[];
  /** The first and the last of the run. */
  readonly steps: readonly TimedStep[];
  /** The last lines. */
  readonly output: readonly string[];
  readonly outputCut: boolean;
}

export const FIRST_STEPS = 3000;
export const LAST_STEPS = 6000;
const SAMPLES = 20_000;
const CLOSEST_SAMPLES = 8;
const LINE_BYTES = 400;
const OUTPUT_LINES = 1000;
const NEWLINE = 10;

class Output {
  readonly lines: string[] = [];
  cut = false;
  private bytes: number[] = [];
  private from: Moment | undefined;
  private readonly decoder = new TextDecoder();

  constructor(private readonly journal: Journal) {}

  add(byte: number): void {
    this.from ??= this.journal.now();
    if (byte !== NEWLINE) this.bytes.push(byte);
    if (byte === NEWLINE || this.bytes.length === LINE_BYTES) this.endLine();
  }

  endLine(): void {
    const { from, journal, lines } = this;
    if (!from) return;
    const about = this.decoder.decode(Uint8Array.from(this.bytes), {
      stream: this.bytes.length === LINE_BYTES,
    });
    if (about) journal.add({ kind: 'output', lane: 'output', from, end: journal.time, about });
    lines.push(about);
    if (lines.length > OUTPUT_LINES) this.cut = lines.shift() !== undefined;
    this.bytes = [];
    this.from = undefined;
  }
}

export function replay(recording: Recording): Replay {
  const total = recording.choices.steps;
  const machine = boot(recording, { output: (byte) => output.add(byte) }, translator);
  const journal = new Journal(machine, total);
  const output = new Output(journal);
  const activity = new Activity(journal);
  const holds = new Holds(journal);
  const samples = Array.from({ length: machine.cpus }, (): Moment[] => []);
  const steps: TimedStep[] = [];

  let who: Who | undefined;
  const recorder = new StepRecorder(machine, (record) => steps.push({ record, who, end: journal.time }));
  const always: Observer[] = [activity, holds];
  const source = recording.choices.replay();
  const sampleEvery = Math.max(CLOSEST_SAMPLES, Math.ceil(total / SAMPLES));
  let sampleAt = 0;
  let detailed: boolean | undefined;

  for (let choice = source.next(machine); typeof choice === 'object'; choice = source.next(machine)) {
    const step = machine.steps;
    if (detailed !== (step < FIRST_STEPS || step >= total - LAST_STEPS)) {
      detailed = !detailed;
      machine.setObservers(detailed ? [...always, recorder] : always);
    }
    const cpu = cpuOf(choice);
    if (cpu !== undefined) activity.settle(cpu, true);
    if (cpu !== undefined && step >= sampleAt) {
      samples[cpu].push(journal.now(cpu));
      sampleAt = step + (detailed ? CLOSEST_SAMPLES : sampleEvery);
    }
    if (detailed) who = cpu === undefined ? undefined : journal.whoOn(cpu);

    const limit = detailed ? 1 : Math.max(1, Math.min(sampleAt, total - LAST_STEPS) - step);
    machine.apply(choice, limit);
    recorder.flush();
    if (cpu === undefined) activity.happened(choice);
    else activity.settle(cpu);
  }
  machine.setObservers([]);
  output.endLine();
  activity.finish();
  holds.finish();
  return { machine, journal, holds, samples, steps, output: output.lines, outputCut: output.cut };
}
