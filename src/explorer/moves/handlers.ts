// Most handlers save what they interrupt, and put it back without looking at it. To such a handler it makes no
// difference whether it comes before or after steps that touch only registers and the interrupted stack. So it is
// enough to take an interrupt once in each stretch of such steps, at its start.
//
// This file checks that a handler is blind in that way. On entry the registers are put aside and replaced by marks,
// and `iret` must find each mark in its place. In between, nobody may use the interrupted stack, and the handler may
// save its `esp` and go back to it, but may not look at that either.

import { Flag, Reg } from '../../isa/registers';
import { Frame } from '../../machine/cpu/traps';
import type { Machine } from '../../machine/machine';
import { setEsp } from '../../machine/memory/bus';
import { type Decoded, Kind } from '../../machine/program';
import type { Footprint } from './footprint';
import type { Policy } from './rules';
import { bitsTested } from './specials';
import { Trait } from './traits';
import { Live } from './wiping/liveness';
import { Aside, Mark } from './wiping/marks';
import { WIPED_STACK, type Wiper } from './wiping/wiper';

const REGISTERS = 16;

/** What an interrupt has put aside. */
interface Context {
  /** The mark of its first register. Those of the others follow. */
  readonly mark: number;
  readonly registers: Int32Array;
  /** The bounds of its stack, and where its frame starts. */
  readonly low: number;
  readonly high: number;
  readonly frame: number;
}

export class Handlers {
  /** As it was before the step that is under way. */
  esp = 0;
  /** The contexts that are interrupted now, and the one on whose stack the CPU is. */
  private open: readonly Context[] = [];
  private inside: Context | undefined;
  private readonly contexts = new Map<string, Context>();
  private readonly sets: (readonly Context[])[] = [[]];
  private readonly setNumbers = new Map<string, number>([['', 0]]);
  /** The marks that stand for a handler's `esp`, both ways round. */
  private readonly espMarks = new Map<number, number>();
  private readonly markedEsps = new Map<number, number>();
  /** The least room that a handler has had left, and the most stack that a stretch has used. */
  private leastRoom = Infinity;
  private mostUsed = 0;

  constructor(
    private readonly machine: Machine,
    private readonly policy: Policy,
    private readonly footprint: Footprint,
    private readonly wiper: Wiper,
  ) {}

  /** At the start of a move. */
  begin(cpu: number): void {
    this.footprint.dependOn(Aside.Interrupted);
    this.open = this.sets[this.machine.words[Aside.Interrupted]];
    this.inside = this.around(this.machine.register(cpu, Reg.Esp));
  }

  /** Steps that were put off till after an interrupt went this far down the stack. A handler must fit there too. */
  noteDepth(bytes: number): void {
    this.mostUsed = Math.max(this.mostUsed, bytes);
    if (this.leastRoom < this.mostUsed) this.refute();
  }

  /** After a step that has entered a handler from kernel mode. */
  enter(cpu: number): void {
    const { machine } = this;
    const { words } = machine;
    const record = machine.record(cpu);
    const frame = words[record + Reg.Esp];
    const { stack, low, high } = machine.stacks.rangeAt(frame);
    if (!stack || this.inside || this.wiper.liveIn(cpu) & Live.Flags) {
      this.refute();
      return;
    }
    const registers = words.slice(record, record + REGISTERS);
    const key = registers.join();
    const context = this.contexts.get(key) ?? { mark: this.newMarks(REGISTERS), registers, low, high, frame };
    this.contexts.set(key, context);
    for (let i = 0; i < REGISTERS; i++) if (i !== Reg.Esp) words[record + i] = context.mark + i;
    this.setOpen([...this.open, context].sort((a, b) => a.frame - b.frame));
    this.inside = context;
    this.noteRoom(context, frame);
  }

