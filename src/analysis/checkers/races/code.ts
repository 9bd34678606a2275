// What the race checker can tell from the program's code alone.

import { Use } from '../../../isa/effects';
import type { Extent, Image } from '../../../isa/image';
import { Probe } from '../../../isa/probes';
import { Reg } from '../../../isa/registers';
import { symbolTable } from '../../../language/symbols';
import type { Argument, Decoded, Program } from '../../../machine/program';
import { isC } from '../../names';
import { isOwnCode, isScoped } from '../../places';
import { bytesWithin } from './shadow';

export const enum Trait {
  /** Neither the package's nor inside a `.scope`. */
  Own = 1,
  /** It reads the word that an atomic instruction is about to change: the first test of test-and-test-and-set. */
  Peek = 2,
  /** The two halves of a plain read-modify-write: one instruction, or a load and the store of what is made of it. */
  UpdateRead = 4,
  UpdateWrite = 8,
  Call = 16,
  Return = 32,
  /** What it writes is a new part of the stack. */
  Pushes = 64,
  /** It comes from C, whose types may say that what it touches synchronises. */
  Typed = 128,
  /** It links or unlinks an entry of a queue. */
  Queues = 256,
  /** What it reads ceases to be a part of the stack. Such a read is checked, but not remembered. */
  Pops = 512,
}

export interface CodeFacts {
  /** By the instruction's ordinal. */
  readonly traits: Uint16Array;
  /** By address / 4: the bytes of `.sync`, and of every word that an atomic instruction names outright. */
  readonly sync: ReadonlyMap<number, number>;
  /** Whether more words may turn out to synchronise as the program runs. */
  readonly moreSync: boolean;
  /** Whether it has both plain and atomic read-modify-writes. */
  readonly mixes: boolean;
  /** Whether a CPU can run more than one thread, by an interrupt or a switch. */
  readonly sharesCpus: boolean;
}

/** How many instructions may stand between a peek and its atomic instruction, or a load and its store. */
const REACH = 8;

function memoryOf({ args, effects }: Decoded, use = Use.Read | Use.Write): Argument | undefined {
  return args[effects.memory.find((position) => effects.uses[position] & use) ?? -1];
}

function isSame(a: Argument, b: Argument | undefined): boolean {
  return a.base === b?.base && a.index === b.index && a.value === b.value;
}

function isPeek({ instructions }: Program, ordinal: number): boolean {
  const first = instructions[ordinal];
  const word = first && memoryOf(first);
  for (let i = ordinal; first && word && i <= ordinal + REACH; i++) {
    const each = instructions[i];
    if (!each || !['next', 'branch', 'jump'].includes(each.effects.flow)) return false;
    if (each.effects.atomic) return isSame(word, memoryOf(each));
    if (each.effects.writes & first.effects.addresses) return false;
  }
  return false;
}

/** The ordinals of the stores, straight after this load, of values made from what it loaded. */
function storesAfter({ instructions }: Program, ordinal: number): number[] {
  const stores: number[] = [];
  /** Where the value has got to: registers, and the locals in which a compiler keeps it. */
  let registers = instructions[ordinal]?.effects.replaces ?? 0;
  const locals: Argument[] = [];
  for (let i = ordinal + 1; i <= ordinal + REACH; i++) {
    const each = instructions[i];
    if (each?.effects.flow !== 'next' || each.effects.atomic) break;
    const { reads, writes, replaces } = each.effects;
    const [source, target] = [memoryOf(each, Use.Read), memoryOf(each, Use.Write)];
    const derived = (reads & registers) !== 0 || locals.some((local) => isSame(local, source));
    registers = derived ? registers | writes : registers & ~replaces;
    if (!derived || !target) continue;
    stores.push(i);
    if (target.base === Reg.Esp || target.base === Reg.Ebp) locals.push(target);
  }
  return stores;
}

function examine(program: Program): CodeFacts {
  const { image, instructions } = program;
  const traits = new Uint16Array(instructions.length);
  const extents: Extent[] = [...image.sync];
  let [moreSync, atomics, sharesCpus] = [image.debug !== undefined, false, false];
  for (const [ordinal, instruction] of instructions.entries()) {
    if (!instruction) continue;
    const { address, effects } = instruction;
    const { flow, probe, stack } = effects;
    const [source, target] = [memoryOf(instruction, Use.Read), memoryOf(instruction, Use.Write)];
    if (isOwnCode(image, address) && !isScoped(image, symbolTable(image).procAt(address)))
      traits[ordinal] |= Trait.Own;
    if (stack === 0 && isC(image, address)) traits[ordinal] |= Trait.Typed;
    if (isPeek(program, ordinal)) traits[ordinal] |= Trait.Peek;
    traits[ordinal] |=
      (flow === 'call' ? Trait.Call : flow === 'return' ? Trait.Return : 0) |
      (stack > 0 ? Trait.Pushes : stack < 0 ? Trait.Pops : 0);
    moreSync ||= probe === Probe.Sync;
    sharesCpus ||= effects.unmasks || flow === 'trap' || flow === 'wait' || probe === Probe.Switch;
    if (effects.atomic) {
      const word = source ?? target;
      const named = word?.base === Reg.None && word.index === Reg.None && word.segment === Reg.None;
      if (named) extents.push({ start: word.value, end: word.value + word.size });
      moreSync ||= !named || effects.elsewhere;
      if (instruction.spec.elsewhere === 'writes') traits[ordinal] |= Trait.Queues;
      atomics = true;
    } else if (source) {
      for (const store of source === target ? [ordinal] : storesAfter(program, ordinal)) {
        traits[ordinal] |= Trait.UpdateRead;
        traits[store] |= Trait.UpdateWrite;
      }
    }
  }
  const sync = new Map<number, number>();
  for (const { start, end } of extents) {
    for (let word = start & ~3; word < end; word += 4)
      sync.set(word >> 2, (sync.get(word >> 2) ?? 0) | bytesWithin(word, start, end));
  }
  const mixes = atomics && traits.some((each) => each & Trait.UpdateWrite);
  return { traits, sync, moreSync, mixes, sharesCpus };
}

const examined = new WeakMap<Image, CodeFacts>();

export function codeFacts(program: Program): CodeFacts {
  const facts = examined.get(program.image) ?? examine(program);
  examined.set(program.image, facts);
  return facts;
}
