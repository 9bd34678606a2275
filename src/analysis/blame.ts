// Where a CPU was when it ended the run, and which of the user's lines led it there.

import { Reg } from '../isa/registers';
import { addressOf } from '../machine/cpu/operands';
import { Vector } from '../machine/ending';
import { ActorState } from '../machine/layout';
import { cpuActor } from '../machine/ledger/ledger';
import type { Machine } from '../machine/machine';
import { forward } from '../machine/memory/store-buffer';
import { Kind } from '../machine/program';
import { listed } from '../text/words';
import { backtrace } from './backtrace';
import { actorName, placeName, routineName, titleOf } from './names';
import { isOwnCode } from './places';
import { hasThreads } from './uses';

function at({ image }: Machine, pc: number): string {
  return `${placeName(image, pc)}, in ${routineName(image, pc)}`;
}

/** How a CPU came to where there is no instruction, as far as the stack still tells. */
function wayAstray(machine: Machine, cpu: number): string {
  const { program, ledger } = machine;
  const pc = machine.pc(cpu);
  const last = program.before(pc);
  if (last) return ` after ${placeName(machine.image, last.address)}`;
  const read = (address: number): number | undefined =>
    machine.isReadable(address, 4) ? forward(machine, cpu, address, 4) : undefined;
  const esp = machine.register(cpu, Reg.Esp);
  const call = program.before(read(esp) ?? 0);
  if (call?.effects.flow === 'call') {
    const operand = addressOf(machine, cpu, call.a) + (call.a.base === Reg.Esp ? 4 : 0);
    if ((call.a.kind === Kind.Memory ? read(operand) : operand) === pc) {
      const actor = ledger.actor(ledger.actorOn(cpu));
      return actor && actor.id >= 0 && actor.entry === pc && !isOwnCode(machine.image, call.address)
        ? `, starting process ${actor.id}, which was spawned with that as its entry`
        : `, by the call at ${at(machine, call.address)}`;
    }
  }
  return read(esp - 4) === pc ? ", by a 'ret' it seems: do its routine's pushes and pops match?" : '';
}

/** `CPU 0 at kernel/a.asm:9, in sem_p, from b.asm:4, in main`: what goes wrong in a library is mostly its caller's doing. */
export function whereEnded(machine: Machine, cpu: number): string {
  const pc = machine.pc(cpu);
  const who = actorName(machine, cpuActor(cpu)).replace(/ \(.*/, '');
  if (!machine.program.at(pc)) return `${who}${wayAstray(machine, cpu)}`;
  const where = `${who} at ${at(machine, pc)}`;
  const frames = backtrace(machine, cpu);
  const faulted = frames.find(({ vector }) => vector !== undefined && vector < Vector.Timer);
  if (faulted) return `${where}, after a fault at ${at(machine, faulted.pc)}`;
  const own = frames.find((frame) => isOwnCode(machine.image, frame.pc));
  // The insides of the C runtime are no concern of the user's.
  if (own && hasThreads(machine.image)) return `${who} at ${at(machine, own.pc)}`;
  if (own) return own === frames[0] ? where : `${where}, from ${at(machine, own.pc)}`;
  const process = returnedProcess(machine, cpu);
  return process ? `${where}, once ${process} had returned` : where;
}

/** The CPU's process, if it started in the user's code and none of that is left on its stack. */
export function returnedProcess(machine: Machine, cpu: number): string | undefined {
  const { image, ledger } = machine;
  const actor = ledger.actor(ledger.actorOn(cpu));
  if (!actor || actor.id < 0 || actor.handlers > 0 || !isOwnCode(image, actor.entry)) return undefined;
  // The call that follows the one of its entry is made only when that has returned.
  const frames = backtrace(machine, cpu);
  const before = machine.program.before(frames[frames.length - 1].pc);
  const returned = before?.effects.flow === 'call' && before.effects.target === undefined;
  return returned && !frames.some(({ pc }) => isOwnCode(image, pc))
    ? actorName(machine, actor.id)
    : undefined;
}

/** The other processes that were alive when this CPU powered off, if any: a forgotten `wait` shows no other way. */
export function processesCutOff({ image, ledger }: Machine, cpu: number): string {
  const alive = ledger
    .actors()
    .filter((actor) => actor.id >= 0 && actor.cpu !== cpu && actor.state !== ActorState.Exited);
  return listed(alive.map(({ id, entry }) => titleOf(image, id, entry)));
}
