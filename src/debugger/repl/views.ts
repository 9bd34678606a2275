// Tables of registers, CPUs, devices and store buffers.

import { actorName, placeName, routineName, statementAt } from '../../analysis/names';
import { Flag, REGISTERS, Reg } from '../../isa/registers';
import { symbolTable } from '../../language/symbols';
import { Deadline } from '../../machine/clock';
import { TERMINAL_COUNT } from '../../machine/config';
import { pendingFor } from '../../machine/cpu/lines';
import { viewDisk } from '../../machine/devices/disk';
import { isListening, viewTerminal } from '../../machine/devices/terminal';
import { alarmArmed, timerArmed } from '../../machine/devices/timers';
import { Vector, vectorName } from '../../machine/ending';
import { Cpu, Status } from '../../machine/layout';
import type { Machine } from '../../machine/machine';
import { bufferedStores } from '../../machine/memory/store-buffer';
import { cpuCondition } from '../../report/whereabouts';
import { table } from '../../text/columns';
import { count, grouped, hex } from '../../text/words';
import { baseName } from '../points/locations';
import type { Session } from '../session';
import { addressText, flagsText, quote, wordText } from './formats';

const CPUS_ACROSS = 4;
const WIDEST_CELL = 28;

/** Where each register lies in a CPU's record. */
export const REGISTER_SLOTS: ReadonlyMap<string, number> = new Map([
  ...REGISTERS.map((name, slot) => [name, slot] as const),
  ['pc', Cpu.Pc],
  ['flags', Cpu.Flags],
]);

function registerText(machine: Machine, slot: number, value: number): string {
  if (slot === Cpu.Flags) return flagsText(value);
  return slot === Reg.Esp || slot === Cpu.Pc
    ? addressText(machine.image, value)
    : wordText(machine.image, value);
}

/** What the register held before the last command that moved the machine, if that differs. */
function earlierValue(session: Session, cpu: number, slot: number): number | undefined {
  const earlier = session.earlier[cpu]?.[slot];
  return earlier === session.machine.register(cpu, slot) || slot === Cpu.Pc ? undefined : earlier;
}

export function registerTable(session: Session, slots: readonly (readonly [string, number])[]): string[] {
  const { machine, cpu, colors } = session;
  const earlier = slots.map(([, slot]) => earlierValue(session, cpu, slot));
  const rows = slots.map(([name, slot], i) => {
    const value = machine.register(cpu, slot);
    const was = earlier[i];
    const text = registerText(machine, slot, value).replace(/^0x\w+ ?/, '');
    return [name, hex(value), text, was === undefined ? '' : `(was ${registerText(machine, slot, was)})`];
  });
  return table(rows).map((line, i) => (earlier[i] === undefined ? line : colors.yellow(line)));
}

export function cpuTable(session: Session): string[] {
  const { machine, image } = session;
  return table(
    session
      .cpus()
      .map((cpu) => [
        `${cpu === session.cpu ? '*' : ' '} CPU ${cpu}`,
        `${routineName(image, machine.pc(cpu))} at ${placeName(image, machine.pc(cpu))}`,
        cpuCondition(machine, cpu) + (session.frozen.has(cpu) ? ', frozen' : ''),
      ]),
  );
}

const STATUS_NAMES = {
  [Status.Running]: 'running',
  [Status.Midway]: 'halfway',
  [Status.Waiting]: 'in wfi',
  [Status.Halted]: 'halted',
};

/** A column for each CPU. Registers that are 0 on all are left out, and `*` marks one that has changed. */
export function cpusSideBySide(session: Session): string[] {
  const { machine, image } = session;
  const { ledger } = machine;
  const all = session.cpus();
  const pc = (cpu: number): number => machine.pc(cpu);
  const rows: [string, (cpu: number) => string][] = [
    ['', (cpu) => `CPU ${cpu}${cpu === session.cpu ? ' (selected)' : ''}`],
    ['state', (cpu) => STATUS_NAMES[machine.status(cpu)] + (session.frozen.has(cpu) ? ', frozen' : '')],
    ['runs', (cpu) => (ledger.actorOn(cpu) >= 0 ? actorName(machine, ledger.actorOn(cpu)) : '')],
    ['in', (cpu) => routineName(image, pc(cpu))],
    ['at', (cpu) => baseName(placeName(image, pc(cpu)))],
    ['next', (cpu) => statementAt(image, pc(cpu))],
    [
      'buffer',
      (cpu) =>
        bufferedStores(machine, cpu)
          .map(({ address }) => symbolTable(image).describe(address))
          .join(', '),
    ],
  ];
  for (const [name, slot] of REGISTER_SLOTS) {
    const matters = (cpu: number): boolean =>
      machine.register(cpu, slot) !== 0 || earlierValue(session, cpu, slot) !== undefined;
    const cell = (cpu: number): string =>
      registerText(machine, slot, machine.register(cpu, slot)).replace(/^0x\w+ </, '<') +
      (earlierValue(session, cpu, slot) === undefined ? '' : ' *');
    if (slot !== Cpu.Pc && (slot === Reg.Eax || slot === Cpu.Flags || all.some(matters)))
      rows.push([name, cell]);
  }
  const short = (text: string): string =>
    text.length > WIDEST_CELL ? `${text.slice(0, WIDEST_CELL - 3)}...` : text;
  const lines: string[] = [];
  for (let first = 0; first < all.length; first += CPUS_ACROSS) {
    const cpus = all.slice(first, first + CPUS_ACROSS);
    const cells = rows.map(([name, cell]) => [name, ...cpus.map((cpu) => short(cell(cpu)))]);
    const [heading, ...body] = table(cells.filter((row) => row.slice(1).some(Boolean)));
    lines.push(...(first > 0 ? [''] : []), session.colors.bold(heading), ...body);
  }
  return lines;
}

