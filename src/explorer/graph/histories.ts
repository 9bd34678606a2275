// The checkers of races and lock order judge a run by its past. For a search, what they remember is therefore
// part of the state: each distinct memory gets a number, which is kept in a dword that no program can reach.

import type { Checker } from '../../analysis/checkers/checker';
import type { Machine } from '../../machine/machine';
import type { Observer } from '../../machine/observer';
import type { Finding, Verdict } from '../../schedule/verdict';
import { Aside } from '../moves/wiping/marks';

/** What a set of checkers costs the host, near enough for a budget: so much, and so much for each character. */
const BASE_BYTES = 2000;
const BYTES_PER_CHARACTER = 16;

/** What the checkers have found, or with `concluding` would find if the run ended here. */
export function findingOf(checkers: readonly Checker[], concluding: boolean): Finding | undefined {
  for (const checker of checkers) {
    const finding = checker.finding ?? (concluding ? checker.conclude?.() : undefined);
    if (finding) return finding;
  }
  return undefined;
}

function fingerprintOf(checkers: readonly Checker[]): string {
  return checkers.map((checker) => checker.fingerprint()).join('\n');
}

export class Histories {
  bytes = 0;
  /** The length of the last fingerprint, which tells what a move costs. */
  length = 0;
  private readonly kept: (readonly Checker[])[];
  private readonly numbers = new Map<string, number>();
  private active: readonly Checker[] = [];

  constructor(
    private readonly machine: Machine,
    first: readonly Checker[],
    private readonly others: readonly Observer[],
  ) {
    this.kept = [first];
    this.numbers.set(fingerprintOf(first), 0);
  }

  /** Before a move: attaches copies of the checkers that go with the machine's state. */
  resume(): void {
    const { machine } = this;
    this.active = this.kept[machine.words[Aside.History]].map((checker) => checker.clone());
    machine.setObservers([...this.others, ...this.active]);
  }

  /** After it: returns what they found, or else puts what they now remember into the state. */
  suspend(concluding: boolean): Verdict | undefined {
    const finding = findingOf(this.active, concluding);
    if (finding || this.machine.ending) return finding?.verdict;
    const fingerprint = fingerprintOf(this.active);
    this.length = fingerprint.length;
    const number = this.numbers.get(fingerprint) ?? this.kept.length;
    if (number === this.kept.length) {
      this.numbers.set(fingerprint, number);
      this.kept.push(this.active);
      this.bytes += BASE_BYTES + BYTES_PER_CHARACTER * fingerprint.length;
    }
    this.machine.memory.set(Aside.History, number);
    return undefined;
  }
}
