// Commands that go back, or ask about the past.

import { backtrace } from '../../../analysis/backtrace';
import { placeName, statementAt } from '../../../analysis/names';
import { UserError } from '../../../isa/user-error';
import { Access } from '../../../machine/observer';
import { formatBacktrace } from '../../../report/whereabouts';
import { indent } from '../../../text/columns';
import { count, grouped } from '../../../text/words';
import type { Work } from '../../history/history';
import { departureOf, goBack, isReturning, searchBack, wasInterrupted } from '../../motion/backward';
import { goForward } from '../../motion/forward';
import { lineAround } from '../../motion/goals';
import { showSteps } from '../../motion/trace';
import type { Hit } from '../../points/points';
import type { Session, Stop } from '../../session';
import { placeNamed } from '../../values';
import { countIn, numberIn, required, type Topic } from '../command';
import { repeat, reversing } from '../moving';
import { accessLines } from '../scene';

const MAX_TRACED = 10_000;

function instructionsBack(session: Session, times: number, halves = false): Work<Stop> {
  return goBack(session, { points: [], counting: { subject: session.subject, count: times, halves } });
}

function* stepBack(session: Session, times: number, halves: boolean): Work<Stop> {
  const { history } = session;
  const present = history.step;
  if (times === 0) return { reached: true };
  const stop = yield* instructionsBack(session, times, halves);
  const undone = present - history.step;
  if (!stop.reached || undone <= 2 * times) return stop;
  return { ...stop, notes: [`Went back ${count(undone, 'step')}, with all that the others did meanwhile.`] };
}

/** Undoes one instruction; if that was a return, the whole call or handler. */
function* backOver(session: Session): Work<Stop> {
  const { machine } = session;
  for (;;) {
    const stop = yield* instructionsBack(session, 1);
    const { cpu = session.cpu } = stop;
    const caller = isReturning(machine, cpu) ? backtrace(machine, cpu)[1] : undefined;
    if (!stop.reached || stop.hits?.length || !caller) return stop;
    const call = yield* goBack(session, { points: [departureOf(machine, caller)] });
    if (!call.reached || call.hits?.length || !wasInterrupted(caller)) return call;
    // The process may have been on another CPU then.
    session.select(call.cpu ?? cpu);
  }
}

function* backOverLine(session: Session): Work<Stop> {
  const { machine } = session;
  let stop = yield* backOver(session);
  const [first, ...rest] = lineAround(machine, machine.pc(stop.cpu ?? session.cpu));
  for (let pc = machine.pc(stop.cpu ?? session.cpu); pc !== first && rest.includes(pc); ) {
    if (!stop.reached || stop.hits?.length) break;
    session.select(stop.cpu ?? session.cpu);
    stop = yield* backOver(session);
    pc = machine.pc(stop.cpu ?? session.cpu);
  }
  return stop;
}

/** Goes to a step, in the past or the future, and selects whoever takes the next. */
function* goTo(session: Session, step: number): Work<Stop> {
  const { history } = session;
  session.seen.clear();
  const known = Math.min(step, history.route.end);
  for (const _ of history.seek(known)) {
    yield;
    if (session.interrupted) return { reached: false, notes: ['Interrupted.'] };
  }
  if (history.step < step) return yield* goForward(session, { until: step, blind: true });
  return { reached: true, cpu: history.nextCpu() };
}

function stepIn(session: Session, text: string): number {
  const { history } = session;
  if (text === 'start' || text === 'begin') return 0;
  if (text === 'end') return history.route.end;
  const [, sign, rest] = /^(?:step\s+)?([+-]?)\s*(.*)$/s.exec(text) as RegExpExecArray;
  const number = numberIn(session, rest);
  return Math.max(0, sign === '' ? number : history.step + (sign === '+' ? number : -number));
}

export function goToStep(session: Session, args: string): Work {
  const step = stepIn(session, required(args, "which step: a number, +N, -N, 'start' or 'end'"));
  return reversing(session, () => goTo(session, step));
}

function* lastWrite(
  session: Session,
  start: number,
  end: number,
  on: 'write' | 'buffered',
  cpu?: number,
): Work<Hit | undefined> {
  const { hits, step } = yield* searchBack(session, {
    points: [{ trigger: { kind: 'access', on, start, end }, cpu }],
  });
  if (hits.length > 0) yield* session.history.seek(step);
  return hits.at(-1);
}