function dueText({ clock }: Machine, deadline: number): string {
  const left = Math.ceil(clock.due(deadline) - clock.time);
  return left > 0 ? `due in ${count(left, 'unit')}` : 'due now';
}

function listOf(...parts: readonly (string | false)[]): string {
  return parts.filter(Boolean).join(', ');
}

function cpuDevices(machine: Machine, cpu: number): string {
  const pending = Array.from({ length: Vector.Software }, (_, vector) => vector).filter(
    (vector) => pendingFor(machine, cpu) & (1 << vector),
  );
  return listOf(
    `interrupts ${machine.flags(cpu) & Flag.Interrupts ? 'on' : 'masked'}`,
    timerArmed(machine, cpu) ? `timer ${dueText(machine, cpu)}` : 'timer off',
    pending.length > 0 && `pending: ${pending.map(vectorName).join(', ')}`,
  );
}

function diskText(machine: Machine, disk: number): string {
  const { block, address, request, done, error } = viewDisk(machine, disk);
  const doing = request === 'read' ? `reading block ${block} into` : `writing block ${block} from`;
  return listOf(
    count(machine.config.disks[disk].blocks, 'block'),
    request
      ? `${doing} ${addressText(machine.image, address)}, ${dueText(machine, Deadline.Disk + disk)}`
      : 'idle',
    done && `block ${block} ${error ? 'failed' : 'is done'} and not acknowledged`,
  );
}

function terminalText({ machine, history }: Session, terminal: number): string {
  const { key, atEnd, inputInterrupts, outputInterrupts, sending, received } = viewTerminal(
    machine,
    terminal,
  );
  const waiting = history.keys.waiting(history.step, terminal, received).filter((byte) => byte >= 0);
  return listOf(
    `input interrupt ${inputInterrupts ? 'on' : 'off'}`,
    `output interrupt ${outputInterrupts ? 'on' : 'off'}`,
    key !== undefined && `holds the key ${quote([key])}`,
    atEnd && 'its input has ended',
    isListening(machine, terminal) && 'waits for a key',
    waiting.length > 0 && `${count(waiting.length, 'key')} typed ahead`,
    sending > 0 && `sending ${count(sending, 'byte')}, ${dueText(machine, Deadline.Transmit + terminal)}`,
  );
}

export function deviceTable(session: Session): string[] {
  const { machine } = session;
  return table([
    [
      'clock',
      `time ${grouped(machine.clock.time)}, alarm ${alarmArmed(machine) ? dueText(machine, Deadline.Alarm) : 'off'}`,
    ],
    ...session.cpus().map((cpu) => [`CPU ${cpu}`, cpuDevices(machine, cpu)]),
    ...machine.config.disks.map((_, disk) => [`disk ${disk}`, diskText(machine, disk)]),
    ...Array.from({ length: TERMINAL_COUNT }, (_, terminal) => [
      `terminal ${terminal}`,
      terminalText(session, terminal),
    ]),
  ]);
}

export function vectorTable({ machine, image }: Session): string[] {
  const handlers = [...machine.words.subarray(machine.layout.vectors, machine.layout.vectors + Vector.Count)];
  const rows = handlers.flatMap((entry, vector) =>
    entry
      ? [
          [
            String(vector),
            vectorName(vector),
            addressText(image, entry & ~1),
            entry & 1 ? 'user mode only' : '',
          ],
        ]
      : [],
  );
  return rows.length > 0 ? table(rows, [0]) : ['No vector has a handler.'];
}

export function bufferTable(session: Session): string[] {
  const { machine, image } = session;
  if (!machine.tso) return ['There are no store buffers; start with --model tso.'];
  return table(
    session.cpus().map((cpu) => {
      const stores = bufferedStores(machine, cpu).map(
        ({ address, size, value }) =>
          `${size === 1 ? 'byte ' : ''}[${symbolTable(image).describe(address)}] <- ${value}`,
      );
      return [
        `CPU ${cpu}`,
        stores.length > 1 ? `${stores.join(', ')} (oldest first)` : (stores[0] ?? 'empty'),
      ];
    }),
  );
}
