// Going back. The machine only runs forward, so a search replays ever longer stretches of the past, the
// latest first, and then goes to the last thing of interest that it saw.

import type { StackFrame } from '../../analysis/backtrace';
import { Reg } from '../../isa/registers';
import { cpuOf } from '../../machine/choice';
import { isInterrupt } from '../../machine/ending';
import { Status } from '../../machine/layout';
import type { Machine } from '../../machine/machine';
import type { Work } from '../history/history';
import type { Breakpoint } from '../points/breakpoints';
import { type Hit, Lookout, type Point } from '../points/points';
import type { Target } from '../target';
import { isOn, switchObserver } from './forward';
import type { Subject } from './goals';
import { INTERRUPTED, type Outcome } from './outcome';

export interface Search {
  readonly points: readonly Point[];
  /** Also stop at the start of the subject's `count`th instruction back, or with `halves` its step. */
  readonly counting?: { readonly subject: Subject; readonly count: number; readonly halves?: boolean };
  /** Go no further back than this. */
  readonly floor?: Mark;
}

interface Mark {
  readonly step: number;
  readonly cpu: number | undefined;
}

export interface Found extends Mark {
  readonly why: 'counted' | 'hit' | 'start' | 'never-ran' | 'interrupted';
  readonly hits: readonly Hit[];
}

const FIRST_STRETCH = 64;
const LONGEST_STRETCH = 1 << 22;

/** Replays up to `end`. Returns the hits of the last step that had any, and the last `count` or more marks. */
function* scan(target: Target, search: Search, end: number, count: number): Work<[Hit[], Mark[]]> {
  const { history, machine } = target;
  const { counting } = search;
  const lookout = new Lookout(machine, search.points);
  const marks: Mark[] = [];
  let hits: Hit[] = [];
  const note = (met: readonly Hit[]): void => {
    if (met.length > 0) hits = hits[0]?.step === met[0].step ? [...hits, ...met] : [...met];
  };
  const isBoundary = (cpu: number): boolean =>
    machine.status(cpu) !== Status.Midway ||
    counting?.halves === true ||
    target.midwayStarts.has(history.step);

  history.stopAt(lookout.addresses);
  history.observe([...lookout.observers, ...switchObserver(target, counting?.subject)]);
  try {
    while (history.step < end && !target.interrupted) {
      const choice = history.route.known();
      const cpu = cpuOf(choice);
      let limit = Math.min(lookout.stride, end - history.step);
      if (cpu !== undefined) {
        note(lookout.before(cpu));
        if (counting && isOn(target, counting.subject, cpu)) {
          if (isBoundary(cpu)) marks.push({ step: history.step, cpu });
          if (marks.length > 2 * count + FIRST_STRETCH) marks.splice(0, marks.length - count);
          limit = 1;
        }
      }
      const taker = lookout.taker(choice);
      history.take(choice, limit);
      note(lookout.after(taker));
      if (history.isRestDue()) yield;
    }
  } finally {
    history.observe([]);
  }
  return [hits, marks];
}

/** Finds the latest step before the present that the search wants. It leaves the machine anywhere. */
export function* searchBack(target: Target, search: Search): Work<Found> {
  const { history } = target;
  let left = search.counting?.count ?? Infinity;
  const present = history.step;
  const subject = search.counting?.subject;
  /** The latest step, up to the machine's, that may matter: a CPU can have slept for very long. */
  const latest = (): number => {
    if (search.points.length > 0) return history.step;
    return subject === undefined ? 0 : 'cpu' in subject ? history.lastRan[subject.cpu] : history.step;
  };
  const floor = search.floor?.step ?? 0;
  let end = latest();
  for (let stretch = FIRST_STRETCH; end > floor; stretch = Math.min(stretch * 4, LONGEST_STRETCH)) {
    const wanted = Math.max(floor, end - stretch);
    const saved = history.checkpoints.upTo(wanted).snapshot.steps;
    const start = wanted - saved <= stretch ? saved : wanted;
    yield* history.seek(start);
    const earlier = latest();
    const [hits, marks] = yield* scan(target, search, end, left);
    if (target.interrupted) return { why: 'interrupted', step: end, cpu: undefined, hits: [] };
    const mark = marks[marks.length - left];
    const hit = hits[0];
    if (mark && mark.step >= (hit?.step ?? 0))
      return { ...mark, why: 'counted', hits: hit?.step === mark.step ? hits : [] };
    if (hit && hit.step >= floor) return { why: 'hit', step: hit.step, cpu: hit.by?.cpu, hits };
    left -= marks.length;
    end = earlier;
  }
  if (search.floor) return { ...search.floor, why: 'counted', hits: [] };
  // To undo all that the others did would be no answer.
  if (present > 0 && left === search.counting?.count)
    return { why: 'never-ran', step: present, cpu: undefined, hits: [] };
  return { why: 'start', step: 0, cpu: undefined, hits: [] };
}

/** Goes to the first time, from a step on, that a CPU stands at the point. Undefined if it is interrupted. */
export function* firstAfter(target: Target, step: number, point: Point): Work<Mark | undefined> {
  const { history, machine } = target;
  const lookout = new Lookout(machine, [point]);
  yield* history.seek(step);
  history.stopAt(lookout.addresses);
  while (!history.atEnd && !target.interrupted) {
    const choice = history.route.known();
    const cpu = cpuOf(choice);
    if (cpu !== undefined && lookout.before(cpu).length > 0) return { step: history.step, cpu };
    history.take(choice);
    if (history.isRestDue()) yield;
  }
  return undefined;
}

/** Goes back to what the search finds, or to a breakpoint on the way. Its own points are goals. */
export function* goBack(target: Target, search: Search): Work<Outcome> {
  const { points } = search;
  const all = [...points, ...target.points.enabled()];
  const found = yield* searchBack(target, { ...search, points: all });
  target.seen.clear();
  yield* target.history.seek(found.step);
  if (found.why === 'interrupted') return INTERRUPTED;
  const hits = found.hits.filter((hit): hit is Hit<Breakpoint> => !points.includes(hit.point));
  const notes = {
    start: ['No more history: this is the start of the run.'],
    'never-ran': ["It has yet to run; 'backward' undoes the last step, whoever took it."],
    counted: [],
    hit: [],
  }[found.why];
  return {
    reached: found.why === 'counted' || hits.length < found.hits.length,
    hits: target.points.accept(hits, false),
    cpu: found.cpu,
    notes,
    backward: true,
  };
}

/** The moment at which this frame made its call, or was stopped for a handler. */
export function departureOf(machine: Machine, { pc, esp, vector }: StackFrame): Point {
  if (vector === undefined) {
    const condition: Point['condition'] = {
      evaluate: (view) => Number(view.register(view.currentCpu, Reg.Esp) === esp),
    };
    return { trigger: { kind: 'code', addresses: [pc] }, condition };
  }
  const accepts = (entered: number, cpu: number): boolean =>
    entered === vector && machine.pc(cpu) === pc && machine.register(cpu, Reg.Esp) === esp;
  return { trigger: { kind: 'enter', accepts } };
}

/** Whether the CPU is about to return, from a routine or a handler. */
export function isReturning(machine: Machine, cpu: number): boolean {
  const flow = machine.instruction(cpu)?.effects.flow;
  return machine.atInstruction(cpu) && (flow === 'return' || flow === 'resume');
}

/** Whether the frame was stopped by an interrupt, and so did nothing itself. */
export function wasInterrupted({ vector }: StackFrame): boolean {
  return vector !== undefined && isInterrupt(vector);
}
