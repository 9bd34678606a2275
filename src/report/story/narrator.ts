// The narrator listens to a run, and notes each step that is worth telling, in the user's own names.

import { backtrace } from '../../analysis/backtrace';
import { actorName, entryOf, isC, isOwnCode, statementAt, titleOf } from '../../analysis/names';
import { isIncludedLibrary, isInternal, isOnOwnStack, type Site, sitesAt } from '../../analysis/places';
import { hasProcesses, hasThreads } from '../../analysis/uses';
import { Probe } from '../../isa/probes';
import { vectorName } from '../../machine/devices/list';
import { isInterrupt } from '../../machine/ending';
import { Status } from '../../machine/layout';
import { cpuActor } from '../../machine/ledger/ledger';
import type { Machine } from '../../machine/machine';
import type { Access } from '../../machine/observer';
import { printable } from '../../text/printable';
import { type AccessEffect, describeEvent, isWrite, type StepRecord, takenInterrupt } from '../steps';
import { CNames, describeOutcome, joinPhrases } from './c-lines';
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

/** How many rows are kept from the time when only probes are heard. */
const EARLY_ROWS = 16;
const MOST_FRAMES = 32;
const MOST_PHRASES = 3;
const MOST_PHRASES_IN_C = 6;

/** The row of C that the next step may add to. */
interface OpenLine {
  readonly moment: Moment;
  readonly phrases: readonly string[];
  /** Its own instructions so far. To come back to one is to begin another turn of a loop. */
  readonly pcs: Set<number>;
}

export class Narrator {
  readonly moments: Moment[] = [];
  private readonly hasProcesses: boolean;
  private readonly names: CNames;
  /** For the step under way: its instruction's callers, up to an interrupt, and how many CPUs were on. */
  private callers: readonly number[] = [];
  private started = 0;
  private last: { readonly cpu: number; readonly next: number | undefined } | undefined;
  private line: OpenLine | undefined;
  /** By CPU: the name of its thread, once that shows. */
  private readonly threads = new Map<number, string>();

  constructor(
    private readonly machine: Machine,
    /** The words of stacks that someone other than their owner uses. */
    private readonly lent: ReadonlySet<number>,
    /** Told whatever it is. */
    private readonly fatalStep: number,
  ) {
    this.hasProcesses = hasProcesses(machine.image);
    this.names = new CNames(machine);
  }

  /** Before each step of a CPU that is to be told. */
  step(cpu: number): void {
    const { machine, last } = this;
    this.started = machine.cpusStarted;
    this.last = { cpu, next: machine.instruction(cpu)?.next };
    // The callers stay the same while a CPU goes straight on.
    if (last?.cpu === cpu && last.next === machine.pc(cpu)) return;
    const frames = backtrace(machine, cpu).slice(1, MOST_FRAMES);
    // What a handler does is not the doing of the line that it interrupted.
    const interrupted = frames.findIndex(({ vector = 0 }) => isInterrupt(vector));
    this.callers = frames
      .slice(0, interrupted < 0 ? undefined : interrupted)
      .map(({ pc }) => pc)
      .filter((pc) => !isIncludedLibrary(machine.image, pc));
    if (hasThreads(machine.image) && this.callers.length === 0 && isOwnCode(machine.image, machine.pc(cpu)))
      this.threads.set(cpu, titleOf(machine.image, cpuActor(cpu), entryOf(machine.image, [machine.pc(cpu)])));
  }

  access(cpu: number, kind: Access, address: number, size: number): void {
    const { machine } = this;
    const pc = machine.pc(cpu);
    if (machine.image.debug && (!isOnOwnStack(machine, cpu, address) || this.lent.has(address & ~3)))
      this.names.note(cpu, kind, address, size, isIncludedLibrary(machine.image, pc));
  }

  /** While only probes are heard. */
  hearEarly(cpu: number, probe: Probe, x: number): void {
    const { machine, moments } = this;
    if (!isOnALock(probe) || isInternal(machine.image, x)) return;
    this.last = undefined;
    this.step(cpu);
    const effects = [{ kind: 'probe', probe, x, y: 0 } as const];
    const { steps, clock, ledger } = machine;
    this.hear({
      cpu,
      step: steps + 1,
      time: clock.time,
      pc: machine.pc(cpu),
      actor: ledger.actorOn(cpu),
      event: undefined,
      effects,
    });
    if (moments.length > EARLY_ROWS) moments.shift();
  }

  hear(record: StepRecord): void {
    const { image } = this.machine;
    const { cpu, pc, effects } = record;
    const shared = effects
      .filter((effect) => effect.kind === 'access')
      .filter(({ address, onStack }) => !onStack || this.lent.has(address & ~3));
    const vector = takenInterrupt(image, record);
    const probe = effects.find((effect) => effect.kind === 'probe');
    const own = isIncludedLibrary(image, pc) ? this.callers[0] : pc;
    const ofProcesses = probe !== undefined && probe.probe >= Probe.Spawn && this.hasProcesses;
    if (record.event || cpu === undefined) this.hearEvent(record, shared);
    else if (vector !== undefined)
      this.add({ ...this.row(record, `takes the ${vectorName(vector)}`), caller: undefined }, 'own');
    else if (own === undefined ? hasThreads(image) : isC(image, own) && !ofProcesses)
      this.hearC(record, shared, own);
    else this.hearAssembly(cpu, record, shared);
  }

