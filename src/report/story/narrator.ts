// The narrator replays a run, and notes each step that is worth telling, in the user's own names.

import { backtrace } from '../../analysis/backtrace';
import { Replay } from '../../analysis/hindsight/replay';
import { actorName, sourceLineAt, statementAt } from '../../analysis/names';
import { isIncludedLibrary, isInternal, isOnOwnStack } from '../../analysis/places';
import { hasProcesses } from '../../analysis/uses';
import { Probe } from '../../isa/probes';
import { vectorName } from '../../machine/devices/list';
import { isInterrupt } from '../../machine/ending';
import { Status } from '../../machine/layout';
import type { Machine } from '../../machine/machine';
import type { Recording } from '../../schedule/recording';
import { printable } from '../../text/printable';
import { count } from '../../text/words';
import { describeEvent, type StepRecord, StepRecorder, takenInterrupt } from '../steps';
import { describeEffects, describeProbe, isOnALock } from './effects';
import type { StoryPlace, StoryRow } from './rows';

/** A row, with what decides whether it stays in a short story. */
export interface Moment {
  readonly row: StoryRow;
  /** `library` may be folded away; so may `idle`, a kernel's CPU with no process, and `aside`, a timer or a drain. */
  readonly role: 'own' | 'library' | 'idle' | 'aside';
  /** It changed nothing, as a turn of a spin loop does not. */
  readonly quiet: boolean;
}

/** Of a longer run only the end is told step by step. */
const MOST_STEPS = 100_000;
/** Before that, the last few uses of the program's own locks are told, since a hang starts with them. */
const EARLY_STEPS = 4_000_000;
const EARLY_ROWS = 16;

class Narrator {
  readonly moments: Moment[] = [];
  private readonly places = new Map<number, StoryPlace | undefined>();
  private readonly hasProcesses: boolean;
  /** For the step under way: the user's line that called its routine. */
  private caller: StoryPlace | undefined;
  private last: { readonly cpu: number; readonly next: number | undefined } | undefined;

  constructor(
    private readonly machine: Machine,
    /** The words of stacks that someone other than their owner uses. */
    private readonly lent: ReadonlySet<number>,
    /** Told whatever it is. */
    private readonly fatalStep: number,
  ) {
    this.hasProcesses = hasProcesses(machine.image);
  }

  /** Before each step of a CPU that is to be told. */
  step(cpu: number): void {
    const { machine } = this;
    // The callers stay the same while a CPU goes straight on.
    const last = this.last;
    this.last = { cpu, next: machine.instruction(cpu)?.next };
    if (last?.cpu === cpu && last.next === machine.pc(cpu)) return;
    const frames = backtrace(machine, cpu);
    // What a handler does is not the doing of the line that it interrupted.
    const own = frames
      .slice(1)
      .find(({ pc, vector = 0 }) => isInterrupt(vector) || !isIncludedLibrary(machine.image, pc));
    this.caller = own && !isInterrupt(own.vector ?? 0) ? this.place(own.pc) : undefined;
  }

  /** While only probes are heard. */
  hearEarly(cpu: number, probe: Probe, x: number): void {
    const { machine, moments } = this;
    if (!isOnALock(probe) || isInternal(machine.image, x)) return;
    this.last = undefined;
    this.step(cpu);
    const record = { cpu, step: machine.steps + 1, time: machine.clock.time, pc: machine.pc(cpu) };
    const row = this.row(
      { ...record, actor: machine.ledger.actorOn(cpu) },
      describeProbe(machine, probe, x) ?? '',
    );
    if (moments.push({ row, role: 'own', quiet: false }) > EARLY_ROWS) moments.shift();
  }

