// The race checker's usual case, in as few host instructions as will do: a plain access to a whole dword of data that
// plainly does not race. It has the same effect as `RaceChecker.touch`, to which it leaves all else, and a test holds
// the two to the same fingerprints. It is written out flat, and reuses marks, since it runs at most steps of a run.

import { Flag } from '../../../isa/registers';
import { pendingFor } from '../../../machine/cpu/lines';
import { Cpu } from '../../../machine/layout';
import type { Machine } from '../../../machine/machine';
import { knownSyncAccess } from '../../c/places';
import { type CodeFacts, Trait } from './code';
import { Order } from './history/clocks';
import type { History } from './history/history';
import { blankMark, Change, type Shadow, WHOLE_WORD } from './shadow';

/** Returns false, with nothing changed, unless it is the usual case. Not for TSO, nor for a search. */
export function takeShortcut(
  machine: Machine,
  code: CodeFacts,
  history: History,
  shadow: Shadow,
  cpu: number,
  write: boolean,
  address: number,
): boolean {
  const cell = shadow.changeable(address);
  const context = history.contexts[cpu];
  if (cell === undefined || cell.sync !== 0 || context === undefined) return false;
  const { words } = machine;
  const record = machine.record(cpu);
  const pc = words[record + Cpu.Pc];
  const traits = code.traits[machine.program.ordinalAt(pc)];
  if (traits & Trait.Typed && knownSyncAccess(machine.image, pc) !== false) return false;

  const onStack = history.isOnStack(cpu, address);
  if (traits & Trait.Peek && !write && !onStack) return false;
  const stackOf = onStack ? machine.ledger.actorOn(cpu) : undefined;
  const order = traits & Trait.Own && !onStack && !history.scheduler.heldOn(cpu) ? Order.Program : Order.Full;
  const { threads, masked } = history;
  const { thread } = context;
  const isMasked = (words[record + Cpu.Flags] & Flag.Interrupts) === 0;
  if (isMasked) {
    if (masked[2 * cpu].thread !== thread || masked[2 * cpu + order].thread !== thread) return false;
    if (pendingFor(machine, cpu) !== 0) return false;
  } else if (context.fromUser) return false;

  const clock = threads.clocks[thread];
  const { marks } = cell;
  let replaced = -1;
  for (let i = 0; i < marks.length; i++) {
    const earlier = marks[i];
    if (earlier.bytes !== WHOLE_WORD) return false;
    const own = earlier.thread === thread;
    if (write || earlier.write) {
      const index = 2 * earlier.thread + (earlier.order & order);
      const before =
        own ||
        (onStack && earlier.stackOf === stackOf) ||
        (index < clock.length && clock[index] >= earlier.time);
      if (!before) return false;
    } else if (earlier.order <= order) {
      const index = 2 * earlier.thread + earlier.order;
      if (!own && (index >= clock.length || clock[index] < earlier.time)) continue;
      if (replaced >= 0) return false;
      replaced = i;
    }
  }
  const time = threads.tick();
  const calls = threads.calls[thread];
  if (isMasked) history.dropMask(cpu, thread, time, order);
  if (traits & (Trait.Call | Trait.Return)) threads.follow(thread, traits, write, pc, address);
  if (!write && traits & Trait.Pops) return true;

  if (write) {
    while (marks.length > 1) cell.spare = marks.pop();
    replaced = marks.length - 1;
  }
  if (replaced < 0) {
    replaced = marks.push(cell.spare ?? blankMark()) - 1;
    cell.spare = undefined;
  }

  const mark = marks[replaced];
  const updates = write && (traits & Trait.UpdateWrite) !== 0;
  mark.thread = thread;
  mark.time = time;
  mark.bytes = WHOLE_WORD;
  mark.write = write;
  mark.order = order;
  mark.stackOf = stackOf;
  mark.pc = pc;
  mark.change = updates ? Change.Update : Change.None;
  mark.before = updates ? words[address >> 2] : 0;
  // To store a reference costs the host far more than to compare one.
  if (mark.clock !== clock) mark.clock = clock;
  if (mark.author !== context.author) mark.author = context.author;
  if (mark.calls !== calls) mark.calls = calls;
  return true;
}
