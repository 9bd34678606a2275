// Gives each section, and each instruction, its place in the room that the assembler keeps at the start of a segment.

import { alignUp } from '../../assembler/encoding/section';
import type { SegmentName } from '../../assembler/linkage';
import type { Instruction } from '../../isa/encoding';
import type { Extent } from '../../isa/image';
import type { X86Instruction } from '../lifting/decode';
import { goesOn } from '../lifting/discover';
import { jumpTo, lengthOf, lift, liftFetch, type Surroundings, TRAP } from '../lifting/lift';
import { isSlot, type Section } from '../object';
import type { ForeignProgram, UnitCode } from './program';
import type { Unit } from './unit';

export interface Place {
  readonly segment: SegmentName;
  readonly offset: number;
}

/** A section of code, lifted. */
export interface Lifted {
  readonly segment: SegmentName;
  /** In address order. */
  readonly instructions: readonly X86Instruction[];
  /** For each offset in the section, and its end: where the first instruction at or after it went. */
  readonly starts: Int32Array;
}

/** The copies of the x86 code for one privilege, side by side, and the table that leads from them to ours. */
export interface Copies {
  readonly start: Place;
  readonly size: number;
  readonly table?: Place;
}

/** The machine protects memory in pages of this size. */
const PAGE = 256;
/** Zeros after a section of code, so that running off its end is a fault. */
const GAP = 4;
const LAST_PRIORITY = 65536;

const isUser = ({ name }: Section): boolean => name.startsWith('.user');
const after = (place: Place, bytes: number): Place => ({ ...place, offset: place.offset + bytes });

/** The list that a section is part of, whose bounds have names: `.init_array.00101` is in `init_array`. */
function listOf({ name }: Section): [start: string, end: string] | undefined {
  const kind = /^\.(init_array|preinit_array|ctors)/.test(name)
    ? 'init'
    : /^\.(fini_array|dtors)/.test(name)
      ? 'fini'
      : '';
  if (kind) return [`__${kind}_array_start`, `__${kind}_array_end`];
  return /^[A-Za-z_]\w*$/.test(name) ? [`__start_${name}`, `__stop_${name}`] : undefined;
}

function priorityOf({ name }: Section): number {
  return name === '.preinit_array' ? -1 : Number(/_array\.(\d+)$/.exec(name)?.[1] ?? LAST_PRIORITY);
}

export class Layout {
  readonly sizes: Record<SegmentName, number> = { code: 0, userCode: 0, data: 0, userData: 0 };
  /** Where each section's own bytes lie. For code that is the copy, in which any data among it lives. */
  readonly bytes = new Map<Section, Place>();
  readonly lifted = new Map<Section, Lifted>();
  /** The global offset table, which has a dword for each field that asks for one. */
  readonly slots = new Map<Section, Map<number, Place>>();
  readonly copies = new Map<SegmentName, Copies>();
  /** The names that the linker defines. */
  readonly names = new Map<string, Place | number>();
  /** Offsets in `data`. */
  readonly readOnly: Extent;
  /** The end of the template for thread-local data. A thread's base stands in the same way at the end of its own. */
  readonly threadEnd: number;

  constructor(private readonly program: ForeignProgram) {
    const { sections } = program.globals;
    const ofKind = (kind: Section['kind']): Section[] =>
      [...sections.keys()].filter((section) => section.kind === kind);
    // User mode must be able to read the strings and jump tables of its code.
    const withUserCode = new Set(
      [...program.codes.values()].filter(({ section }) => isUser(section)).map(({ unit }) => unit),
    );
    const constants = ofKind('data').filter(({ name }) => name.startsWith('.rodata'));
    for (const section of constants)
      this.put(section, withUserCode.has(sections.get(section) as Unit) ? 'userData' : 'data');
    for (const section of sections.keys()) {
      const wanted = section.relocations.filter(({ type }) => isSlot(type));
      this.slots.set(
        section,
        new Map(wanted.map(({ offset }) => [offset, this.take(isUser(section) ? 'userData' : 'data', 4)])),
      );
    }
    this.readOnly = { start: 0, end: this.take('data', 0, PAGE).offset };
    this.putData(ofKind('data').filter((section) => !this.bytes.has(section)));
    this.threadEnd = this.putThreadData(ofKind('thread'));
    this.putCode(
      'code',
      'data',
      ofKind('code').filter((section) => !isUser(section)),
    );
    this.putCode('userCode', 'userData', ofKind('code').filter(isUser));
  }

