// Finds out which steps are shared. In every state, the next moves of all agents are laid side by side. If two
// touch the same dword, and one of them writes it, both of those steps must be shared ones.
//
// That finds every step that matters. Take the first moment in any run at which two agents could each take a step
// that conflicts with the other's, and one of the two is not known to be shared. All unshared steps before it
// commute with what others did, so they can be put off until their CPU's next shared step. That makes the run one
// of whole moves, which ends in a state where the two steps lie in the next moves of their agents.

import { partyOf } from '../agents';
import type { Move } from '../graph/move';
import { Entry, overwrites, Use } from '../moves/footprint';
import { IntList } from '../store/tables';
import type { Lessons } from './lessons';

const BUCKETS = 1 << 12;

/** A link in a bucket's chain: the one before it, and a move with one of its accesses. */
const enum Link {
  Next = 0,
  Move = 1,
  At = 2,
  Size = 3,
}

/** An assertion that a dword is not some value commutes with writes of other values. */
function spares(assertion: Int32Array, at: number, write: Int32Array, where: number): boolean {
  return (
    (assertion[at + Entry.Use] & Use.Avoids) !== 0 &&
    (write[where + Entry.Use] & Use.Whole) !== 0 &&
    write[where + Entry.Value] !== assertion[at + Entry.Value]
  );
}

/** Of two accesses to one dword: whether they conflict, and are not both shared yet. */
function isNewConflict(one: Int32Array, i: number, other: Int32Array, j: number): boolean {
  const [first, second] = [one[i + Entry.Use], other[j + Entry.Use]];
  if (!((first | second) & Use.Write) || first & second & Use.Shared) return false;
  return !spares(one, i, other, j) && !spares(other, j, one, i);
}

/** Of two accesses that one move makes to a dword: whether the earlier conflicts with all that the later does. */
function standsFor(accesses: Int32Array, earlier: number, later: number): boolean {
  const use = accesses[earlier + Entry.Use];
  const valued = (use & Use.Avoids) !== 0 || overwrites(use);
  const same = accesses[earlier + Entry.Value] === accesses[later + Entry.Value];
  return use === accesses[later + Entry.Use] && (same || !valued);
}

export class Races {
  /** For each bucket of dwords: its latest link, if it was filled in this round. */
  private readonly heads = new Int32Array(BUCKETS);
  private readonly rounds = new Int32Array(BUCKETS);
  private readonly links = new IntList();
  private round = 0;

  constructor(private readonly lessons: Lessons) {}

  /** The moves of one state, each party's together. */
  check(moves: readonly Move[]): void {
    if (moves.length < 2 || !moves.some(({ unshared }) => unshared)) return;
    this.round++;
    this.links.length = 0;
    // The links of other parties lie below this.
    let own = 0;
    for (let i = 0; i < moves.length; i++) {
      const { accesses, agent } = moves[i];
      if (i > 0 && partyOf(agent) !== partyOf(moves[i - 1].agent)) own = this.links.length;
      // Only a move's first conflict is sure to be a race: it may be the taking of a lock that guards the rest.
      let raced = false;
      for (let at = 0; at < accesses.length && !raced; at += Entry.Size)
        raced = !(accesses[at + Entry.Use] & Use.Buffered) && this.add(moves, i, at, own);
    }
  }

  /** Puts an access in its bucket. Returns whether it has taught something, beside one that was there. */
  private add(moves: readonly Move[], move: number, at: number, own: number): boolean {
    const { heads, rounds, links } = this;
    const { accesses } = moves[move];
    const word = accesses[at + Entry.Word];
    const bucket = (word + (word >> 12) * 97) & (BUCKETS - 1);
    const head = rounds[bucket] === this.round ? heads[bucket] : -1;
    let rival = -1;
    for (let link = head; link >= 0; link = links.items[link + Link.Next]) {
      const other = moves[links.items[link + Link.Move]].accesses;
      const where = links.items[link + Link.At];
      if (other[where + Entry.Word] !== word) continue;
      if (link < own && isNewConflict(accesses, at, other, where)) rival = link;
      else if (link >= own && other === accesses && standsFor(accesses, where, at)) return false;
    }
    heads[bucket] = links.length;
    rounds[bucket] = this.round;
    links.push(head);
    links.push(move);
    links.push(at);
    if (rival < 0) return false;
    this.share(accesses, at);
    this.share(moves[links.items[rival + Link.Move]].accesses, links.items[rival + Link.At]);
    return true;
  }

  private share(accesses: Int32Array, at: number): void {
    const { lessons } = this;
    const use = accesses[at + Entry.Use];
    if (use & Use.Shared) return;
    if (use & Use.Drain) lessons.learn(lessons.sharedWords, accesses[at + Entry.Word]);
    else lessons.learn(lessons.sharedSites, accesses[at + Entry.Site]);
  }
}
