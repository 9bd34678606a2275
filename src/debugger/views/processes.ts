// The processes that the probes have told of.

import { titleOf } from '../../analysis/names';
import { placeOf } from '../../analysis/places';
import { symbolTable } from '../../language/symbols';
import { ActorState } from '../../machine/layout';
import type { ActorView } from '../../machine/ledger/ledger';
import type { Machine } from '../../machine/machine';
import type { ProcessView } from '../types';
import { codePlace } from './code';

const STATES: Partial<Record<ActorState, ProcessView['state']>> = {
  [ActorState.Running]: 'running',
  [ActorState.Blocked]: 'asleep',
  [ActorState.Exited]: 'exited',
};

function awaited(machine: Machine, { state, blockedOn, blockedFor, wants }: ActorView): string | undefined {
  const symbols = symbolTable(machine.image);
  if (state === ActorState.Blocked)
    return blockedFor === undefined
      ? symbols.describe(blockedOn)
      : blockedFor < 0
        ? `CPU ${-1 - blockedFor}`
        : `process ${blockedFor}`;
  const wanted = wants.at(-1);
  return wanted === undefined ? undefined : symbols.describe(wanted);
}

function processView(machine: Machine, actor: ActorView): ProcessView {
  const { image } = machine;
  const { id, entry, parent, state, cpu } = actor;
  const pc = state === ActorState.Exited ? undefined : placeOf(machine, actor);
  return {
    ...{ id, cpu, name: titleOf(image, id, entry) },
    entry: entry ? symbolTable(image).describe(entry) : undefined,
    parent: entry && parent >= 0 ? parent : undefined,
    state: STATES[state] ?? 'ready',
    waitsFor: awaited(machine, actor),
    place: pc === undefined ? undefined : codePlace(image, pc),
  };
}

export function processViews(machine: Machine): ProcessView[] {
  const processes = machine.ledger.actors().filter(({ id }) => id >= 0);
  return processes.sort((a, b) => a.id - b.id).map((actor) => processView(machine, actor));
}
