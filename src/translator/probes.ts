// Probes, as WebAssembly. A kernel gives three for every spin lock that it takes, so the usual case of the
// commonest ones writes to the ledger's tables itself, just as machine/ledger.ts would. The rest call it.

import { Probe } from '../isa/probes';
import { Actor, Cpu, Hold, HoldMode, NOBODY, Page } from '../machine/layout';
import { HOLD_MULTIPLIER } from '../machine/ledger/hold-table';
import { Direct } from '../machine/memory/memory';
import { type Decoded, Kind } from '../machine/program';
import type { Emitter } from './emitter';
import { Import, Local, Mode } from './locals';
import * as w from './wasm';

/** A record of the ledger, by its byte address. */
class Entry {
  constructor(
    private readonly e: Emitter,
    readonly address: w.Code,
  ) {}

  get(field: number): w.Code {
    return w.load(this.address, field * 4);
  }

  set(field: number, value: w.Code): void {
    this.e.emit(w.store(this.address, field * 4, value));
  }

  /** Bails out unless its page is already known to have changed. */
  writable(): Entry {
    this.e.requirePage(w.shr(this.address, Page.ByteShift), Direct.Touched);
    return this;
  }
}

function actor(e: Emitter): Entry {
  return new Entry(e, e.keep(w.shl(e.field(Cpu.Actor), 2)));
}

/** The slot where the search for the key starts, or one further on. */
function slot(e: Emitter, table: number, key: w.Code, further = 0): Entry {
  const home = w.shr(w.mul(key, HOLD_MULTIPLIER), 32 - Hold.SlotBits);
  const index = further ? w.and(w.add(home, further), Hold.Slots - 1) : home;
  return new Entry(e, e.keep(w.add(w.mul(index, Hold.Size * 4), table * 4)));
}

/** The key's entry. Bails out unless that is the first one that a search would look at. */
function found(e: Emitter, table: number, key: w.Code): Entry {
  const entry = slot(e, table, key).writable();
  e.bailIf(w.or(w.isZero(entry.get(Hold.Mode)), w.ne(entry.get(Hold.Key), key)));
  return entry;
}

function want(e: Emitter, lock: w.Code): void {
  const self = actor(e).writable();
  const count = e.keep(self.get(Actor.WantCount));
  const already = w.or(w.eq(self.get(Actor.Wants), lock), w.eq(self.get(Actor.Wants + 1), lock));
  e.bailIf(w.or(already, w.above(count, 2)));
  new Entry(e, w.add(self.address, w.shl(count, 2))).set(Actor.Wants, lock);
  self.set(Actor.WantCount, w.add(count, 1));
}

/** The last check of a probe, since it also writes. */
function stopWanting(e: Emitter, self: Entry, lock: w.Code): void {
  const count = e.keep(self.get(Actor.WantCount));
  const innermost = new Entry(e, w.add(self.address, w.shl(count, 2)));
  e.emit(w.when(w.and(w.ne(count, 0), w.eq(innermost.get(Actor.Wants - 1), lock))));
  self.writable();
  innermost.set(Actor.Wants - 1, w.int(0));
  self.set(Actor.WantCount, w.sub(count, 1));
  e.emit(w.ELSE);
  e.bailIf(w.above(count, 1));
  e.emit(w.END);
}

function acquire(e: Emitter, lock: w.Code): void {
  const { locks } = e.target.layout;
  const self = actor(e);
  const entry = slot(e, locks, lock).writable();
  e.bailIf(w.or(entry.get(Hold.Mode), slot(e, locks, lock, 1).get(Hold.Mode)));
  stopWanting(e, self, lock);
  entry.set(Hold.Mode, w.int(HoldMode.Exclusive));
  entry.set(Hold.Key, lock);
  entry.set(Hold.Holder, self.get(Actor.Id));
}

function release(e: Emitter, lock: w.Code): void {
  const { locks } = e.target.layout;
  const entry = found(e, locks, lock);
  e.bailIf(slot(e, locks, lock, 1).get(Hold.Mode));
  for (const field of [Hold.Mode, Hold.Key, Hold.Holder]) entry.set(field, w.int(0));
}

export function emitProbe(e: Emitter, { variant, a, b }: Decoded): void {
  const { locks, semaphores } = e.target.layout;
  const x = e.keep(e.addressOf(a));
  if (e.target.swift) e.callHost(Import.Probe, w.int(variant), x, e.addressOf(b));
  else e.bailIf(w.and(w.get(Local.Mode), Mode.ProbesObserved));
  switch (variant) {
    case Probe.Want:
      want(e, x);
      break;
    case Probe.Acquire:
      acquire(e, x);
      break;
    case Probe.Release:
      release(e, x);
      break;
    case Probe.Handoff:
      found(e, locks, x).set(Hold.Holder, w.int(NOBODY));
      break;
    case Probe.Adopt:
      found(e, locks, x).set(Hold.Holder, actor(e).get(Actor.Id));
      break;
    case Probe.Up:
      found(e, semaphores, x).set(Hold.Holder, w.int(NOBODY));
      break;
    case Probe.Down: {
      const [self, entry] = [actor(e), found(e, semaphores, x)];
      stopWanting(e, self, x);
      entry.set(Hold.Holder, self.get(Actor.Id));
      break;
    }
    case Probe.Try:
    case Probe.Signal:
    case Probe.Await:
    case Probe.Sync:
      // Only observers care about these.
      break;
    default:
      e.callHost(Import.Note, w.int(variant), x, e.addressOf(b), w.int(Number(b.kind !== Kind.None)));
  }
}
