// What the page shows of a session.

import { waitGraph } from '../../analysis/hangs/wait-graph';
import type { Session } from '../../debugger/session';
import type { Value } from '../../debugger/types';
import { valueOrWhyNot } from '../../debugger/values/members';
import { Glossary } from '../../report/timeline/glossary';
import { drawWaits } from '../../report/timeline/waits';
import type { Interest, KernelView, View } from '../messages';

const MOST_VARIABLES = 40;
const OUTPUT_SHOWN = 1 << 16;

function kernelView(session: Session): KernelView {
  const { machine, image } = session;
  return {
    processes: session.processes(),
    locks: session.locks().filter(({ minor }) => !minor),
    why: session.why().lines,
    graph: drawWaits(machine, waitGraph(machine), new Glossary(image)),
  };
}

/** The globals, after the locals of the selected CPU's innermost frame in the user's own code. */
function variablesOf(session: Session): Value[] {
  const { cpu } = session;
  const frame = session.frames({ cpu }).findIndex(({ own }) => own);
  return [...(frame < 0 ? [] : session.locals({ cpu, frame })), ...session.globals()].slice(
    0,
    MOST_VARIABLES,
  );
}

export function viewOf(session: Session, { watches, kernel }: Interest): Omit<View, 'run' | 'stop'> {
  return {
    ...session.position(),
    cpus: session
      .cpus()
      .map((card) => ({ ...card, own: session.frames({ cpu: card.cpu }).find(({ own }) => own) })),
    sleepers: session.processes().filter(({ state }) => state === 'asleep'),
    breakpoints: session.breakpoints(),
    watched: watches.map((expression) => valueOrWhyNot(session.scope, expression)),
    variables: variablesOf(session),
    kernel: kernel ? kernelView(session) : undefined,
    output: session.output().slice(-OUTPUT_SHOWN),
  };
}
