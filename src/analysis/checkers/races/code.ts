// What the race checker can tell from the program's code alone.

import type { Extent, Image } from '../../../isa/image';
import { Op } from '../../../isa/instructions';
import { Probe } from '../../../isa/probes';
import { Reg } from '../../../isa/registers';
import { symbolTable } from '../../../language/symbols';
import { type Argument, type Decoded, Kind, type Program } from '../../../machine/program';
import { isOwnCode, isScoped } from '../../places';

export const enum Trait {
  /** Neither the package's nor inside a `.scope`. */
  Own = 1,
  /** It reads the word that an atomic instruction is about to change: the first test of test-and-test-and-set. */
  Peek = 2,
}

export interface CodeFacts {
  /** By the instruction's ordinal. */
  readonly traits: Uint8Array;
  /** `.sync`, and every word that an atomic instruction names outright. */
  readonly sync: readonly Extent[];
  /** Whether more words may turn out to synchronise as the program runs. */
  readonly moreSync: boolean;
}

/** How many instructions may stand between a peek and its atomic instruction. */
const PEEK_REACH = 8;

function isAtomic({ op, lock }: Decoded): boolean {
  return lock || op === Op.Rdclr || op === Op.Cas || op === Op.Insque || op === Op.Remque;
}

function memoryOf({ args }: Decoded): Argument | undefined {
  return args.find((arg) => arg.kind === Kind.Memory);
}

function isPeek({ instructions }: Program, ordinal: number): boolean {
  const first = instructions[ordinal];
  const word = first && memoryOf(first);
  for (let i = ordinal; word && i <= ordinal + PEEK_REACH; i++) {
    const each = instructions[i];
    if (!each || each.op === Op.Ret || each.op === Op.Call || each.op === Op.Halt) return false;
    const other = memoryOf(each);
    if (isAtomic(each))
      return other?.base === word.base && other.index === word.index && other.value === word.value;
    const { op, a } = each;
    const sets = a.kind === Kind.Register && op !== Op.Cmp && op !== Op.Test && op !== Op.Probe;
    if (sets && (a.base === word.base || a.base === word.index)) return false;
  }
  return false;
}

function examine(program: Program): CodeFacts {
  const { image, instructions } = program;
  const traits = new Uint8Array(instructions.length);
  const sync = [...image.sync];
  let moreSync = false;
  for (const [ordinal, instruction] of instructions.entries()) {
    if (!instruction) continue;
    const { address, op, variant } = instruction;
    const own = isOwnCode(image, address) && !isScoped(image, symbolTable(image).procAt(address));
    traits[ordinal] = (own ? Trait.Own : 0) | (isPeek(program, ordinal) ? Trait.Peek : 0);
    moreSync ||= op === Op.Probe && variant === Probe.Sync;
    if (!isAtomic(instruction)) continue;
    const word = memoryOf(instruction);
    const named = word?.base === Reg.None && word.index === Reg.None;
    if (named) sync.push({ start: word.value, end: word.value + word.size });
    moreSync ||= !named || op === Op.Insque || op === Op.Remque || op === Op.Bts || op === Op.Btr;
  }
  return { traits, sync, moreSync };
}

const examined = new WeakMap<Image, CodeFacts>();

export function codeFacts(program: Program): CodeFacts {
  const facts = examined.get(program.image) ?? examine(program);
  examined.set(program.image, facts);
  return facts;
}
