// What the page tells of a failure: the last things that each actor did, each with its time and place.

import { quoted } from '../../analysis/names';
import { isOwnCode } from '../../analysis/places';
import { Op } from '../../isa/instructions';
import { cpuActor } from '../../machine/ledger/ledger';
import { Access } from '../../machine/observer';
import { printable } from '../../text/printable';
import { takenInterrupt } from '../steps';
import { colorOf, type Glossary } from './glossary';
import { rounded } from './lanes';
import { NO_PLACE, type StoryLine } from './model';
import type { Replay } from './replay';
import { sharedAccesses, stepText } from './steps';

const STORY_LINES = 40;

/** Uses of the user's locks, and the steps of the user's code that another CPU could notice. */
export function tellStory(
  { machine, holds, steps }: Replay,
  glossary: Glossary,
  stalled: boolean,
): StoryLine[] {
  const { image, program } = machine;
  const lines = new Map<number, StoryLine>();
  const written = new Map<number, number>();
  const recent = new Map<number, string[]>();
  for (const { record, start, who } of steps) {
    const { cpu, pc, step } = record;
    const own = cpu !== undefined && (record.event || isOwnCode(image, pc));
    const op = program.at(pc)?.op;
    const accesses = sharedAccesses(machine, record);
    const telling =
      accesses.length > 0 ||
      takenInterrupt(image, record) !== undefined ||
      (!record.event && (op === Op.Choose || op === Op.Halt));
    const fatal = step === machine.steps && !stalled;
    for (const { access, address, value } of accesses) {
      if (access !== Access.Write && access !== Access.AtomicWrite) continue;
      if (written.get(address) !== value) recent.clear();
      written.set(address, value);
    }
    if (!(own && telling) && !fatal) continue;
    const text = printable(stepText(image, record).text);
    // A loop that does and sees the same again is told once, until memory changes.
    const last = recent.get(cpu ?? -1) ?? [];
    if (last.includes(`${pc} ${text}`) && !fatal) continue;
    recent.set(cpu ?? -1, [...last.slice(-3), `${pc} ${text}`]);
    const actor = who ?? (cpu === undefined ? undefined : { id: cpuActor(cpu), entry: 0 });
    const place = record.event ? NO_PLACE : glossary.place(pc);
    lines.set(step, {
      time: rounded(start),
      step,
      who: actor ? glossary.title(actor) : '',
      color: colorOf(actor),
      place,
      text,
    });
  }
  for (const { at, who, verb, lock } of holds.deeds) {
    lines.set(at.step + 1, {
      time: rounded(at.time),
      step: at.step + 1,
      who: glossary.title(who),
      color: colorOf(who),
      place: glossary.place(at.pc),
      text: printable(`${verb} ${quoted(image, lock)}`),
    });
  }
  return [...lines.values()].sort((a, b) => a.step - b.step).slice(-STORY_LINES);
}