  /** Before an access by an instruction with these traits, or by a device. */
  access(
    address: number,
    size: number,
    writes: boolean,
    instruction: Decoded | undefined,
    traits: number,
  ): void {
    for (const context of this.open) {
      if (address + size <= context.low || address >= context.high) continue;
      const offset = address - context.frame;
      const own = context === this.inside && instruction !== undefined;
      const onStack = own && (traits & Trait.OnStack) !== 0;
      if (offset >= Frame.Size && !onStack) {
        const { lessons } = this.policy;
        for (const byte of [address, address + size - 1]) lessons.learn(lessons.exposed, byte >> 2);
      } else if (!own) this.refute();
      else if (offset + size <= 0) {
        if (!onStack && !this.isPushOrPop(address, instruction)) this.refute();
      } else if (!this.mayReadFrame(offset, size, instruction) || writes) this.refute();
    }
  }

  /** After an instruction. `stored` is the dword that it wrote, if any. */
  after(cpu: number, instruction: Decoded, stored: number): void {
    const { machine, inside } = this;
    const { effects, a } = instruction;
    const record = machine.record(cpu);
    if (inside && effects.flow === 'resume') {
      this.leave(cpu, inside);
      return;
    }
    if (inside && effects.reads & Live.Esp && !(effects.writes & Live.Esp && effects.growth !== undefined)) {
      if (!effects.copies || a.size !== 4 || a.base === Reg.Esp) this.refute();
      else if (a.kind === Kind.Register) machine.words[record + a.base] = this.markFor(this.esp);
      else if (stored >= 0) this.footprint.set(stored, this.markFor(this.esp));
      else this.refute();
    }
    if (!(effects.writes & Live.Esp)) return;
    const saved =
      effects.growth === undefined ? this.markedEsps.get(machine.register(cpu, Reg.Esp)) : undefined;
    if (saved !== undefined) setEsp(machine, cpu, saved);
    const esp = machine.register(cpu, Reg.Esp);
    this.inside = this.around(esp);
    const lost = effects.growth === undefined ? this.inside && saved === undefined : this.inside !== inside;
    if (lost || (saved !== undefined && !this.inside)) this.refute();
    else if (this.inside) this.noteRoom(this.inside, esp);
  }

  refute(): void {
    this.wiper.break('blind-handlers');
  }

  private leave(cpu: number, context: Context): void {
    const { words } = this.machine;
    const record = this.machine.record(cpu);
    if (this.esp !== context.frame) this.refute();
    for (let i = 0; i < REGISTERS; i++) {
      if (i === Reg.Esp) continue;
      if (words[record + i] !== context.mark + i) this.refute();
      words[record + i] = context.registers[i];
    }
    this.setOpen(this.open.filter((each) => each !== context));
    this.inside = undefined;
  }

  private isPushOrPop(address: number, { effects }: Decoded): boolean {
    return effects.stack !== 0 && address === this.esp - Math.max(0, effects.stack);
  }

  /** The vector and the mode are the same wherever the interrupt is taken. */
  private mayReadFrame(offset: number, size: number, instruction: Decoded): boolean {
    if (instruction.effects.flow === 'resume' || (offset >= Frame.Flags + 2 && offset + size <= Frame.Esp))
      return true;
    const varies = Flag.Arithmetic | Flag.Direction;
    return offset === Frame.Flags && !(bitsTested(instruction) & varies);
  }

  private around(esp: number): Context | undefined {
    for (const context of this.open) if (esp >= context.low && esp <= context.frame) return context;
    return undefined;
  }

  private noteRoom({ low, high }: Context, esp: number): void {
    this.leastRoom = Math.min(this.leastRoom, esp - Math.max(low, high - WIPED_STACK));
    this.noteDepth(0);
  }

  private markFor(esp: number): number {
    const mark = this.espMarks.get(esp) ?? this.newMarks(1);
    this.espMarks.set(esp, mark);
    this.markedEsps.set(mark, esp);
    return mark;
  }

  private newMarks(count: number): number {
    const { wiper } = this;
    if (wiper.hidden + count > Mark.MostHidden) this.refute();
    wiper.hidden += count;
    return Mark.Hidden + wiper.hidden - count;
  }

  private setOpen(open: readonly Context[]): void {
    const key = open.map(({ mark }) => mark).join();
    const number = this.setNumbers.get(key) ?? this.sets.push(open) - 1;
    this.setNumbers.set(key, number);
    this.open = open;
    this.footprint.set(Aside.Interrupted, number);
  }
}
