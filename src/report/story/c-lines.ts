// C is told by the line. All that a thread does on one line, with nobody else in between, makes one row, and what the
// runtime or the kernel does for that line is told only by its outcome: `holds guard`, `starts thread 2`.

import { nameAccess } from '../../analysis/c/places';
import { dataName, titleOf } from '../../analysis/names';
import { isInternal } from '../../analysis/places';
import { Probe } from '../../isa/probes';
import { bareType, sizeOfType } from '../../language/c-types';
import { Status } from '../../machine/layout';
import { cpuActor } from '../../machine/ledger/ledger';
import type { Machine } from '../../machine/machine';
import { Access } from '../../machine/observer';
import type { StepRecord } from '../steps';
import { describeProbe, isOnALock, type NamesInC } from './effects';

interface Named {
  readonly name: string;
  readonly sizePointedTo?: number;
}

/** The names that C has for addresses. They must be found while the CPU is still at the instruction. */
export class CNames implements NamesInC {
  private readonly byAccess = new Map<string, Named | undefined>();
  private readonly latest = new Map<number, Named | undefined>();

  constructor(private readonly machine: Machine) {}

  /** Undefined for what is no concern of the user's: a nameless part of a stack, or the insides of the runtime. */
  of(address: number): string | undefined {
    return this.latest.get(address)?.name;
  }

  sizePointedTo(address: number): number | undefined {
    return this.latest.get(address)?.sizePointedTo;
  }

  note(cpu: number, kind: Access, address: number, size: number, library: boolean): void {
    if (kind === Access.Drain) return;
    const key = `${this.machine.pc(cpu)} ${address}`;
    if (!this.byAccess.has(key)) this.byAccess.set(key, this.find(cpu, address, size, library));
    this.latest.set(address, this.byAccess.get(key));
  }

  private find(cpu: number, address: number, size: number, library: boolean): Named | undefined {
    const { machine } = this;
    const { image } = machine;
    if (address < (image.readOnly?.end ?? image.data.start) || isInternal(image, address)) return undefined;
    const place = nameAccess(machine, cpu, address, size);
    if (!place)
      return library || machine.stacks.rangeAt(address).stack
        ? undefined
        : { name: dataName(machine, address, cpu, size) };
    const types = image.debug?.types ?? [];
    const [type, bare] = [types[place.type], bareType(types, place.type)];
    const opaque =
      ('library' in bare && bare.library) || (type.kind === 'typedef' && type.name.startsWith('pthread_'));
    const sizePointedTo = (bare.kind === 'pointer' && sizeOfType(types, bare.of)) || undefined;
    return opaque ? undefined : { name: place.name, sizePointedTo };
  }
}

/** What a step of the runtime or the kernel comes to. An empty phrase shows the line, and adds nothing to it. */
export function describeOutcome(
  machine: Machine,
  { cpu = 0, pc, effects }: StepRecord,
  started: number,
): string[] {
  const { atomic, flow } = machine.program.at(pc)?.effects ?? {};
  if (machine.cpusStarted > started) return [`starts ${titleOf(machine.image, cpuActor(started))}`];
  if (machine.status(cpu) === Status.Halted) return ['ends'];
  if (flow === 'end' && machine.ending?.kind === 'poweroff') return ['ends the program'];
  const block = effects.find((effect) => effect.kind === 'block');
  if (block) return [`${block.allocated ? 'allocates' : 'frees'} ${block.size} bytes`];
  const probe = effects.find((effect) => effect.kind === 'probe');
  if (!probe)
    return atomic && effects.some((effect) => effect.kind === 'access' && effect.changes) ? [''] : [];
  if (probe.probe === Probe.Join) return [`waits for ${titleOf(machine.image, cpuActor(probe.y))}`];
  if (probe.probe === Probe.Resume) return ['wakes'];
  const told =
    isOnALock(probe.probe) && isInternal(machine.image, probe.x)
      ? undefined
      : describeProbe(machine, cpu, probe.probe, probe.x);
  return told ? [told] : [];
}

/** The phrases of one row, without the waits that came to nothing. */
export function joinPhrases(earlier: readonly string[], later: readonly string[]): string[] {
  const phrases = [...earlier];
  for (const phrase of later.filter(Boolean)) {
    const last = phrases.at(-1) ?? '';
    const [, lock] = /^(?:holds|shares|passes|sleeps on) (.*)/.exec(phrase) ?? [];
    const [, written, value] = /^(\S+) = (.*)/.exec(phrase) ?? [];
    if (last === `wants ${lock}`) phrases.pop();
    if (phrase === 'wakes' && /^(sleeps on|waits for) /.test(last)) phrases.pop();
    else if (written && last.endsWith(` from ${written}`) && !value.endsWith('memory'))
      phrases.push(`writes ${value}`);
    else phrases.push(phrase);
  }
  return phrases;
}
