// What each step did, for traces and for the story of a failing run.

import { placeName, statementAt } from '../analysis/names';
import { isOnOwnStack } from '../analysis/places';
import type { Image } from '../isa/image';
import type { Probe } from '../isa/probes';
import { Flag, maskOf, REGISTERS, Reg } from '../isa/registers';
import { symbolTable } from '../language/symbols';
import type { Choice } from '../machine/choice';
import { isDeviceEvent, sourceOf, vectorName } from '../machine/devices/list';
import { isInterrupt } from '../machine/ending';
import type { Machine } from '../machine/machine';
import { forward } from '../machine/memory/store-buffer';
import { Access, type Observer } from '../machine/observer';
import { programOf } from '../machine/program';
import { hex } from '../text/words';

export interface AccessEffect {
  readonly kind: 'access';
  readonly access: Access;
  readonly address: number;
  readonly size: number;
  readonly value: number;
  /** Whether it is to the stack that the CPU is on. */
  readonly onStack: boolean;
  /** Whether it writes another value than the CPU would have read. */
  readonly changes: boolean;
}

/** What a compare-and-swap came to. */
interface Comparison {
  readonly kind: 'comparison';
  /** The register that held what it expected. */
  readonly register: string;
  readonly expected: number;
  readonly found: number;
  readonly swapped: boolean;
}

export type Effect =
  | AccessEffect
  | Comparison
  | { readonly kind: 'device'; readonly write: boolean; readonly address: number; readonly value: number }
  | { readonly kind: 'probe'; readonly probe: Probe; readonly x: number; readonly y: number }
  | { readonly kind: 'block'; readonly allocated: boolean; readonly size: number }
  | { readonly kind: 'enter'; readonly vector: number }
  | { readonly kind: 'register'; readonly register: number; readonly value: number };

export interface StepRecord {
  /** From 1: the step count once it is done. */
  readonly step: number;
  /** The simulated time at which it began. */
  readonly time: number;
  /** Undefined for a step of the alarm, a disk or a terminal. */
  readonly cpu: number | undefined;
  /** For a CPU's own step: who ran, and at which instruction. */
  readonly actor: number;
  readonly pc: number;
  /** Set if the step was not a CPU's own. */
  readonly event: Choice | undefined;
  readonly effects: Effect[];
}

export function isWrite({ access }: AccessEffect): boolean {
  return access !== Access.Read && access !== Access.AtomicRead && access !== Access.Inspect;
}

/** Tells of each step when the next begins, and of the last at `flush`. */
export class StepRecorder implements Observer {
  private open: StepRecord | undefined;
  private readonly registers = new Int32Array(REGISTERS.length);

  constructor(
    private readonly machine: Machine,
    private readonly tell: (record: StepRecord) => void,
  ) {}

  step(cpu: number): void {
    const { machine } = this;
    this.flush();
    this.open = {
      step: machine.steps + 1,
      time: machine.clock.time,
      cpu,
      actor: machine.ledger.actorOn(cpu),
      pc: machine.pc(cpu),
      event: undefined,
      effects: [],
    };
    for (let n = 0; n < REGISTERS.length; n++) this.registers[n] = machine.register(cpu, n);
  }

  event(event: Choice): void {
    this.flush();
    this.open = {
      step: this.machine.steps + 1,
      time: this.machine.clock.time,
      cpu: 'cpu' in event ? event.cpu : undefined,
      actor: 0,
      pc: 0,
      event,
      effects: [],
    };
  }

  access(cpu: number, access: Access, address: number, size: number, value: number): void {
    const { machine } = this;
    const onStack = isOnOwnStack(machine, cpu, address);
    const changes =
      access === Access.Drain || access === Access.Tally || forward(machine, cpu, address, size) !== value;
    this.open?.effects.push({ kind: 'access', access, address, size, value, onStack, changes });
  }

  device(_cpu: number, write: boolean, address: number, value: number): void {
    this.open?.effects.push({ kind: 'device', write, address, value });
  }

  probe(_cpu: number, probe: Probe, x: number, y: number): void {
    this.open?.effects.push({ kind: 'probe', probe, x, y });
  }

  block(_cpu: number, allocated: boolean, _start: number, size: number): void {
    this.open?.effects.push({ kind: 'block', allocated, size });
  }

  enter(_cpu: number, vector: number): void {
    this.open?.effects.push({ kind: 'enter', vector });
  }

