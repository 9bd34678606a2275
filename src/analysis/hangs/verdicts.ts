// The verdicts on a run that never ends.

import { Probe } from '../../isa/probes';
import type { Machine } from '../../machine/machine';
import type { Finding } from '../../schedule/verdict';
import { listed } from '../../text/words';
import { actorName, dataName, isC, placeName, quoted } from '../names';
import { isOwnCode } from '../places';
import { hasThreads } from '../uses';
import { type Round, roundsOf, whenSettled } from './rounds';
import { waitGraph } from './wait-graph';
import { explainWaits, standstillOf } from './waits';

/** `CPU 0 and CPU 1 keep taking and releasing 'busy'`, for each lock or word. */
function tellRounds(machine: Machine, rounds: readonly Round[]): string[] {
  return [...new Set(rounds.map(({ address }) => address))].map((address) => {
    const alike = rounds.filter((round) => round.address === address);
    const who = listed(alike.map(({ actor }) => actorName(machine, actor)));
    const what = alike[0].isLock ? 'taking and releasing' : 'changing';
    return `${who} ${alike.length > 1 ? 'keep' : 'keeps'} ${what} ${quoted(machine, address)}`;
  });
}

/** The verdict on a machine from which no schedule leads on `whither`. */
export function deadlockOf(
  machine: Machine,
  whither = `to the end${hasThreads(machine.image) ? '' : " or to a 'probe progress'"}`,
): Finding {
  const runs = Array.from({ length: machine.cpus }, (_, cpu) => machine.canRun(cpu));
  if (!runs.includes(true) && machine.armedEvents().length === 0) return standstillOf(machine);
  // A thread may be doomed while it is still inside the runtime, where its wait has no name yet.
  const explain = (): Finding => endlessOf(machine, whither);
  return hasThreads(machine.image) ? whenSettled(machine, explain) : explain();
}

function endlessOf(machine: Machine, whither: string): Finding {
  const { image } = machine;
  const graph = waitGraph(machine);
  const rounds = roundsOf(machine);
  // A loop that has a way out and never takes it is a wait, whatever else it does.
  const endless = rounds.filter((round) => round.endless);
  const goesRound = (id: number): boolean => endless.some(({ actor }) => actor === id);
  const waits = new Map([...graph.waits].filter(([id]) => !goesRound(id)));
  const cycles = graph.cycles.filter((cycle) => cycle.every(({ actor }) => waits.has(actor.id)));
  const details = explainWaits(machine, { ...graph, waits, cycles });
  const stuck = [...waits.values()].some(({ on }) => on.kind !== 'process' && on.kind !== 'channel');
  if (stuck || endless.length === 0) {
    const message = `the ${hasThreads(image) ? 'threads wait' : 'CPUs spin or sleep'} for ever: no schedule leads on ${whither}`;
    return { verdict: 'deadlock', message, details: [...details, ...tellRounds(machine, rounds)] };
  }

  const [first, ...others] = tellRounds(machine, endless);
  const { isLock, pc } = endless[0];
  const where = `${isLock ? 'in the critical section, before the release' : 'where it does useful work, as'} at ${placeName(image, pc)}`;
  const hint = machine.program.instructions.some(
    (each) => each?.effects.probe === Probe.Progress && isOwnCode(image, each.address),
  )
    ? []
    : [
        `if it is meant to go on for ever, say so with ${isC(image, pc) ? 'probe_progress() from <smplab.h>' : "'probe progress'"} ${where}`,
      ];
  return {
    verdict: 'deadlock',
    message: `the program never ends: ${first}, and no schedule leads on ${whither}`,
    details: [...others, ...hint, ...details],
  };
}

export function starvationOf(machine: Machine, actor: number, lock: number): Finding {
  const name = dataName(machine, lock);
  return {
    verdict: 'starvation',
    message: `${actorName(machine, actor)} can want '${name}' for ever and never get it, though every CPU keeps running`,
  };
}