function* who(session: Session, text: string): Work {
  const { history, machine, image } = session;
  const place = placeNamed(session, required(text, "which word, as in 'who [total]'"));
  if (!place)
    throw new UserError(`'${text}' is no place in memory; try 'watch ${text}' and 'reverse-continue'`);
  machine.read(place.address, 1);
  const present = history.step;
  const hit = yield* lastWrite(session, place.address, place.address + Math.max(1, place.size), 'write');
  if (hit?.what.kind !== 'access')
    session.say(session.interrupted ? 'Interrupted.' : `Nobody has written ${text} since reset.`);
  else {
    const { what } = hit;
    const [deed, ...values] = accessLines(machine, hit, what);
    session.say(`At step ${grouped(hit.step + 1)}, ${deed}`, ...values);
    const drained = what.by === Access.Drain;
    const store = drained ? yield* issueOf(session, hit, what.address, what.value) : hit;
    if (store?.by) {
      const { cpu, pc } = store.by;
      if (drained)
        session.say(
          `It was stored at step ${grouped(store.step + 1)}, by '${statementAt(image, pc)}' at ${placeName(image, pc)}`,
        );
      session.show(indent(formatBacktrace(image, backtrace(machine, cpu))));
    }
    session.say(`'goto ${(store ?? hit).step}' goes to just before that.`);
  }
  yield* history.seek(present);
}

/** The store that a buffer has drained. Later ones to the same word may have followed it in. */
function* issueOf(session: Session, drain: Hit, address: number, value: number): Work<Hit | undefined> {
  for (;;) {
    const hit = yield* lastWrite(session, address, address + 1, 'buffered', drain.by?.cpu);
    if (hit?.what.kind !== 'access' || hit.what.value === value) return hit;
  }
}

export const goingBack: Topic = {
  name: 'going-back',
  commands: [
    {
      name: 'reverse-step',
      aliases: ['rs', 'reverse-stepi', 'rsi'],
      usage: '[N]',
      summary: "Go back to just before the selected CPU's last N instructions.",
      details:
        'There is one line of time, so whatever other CPUs and devices did since then is undone too. Going forward again follows the same future, until you step another CPU or change something.',
      examples: [['reverse-step 3', "undoes 'step 3'"]],
      repeats: 'line',
      run(session, args) {
        const times = countIn(session, args);
        return reversing(session, () => stepBack(session, times, false));
      },
    },
    {
      name: 'reverse-half-step',
      aliases: ['rhs'],
      usage: '[N]',
      summary: 'As reverse-step, but stop inside an unlocked read-modify-write too.',
      repeats: 'line',
      run(session, args) {
        const times = countIn(session, args);
        return reversing(session, () => stepBack(session, times, true));
      },
    },
    {
      name: 'reverse-next',
      aliases: ['rn'],
      usage: '[N]',
      summary: 'Go back N source lines, over calls, macros and handlers.',
      repeats: 'line',
      run(session, args) {
        const times = countIn(session, args);
        return reversing(session, () => repeat(session, times, () => backOverLine(session)));
      },
    },
    {
      name: 'reverse-nexti',
      aliases: ['rni'],
      usage: '[N]',
      summary: 'As reverse-next, but stop at each instruction of a macro.',
      repeats: 'line',
      run(session, args) {
        const times = countIn(session, args);
        return reversing(session, () => repeat(session, times, () => backOver(session)));
      },
    },
    {
      name: 'reverse-finish',
      aliases: ['rf'],
      summary: 'Go back to the call of the selected frame.',
      repeats: 'line',
      run(session) {
        const caller = session.frames()[session.frame + 1];
        if (!caller) throw new UserError('nothing called the outermost frame');
        return reversing(session, () => goBack(session, { points: [departureOf(session.machine, caller)] }));
      },
    },
    {
      name: 'reverse-continue',
      aliases: ['rc'],
      summary: 'Go back to the last breakpoint, watchpoint or catchpoint, or else to reset.',
      details: 'At a watchpoint or catchpoint it stops just before the step that sets it off.',
      repeats: 'line',
      run: (session) => reversing(session, () => goBack(session, { points: [] })),
    },
    {
      name: 'backward',
      usage: '[N]',
      summary: 'Undo the last N steps of the run, whoever took them.',
      repeats: 'line',
      run(session, args) {
        const step = Math.max(0, session.history.step - countIn(session, args));
        return reversing(session, () => goTo(session, step));
      },
    },
    {
      name: 'goto',
      aliases: ['go'],
      usage: 'STEP | +N | -N | start | end',
      summary: 'Go to a step of the run, past any breakpoints.',
      examples: [
        ['goto 12', 'the state after twelve steps'],
        ['goto end', 'the furthest step known, such as the end of a recording'],
      ],
      words: ['start', 'end'],
      repeats: 'line',
      run: goToStep,
    },
    {
      name: 'who',
      aliases: ['who-wrote', 'last-write', 'blame'],
      usage: 'MEMORY',
      summary: 'Tell who last wrote a word, when, and from where. The machine stays where it is.',
      examples: [['who [total]', 'the last write of total']],
      run: (session, args) => who(session, args.replace(/^(last\s+)?wrote\s+/, '')),
    },
    {
      name: 'trace',
      aliases: ['history'],
      usage: '[N]',
      summary: 'Show the last N steps of the run (20 by default).',
      *run(session, args) {
        const { step } = session.history;
        const length = Math.min(MAX_TRACED, countIn(session, args || '20'));
        if (step === 0) session.say('No step has been taken yet.');
        else yield* showSteps(session, Math.max(0, step - length), step);
      },
    },
  ],
};
