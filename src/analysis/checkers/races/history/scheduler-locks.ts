// Which locks are the scheduler's, as told by how the probes use them: one that is handed off across a switch,
// and one of a library that boot code holds while it creates a process.

import type { Extent } from '../../../../isa/image';
import { Probe } from '../../../../isa/probes';
import { symbolTable } from '../../../../language/symbols';
import { Hold } from '../../../../machine/layout';
import type { Machine } from '../../../../machine/machine';
import { isInternal } from '../../../places';

export class SchedulerLocks {
  /** The words of each lock. */
  extents: readonly Extent[];
  /** By CPU: the lock that its latest probe handed off, or 0. */
  readonly handed: number[];

  constructor(
    private readonly machine: Machine,
    from?: SchedulerLocks,
  ) {
    this.extents = from?.extents ?? [];
    this.handed = from?.handed.slice() ?? new Array<number>(machine.cpus).fill(0);
  }

  /** Whether the address is a word of one. */
  covers(address: number): boolean {
    for (const { start, end } of this.extents) if (address >= start && address < end) return true;
    return false;
  }

  /** Whether the CPU holds one. */
  heldOn(cpu: number): boolean {
    const { ledger, words } = this.machine;
    for (const { start } of this.extents) {
      const entry = ledger.locks.find(start);
      if (entry >= 0 && (words[entry + Hold.Holder] === ledger.actorOn(cpu) || this.handed[cpu] === start))
        return true;
    }
    return false;
  }

  note(cpu: number, kind: Probe, x: number): void {
    const { ledger, image } = this.machine;
    if (kind === Probe.Switch || kind === Probe.Idle) {
      if (this.handed[cpu]) this.add(this.handed[cpu]);
      return;
    }
    this.handed[cpu] = kind === Probe.Handoff && ledger.locks.find(x) >= 0 ? x : 0;
    if (kind !== Probe.Spawn || ledger.actorOn(cpu) >= 0) return;
    for (const { key, holder } of ledger.locks.entries()) {
      if (holder === ledger.actorOn(cpu) && isInternal(image, key)) this.add(key);
    }
  }

  private add(lock: number): void {
    if (this.covers(lock)) return;
    const symbols = symbolTable(this.machine.image);
    const data = symbols.dataAt(lock);
    const whole = data?.value === lock && symbols.struct(data.type ?? '')?.size === data.size;
    this.extents = [...this.extents, { start: lock, end: lock + (whole ? data.size : 4) }];
  }
}
