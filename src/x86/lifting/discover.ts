// Tells instructions from data in sections of code, by following the flow from where code is known to start.

import { specOf } from '../../isa/instructions';
import { functionAt, isRelative, type Relocation, type Section } from '../object';
import type { Decoder, X86Instruction } from './decode';
import { canLift } from './lift';

/** What symbols, lines and sources say of a section of code. */
export interface Clues {
  /** The offsets at which a line starts that is not plainly data, in order. */
  readonly lineStarts: ReadonlySet<number>;
  /** Whether each is sure to hold an instruction. NASM gives lines to data too. */
  readonly linesAreCode: boolean;
  readonly dataStarts: readonly number[];
}

/** A section of code, and what has been learnt of it. */
export interface Code extends Clues {
  readonly section: Section;
  readonly decoder: Decoder;
  /** By offset. Two overlap where a jump skips a prefix. */
  readonly instructions: Map<number, X86Instruction>;
}

export interface Spot {
  readonly code: Code;
  readonly offset: number;
}

/** Where a relocation points, if that is in code. */
export type Resolver = (relocation: Relocation) => Spot | undefined;

const ENDS_FLOW = /^(jmp|retf?|iretd?|ud[012]|invalid)$/;
/** These need not come back, so data may follow them. */
const MAY_END_FLOW = /^(call|int3?|hlt|ours)$/;
const TEXT = /^[\t\n\r -~]{4,}(\0|$)/;
const LONGEST_TEXT = 64;

export function goesOn({ name, marked }: X86Instruction): boolean {
  return marked ? !['halt', 'end', 'resume'].includes(specOf(marked.op)?.flow ?? '') : !ENDS_FLOW.test(name);
}

/** What is known of the bytes of one section, besides its instructions. */
interface Marks {
  /** 1 for each byte of an instruction. */
  readonly covered: Uint8Array;
  /** Offsets that are read, written or declared as data. */
  readonly data: Set<number>;
  readonly labels: Set<number>;
}

export class Discovery {
  private readonly marks = new Map<Code, Marks>();
  /** Places that may or may not hold an instruction. */
  private readonly doubtful: Spot[] = [];

  constructor(
    private readonly codes: readonly Code[],
    private readonly resolve: Resolver,
  ) {
    for (const code of codes) {
      const { symbols, size } = code.section;
      this.marks.set(code, {
        covered: new Uint8Array(size),
        data: new Set(code.dataStarts),
        labels: new Set(symbols.map(({ value }) => value)),
      });
    }
  }

  /** `relocations` are those of the whole program: whatever has its address taken may be jumped to. */
  find(relocations: readonly Relocation[]): void {
    for (const code of this.codes) {
      for (const { kind, name, value } of code.section.symbols)
        if (kind === 'function' || name === '_start' || name === 'main') this.follow({ code, offset: value });
      for (const offset of code.linesAreCode ? code.lineStarts : [])
        if (!this.isInInstruction({ code, offset }))
          this.follow({ code, offset: code.decoder.startAround(offset) });
    }
    this.settle();
    this.tryEach(
      relocations.flatMap((relocation) =>
        isRelative(relocation.type) ? [] : (this.resolve(relocation) ?? []),
      ),
    );
    this.tryEach(
      this.codes.flatMap((code) => code.section.symbols.map(({ value }) => ({ code, offset: value }))),
    );
  }

  /** For a program that computes where to jump, so that code may start where nothing points. */
  sweep(): void {
    for (const code of this.codes) {
      const { covered } = this.marksOf(code);
      for (let offset = 1; offset < covered.length; offset++)
        if (covered[offset - 1] && !covered[offset]) this.tryEach([{ code, offset }]);
    }
  }

  isInInstruction({ code, offset }: Spot): boolean {
    return this.marksOf(code).covered[offset] === 1;
  }

  private marksOf(code: Code): Marks {
    return this.marks.get(code) as Marks;
  }

  private tryEach(spots: readonly Spot[]): void {
    for (const spot of spots) {
      this.doubtful.push(spot);
      this.settle();
    }
  }

  private settle(): void {
    for (let spot = this.doubtful.pop(); spot; spot = this.doubtful.pop())
      if (this.looksLikeCode(spot)) this.follow(spot);
  }

  /** Takes in an instruction, and all that it leads to. */
  private follow(start: Spot): void {
    const work = [start];
    for (let spot = work.pop(); spot; spot = work.pop()) {
      const { code, offset } = spot;
      if (offset < 0 || offset >= code.section.size || code.instructions.has(offset)) continue;
      const instruction = code.decoder.at(offset);
      code.instructions.set(offset, instruction);
      this.marksOf(code).covered.fill(1, offset, instruction.next);
      for (const { reference } of instruction.operands) {
        const target = reference && reference.use !== 'value' ? this.resolve(reference) : undefined;
        if (target && reference?.use === 'branch') work.push(target);
        else if (target) this.marksOf(target.code).data.add(target.offset);
      }
      if (!goesOn(instruction)) continue;
      const certain = !MAY_END_FLOW.test(instruction.name) || functionAt(code.section, instruction.next);
      (certain ? work : this.doubtful).push({ code, offset: instruction.next });
    }
  }

  /** Whether the bytes read as sensible instructions, up to the end of their flow or to known code. */
  private looksLikeCode({ code, offset }: Spot): boolean {
    const { section, decoder, instructions } = code;
    const { covered, data, labels } = this.marksOf(code);
    if (offset < 0 || offset >= section.size || covered[offset]) return false;
    if (decoder.isMarked(offset)) return true;
    const vouched = code.lineStarts.has(offset) || functionAt(section, offset) !== undefined;
    let end = offset + 1;
    while (end < offset + LONGEST_TEXT && !labels.has(end) && !covered[end]) end++;
    if (!vouched && TEXT.test(String.fromCharCode(...section.bytes.subarray(offset, end)))) return false;
    for (let at = offset; at < section.size && !instructions.has(at); ) {
      const instruction = decoder.at(at);
      const zeros = section.bytes[at] === 0 && section.bytes[at + 1] === 0;
      if (zeros || instruction.name === 'invalid' || (data.has(at) && !instruction.marked)) return false;
      if (!vouched && !canLift(instruction) && !decoder.isFloating(at)) return false;
      // A label just after the first byte may be there to skip a prefix.
      for (let inside = at + 2; inside < instruction.next; inside++)
        if (labels.has(inside) || covered[inside]) return false;
      if (!goesOn(instruction) || MAY_END_FLOW.test(instruction.name)) break;
      at = instruction.next;
    }
    return true;
  }
}
