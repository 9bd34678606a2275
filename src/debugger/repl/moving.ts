// What all commands that move the machine do before and after.

import { count } from '../../text/words';
import type { Work } from '../history/history';
import { showSteps } from '../motion/trace';
import type { Session, Stop } from '../session';
import { announce } from './scene';

/** A command that takes more steps than this does not list them. */
const MAX_STEPS_TOLD = 24;

/** `before` is what `History.forgotten` was when the command began. */
export function tellOfFork(session: Session, before: number): void {
  const lost = session.history.forgotten - before;
  if (lost > 0) session.say(`A new future starts here, in place of ${count(lost, 'step')}.`);
}

/** If the move fails for a mistake in the command, the session stays as it was. */
function* travel(session: Session, move: () => Work<Stop>): Work<Stop> {
  const { unfinished } = session;
  const records = session.records();
  const stop = yield* move();
  session.earlier = records;
  if (session.unfinished === unfinished) session.unfinished = undefined;
  return stop;
}

/** Runs a command that goes forward, and tells where it ended. */
export function* moving(session: Session, move: () => Work<Stop>, tellSteps = true): Work {
  const { history } = session;
  const { step, forgotten, verdict } = history;
  if (verdict) {
    session.say(
      `The run has ended (${verdict.verdict}: ${verdict.message}).`,
      "Go back with 'reverse-step', or start again with 'run'.",
    );
    return;
  }
  const stop = yield* travel(session, move);
  tellOfFork(session, forgotten);
  if (tellSteps && history.step > step && history.step - step <= MAX_STEPS_TOLD)
    yield* showSteps(session, step, history.step);
  announce(session, stop);
}

/** The same for one that may go back. */
export function* reversing(session: Session, move: () => Work<Stop>): Work {
  announce(session, yield* travel(session, move));
}

/** Does it `times` times, unless something stops it sooner. */
export function* repeat(session: Session, times: number, once: () => Work<Stop>): Work<Stop> {
  let stop: Stop = { reached: true };
  for (let i = 0; i < times && stop.reached && !stop.hits?.length; i++) {
    stop = yield* once();
    session.select(stop.cpu ?? session.cpu);
  }
  return stop;
}
