// What the page shows of a session.

import { waitGraph } from '../../analysis/hangs/wait-graph';
import type { Session } from '../../debugger/session';
import type { CpuView, Value } from '../../debugger/types';
import { valueOrWhyNot } from '../../debugger/values/members';
import type { Machine } from '../../machine/machine';
import { Glossary } from '../../report/timeline/glossary';
import { drawWaits } from '../../report/timeline/waits';
import { hex } from '../../text/words';
import type { CpuCard, Interest, KernelView, View } from '../messages';

const MOST_VARIABLES = 40;
const OUTPUT_SHOWN = 1 << 16;

/** Outside these, a number is more likely an address or a mask than a count. The devices lie just below the first. */
const LEAST_DECIMAL = -0x8000;
const GREATEST_DECIMAL = 0xffff;

/** A session writes in hex only the addresses that have names. Here those of stacks, the heap and devices are too. */
function inHexIfAddress({ heap }: Machine, text: string): string {
  const value = /^-?\d+$/.test(text) ? Number(text) : 0;
  const large = value < LEAST_DECIMAL || value > GREATEST_DECIMAL;
  return large || heap.blockAt(value) ? `${hex(value)} = ${text}` : text;
}

function cardOf(session: Session, view: CpuView): CpuCard {
  const registers = view.registers.map(({ text, was, ...register }) => ({
    ...register,
    text: inHexIfAddress(session.machine, text),
    was: was && inHexIfAddress(session.machine, was),
  }));
  return { ...view, registers, own: session.frames({ cpu: view.cpu }).find(({ own }) => own) };
}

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
    cpus: session.cpus().map((view) => cardOf(session, view)),
    sleepers: session.processes().filter(({ state }) => state === 'asleep'),
    breakpoints: session.breakpoints(),
    watched: watches.map((expression) => valueOrWhyNot(session.scope, expression)),
    variables: variablesOf(session),
    kernel: kernel ? kernelView(session) : undefined,
    output: session.output().slice(-OUTPUT_SHOWN),
  };
}