  flush(): void {
    const { open } = this;
    if (!open) return;
    this.open = undefined;
    if (open.cpu !== undefined && !open.event) {
      open.effects.push(...this.comparisonOf(open.cpu, open));
      for (let register = 0; register < REGISTERS.length; register++) {
        const value = this.machine.register(open.cpu, register);
        if (register !== Reg.Esp && value !== this.registers[register])
          open.effects.push({ kind: 'register', register, value });
      }
    }
    this.tell(open);
  }

  /** If the step has ended a compare-and-swap on memory. One that fails leaves what it found in the register. */
  private comparisonOf(cpu: number, { pc }: StepRecord): Comparison[] {
    const { machine } = this;
    const instruction = machine.program.at(pc);
    if (!instruction?.effects.compares) return [];
    if (instruction.effects.memory.length === 0 || machine.pc(cpu) !== instruction.next) return [];
    // It is the register that a failure changes, or the low half of that.
    const register = 31 - Math.clz32(instruction.effects.writes & -instruction.effects.writes);
    const { size } = instruction.args[instruction.effects.memory[0]];
    const valueIn = (read: (register: number) => number): number =>
      size === 8 ? read(Reg.Edx) * 2 ** 32 + (read(Reg.Eax) >>> 0) : read(register) & maskOf(size);
    return [
      {
        kind: 'comparison',
        register: { 1: 'al', 2: 'ax', 8: 'edx:eax' }[size] ?? REGISTERS[register],
        expected: valueIn((n) => this.registers[n]),
        found: valueIn((n) => machine.register(cpu, n)),
        swapped: (machine.flags(cpu) & Flag.Zero) !== 0,
      },
    ];
  }
}

export function describeEvent(event: Choice): string {
  switch (event.kind) {
    case 'drain':
      return 'a buffered store drains';
    case 'interrupt':
      return `${vectorName(event.vector)} raised by hand`;
    case 'set-register':
      return `${REGISTERS[event.register] ?? 'pc or flags'} set to ${event.value} by hand`;
    case 'set-memory':
      return `[${hex(event.address)}] set to ${event.value} by hand`;
    default:
      return isDeviceEvent(event) ? sourceOf(event).tell(event) : event.kind;
  }
}

/** `expects 0 in eax, finds 1: fails`. */
export function describeComparison(
  { register, expected, found, swapped }: Comparison,
  place?: string,
  name: (value: number) => string = String,
): string {
  const finds = `finds ${name(found)}${place ? ` in ${place}` : ''}`;
  return `expects ${name(expected)}${register && ` in ${register}`}, ${finds}: ${swapped ? 'succeeds' : 'fails'}`;
}

/** Empty for a probe, which its statement explains. */
function describeEffect(image: Image, effect: Effect): string {
  switch (effect.kind) {
    case 'access': {
      const place = `[${symbolTable(image).describe(effect.address, effect.size)}]`;
      if (effect.access === Access.Drain) return `${place} <- ${effect.value} reaches memory`;
      return isWrite(effect) ? `${place} <- ${effect.value}` : `reads ${effect.value} from ${place}`;
    }
    case 'comparison':
      return describeComparison(effect);
    case 'device':
      return `${effect.write ? 'writes' : 'reads'} ${effect.value}`;
    case 'probe':
    case 'block':
      return '';
    case 'enter':
      return `enters the handler of ${vectorName(effect.vector)}`;
    case 'register':
      return `${REGISTERS[effect.register]} <- ${effect.value}`;
  }
}

/** Whether the step was the entry to an interrupt's handler, which runs no instruction. */
export function takenInterrupt(image: Image, { effects, pc }: StepRecord): number | undefined {
  const vector = effects.find((effect) => effect.kind === 'enter')?.vector;
  return vector !== undefined && isInterrupt(vector) && programOf(image).at(pc)?.effects.flow !== 'trap'
    ? vector
    : undefined;
}

/** The columns of a line of `--trace`: place, statement, effects. */
export function describeStep(image: Image, record: StepRecord): [string, string, string] {
  const flow = record.event ? undefined : programOf(image).at(record.pc)?.effects.flow;
  const effects = record.effects
    // A return address, as a number, tells a reader nothing.
    .filter((effect) => effect.kind !== 'access' || (flow !== 'call' && flow !== 'return'))
    .map((effect) => describeEffect(image, effect))
    .filter(Boolean)
    .join(', ');
  if (record.event) return ['', describeEvent(record.event), effects];
  const vector = takenInterrupt(image, record);
  if (vector !== undefined) return [placeName(image, record.pc), `takes the ${vectorName(vector)}`, ''];
  return [placeName(image, record.pc), statementAt(image, record.pc), effects];
}
