// The verdicts on a run that never ends.

import { Probe } from '../../isa/probes';
import { symbolTable } from '../../language/symbols';
import type { Machine } from '../../machine/machine';
import type { Finding } from '../../schedule/verdict';
import { actorName } from '../names';
import { hasProbe } from '../uses';
import { explainWaits, standstillOf } from './waits';

export function deadlockOf(machine: Machine): Finding {
  const runs = Array.from({ length: machine.cpus }, (_, cpu) => machine.canRun(cpu));
  if (!runs.includes(true) && machine.armedEvents().length === 0) return standstillOf(machine);
  const waits = explainWaits(machine);

  const hint =
    "A program that is meant to loop for ever should say 'probe progress' where it does useful work.";
  return {
    verdict: 'deadlock',
    message: "the CPUs spin or sleep for ever: no schedule leads on to the end or to a 'probe progress'",
    details: hasProbe(machine.image, Probe.Progress) ? waits : [...waits, hint],
  };
}

export function starvationOf(machine: Machine, actor: number, lock: number): Finding {
  const name = symbolTable(machine.image).describe(lock);
  return {
    verdict: 'starvation',
    message: `${actorName(machine, actor)} can want '${name}' for ever and never get it, though every CPU keeps running`,
  };
}
