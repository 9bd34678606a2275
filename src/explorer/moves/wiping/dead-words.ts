// Wipes the dwords of the program's data that seem to be dead: after what scouts took for the last use of a value
// (learning/scout.ts), and while every CPU can spare them (learning/spare.ts). To read one is a lesson.

import { Board } from '../../../machine/layout';
import type { Machine } from '../../../machine/machine';
import { needOf } from '../../learning/lessons';
import type { Footprint } from '../footprint';
import type { Policy, Spare } from '../rules';
import { Mark, Note } from './marks';

/** After so many lessons of what CPUs need, a further mistake about a dword rules it out. */
const MOST_NEEDS = 32;

export class DeadWords {
  /** For each dword: the sites after which it has been wiped. */
  private readonly wipedBy = new Map<number, Set<number>>();
  private readonly lastUses: ReadonlySet<number>;

  constructor(
    private readonly machine: Machine,
    private readonly policy: Policy,
    private readonly footprint: Footprint,
  ) {
    const { lastUses, notLastUses } = policy.known;
    this.lastUses = new Set([...lastUses].filter((site) => !notLastUses.has(site)));
  }

  mayWipe(word: number): boolean {
    const { machine, policy } = this;
    const { data, userData } = machine.image;
    const inData = word >= data.start >> 2 && word < (userData.start + userData.bytes.length) >> 2;
    return inData && !machine.tso && !policy.observed.looksAt(word);
  }

  /** After a step that is not a shared one, and has used the whole of the dword. */
  afterUse(word: number, site: number): void {
    if (!this.lastUses.has(site) || !this.mayWipe(word)) return;
    this.wipedBy.set(word, (this.wipedBy.get(word) ?? new Set<number>()).add(site));
    this.footprint.set(word, Mark.Word);
  }

  /** After a move, when the CPU has its new label. */
  afterMove(cpu: number, { words, at }: Spare): void {
    const { machine, footprint, policy } = this;
    const note = machine.record(cpu) + Note.Spare;
    const before = machine.words[note];
    const now = at(cpu, machine.register(cpu, Note.Label));
    machine.words[note] = now;
    for (const [i, word] of words.entries()) {
      const bit = 1 << i;
      const newly = now & bit && (!(before & bit) || footprint.hasWritten(word));
      if (newly && !policy.known.neverSpare.has(word) && this.othersSpare(cpu, bit))
        footprint.set(word, Mark.Word);
    }
  }

  /** The CPU's move has read a dword that holds the mark. The program may also have put that number there. */
  misread(cpu: number, word: number): void {
    const { lessons, known, spare } = this.policy;
    const sites = this.wipedBy.get(word) ?? [];
    for (const site of sites) lessons.learn(lessons.notLastUses, site);
    const spared = spare?.words.includes(word) === true && !known.neverSpare.has(word);
    const need = needOf(cpu, this.machine.register(cpu, Note.Label), word);
    if (spared && (known.needs.has(need) || known.needs.size > MOST_NEEDS))
      lessons.learn(lessons.neverSpare, word);
    else if (spared) lessons.learn(lessons.needs, need);
    this.footprint.spoiled ||= spared || this.wipedBy.has(word);
  }

  private othersSpare(cpu: number, bit: number): boolean {
    const { machine, footprint } = this;
    footprint.dependOn(machine.layout.board + Board.UnusedCpus);
    for (let other = 0; other < machine.cpusStarted; other++) {
      if (other === cpu) continue;
      footprint.dependOn(machine.record(other) + Note.Spare);
      if (!(machine.register(other, Note.Spare) & bit)) return false;
    }
    return true;
  }
}
