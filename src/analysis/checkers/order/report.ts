// The findings of the `order` checker, in the user's own names.

import type { Image } from '../../../isa/image';
import type { Machine } from '../../../machine/machine';
import type { Finding } from '../../../schedule/verdict';
import { listed } from '../../../text/words';
import { entryOf, quoted, titleOf } from '../../names';
import { callPath, ownSites } from '../../places';
import { hasThreads } from '../../uses';
import type { Link, Taking, Witness } from './graph';

/** A lock as one actor took it. */
export interface Use {
  readonly taking: Taking;
  readonly actor: Witness;
}

/** A hold during which interrupts were on. */
export interface OpenUse extends Use {
  /** Where they were turned on, if that was after the lock was taken. */
  readonly openedAt: readonly number[] | undefined;
}

function nameOf(image: Image, { id, entry }: Witness, { calls }: Taking): string {
  return titleOf(image, id, id < 0 ? entryOf(image, calls) : entry);
}

function pathOf(image: Image, calls: readonly number[]): string {
  return callPath(image, ownSites(image, calls));
}

function told(machine: Machine, { lock, shared, calls }: Taking): string {
  return `${quoted(machine, lock)}${shared ? ' (shared)' : ''} at ${pathOf(machine.image, calls)}`;
}

export function describeCycle(machine: Machine, cycle: readonly Link[]): Finding {
  const { image } = machine;
  // The newest edge comes first in the search, and last in the story.
  const links = [...cycle.slice(1), cycle[0]];
  const locks = links.map(({ edge }) => quoted(machine, edge.from.lock));
  const how = links.length === 2 ? 'in opposite orders' : `in a cycle of ${links.length}`;
  return {
    verdict: 'lock-order',
    message: `${listed(locks, 8)} are taken ${how}, which can deadlock`,
    details: [
      ...links.flatMap(({ edge, actor }) => [
        `${nameOf(image, actor, edge.from)} takes ${told(machine, edge.from)}`,
        `  and then ${told(machine, edge.to)}`,
      ]),
      `take them in one order everywhere; or only try the second${hasThreads(image) ? '' : ", and say so with 'probe try'"}`,
    ],
  };
}

export function describeUnmasked(machine: Machine, inHandler: Use, open: OpenUse): Finding {
  const { image } = machine;
  const then = open.openedAt
    ? `, and has interrupts on at ${pathOf(image, open.openedAt)} while it holds it`
    : ' with interrupts on';
  return {
    verdict: 'lock-order',
    message: `${quoted(machine, open.taking.lock)} is taken in an interrupt handler and also held with interrupts on, which can deadlock a CPU`,
    details: [
      `a handler on ${nameOf(image, inHandler.actor, inHandler.taking)} takes ${told(machine, inHandler.taking)}`,
      `${nameOf(image, open.actor, open.taking)} takes ${told(machine, open.taking)}${then}`,
      'mask interrupts before taking it, and unmask them only after releasing it',
    ],
  };
}
