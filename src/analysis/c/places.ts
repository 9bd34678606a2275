// Names an address as a C program would, and tells whether it is `_Atomic` or `volatile`.
//
// A variable names its own bytes. A block of the heap has no name and no type, so it is named by the shortest way
// to it from a variable, as the pointers stand at this moment: `box->owners`, `queue->head->next`.

import type { CType, TypeId, Variable } from '../../isa/debug-info';
import type { Image } from '../../isa/image';
import { Reg } from '../../isa/registers';
import { bareType, partAt, sizeOfType } from '../../language/c-types';
import { symbolTable } from '../../language/symbols';
import type { Machine } from '../../machine/machine';
import { actorBacktrace, backtrace, frameReader, type StackFrame } from '../backtrace';
import { isMarkedAccess } from './marked-accesses';
import { callsAt, globalsOf, localsOf } from './scopes';
import { locate, type Whereabouts } from './variables';

export interface NamedPlace {
  readonly name: string;
  readonly type: TypeId;
  readonly sync: boolean;
}

/** Something that C has an expression for. */
interface Thing {
  /** The expression for the part of it that a path such as `.next` leads to. */
  name(path: string): string;
  readonly type: TypeId;
  readonly at: Whereabouts;
}

const MAX_FRAMES = 16;
/** How many pointers a name may go through, how many are tried in all, and how many of one array. */
const MAX_HOPS = 4;
const MAX_POINTERS = 2000;
const MAX_ELEMENTS = 64;

/** The offset of each pointer in a type, with the type that it points to. */
function* pointersIn(
  types: readonly CType[],
  id: TypeId,
  offset = 0,
): Generator<[offset: number, to: TypeId]> {
  const type = bareType(types, id);
  if (type.kind === 'pointer' && sizeOfType(types, type.of) > 0) yield [offset, type.of];
  if ('members' in type && !type.library)
    for (const member of type.members) yield* pointersIn(types, member.type, offset + member.offset);
  if (type.kind !== 'array' || pointersIn(types, type.of).next().done) return;
  const stride = sizeOfType(types, type.of);
  for (let i = 0; i < Math.min(type.length, MAX_ELEMENTS); i++)
    yield* pointersIn(types, type.of, offset + i * stride);
}

class Search {
  private readonly types: readonly CType[];

  constructor(
    private readonly machine: Machine,
    private readonly address: number,
    private readonly size: number,
  ) {
    this.types = machine.image.debug?.types ?? [];
  }

  /** The variables of the frames, innermost first, and then the globals. */
  variablesIn(frames: readonly StackFrame[]): Thing[] {
    const { machine } = this;
    const thing = (frame: StackFrame, variable: Variable): Thing => ({
      name: (path) => variable.name + path,
      type: variable.type,
      at: locate(machine, frame, variable),
    });
    const near = frames
      .slice(0, MAX_FRAMES)
      .map((frame) => ({ frame, calls: callsAt(machine.image, frame.pc) }));
    const globals = near[0] ? globalsOf(machine.image, near.flatMap(({ calls }) => calls)[0]) : [];
    const things = [
      ...near.flatMap(({ frame, calls }) =>
        calls.flatMap(localsOf).map((variable) => thing(frame, variable)),
      ),
      ...globals.map((variable) => thing(frames[0], variable)),
    ];
    // Macros such as `atomic_load` have variables of their own, which the user has never seen.
    const isHidden = ({ name }: Thing): number => Number(name('').startsWith('__'));
    return things.sort((a, b) => isHidden(a) - isHidden(b));
  }

  /** The name of the address in the first of the things that holds it. */
  among(things: readonly Thing[]): NamedPlace | undefined {
    for (const { name, type, at } of things) {
      const offset = at.kind === 'memory' ? this.address - at.address : -1;
      if (offset < 0 || offset >= sizeOfType(this.types, type)) continue;
      const part = partAt(this.types, type, offset, this.size);
      return { name: name(part.path), type: part.type, sync: part.sync };
    }
    return undefined;
  }

  /** The same through the things' pointers, the shortest way first. */
  beyond(things: readonly Thing[], cpu: number | undefined, hops = MAX_HOPS): NamedPlace | undefined {
    const seen = new Set<string>();
    for (let level = things, left = hops; left > 0; left--) {
      const pointers = level.flatMap((thing) => this.pointersOf(thing, cpu, seen));
      level = pointers.map((pointer) => this.element(pointer, 0));
      const found = this.among(level) ?? this.inBlock(pointers);
      if (found) return found;
    }
    return undefined;
  }

  private pointersOf({ name, type, at }: Thing, cpu: number | undefined, seen: Set<string>): Pointer[] {
    const read = frameReader(this.machine, { cpu });
    const pointers: Pointer[] = [];
    for (const [offset, to] of at.kind === 'absent' ? [] : pointersIn(this.types, type)) {
      if (seen.size >= MAX_POINTERS) break;
      const inValue =
        at.kind === 'value' && offset + 4 <= at.bytes.length
          ? new DataView(at.bytes.buffer).getInt32(offset, true)
          : 0;
      const value = at.kind === 'memory' ? read(at.address + offset, 4) : inValue;
      if (!value || seen.has(`${value} ${to}`)) continue;
      seen.add(`${value} ${to}`);
      pointers.push({ name: () => name(partAt(this.types, type, offset).path), value, to });
    }
    return pointers;
  }

