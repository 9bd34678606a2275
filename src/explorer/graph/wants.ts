// Who wants which lock in each state, for the check of starvation.

import { Actor } from '../../machine/layout';
import type { Machine } from '../../machine/machine';
import type { Want } from '../confirm';
import { IntList, PairTable } from '../store/tables';

export class Wants {
  /** Pairs of an actor and a lock. */
  private readonly wants = new PairTable();
  /** Lists of those: a pair of a want and the rest of the list. List n is pair n - 1, and list 0 is empty. */
  private readonly lists = new PairTable();
  private readonly listOf = new IntList();

  constructor(private readonly machine: Machine) {}

  /** The machine is in this state. */
  note(state: number): void {
    const { words, ledger } = this.machine;
    let list = 0;
    for (const record of ledger.records()) {
      for (let i = 0; i < words[record + Actor.WantCount]; i++)
        list =
          1 +
          this.lists.intern(
            this.wants.intern(words[record + Actor.Id], words[record + Actor.Wants + i]),
            list,
          );
    }
    while (this.listOf.length <= state) this.listOf.push(0);
    this.listOf.items[state] = list;
  }

  all(): Want[] {
    const { wants } = this;
    return Array.from({ length: wants.size }, (_, id) => ({
      actor: wants.first(id),
      lock: wants.second(id),
    }));
  }

  /** A test for the noted states in which the want stands. */
  statesWith({ actor, lock }: Want): (state: number) => boolean {
    const { lists } = this;
    const want = this.wants.find(actor, lock);
    const has = new Uint8Array(lists.size + 1);
    for (let id = 0; id < lists.size; id++)
      has[id + 1] = lists.first(id) === want ? 1 : has[lists.second(id)];
    return (state) => has[this.listOf.items[state]] === 1;
  }
}