  private add(row: StoryRow, role: Moment['role'], quiet = false): Moment {
    const moment = { row, role, quiet: quiet && row.step !== this.fatalStep };
    this.moments.push(moment);
    return moment;
  }

  private hearEvent(record: StepRecord, shared: readonly AccessEffect[]): void {
    const { machine } = this;
    const { cpu, step, time, event } = record;
    const drains = event?.kind === 'drain';
    const inC = hasThreads(machine.image) ? this.names : undefined;
    const [text] =
      !event || drains ? describeEffects(machine, record, shared, '', inC) : [describeEvent(event)];
    const role = (drains && !inC) || event?.kind === 'timer' ? 'aside' : 'own';
    if (text) this.add({ kind: 'event', cpu, step, time, text: printable(text), effect: '' }, role);
  }

  private hearAssembly(cpu: number, record: StepRecord, shared: readonly AccessEffect[]): void {
    const { machine } = this;
    const { step, pc, actor, effects } = record;
    const library = isIncludedLibrary(machine.image, pc);
    const idles = actor < 0 && this.hasProcesses && machine.ledger.handlersOn(cpu) === 0;
    const role = library ? (idles ? 'idle' : 'library') : 'own';
    const probe = effects.find((effect) => effect.kind === 'probe');
    if (probe) {
      const text = describeProbe(machine, cpu, probe.probe, probe.x);
      if (text) this.add(this.row(record, text), probe.probe >= Probe.Spawn ? 'own' : role);
      return;
    }
    const statement = statementAt(machine.image, pc);
    const phrases = describeEffects(machine, record, shared, statement);
    if (phrases.length === 0 && step !== this.fatalStep && !this.isLandmark(cpu, pc, library)) return;
    const told = phrases.filter(Boolean);
    const effect = told.length > MOST_PHRASES ? `${told[0]}, ...` : told.join(', ');
    this.add(this.row(record, statement, effect), role, isQuiet(record, shared));
  }

  /** `own` is the instruction of the user's that the step is, or is on behalf of. */
  private hearC(record: StepRecord, shared: readonly AccessEffect[], own: number | undefined): void {
    const { machine, moments, line } = this;
    const { cpu, pc, step } = record;
    const { fence, atomic } = machine.program.at(pc)?.effects ?? {};
    const later = [
      ...(own === pc && fence && !atomic ? [''] : []),
      ...describeEffects(machine, record, shared, '', this.names),
      ...describeOutcome(machine, record, this.started),
      ...(step === this.fatalStep
        ? [{ fault: 'faults', assertion: 'fails' }[machine.ending?.kind as string] ?? '']
        : []),
    ];
    if (later.length === 0) return;
    const row = this.row(
      { ...record, pc: own ?? 0 },
      own === undefined ? joinPhrases([], later).join(', ') : statementAt(machine.image, own),
    );
    if (own === undefined && !row.text) return;

    const open = line?.moment.row;
    const goesOn =
      line &&
      open &&
      line.moment === moments.at(-1) &&
      open.cpu === cpu &&
      own !== undefined &&
      open.place?.name === row.place?.name &&
      open.caller?.name === row.caller?.name &&
      !(own === pc && line.pcs.has(pc) && !shared.some(isWrite));
    const earlier = goesOn ? line : undefined;
    if (earlier) moments.pop();
    const phrases = own === undefined ? [] : joinPhrases(earlier?.phrases ?? [], later);
    if (phrases.length > MOST_PHRASES_IN_C)
      phrases.splice(MOST_PHRASES_IN_C - 2, phrases.length - MOST_PHRASES_IN_C + 1, '...');
    const quiet = own === pc && isQuiet(record, shared) && (earlier?.moment.quiet ?? true);
    const merged = {
      ...row,
      time: earlier?.moment.row.time ?? row.time,
      // `full = 1;` says it all.
      effect: row.text === `${phrases};` ? '' : printable(phrases.join(', ')),
    };
    this.line = { moment: this.add(merged, 'own', quiet), phrases, pcs: (earlier?.pcs ?? new Set()).add(pc) };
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

  private row({ cpu, step, time, pc, actor }: StepRecord, text: string, effect = ''): StoryRow {
    const { machine } = this;
    const { image } = machine;
    const callers = this.callers[0] === pc ? this.callers.slice(1) : this.callers;
    const [site, caller] = [pc, ...callers.slice(0, 1)].flatMap((each) => sitesAt(image, each));
    const placeOf = ({ line: { file, line }, pc }: Site): StoryPlace => {
      const name = printable(`${image.sources[file].name.replace(/^.*[\\/]/, '')}:${line}`);
      return { file, line, name, pc };
    };
    const name =
      actor < 0 ? (this.threads.get(-1 - actor) ?? titleOf(image, actor)) : actorName(machine, actor);
    return {
      ...{ kind: 'step', cpu, step, time },
      actor: { id: actor, name: printable(name) },
      place: machine.program.at(pc) && site && placeOf(site),
      caller: machine.program.at(pc) && caller && placeOf(caller),
      text: printable(text),
      effect: printable(effect),
    };
  }
}

function isQuiet({ effects }: StepRecord, shared: readonly AccessEffect[]): boolean {
  return (
    !shared.some(({ changes }) => changes) &&
    !effects.some(({ kind }) => kind === 'device' || kind === 'probe')
  );
}
