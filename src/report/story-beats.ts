// The steps of a recording that are worth telling, in the user's own names.

import { actorName, routineName, sourceLineAt, statementAt } from '../analysis/names';
import { isIncludedLibrary } from '../analysis/places';
import { hasProcesses } from '../analysis/uses';
import { Op } from '../isa/instructions';
import { Probe } from '../isa/probes';
import { REGISTERS } from '../isa/registers';
import { symbolTable } from '../language/symbols';
import { vectorName } from '../machine/ending';
import { Cpu, Status } from '../machine/layout';
import type { Machine } from '../machine/machine';
import { Access } from '../machine/observer';
import { Kind } from '../machine/program';
import type { Recording } from '../schedule/recording';
import { boot } from '../schedule/setup';
import { count, hex } from '../text/words';
import { describeEvent, type Effect, type StepRecord, StepRecorder, takenInterrupt } from './steps';

/** A line of a story. */
export interface Beat {
  /** Undefined for what belongs to no CPU. */
  readonly cpu: number | undefined;
  readonly step: number;
  /** `flag.asm:9`; empty for a remark. */
  readonly place: string;
  readonly text: string;
  readonly effect: string;
}

interface Moment extends Beat {
  /** For a step in library code that may be folded away: the routine that the user's code called. */
  readonly inside: string | undefined;
  /** `idle` is for a kernel's CPU that has no process to run; `aside`, for a timer or a drain. */
  readonly role: 'step' | 'idle' | 'aside';
}

/** Of a longer run only the end is told. */
const MOST_STEPS = 100_000;
/** So many lines before a failure are told wherever they are. */
const LAST_LINES = 4;
/** How many drains may lie between two steps that are still taken for neighbours. */
const LOOK_AHEAD = 16;

const TOLD_ALWAYS = new Set([Op.Halt, Op.Poweroff, Op.Wfi, Op.Mfence]);

class Narrator {
  readonly moments: Moment[] = [];
  /** For each actor, and each handler that it is in, while in library code: the routine through which it came there. */
  private readonly entered = new Map<string, string>();
  private readonly hasProcesses: boolean;
  /** The stacks that CPUs have been on. What happens there is not shared, unless another CPU reaches in. */
  private readonly stackUsers = new Map<number, number>();

  constructor(
    private readonly machine: Machine,
    private readonly lastStep: number,
  ) {
    this.hasProcesses = hasProcesses(machine.image);
  }

  hear(record: StepRecord): void {
    const { cpu, step, event } = record;
    if (event?.kind === 'drain') {
      const text = this.effectsOf(record, '');
      if (text) this.moments.push({ cpu, step, place: '', text, effect: '', inside: '', role: 'aside' });
    } else if (event) {
      this.moments.push({
        cpu,
        step,
        place: '',
        text: describeEvent(event),
        effect: '',
        inside: event.kind === 'timer' ? '' : undefined,
        role: 'aside',
      });
    } else if (cpu !== undefined) this.hearCpu(cpu, record);
  }

