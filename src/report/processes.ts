// `ps`: the processes that the probes have told of.

import { placeName, routineName } from '../analysis/names';
import { placeOf } from '../analysis/places';
import { symbolTable } from '../language/symbols';
import { ActorState } from '../machine/layout';
import type { ActorView } from '../machine/ledger/ledger';
import type { Machine } from '../machine/machine';
import { table } from '../text/columns';

const STATES: Partial<Record<ActorState, string>> = {
  [ActorState.Ready]: 'ready',
  [ActorState.Running]: 'running',
  [ActorState.Blocked]: 'asleep',
  [ActorState.Exited]: 'exited',
};

function awaited(machine: Machine, { state, blockedOn, blockedFor, wants }: ActorView): string {
  const symbols = symbolTable(machine.image);
  if (state === ActorState.Blocked)
    return blockedFor === undefined ? symbols.describe(blockedOn) : `process ${blockedFor}`;
  const wanted = wants.at(-1);
  return wanted === undefined ? '' : symbols.describe(wanted);
}

function whereabouts(machine: Machine, actor: ActorView): string {
  if (actor.state === ActorState.Exited) return '';
  const pc = placeOf(machine, actor);
  return pc === undefined
    ? 'yet to run'
    : `${placeName(machine.image, pc)} in ${routineName(machine.image, pc)}`;
}

export function formatProcesses(machine: Machine): string[] {
  const processes = machine.ledger.actors().filter(({ id }) => id >= 0);
  if (processes.length === 0) return ["no processes: no 'probe spawn' or 'probe switch' has told of one"];
  const rows = processes
    .sort((a, b) => a.id - b.id)
    .map((actor) => [
      String(actor.id),
      actor.entry && actor.parent >= 0 ? String(actor.parent) : '-',
      actor.entry ? symbolTable(machine.image).describe(actor.entry) : '?',
      STATES[actor.state] ?? '',
      actor.cpu === undefined ? '-' : String(actor.cpu),
      awaited(machine, actor) || '-',
      whereabouts(machine, actor),
    ]);
  return table([['PID', 'PARENT', 'NAME', 'STATE', 'CPU', 'WAITS FOR', 'WHERE'], ...rows], [0, 1, 4]);
}
