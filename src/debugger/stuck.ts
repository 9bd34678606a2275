// A CPU that runs alone and can get no further, and what it waits for.

import { spinOf } from '../analysis/spin';
import { waitGraph } from '../analysis/wait-graph';
import { describeWait } from '../analysis/waits';
import { symbolTable } from '../expression/symbols';
import type { Choice } from '../machine/choice';
import { TERMINAL_COUNT } from '../machine/config';
import { isListening } from '../machine/devices/terminal';
import { Cpu, Status } from '../machine/layout';
import type { Machine } from '../machine/machine';
import { bufferedStores } from '../machine/store-buffer';
import { count } from '../text/words';
import type { History } from './history';

const LONGEST_LAP = 1 << 13;
/** By then, a loop that counts its turns is taken for a spin too. */
const LONG_ALONE = 1 << 16;

/** Whether the CPU stands in a loop of at most `lap` steps that it would never leave alone. */
export function isSpinning(history: History, cpu: number, lap: number): boolean {
  const { machine } = history;
  const registers = machine.words.subarray(machine.record(cpu), machine.record(cpu) + Cpu.Latch);
  const mark = registers.slice();
  const comesRound = (): boolean => {
    for (let i = 0; i < lap && machine.allows({ kind: 'run', cpu, steps: 1 }); i++) {
      machine.run(cpu, 1);
      if (mark.every((value, n) => value === registers[n])) return true;
    }
    return false;
  };
  return history.aside(comesRound) && spinOf(machine, cpu) !== undefined;
}

/** Looks at a lone CPU whenever it has run twice as long. If it spins at two looks, a whole lap lay between. */
export class SpinWatch {
  /** The step of the next look. */
  due: number;
  private readonly start: number;
  private suspected = false;

  constructor(
    private readonly history: History,
    private readonly cpu: number,
  ) {
    this.start = history.step;
    this.due = this.start + 32;
  }

  isStuck(): boolean {
    const { history, cpu, suspected } = this;
    const done = history.step - this.start;
    if (history.step < this.due) return false;
    this.due += done;
    this.suspected =
      done < LONG_ALONE
        ? isSpinning(history, cpu, Math.min(done, LONGEST_LAP))
        : spinOf(history.machine, cpu) !== undefined;
    return suspected && this.suspected;
  }
}

export function listeningTerminals(machine: Machine): number[] {
  return Array.from({ length: TERMINAL_COUNT }, (_, i) => i).filter((i) => isListening(machine, i));
}

/** The event, with the command that makes it happen. */
function offer(event: Choice, cpu: number): string[] {
  if (event.kind === 'timer') return event.cpu === cpu ? ["its timer ('fire timer')"] : [];
  if (event.kind === 'disk') return [`disk ${event.disk} ('fire disk ${event.disk}')`];
  if (event.kind === 'transmit')
    return [`the output of terminal ${event.terminal} ('fire terminal ${event.terminal}')`];
  return ["the alarm ('fire alarm')"];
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
  if (machine.status(cpu) === Status.Halted) return [`CPU ${cpu} has halted, and can get no further.`];
  const graph = waitGraph(machine);
  const waits = [...new Set([actor, machine.ledger.actorOn(cpu)])]
    .flatMap((id) => graph.waits.get(id) ?? [])
    .map((wait) => `  ${describeWait(machine, graph, wait)}`);
  if (machine.canRun(cpu))
    return [
      `CPU ${cpu} can get no further alone: it waits in a loop.`,
      ...waits,
      ...hiddenStores(machine, cpu),
    ];
  return [
    `CPU ${cpu} can get no further alone: it waits in wfi for an interrupt.`,
    ...waits,
    wakers(machine, cpu),
  ];
}

export function tooLong(cpu: number, steps: number): string[] {
  return [`CPU ${cpu} has run alone for ${count(steps, 'step')} without getting there.`];
}
