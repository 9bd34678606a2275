// The choices of a run, a few bytes each. An entry is its kind's number and then its fields, all as
// variable-length integers. Recordings store these bytes, so the numbers never change.

import { UserError } from '../isa/user-error';
import type { Choice } from '../machine/choice';
import { stepsOf } from '../machine/choice';
import { EVENT_SOURCES, isDeviceEvent, sourceOf } from '../machine/devices/list';
import type { Machine } from '../machine/machine';
import type { ChoiceSource } from './source';

/** The kinds that are not a device's. Each device declares the numbers of its own. */
const NUMBERS = { run: 0, choose: 1, drain: 2, interrupt: 8, 'set-register': 9, 'set-memory': 10 } as const;

/** A place to start reading from is kept for about every so many bytes. */
const MARK_BYTES = 4096;

interface Place {
  offset: number;
  /** The step count before the entry at `offset`. */
  step: number;
}

function fieldsOf(choice: Choice): number[] {
  switch (choice.kind) {
    case 'run':
      return [choice.cpu, choice.steps];
    case 'choose':
      return [choice.cpu, choice.value];
    case 'drain':
      return [choice.cpu];
    case 'interrupt':
      return [choice.cpu, choice.vector];
    case 'set-register':
      return [choice.cpu, choice.register, choice.value >>> 0];
    case 'set-memory':
      return [choice.address, choice.size, choice.value >>> 0];
    default:
      return sourceOf(choice).fields(choice);
  }
}

export class ChoiceLog {
  private bytes = new Uint8Array(256);
  private readonly end: Place = { offset: 0, step: 0 };
  private readonly marks: Place[] = [{ offset: 0, step: 0 }];
  /** The last entry, if it is a `run` that the next may lengthen. */
  private readonly last = { offset: 0, step: 0, cpu: -1 };

  /** Throws a `UserError` if the bytes are not a log. */
  static fromBytes(bytes: Uint8Array): ChoiceLog {
    const source = new ChoiceLog();
    source.bytes = bytes.slice();
    source.end.offset = bytes.length;
    return ChoiceLog.of(source.choices());
  }

  static of(choices: Iterable<Choice>): ChoiceLog {
    const log = new ChoiceLog();
    for (const choice of choices) log.append(choice, stepsOf(choice));
    return log;
  }

  /** How many steps it covers. */
  get steps(): number {
    return this.end.step;
  }

  get byteLength(): number {
    return this.end.offset;
  }

  toBytes(): Uint8Array {
    return this.bytes.slice(0, this.end.offset);
  }

  /** `taken` is what `Machine.apply` returned. */
  append(choice: Choice, taken: number): void {
    const { end, last } = this;
    const step = end.step + taken;
    if (choice.kind === 'run' && choice.cpu === last.cpu) end.offset = last.offset;
    else {
      if (end.offset - this.marks[this.marks.length - 1].offset >= MARK_BYTES) this.marks.push({ ...end });
      last.offset = end.offset;
      last.step = end.step;
      last.cpu = choice.kind === 'run' ? choice.cpu : -1;
    }
    this.write(
      choice.kind === 'run' || !isDeviceEvent(choice) ? NUMBERS[choice.kind] : sourceOf(choice).number,
    );
    if (choice.kind === 'run') {
      this.write(choice.cpu);
      this.write(step - last.step);
    } else for (const field of fieldsOf(choice)) this.write(field);
    end.step = step;
  }

  /** Forgets everything after this step. */
  truncate(step: number): void {
    if (step >= this.steps) return;
    const place = this.placeOf(step);
    const cut = this.read({ ...place });
    Object.assign(this.end, place);
    while (this.marks[this.marks.length - 1].offset > place.offset) this.marks.pop();
    this.last.cpu = -1;
    if (step > place.step) this.append(cut, step - place.step);
  }

  *choices(): Generator<Choice> {
    for (const place = { offset: 0, step: 0 }; place.offset < this.end.offset; ) yield this.read(place);
  }

  /**
   * Gives a machine these choices again, from whatever step it is at. Throws a `UserError` at one that the
   * machine cannot take. Make a new one after the log has changed.
   */
  replay(): ChoiceSource {
    let place: Place = { offset: 0, step: 0 };
    let choice: Choice | undefined;
    return {
      next: (machine: Machine) => {
        const { steps } = machine;
        if (steps >= this.steps) return 'over';
        if (!choice || steps >= place.step || steps < place.step - stepsOf(choice)) {
          if (steps !== place.step) place = this.placeOf(steps);
          choice = this.read(place);
        }
        const rest: Choice =
          choice.kind === 'run' ? { kind: 'run', cpu: choice.cpu, steps: place.step - steps } : choice;
        if (machine.allows(rest)) return rest;
        throw new UserError(
          `the recording does not fit its program: no '${rest.kind}' is possible at step ${steps}`,
        );
      },
    };
  }

  /** The place of the entry that takes the step after `step`. */
  private placeOf(step: number): Place {
    let place = { ...(this.marks.findLast((mark) => mark.step <= step) ?? this.marks[0]) };
    for (;;) {
      const after = { ...place };
      this.read(after);
      if (after.step > step) return place;
      place = after;
    }
  }

  private write(value: number): void {
    if (this.end.offset + 8 > this.bytes.length) {
      const larger = new Uint8Array(this.bytes.length * 2);
      larger.set(this.bytes);
      this.bytes = larger;
    }
    let rest = value;
    for (; rest >= 0x80; rest = Math.floor(rest / 0x80)) this.bytes[this.end.offset++] = (rest % 0x80) | 0x80;
    this.bytes[this.end.offset++] = rest;
  }

  private number(place: Place): number {
    for (let value = 0, weight = 1; place.offset < this.end.offset && weight < 2 ** 53; weight *= 0x80) {
      const byte = this.bytes[place.offset++];
      value += (byte & 0x7f) * weight;
      if (byte < 0x80) return value;
    }
    throw new UserError('its choices are cut short');
  }

  /** Reads the entry at `place`, and moves that past it. */
  private read(place: Place): Choice {
    const choice = this.decode(place);
    place.step += stepsOf(choice);
    return choice;
  }

  private decode(at: Place): Choice {
    const stored = this.number(at);
    switch (stored) {
      case NUMBERS.run:
        return { kind: 'run', cpu: this.number(at), steps: this.number(at) };
      case NUMBERS.choose:
        return { kind: 'choose', cpu: this.number(at), value: this.number(at) };
      case NUMBERS.drain:
        return { kind: 'drain', cpu: this.number(at) };
      case NUMBERS.interrupt:
        return { kind: 'interrupt', cpu: this.number(at), vector: this.number(at) };
      case NUMBERS['set-register']:
        return {
          kind: 'set-register',
          cpu: this.number(at),
          register: this.number(at),
          value: this.number(at) | 0,
        };
      case NUMBERS['set-memory']:
        return {
          kind: 'set-memory',
          address: this.number(at),
          size: this.number(at) === 1 ? 1 : 4,
          value: this.number(at) | 0,
        };
    }
    const source = EVENT_SOURCES.find(({ number }) => number === stored);
    if (!source) throw new UserError('it has a choice of an unknown kind');
    const [unit = 0, detail] = source.fields(source.event(0)).map(() => this.number(at));
    return source.event(unit, detail);
  }
}