  hear(record: StepRecord): void {
    const { machine } = this;
    const { cpu, step, time, event, pc, actor, effects } = record;
    const shared = effects
      .filter((effect) => effect.kind === 'access')
      .filter(({ address, onStack }) => !onStack || this.lent.has(address & ~3));
    if (event || cpu === undefined) {
      const drains = event?.kind === 'drain';
      const [text] = !event || drains ? describeEffects(machine, record, shared, '') : [describeEvent(event)];
      if (!text) return;
      const row: StoryRow = { kind: 'event', cpu, step, time, text: printable(text), effect: '' };
      this.moments.push({ row, role: drains || event?.kind === 'timer' ? 'aside' : 'own', quiet: false });
      return;
    }

    const library = isIncludedLibrary(machine.image, pc);
    const idles = actor < 0 && this.hasProcesses && machine.ledger.handlersOn(cpu) === 0;
    const role = library ? (idles ? 'idle' : 'library') : 'own';
    const vector = takenInterrupt(machine.image, record);
    const probe = effects.find((effect) => effect.kind === 'probe');
    if (vector !== undefined) {
      const row = { ...this.row(record, `takes the ${vectorName(vector)}`), caller: undefined };
      this.moments.push({ row, role: 'own', quiet: false });
    } else if (probe) {
      const text = describeProbe(machine, probe.probe, probe.x);
      if (text)
        this.moments.push({
          row: this.row(record, text),
          role: probe.probe >= Probe.Spawn ? 'own' : role,
          quiet: false,
        });
    } else {
      const statement = statementAt(machine.image, pc);
      const phrases = describeEffects(machine, record, shared, statement);
      if (phrases.length === 0 && step !== this.fatalStep && !this.isLandmark(cpu, pc, library)) return;
      const told = phrases.filter(Boolean);
      const row = this.row(record, statement, told.length > 3 ? `${told[0]}, ...` : told.join(', '));
      const quiet = !shared.some(({ changes }) => changes) && !effects.some(({ kind }) => kind === 'device');
      this.moments.push({ row, role, quiet: quiet && step !== this.fatalStep });
    }
  }

  /** Whether a step that touches nothing shared is still needed to follow the story. */
  private isLandmark(cpu: number, pc: number, library: boolean): boolean {
    const { machine } = this;
    const instruction = machine.program.at(pc);
    if (!instruction || machine.status(cpu) === Status.Halted) return true;
    const { flow, target, fence, atomic, privileged } = instruction.effects;
    if (flow === 'end' || flow === 'wait' || (fence && !atomic) || target === pc) return true;
    const callsLibrary =
      (flow === 'call' || flow === 'jump') && isIncludedLibrary(machine.image, machine.pc(cpu));
    return !library && (privileged || flow === 'trap' || callsLibrary);
  }

  private row(
    { cpu, step, time, pc, actor }: Omit<StepRecord, 'event' | 'effects'>,
    text: string,
    effect = '',
  ): StoryRow {
    return {
      ...{ kind: 'step', cpu, step, time },
      actor: { id: actor, name: printable(actorName(this.machine, actor)) },
      place: this.place(pc),
      caller: this.caller,
      text: printable(text),
      effect: printable(effect),
    };
  }

  private place(pc: number): StoryPlace | undefined {
    if (!this.places.has(pc)) {
      const { image } = this.machine;
      const at = sourceLineAt(image, pc);
      const file = at && printable(image.sources[at.file].name.replace(/^.*[\\/]/, ''));
      this.places.set(pc, at && { file: at.file, line: at.line, name: `${file}:${at.line}`, pc });
    }
    return this.places.get(pc);
  }
}

/** The words that, from step `first` on, some CPU uses other than as a part of its own stack. */
function lentWords(recording: Recording, first: number): Set<number> {
  const reached = new Set<number>();
  // A kernel reaches into stacks whenever it makes or switches a process.
  if (hasProcesses(recording.image) || recording.config.cpus === 1) return reached;
  const replay = new Replay(recording);
  const machine = replay.until(first);
  machine.observe({
    access(cpu, _kind, address) {
      if (!isOnOwnStack(machine, cpu, address)) reached.add(address & ~3);
    },
  });
  replay.until(Infinity);
  return reached;
}

export function momentsOf(recording: Recording): Moment[] {
  const { steps } = recording.choices;
  const first = Math.max(0, steps - MOST_STEPS);
  const hangs = recording.finding?.verdict === 'deadlock' || recording.finding?.verdict === 'starvation';
  const replay = new Replay(recording);
  const machine = replay.until(first - EARLY_STEPS);
  const narrator = new Narrator(machine, lentWords(recording, first), hangs ? -1 : steps);
  if (hangs) machine.observe({ probe: (cpu, probe, x) => narrator.hearEarly(cpu, probe, x) });
  replay.until(first);
  if (first > 0) {
    const text = `... after ${count(first, 'step')} ...`;
    const row: StoryRow = {
      kind: 'remark',
      cpu: undefined,
      step: first,
      time: machine.clock.time,
      text,
      effect: '',
    };
    narrator.moments.push({ row, role: 'own', quiet: false });
  }
  // The recorder tells of a step when the next begins, and so must come before the narrator looks at that one.
  const recorder = new StepRecorder(machine, (record) => narrator.hear(record));
  machine.setObservers([recorder, narrator]);
  replay.until(steps);
  recorder.flush();
  return narrator.moments;
}
