// The devices and the vectors, as tables.

import { Deadline } from '../../machine/clock';
import { TERMINAL_COUNT } from '../../machine/config';
import { viewDisk } from '../../machine/devices/disk';
import { isListening, viewTerminal } from '../../machine/devices/terminal';
import { alarmArmed, timerArmed } from '../../machine/devices/timers';
import { Vector, vectorName } from '../../machine/ending';
import type { Machine } from '../../machine/machine';
import { table } from '../../text/columns';
import { count, grouped } from '../../text/words';
import type { Session } from '../session';
import type { CpuView } from '../types';
import { addressText, quote } from '../values/formats';

function dueText({ clock }: Machine, deadline: number): string {
  const left = Math.ceil(clock.due(deadline) - clock.time);
  return left > 0 ? `due in ${count(left, 'unit')}` : 'due now';
}

function listOf(...parts: readonly (string | false)[]): string {
  return parts.filter(Boolean).join(', ');
}

function cpuDevices(machine: Machine, { cpu, masked, pending }: CpuView): string {
  return listOf(
    `interrupts ${masked ? 'masked' : 'on'}`,
    timerArmed(machine, cpu) ? `timer ${dueText(machine, cpu)}` : 'timer off',
    pending.length > 0 && `pending: ${pending.join(', ')}`,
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
    ...session.cpus().map((view) => [`CPU ${view.cpu}`, cpuDevices(machine, view)]),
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