  private hearCpu(cpu: number, record: StepRecord): void {
    const { machine, entered } = this;
    const { image, ledger } = machine;
    const { step, pc, actor } = record;
    this.stackUsers.set(machine.register(cpu, Cpu.StackHigh), cpu);
    const line = sourceLineAt(image, pc);
    const place = line ? `${image.sources[line.file].name.replace(/^.*[\\/]/, '')}:${line.line}` : hex(pc);
    const library = isIncludedLibrary(image, pc);
    const vector = takenInterrupt(image, record);
    const context = `${actor} ${ledger.handlersOn(cpu)}`;
    if (!library || vector !== undefined) entered.delete(context);
    else if (!entered.has(context)) entered.set(context, routineName(image, pc));
    const idles = library && actor < 0 && this.hasProcesses && ledger.handlersOn(cpu) === 0;
    const add = (text: string, effect: string, inside: string | undefined): void => {
      this.moments.push({ cpu, step, place, text, effect, inside, role: idles ? 'idle' : 'step' });
    };

    const probe = record.effects.find((effect) => effect.kind === 'probe');
    if (vector !== undefined) add(`takes the ${vectorName(vector)}`, '', undefined);
    else if (probe) {
      const text = this.describeProbe(probe);
      if (text) add(text, '', probe.probe >= Probe.Spawn ? undefined : entered.get(context));
    } else {
      // The verdict quotes the message of an `assert`.
      const statement = statementAt(image, pc).replace(/^(assert [^"]*), ?".*/i, '$1');
      const effect = this.effectsOf(record, statement);
      if (effect !== undefined || step === this.lastStep || this.isLandmark(record, library))
        add(statement, effect ?? '', entered.get(context));
    }
  }

  /** Whether a step that touches nothing shared is still needed to follow the story. */
  private isLandmark({ pc, cpu = 0 }: StepRecord, library: boolean): boolean {
    const { machine } = this;
    const { image } = machine;
    const instruction = machine.program.at(pc);
    if (!instruction || TOLD_ALWAYS.has(instruction.op) || machine.status(cpu) === Status.Halted) return true;
    if (instruction.op === Op.Jmp && instruction.a.value === pc) return true;
    if (library) return false;
    const callsLibrary =
      (instruction.op === Op.Call || instruction.op === Op.Jmp) && isIncludedLibrary(image, machine.pc(cpu));
    return [Op.Cli, Op.Sti, Op.Int, Op.Iret].includes(instruction.op) || callsLibrary;
  }

  /** What the step did that others can see; undefined if nothing. It may be empty if the statement says it all. */
  private effectsOf({ effects, pc, cpu, event }: StepRecord, statement: string): string | undefined {
    const { machine } = this;
    const instruction = event ? undefined : machine.program.at(pc);
    const plainStore = instruction?.op === Op.Mov && instruction.b.kind === Kind.Constant;
    if (instruction?.op === Op.Choose)
      return `${REGISTERS[instruction.a.base]} = ${machine.register(cpu ?? 0, instruction.a.base)}`;
    const parts = effects.flatMap((effect, i) => {
      if (effect.kind === 'device') return [effect.write ? '' : `reads ${effect.value}`];
      if (effect.kind === 'enter') return [`enters the handler of ${vectorName(effect.vector)}`];
      if (
        effect.kind !== 'access' ||
        this.stackUsers.get(machine.stacks.rangeAt(effect.address + 1).high) === cpu
      )
        return [];
      const name = symbolTable(machine.image).describe(effect.address);
      const value = this.valueName(effect.value);
      const again = effects.some(
        (other, j) =>
          j < i &&
          other.kind === 'access' &&
          other.access === Access.AtomicRead &&
          other.address === effect.address,
      );
      const named = again || statement.includes(`[${name}]`);
      // A kernel keeps its buffers full, and what a step pushes out has nothing to do with that step.
      if (effect.access === Access.Drain && !event && this.hasProcesses) return [];
      if (effect.access === Access.Drain) return [`${name} = ${value} reaches memory`];
      if (effect.access !== Access.Write && effect.access !== Access.AtomicWrite)
        return [named ? `reads ${value}` : `reads ${value} from ${name}`];
      const written = named ? (plainStore ? '' : `writes ${value}`) : `${name} = ${value}`;
      return [machine.tso && effect.access === Access.Write ? `${written} (buffered)`.trimStart() : written];
    });
    if (parts.length === 0) return undefined;
    const told = parts.filter(Boolean);
    return told.length > 3 ? `${told[0]}, ...` : told.join(', ');
  }

  /** A pointer goes by its name. */
  private valueName(value: number): string {
    const symbols = symbolTable(this.machine.image);
    return value >= this.machine.image.data.start && symbols.dataAt(value)
      ? `&${symbols.describe(value)}`
      : String(value);
  }

  private describeProbe({ probe, x }: Extract<Effect, { kind: 'probe' }>): string | undefined {
    const { machine } = this;
    const name = (): string => symbolTable(machine.image).describe(x);
    const verbs: Partial<Record<Probe, () => string>> = {
      [Probe.Want]: () => `wants ${name()}`,
      [Probe.Acquire]: () => `holds ${name()}`,
      [Probe.Release]: () => `releases ${name()}`,
      [Probe.Cancel]: () => `gives up waiting for ${name()}`,
      [Probe.Share]: () => `shares ${name()}`,
      [Probe.Unshare]: () => `releases ${name()}`,
      [Probe.Down]: () => `passes ${name()}`,
      [Probe.Up]: () => `signals ${name()}`,
      [Probe.Progress]: () => 'makes progress',
      [Probe.Switch]: () => `runs ${actorName(machine, x)}`,
      [Probe.Idle]: () => 'goes idle',
      [Probe.Block]: () => `sleeps on ${name()}`,
      [Probe.Wake]: () => `wakes process ${x}`,
      [Probe.Exit]: () => 'exits',
    };
    return verbs[probe]?.();
  }
}

/** Keeps of library code only where a CPU is stopped in the middle of it, and what leads straight to the failure. */
function fold(moments: readonly Moment[], hangs: boolean): Beat[] {
  const last = moments.at(-1);
  return moments.flatMap((moment, i) => {
    const { cpu, inside, role } = moment;
    if (inside === undefined) return [moment];
    const next = moments.slice(i + 1, i + LOOK_AHEAD).find((each) => each.inside !== '');
    if (!hangs && last?.inside && cpu === last.cpu && i >= moments.length - LAST_LINES) return [moment];
    if (role !== 'step' || next?.cpu === cpu) return [];
    return [{ ...moment, effect: `${moment.effect} (in ${inside})`.trimStart() }];
  });
}

/** Every shared step, and the same with library code folded. */
export function beatsOf(recording: Recording): { full: Beat[]; folded: Beat[] } {
  const machine = boot(recording);
  const { steps } = recording.choices;
  const source = recording.choices.replay();
  const playUntil = (end: number): void => {
    while (machine.steps < end) {
      const choice = source.next(machine);
      if (typeof choice === 'string') return;
      machine.apply(choice, end - machine.steps);
    }
  };
  playUntil(steps - MOST_STEPS);
  const skipped = machine.steps;
  const hangs = recording.finding?.verdict === 'deadlock' || recording.finding?.verdict === 'starvation';
  const narrator = new Narrator(machine, hangs ? -1 : steps);
  const recorder = new StepRecorder(machine, (record) => narrator.hear(record));
  machine.observe(recorder);
  playUntil(steps);
  recorder.flush();
  const opening: Beat[] =
    skipped > 0
      ? [{ cpu: undefined, step: 0, place: '', text: `... after ${count(skipped, 'step')} ...`, effect: '' }]
      : [];
  return {
    full: [...opening, ...narrator.moments],
    folded: [...opening, ...fold(narrator.moments, hangs)],
  };
}
