// The steps of a recording that are worth telling, in the user's own names.

import { actorName, count, routineName, sourceLineAt, statementAt } from '../analysis/names';
import { symbolTable } from '../expression/symbols';
import { Op } from '../isa/instructions';
import { Probe } from '../isa/probes';
import { REGISTERS } from '../isa/registers';
import { vectorName } from '../machine/ending';
import { Cpu, Status } from '../machine/layout';
import type { Machine } from '../machine/machine';
import { Access } from '../machine/observer';
import { Kind } from '../machine/program';
import type { Recording } from '../schedule/recording';
import { boot } from '../schedule/setup';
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
}

/** Of a longer run only the end is told. */
const MOST_STEPS = 100_000;
/** So many lines before a failure are told wherever they are. */
const LAST_LINES = 4;

const TOLD_ALWAYS = new Set([Op.Halt, Op.Poweroff, Op.Wfi, Op.Choose, Op.Mfence]);

class Narrator {
  readonly moments: Moment[] = [];
  /** For each actor that is in library code: the routine through which it came there. */
  private readonly entered = new Map<number, string>();
  /** The stacks that CPUs have been on. What happens there is not shared, unless another CPU reaches in. */
  private readonly stackUsers = new Map<number, number>();

  constructor(
    private readonly machine: Machine,
    private readonly lastStep: number,
  ) {}

  hear(record: StepRecord): void {
    const { machine } = this;
    const { image } = machine;
    const { cpu, step, pc, actor, event } = record;
    if (event || cpu === undefined) {
      const drained = this.effectsOf(record, '');
      const text = event?.kind === 'drain' ? drained : event && describeEvent(event);
      if (text)
        this.moments.push({
          cpu,
          step,
          place: '',
          text,
          effect: '',
          inside: event?.kind === 'drain' ? '' : undefined,
        });
      return;
    }
    this.stackUsers.set(machine.register(cpu, Cpu.StackHigh), cpu);
    const line = sourceLineAt(image, pc);
    const place = line ? `${image.sources[line.file].name.replace(/^.*[\\/]/, '')}:${line.line}` : '?';
    const library = line !== undefined && image.sources[line.file].library && line.file > 0;
    if (!library) this.entered.delete(actor);
    else if (!this.entered.has(actor)) this.entered.set(actor, routineName(image, pc));
    const add = (text: string, effect = '', inside = this.entered.get(actor)): void => {
      this.moments.push({ cpu, step, place, text, effect, inside });
    };

    const vector = takenInterrupt(image, record);
    const probe = record.effects.find((effect) => effect.kind === 'probe');
    const told = probe && this.describeProbe(probe);
    if (vector !== undefined)
      this.moments.push({
        cpu,
        step,
        place,
        text: `takes the ${vectorName(vector)}`,
        effect: '',
        inside: undefined,
      });
    else if (told && probe.probe >= Probe.Spawn)
      this.moments.push({ cpu, step, place, text: told, effect: '', inside: undefined });
    else if (told) add(told);
    else if (!probe) {
      const statement = statementAt(image, pc);
      const effect = this.effectsOf(record, statement);
      if (effect !== undefined || step === this.lastStep || this.isLandmark(record, library))
        add(statement, effect);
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
    const target = instruction.op === Op.Call ? sourceLineAt(image, machine.pc(cpu)) : undefined;
    return (
      [Op.Cli, Op.Sti, Op.Int, Op.Iret].includes(instruction.op) ||
      (target !== undefined && image.sources[target.file].library)
    );
  }

  /** What the step did that others can see; undefined if nothing. It may be empty if the statement says it all. */
  private effectsOf({ effects, pc, cpu, event }: StepRecord, statement: string): string | undefined {
    const { machine } = this;
    const instruction = event ? undefined : machine.program.at(pc);
    const plainStore = instruction?.op === Op.Mov && instruction.b.kind === Kind.Constant;
    const parts = effects.flatMap((effect) => {
      if (effect.kind === 'register')
        return instruction?.op === Op.Choose ? [`${REGISTERS[effect.register]} = ${effect.value}`] : [];
      if (effect.kind === 'device') return [effect.write ? '' : `reads ${effect.value}`];
      if (effect.kind === 'enter') return [`enters the handler of ${vectorName(effect.vector)}`];
      if (
        effect.kind !== 'access' ||
        this.stackUsers.get(machine.stacks.rangeAt(effect.address + 1).high) === cpu
      )
        return [];
      const name = symbolTable(machine.image).describe(effect.address);
      const value = this.valueName(effect.value);
      const named = statement.includes(`[${name}]`);
      if (effect.access === Access.Drain) return [`[${name}] = ${value} reaches memory`];
      if (effect.access !== Access.Write && effect.access !== Access.AtomicWrite)
        return [named ? `reads ${value}` : `reads ${value} from ${name}`];
      const written = named ? (plainStore ? '' : `writes ${value}`) : `${name} = ${value}`;
      return [machine.tso && effect.access === Access.Write ? `${written} (buffered)`.trimStart() : written];
    });
    if (parts.length === 0) return undefined;
    const told = parts.filter(Boolean);
    return told.length > 3 ? `${told.slice(0, 2).join(', ')}, ...` : told.join(', ');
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

/** Keeps of library code only where a CPU is stopped in it, and what leads straight to the failure. */
function fold(moments: readonly Moment[]): Beat[] {
  const beats: Beat[] = [];
  const lastOfCpu = new Map(moments.map(({ cpu }, i) => [cpu, i]));
  let hidden: Moment[] = [];
  for (const [i, moment] of moments.entries()) {
    const next = moments[i + 1];
    const stopped = next?.cpu !== moment.cpu || next.text.startsWith('takes the ');
    const near = i >= moments.length - LAST_LINES || i === lastOfCpu.get(moment.cpu);
    if (moment.inside !== undefined && !stopped && !near) {
      if (moment.inside) hidden.push(moment);
      continue;
    }
    if (moment.inside && hidden.length > 1) {
      const steps = count(moment.step - hidden[0].step, 'step');
      beats.push({
        cpu: moment.cpu,
        step: hidden[0].step,
        place: '',
        text: `... ${steps} in ${moment.inside}`,
        effect: '',
      });
    } else if (moment.inside) beats.push(...hidden);
    beats.push(moment);
    hidden = [];
  }
  return beats;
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
      if (choice.kind === 'run') machine.run(choice.cpu, Math.min(choice.steps, end - machine.steps));
      else machine.apply(choice);
    }
  };
  playUntil(steps - MOST_STEPS);
  const skipped = machine.steps;
  const narrator = new Narrator(machine, steps);
  const recorder = new StepRecorder(machine, (record) => narrator.hear(record));
  machine.observe(recorder);
  playUntil(steps);
  recorder.flush();
  const opening: Beat[] =
    skipped > 0
      ? [{ cpu: undefined, step: 0, place: '', text: `... after ${count(skipped, 'step')} ...`, effect: '' }]
      : [];
  return { full: [...opening, ...narrator.moments], folded: [...opening, ...fold(narrator.moments)] };
}