  /** `p->next`, `*p`, or `p[2].next` if the pointer is to a block that holds several. */
  private element({ name, value, to }: Pointer, index: number): Thing {
    const stride = sizeOfType(this.types, to);
    const block = this.machine.heap.blockAt(value);
    const indexed =
      index > 0 || (block?.start === value && block.size >= 2 * stride && !this.isOpenEnded(to));
    const named = (path: string): string => {
      const pointer = name().replace(/^\*.*/, '($&)');
      if (indexed || path.startsWith('[')) return `${pointer}[${index}]${path}`;
      return path.startsWith('.') ? `${pointer}->${path.slice(1)}` : `*${name()}${path}`;
    };
    return { name: named, type: to, at: { kind: 'memory', address: value + index * stride } };
  }

  /** Whether it is a struct that ends with an array of no stated length. */
  private isOpenEnded(id: TypeId): boolean {
    const type = bareType(this.types, id);
    const last = 'members' in type ? type.members.at(-1) : undefined;
    return last !== undefined && sizeOfType(this.types, last.type) === 0;
  }

  /** Past what any pointer points to, but in the same block of the heap as one. */
  private inBlock(pointers: readonly Pointer[]): NamedPlace | undefined {
    const { address, types } = this;
    const start = this.machine.heap.blockAt(address)?.start ?? Infinity;
    const [pointer] = pointers
      .filter(({ value }) => value >= start && value <= address)
      .sort((a, b) => a.value - b.value);
    if (!pointer) return undefined;
    const offset = address - pointer.value;
    if (!this.isOpenEnded(pointer.to))
      return this.among([this.element(pointer, Math.floor(offset / sizeOfType(types, pointer.to)))]);
    const { path, type, sync } = partAt(types, pointer.to, offset, this.size);
    return { name: this.element(pointer, 0).name(path), type, sync };
  }
}

interface Pointer {
  name(): string;
  readonly value: number;
  readonly to: TypeId;
}

/** The stacks of the other CPUs, and of the processes that are on none. */
function* otherStacks(machine: Machine, cpu: number): Generator<StackFrame[]> {
  for (let other = 0; other < machine.cpusStarted; other++)
    if (other !== cpu) yield backtrace(machine, other);
  for (const actor of machine.ledger.actors())
    if (actor.cpu === undefined) yield actorBacktrace(machine, actor);
}

function findPlace(
  machine: Machine,
  cpu: number,
  address: number,
  size: number,
  search: Search,
  own: readonly Thing[],
): NamedPlace | undefined {
  const { image, stacks } = machine;
  const data = symbolTable(image).dataAt(address);
  if (data?.cType !== undefined && image.debug) {
    const { type, sync } = partAt(image.debug.types, data.cType, address - data.value, size);
    return { name: symbolTable(image).describe(address, size), type, sync };
  }
  const { low, high, stack } = stacks.rangeAt(address);
  const isAround = (esp: number): boolean => stack !== undefined && esp >= low && esp <= high;
  // Most of what a CPU does to its own stack is to push and pop, and that has no name.
  if (isAround(machine.register(cpu, Reg.Esp))) return search.among(own);
  let found = search.among(own) ?? (stack ? undefined : search.beyond(own, cpu));
  for (const frames of found ? [] : otherStacks(machine, cpu)) {
    if (frames.length === 0 || (stack && !isAround(frames[0].esp))) continue;
    const things = search.variablesIn(frames);
    found = search.among(things) ?? (stack ? undefined : search.beyond(things, frames[0].cpu));
    if (found) break;
  }
  return found ?? (stack && search.beyond(own, cpu));
}

/** Call it while the CPU is at the instruction that touches the address. It is too slow for every access. */
export function nameAccess(
  machine: Machine,
  cpu: number,
  address: number,
  size: number,
): NamedPlace | undefined {
  if (!machine.image.debug?.scopes.length) return undefined;
  const search = new Search(machine, address, size);
  const frames = backtrace(machine, cpu);
  const found = findPlace(machine, cpu, address, size, search, search.variablesIn(frames));
  if (!found || found.sync) return found;
  // A plain variable may be reached through a pointer to a volatile one.
  return { ...found, sync: search.beyond(search.variablesIn(frames.slice(0, 1)), cpu, 1)?.sync ?? false };
}

/** How often to look for the type of an instruction's access, while no variable leads to it. */
const MAX_TRIES = 8;

const answers = new WeakMap<object, Map<number, boolean | number>>();

/**
 * Whether the instruction that the CPU is at touches an `_Atomic` or `volatile` place. In C the type of an
 * expression never changes, so the answer is found once for each instruction.
 */
export function isSyncAccess(machine: Machine, cpu: number, address: number, size: number): boolean {
  const { image } = machine;
  if (!image.debug) return false;
  const known = answers.get(image) ?? new Map<number, boolean | number>();
  answers.set(image, known);
  const pc = machine.pc(cpu);
  const answer = known.get(pc) ?? 0;
  if (typeof answer === 'boolean') return answer;
  const inC = callsAt(image, pc).length > 0 && machine.instruction(cpu)?.effects.stack === 0;
  const place = inC ? nameAccess(machine, cpu, address, size) : undefined;
  const sync = inC && (isMarkedAccess(image, pc, place?.name) || place?.sync);
  known.set(pc, sync ?? (answer < MAX_TRIES && answer + 1));
  return sync ?? false;
}

/** What `isSyncAccess` will always say of this instruction, if that is settled. */
export function knownSyncAccess(image: Image, pc: number): boolean | undefined {
  const answer = answers.get(image)?.get(pc);
  return typeof answer === 'boolean' ? answer : undefined;
}
