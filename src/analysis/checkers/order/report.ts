// The findings of the `order` checker, in the user's own names.

import type { Image } from '../../../isa/image';
import type { Finding } from '../../../schedule/verdict';
import { listed } from '../../../text/words';
import { quoted, titleOf } from '../../names';
import { callPath } from '../../places';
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

function nameOf(image: Image, { id, entry }: Witness): string {
  return titleOf(image, id, entry);
}

function told(image: Image, { lock, shared, calls }: Taking): string {
  return `${quoted(image, lock)}${shared ? ' (shared)' : ''} at ${callPath(image, calls)}`;
}

export function describeCycle(image: Image, cycle: readonly Link[]): Finding {
  // The newest edge comes first in the search, and last in the story.
  const links = [...cycle.slice(1), cycle[0]];
  const locks = links.map(({ edge }) => quoted(image, edge.from.lock));
  const how = links.length === 2 ? 'in opposite orders' : `in a cycle of ${links.length}`;
  return {
    verdict: 'lock-order',
    message: `${listed(locks, 8)} are taken ${how}, which can deadlock`,
    details: [
      ...links.flatMap(({ edge, actor }) => [
        `${nameOf(image, actor)} takes ${told(image, edge.from)}`,
        `  and then ${told(image, edge.to)}`,
      ]),
      "take them in one order everywhere; or only try the second, and say so with 'probe try'",
    ],
  };
}

export function describeUnmasked(image: Image, inHandler: Use, open: OpenUse): Finding {
  const then = open.openedAt
    ? `, and has interrupts on at ${callPath(image, open.openedAt)} while it holds it`
    : ' with interrupts on';
  return {
    verdict: 'lock-order',
    message: `${quoted(image, open.taking.lock)} is taken in an interrupt handler and also held with interrupts on, which can deadlock a CPU`,
    details: [
      `a handler on ${nameOf(image, inHandler.actor)} takes ${told(image, inHandler.taking)}`,
      `${nameOf(image, open.actor)} takes ${told(image, open.taking)}${then}`,
      'mask interrupts before taking it, and unmask them only after releasing it',
    ],
  };
}
