// What set off a breakpoint, a watchpoint or a catchpoint, in words.

import { actorName, dataName, placeName } from '../../analysis/names';
import { vectorName } from '../../machine/devices/list';
import type { Machine } from '../../machine/machine';
import { Access } from '../../machine/observer';
import { type Breakpoint, nounOf } from '../points/breakpoints';
import type { Happening, Hit } from '../points/points';
import type { HitView } from '../types';

/** Who did what a hit tells of: `CPU 1 at queue.asm:14`. */
function doer(machine: Machine, { by, what }: Hit): string {
  const agent = what.kind === 'access' ? what.by : undefined;
  if (typeof agent === 'object') return `disk ${agent.disk}`;
  if (!by) return agent === 'hand' ? 'a change by hand' : 'a device';
  if (agent === Access.Drain) return `the store buffer of CPU ${by.cpu}`;
  return `CPU ${by.cpu}${by.actor >= 0 ? `, ${actorName(machine, by.actor)}` : ''} at ${placeName(machine.image, by.pc)}`;
}

/** `CPU 1 at queue.asm:14 writes [total]`, and the values. */
export function accessLines(machine: Machine, hit: Hit, what: Happening & { kind: 'access' }): string[] {
  const { write, address, old, value, by } = what;
  const deed = `${doer(machine, hit)} ${write ? 'writes' : 'reads'} [${dataName(machine, address, hit.by?.cpu, what.size)}]`;
  if (typeof by === 'object') return [`${deed} by DMA`];
  if (!write || old === undefined) return [deed, `Value = ${value}`];
  return [deed, `Old value = ${old}`, `New value = ${value}${value === old ? ' (unchanged)' : ''}`];
}

function hitLines(machine: Machine, hit: Hit<Breakpoint>): string[] {
  const { point, what } = hit;
  const title = `${nounOf(point)} ${point.id}, ${point.at}`;
  switch (what.kind) {
    case 'code':
      return [title];
    case 'access': {
      const [deed, ...values] = accessLines(machine, hit, what);
      return [`${title}: ${deed}`, ...values];
    }
    case 'value':
      return [
        `${title}: changed by ${doer(machine, hit)}`,
        `Old value = ${what.old ?? 'unreadable'}`,
        `New value = ${what.value ?? 'unreadable'}`,
      ];
    case 'enter':
      return [`${title}: ${doer(machine, hit)} takes the ${vectorName(what.vector)}`];
    case 'switch': {
      const to = what.to === undefined ? 'its idle loop' : actorName(machine, what.to);
      return [`${title}: ${doer(machine, hit)} turns to ${to}`];
    }
  }
}

export function hitView(machine: Machine, hit: Hit<Breakpoint>): HitView {
  const [title, ...details] = hitLines(machine, hit);
  if (hit.trouble) details.push(`Its condition cannot be evaluated: ${hit.trouble}`);
  return { id: hit.point.id, kind: hit.point.kind, title, details };
}
