// The devices and the vectors, as tables.

import type { Wording } from '../../machine/devices/device';
import { DEVICES, vectorName } from '../../machine/devices/list';
import { keysReceived } from '../../machine/devices/terminal';
import { timerArmed } from '../../machine/devices/timers';
import { Vector } from '../../machine/ending';
import { table } from '../../text/columns';
import { count } from '../../text/words';
import type { Session } from '../session';
import { addressText, quote } from '../values/formats';

function wordingFor({ machine, history }: Session): Wording {
  return {
    due(kind, unit) {
      const left = Math.ceil(machine.clock.due(kind, unit) - machine.clock.time);
      return left > 0 ? `due in ${count(left, 'unit')}` : 'due now';
    },
    address: (address) => addressText(machine.image, address),
    key: (byte) => quote([byte]),
    typedAhead: (terminal) =>
      history.keys
        .waiting(history.step, terminal, keysReceived(machine, terminal))
        .filter((byte) => byte >= 0).length,
  };
}

export function deviceTable(session: Session): string[] {
  const { machine } = session;
  const wording = wordingFor(session);
  const [clock, ...others] = DEVICES.flatMap((device) => device.describe?.(machine, wording) ?? []);
  const cpus = session
    .cpus()
    .map(({ cpu, masked, pending }): typeof clock => [
      `CPU ${cpu}`,
      [
        `interrupts ${masked ? 'masked' : 'on'}`,
        timerArmed(machine, cpu) ? `timer ${wording.due('timer', cpu)}` : 'timer off',
        pending.length > 0 && `pending: ${pending.join(', ')}`,
      ],
    ]);
  return table([clock, ...cpus, ...others].map(([name, parts]) => [name, parts.filter(Boolean).join(', ')]));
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
