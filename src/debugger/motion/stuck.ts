// Why a CPU that runs alone can get no further, and what would help it.

import { spinOf } from '../../analysis/hangs/spin';
import { waitGraph } from '../../analysis/hangs/wait-graph';
import { describeWait } from '../../analysis/hangs/waits';
import { symbolTable } from '../../language/symbols';
import type { DeviceEvent } from '../../machine/choice';
import { sourceOf, unitOf } from '../../machine/devices/list';
import { listeningTerminals } from '../../machine/devices/terminal';
import { Status } from '../../machine/layout';
import type { Machine } from '../../machine/machine';
import { bufferedStores } from '../../machine/memory/store-buffer';
import { isRuntime } from '../views/code';

/** The event, with the command that makes it happen. */
function offer(event: DeviceEvent, cpu: number): string[] {
  const { fire, perCpu, units } = sourceOf(event);
  const unit = unitOf(event);
  if (!fire || (perCpu && unit !== cpu)) return [];
  return [`${fire.subject(unit)} ('fire ${fire.word}${perCpu || units === 1 ? '' : ` ${unit}`}')`];
}

function wakers(machine: Machine, cpu: number): string {
  const others = Array.from({ length: machine.cpus }, (_, i) => i).filter(
    (i) => i !== cpu && machine.canRun(i),
  );
  const all = [
    ...machine.armedEvents().flatMap((event) => offer(event, cpu)),
    ...listeningTerminals(machine).map((terminal) => `a key at terminal ${terminal} ('type')`),
    ...(others.length > 0 ? [`another CPU ('cpu ${others[0]}')`] : []),
  ];
  return all.length > 0
    ? `It may come from ${all.join(', or ')}.`
    : "None is on its way ('interrupt' raises one).";
}

/** Stores that the CPU keeps looking for, and that wait in the buffer of another. */
function hiddenStores(machine: Machine, cpu: number): string[] {
  const polled = [...(spinOf(machine, cpu)?.values() ?? [])].flat().map(({ address }) => address);
  return Array.from({ length: machine.cpus }, (_, other) => other).flatMap((other) => {
    const store = bufferedStores(machine, other).find(({ address }) => polled.includes(address));
    if (!store || other === cpu) return [];
    const name = symbolTable(machine.image).describe(store.address);
    return [`A store to [${name}] waits in the buffer of CPU ${other} ('drain ${other}').`];
  });
}

/** Why the CPU cannot go on alone. `actor` is whoever ran on it when it set out. */
export function whyStuck(machine: Machine, cpu: number, actor: number): string[] {
  const inRuntime = isRuntime(machine.image, machine.pc(cpu));
  if (machine.status(cpu) === Status.Halted)
    return inRuntime ? [] : [`CPU ${cpu} has halted, and can get no further.`];
  const graph = waitGraph(machine);
  const waits = [...new Set([actor, machine.ledger.actorOn(cpu)])]
    .flatMap((id) => graph.waits.get(id) ?? [])
    .map((wait) => `  ${describeWait(machine, graph, wait)}`);
  if (machine.canRun(cpu))
    return [
      `CPU ${cpu} can get no further alone: it waits ${inRuntime ? 'for another thread' : 'in a loop'}.`,
      ...waits,
      ...hiddenStores(machine, cpu),
    ];
  return [
    `CPU ${cpu} can get no further alone: it waits in wfi for an interrupt.`,
    ...waits,
    wakers(machine, cpu),
  ];
}