  /** Where a byte of a section is, as data. */
  byteAt(section: Section, offset: number): Place | undefined {
    const start = this.bytes.get(section);
    return start && after(start, offset);
  }

  /** Where the first instruction at or after an offset went. */
  codeAt(section: Section, offset: number): Place {
    const { segment, starts } = this.lifted.get(section) as Lifted;
    return { segment, offset: starts[Math.min(offset, section.size)] };
  }

  /** Ours for one of x86's. `locate` gives the address of a place, which does not bear on their length. */
  translate(
    { section, instructions }: UnitCode,
    i: number,
    surroundings: Omit<Surroundings, 'dispatch'>,
    locate: (place: Place) => number,
  ): Instruction[] {
    const { segment, instructions: inOrder } = this.lifted.get(section) as Lifted;
    const x86 = inOrder[i];
    const { start, size, table } = this.copies.get(segment) as Copies;
    const { fetches } = this.program.arithmetic;
    const own = (): number => locate(this.byteAt(section, x86.next) as Place);
    const dispatch = table && { copy: locate(start), size, table: locate(table) };
    const ours = fetches.has(x86)
      ? liftFetch(x86, fetches.get(x86), own(), surroundings)
      : lift(x86, { ...surroundings, dispatch });
    const overlapped = goesOn(x86) && instructions.has(x86.next) && inOrder[i + 1].offset !== x86.next;
    return [...(ours ?? [TRAP]), ...(overlapped ? [jumpTo(locate(this.codeAt(section, x86.next)))] : [])];
  }

  private take(segment: SegmentName, size: number, alignment = 4): Place {
    const offset = alignUp(this.sizes[segment], alignment);
    this.sizes[segment] = offset + size;
    return { segment, offset };
  }

  private put(section: Section, segment: SegmentName, least = 4): void {
    this.bytes.set(section, this.take(segment, section.size, Math.max(least, section.alignment)));
  }

  private putData(sections: readonly Section[]): void {
    const lists = new Map<string, Section[]>([
      ['__init_array_start __init_array_end', []],
      ['__fini_array_start __fini_array_end', []],
    ]);
    for (const section of sections) {
      const bounds = section.symbols[0]?.binding === 'common' ? undefined : listOf(section)?.join(' ');
      if (bounds) lists.set(bounds, [...(lists.get(bounds) ?? []), section]);
      else this.put(section, isUser(section) ? 'userData' : 'data');
    }
    for (const [bounds, members] of lists) {
      const [start, end] = bounds.split(' ');
      this.names.set(start, this.take('data', 0, Math.max(4, ...members.map(({ alignment }) => alignment))));
      for (const section of members.sort((a, b) => priorityOf(a) - priorityOf(b)))
        this.put(section, 'data', 1);
      this.names.set(end, this.take('data', 0, 1));
    }
  }

  private putThreadData(sections: readonly Section[]): number {
    const alignment = Math.max(4, ...sections.map((section) => section.alignment));
    const start = this.take('data', 0, alignment);
    for (const section of sections) this.put(section, 'data');
    const end = this.take('data', 0, alignment).offset;
    this.names
      .set('__tls_start', start)
      .set('__tls_size', end - start.offset)
      .set('__tls_align', alignment);
    return end;
  }

  private putCode(segment: SegmentName, dataSegment: SegmentName, sections: readonly Section[]): void {
    const start = this.take(dataSegment, 0);
    for (const section of sections) this.put(section, dataSegment);
    const size = this.take(dataSegment, 0).offset - start.offset;
    this.copies.set(segment, {
      start,
      size,
      table: this.program.arithmetic.used ? this.take(dataSegment, 4 * size) : undefined,
    });
    for (const section of sections) {
      const code = this.program.codes.get(section) as UnitCode;
      const instructions = [...code.instructions.values()].sort((a, b) => a.offset - b.offset);
      const starts = new Int32Array(section.size + 1);
      this.lifted.set(section, { segment, instructions, starts });
      instructions.forEach((x86, i) => {
        const length = lengthOf(this.translate(code, i, { valueOf: () => 0, address: 0 }, () => 0));
        const { offset } = this.take(segment, length);
        starts.fill(offset, i > 0 ? instructions[i - 1].offset + 1 : 0, x86.offset + 1);
        if (goesOn(x86) && !code.instructions.has(x86.next) && i + 1 < instructions.length)
          this.take(segment, GAP);
      });
      starts.fill(
        this.take(segment, instructions.length > 0 ? GAP : 0).offset,
        (instructions.at(-1)?.offset ?? -1) + 1,
      );
    }
  }
}
