// The instructions that are always atomic. Each checks every address before it writes any.

import { Op } from '../../isa/instructions';
import { checkRam, readRam, writeRam } from '../memory/bus';
import { drainAll } from '../memory/store-buffer';
import { Access } from '../observer';
import { type Argument, type Decoded, Kind } from '../program';
import type { State } from '../state';
import { addressOf, write } from './operands';

const NEXT = 0;
const PREVIOUS = 4;

function check(state: State, cpu: number, address: number): void {
  checkRam(state, cpu, address | 0, 4, true);
}

function get(state: State, cpu: number, address: number): number {
  check(state, cpu, address);
  return readRam(state, cpu, Access.AtomicRead, address, 4);
}

function put(state: State, cpu: number, address: number, value: number): void {
  writeRam(state, cpu, Access.AtomicWrite, address, 4, value);
}

function pointer(state: State, cpu: number, operand: Argument): number {
  const value = addressOf(state, cpu, operand);
  return operand.kind === Kind.Memory ? get(state, cpu, value) : value;
}

function insert(state: State, cpu: number, entry: number, after: number): boolean {
  const next = get(state, cpu, after + NEXT);
  check(state, cpu, entry + NEXT);
  check(state, cpu, entry + PREVIOUS);
  check(state, cpu, next + PREVIOUS);
  put(state, cpu, entry + NEXT, next);
  put(state, cpu, entry + PREVIOUS, after);
  put(state, cpu, next + PREVIOUS, entry);
  put(state, cpu, after + NEXT, entry);
  return next === after;
}

/** The entry, or 0 if it is the header of an empty queue. */
function remove(state: State, cpu: number, entry: number): number {
  const next = get(state, cpu, entry + NEXT);
  if (next === entry) return 0;
  const previous = get(state, cpu, entry + PREVIOUS);
  check(state, cpu, previous + NEXT);
  check(state, cpu, next + PREVIOUS);
  put(state, cpu, previous + NEXT, next);
  put(state, cpu, next + PREVIOUS, previous);
  return entry;
}

/** Runs `rdclr`, `cas`, `insque` or `remque`, and returns the new ZF. */
export function runAtomic(state: State, cpu: number, { op, a, b, c }: Decoded): boolean {
  drainAll(state, cpu);
  if (op === Op.Insque) return insert(state, cpu, addressOf(state, cpu, a), pointer(state, cpu, b));
  if (op === Op.Remque) {
    const entry = remove(state, cpu, pointer(state, cpu, b));
    write(state, cpu, a, entry);
    return entry === 0;
  }
  const address = addressOf(state, cpu, op === Op.Cas ? c : b);
  const found = get(state, cpu, address);
  const zero = found === (op === Op.Cas ? addressOf(state, cpu, a) : 0);
  if (op === Op.Rdclr) put(state, cpu, address, 0);
  else if (zero) put(state, cpu, address, addressOf(state, cpu, b));
  write(state, cpu, a, found);
  return zero;
}
