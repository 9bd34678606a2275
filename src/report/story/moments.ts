// Replays a run for the narrator.

import { Replay } from '../../analysis/hindsight/replay';
import { isOnOwnStack } from '../../analysis/places';
import { hasProcesses } from '../../analysis/uses';
import type { Recording } from '../../schedule/recording';
import { count } from '../../text/words';
import { StepRecorder } from '../steps';
import { type Moment, Narrator } from './narrator';
import type { StoryRow } from './rows';

/** Of a longer run only the end is told step by step. */
const MOST_STEPS = 100_000;
/** Before that, the last few uses of the program's own locks are told, since a hang starts with them. */
const EARLY_STEPS = 4_000_000;

/** The words that, from step `first` on, some CPU uses other than as a part of its own stack. */
function lentWords(recording: Recording, first: number): Set<number> {
  const reached = new Set<number>();
  // A kernel reaches into stacks whenever it makes or switches a process.
  if (hasProcesses(recording.image) || recording.config.cpus === 1) return reached;
  const replay = new Replay(recording);
  const machine = replay.until(first);
  machine.observe({
    access(cpu, _kind, address) {
      if (!isOnOwnStack(machine, cpu, address)) reached.add(address & ~3);
    },
  });
  replay.until(Infinity);
  return reached;
}

export function momentsOf(recording: Recording): Moment[] {
  const { steps } = recording.choices;
  const first = Math.max(0, steps - MOST_STEPS);
  const hangs = recording.finding?.verdict === 'deadlock' || recording.finding?.verdict === 'starvation';
  const replay = new Replay(recording);
  const machine = replay.until(first - EARLY_STEPS);
  const narrator = new Narrator(machine, lentWords(recording, first), hangs ? -1 : steps);
  if (hangs) machine.observe({ probe: (cpu, probe, x) => narrator.hearEarly(cpu, probe, x) });
  replay.until(first);
  if (first > 0) {
    const text = `... after ${count(first, 'step')} ...`;
    const row: StoryRow = {
      kind: 'remark',
      cpu: undefined,
      step: first,
      time: machine.clock.time,
      text,
      effect: '',
    };
    narrator.moments.push({ row, role: 'own', quiet: false });
  }
  // The recorder tells of a step when the next begins, and so must come before the narrator looks at that one.
  const recorder = new StepRecorder(machine, (record) => narrator.hear(record));
  machine.setObservers([recorder, narrator]);
  replay.until(steps);
  recorder.flush();
  return narrator.moments;
}
