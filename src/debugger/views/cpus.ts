// A CPU: where it stands, its registers and flags, its pending interrupts and its store buffer.

import { actorName, dataName, routineName, statementAt } from '../../analysis/names';
import { hasThreads } from '../../analysis/uses';
import type { Image } from '../../isa/image';
import { Flag, REGISTERS, Reg } from '../../isa/registers';
import { pendingFor } from '../../machine/cpu/lines';
import { vectorName } from '../../machine/devices/list';
import { Vector } from '../../machine/ending';
import { Cpu, Status } from '../../machine/layout';
import { bufferedStores } from '../../machine/memory/store-buffer';
import { count } from '../../text/words';
import type { Target } from '../target';
import type { CpuView, RegisterView } from '../types';
import { addressText, wordText } from '../values/formats';
import { codePlace, frameViews } from './code';

/** Where each register lies in a CPU's record. */
export const REGISTER_SLOTS: ReadonlyMap<string, number> = new Map([
  ...REGISTERS.map((name, slot) => [name, slot] as const),
  ['pc', Cpu.Pc],
  ['flags', Cpu.Flags],
]);

export const FLAG_BITS: ReadonlyMap<string, number> = new Map([
  ['CF', Flag.Carry],
  ['PF', Flag.Parity],
  ['ZF', Flag.Zero],
  ['SF', Flag.Sign],
  ['IF', Flag.Interrupts],
  ['DF', Flag.Direction],
  ['OF', Flag.Overflow],
  ['USER', Flag.User],
]);

const STATES = {
  [Status.Running]: 'running',
  [Status.Midway]: 'halfway',
  [Status.Waiting]: 'in wfi',
  [Status.Halted]: 'halted',
} as const;

function registerText(image: Image, slot: number, value: number): string {
  if (slot === Cpu.Flags)
    return `[ ${[...FLAG_BITS].map(([name, bit]) => (value & bit ? `${name} ` : '')).join('')}]`;
  return slot === Reg.Esp || slot === Cpu.Pc ? addressText(image, value) : wordText(image, value);
}

function registerViews({ machine, image, earlier }: Target, cpu: number): RegisterView[] {
  return [...REGISTER_SLOTS].map(([name, slot]) => {
    const value = machine.register(cpu, slot);
    const old = slot === Cpu.Pc ? value : (earlier[cpu]?.[slot] ?? value);
    const was = old === value ? undefined : registerText(image, slot, old);
    return { name, value, text: registerText(image, slot, value), was };
  });
}

export function cpuView(target: Target, cpu: number): CpuView {
  const { machine, image } = target;
  const state = STATES[machine.status(cpu)];
  const flags = machine.flags(cpu);
  const id = machine.ledger.actorOn(cpu);
  const masked = !(flags & Flag.Interrupts);
  const frozen = target.frozen.has(cpu);
  const lines = pendingFor(machine, cpu);
  const pending = Array.from({ length: Vector.Software }, (_, vector) => vector)
    .filter((vector) => lines & (1 << vector))
    .map(vectorName);
  const buffer = bufferedStores(machine, cpu).map(({ address, size, value }) => ({
    ...{ address, size, value },
    name: dataName(machine, address, cpu, size),
  }));
  const scope = target.scopeAt({ cpu });
  const frames = image.debug ? frameViews(image, scope.frames()) : [];
  const { pc, routine, file, line } = frames[scope.frame] ?? codePlace(image, machine.pc(cpu));
  const remarks = [
    scope.frame > 0 &&
      `inside ${routineName(image, machine.program.at(pc)?.effects.target ?? frames[scope.frame - 1].pc)}`,
    state === 'halted' && 'halted',
    state === 'in wfi' && (lines ? 'woken from wfi' : 'asleep in wfi'),
    state === 'halfway' && `halfway: it has read ${machine.register(cpu, Cpu.Latch)} and has yet to write`,
    state === 'running' && !machine.atInstruction(cpu) && `about to take the ${pending[0]}`,
    (flags & Flag.User) !== 0 && 'user mode',
    buffer.length > 0 && count(buffer.length, 'buffered store'),
    frozen && 'frozen',
  ];
  return {
    ...{ cpu, state, masked, pending, frozen, buffer },
    process: id >= 0 ? { id, name: actorName(machine, id) } : undefined,
    thread: hasThreads(image) ? actorName(machine, id) : undefined,
    place: { pc, routine, file, line },
    statement: statementAt(image, pc),
    registers: registerViews(target, cpu),
    flags: [...FLAG_BITS].map(([name, bit]) => ({ name, set: (flags & bit) !== 0 })),
    remarks: remarks.filter((remark) => remark !== false),
  };
}
