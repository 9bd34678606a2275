// Who last wrote a word: a search of the past that comes back to the present.

import { placeName, statementAt } from '../../analysis/names';
import { UserError } from '../../isa/user-error';
import { Access } from '../../machine/observer';
import { grouped } from '../../text/words';
import type { Work } from '../history/history';
import type { Hit } from '../points/points';
import type { Target } from '../target';
import type { LastWrite } from '../types';
import { placeNamed } from '../values/paths';
import { Scope } from '../values/scope';
import { frameViews } from '../views/code';
import { accessLines } from '../views/hits';
import { searchBack } from './backward';

function* latest(
  target: Target,
  start: number,
  end: number,
  on: 'write' | 'buffered',
  cpu?: number,
): Work<Hit | undefined> {
  const { hits, step } = yield* searchBack(target, {
    points: [{ trigger: { kind: 'access', on, start, end }, cpu }],
  });
  if (hits.length > 0) yield* target.history.seek(step);
  return hits.at(-1);
}

/** The store that a buffer has drained. Later ones to the same word may have followed it in. */
function* issueOf(target: Target, drain: Hit, address: number, value: number): Work<Hit | undefined> {
  for (;;) {
    const hit = yield* latest(target, address, address + 1, 'buffered', drain.by?.cpu);
    if (hit?.what.kind !== 'access' || hit.what.value === value) return hit;
  }
}

export function* lastWrite(target: Target, text: string): Work<LastWrite | undefined> {
  const { history, machine, image } = target;
  const place = placeNamed(target.scope, text);
  if (!place)
    throw new UserError(`'${text}' is no place in memory; try 'watch ${text}' and 'reverse-continue'`);
  machine.read(place.address, 1);
  const present = history.step;
  const hit = yield* latest(target, place.address, place.address + Math.max(1, place.size), 'write');
  let found: LastWrite | undefined;
  if (hit?.what.kind === 'access') {
    const { what } = hit;
    const [deed, ...values] = accessLines(machine, hit, what);
    const lines = [`At step ${grouped(hit.step + 1)}, ${deed}`, ...values];
    const store = what.by === Access.Drain ? yield* issueOf(target, hit, what.address, what.value) : hit;
    const { step, by } = store ?? { step: hit.step };
    if (by && store !== hit)
      lines.push(
        `It was stored at step ${grouped(step + 1)}, by '${statementAt(image, by.pc)}' at ${placeName(image, by.pc)}`,
      );
    found = { step, lines, frames: by ? frameViews(image, new Scope(machine, by.cpu).frames()) : [] };
  }
  yield* history.seek(present);
  return found;
}
