// The order in which locks have been taken, and the search for a cycle in it that could be a deadlock.

import { ForkableMap } from '../forkable-map';

/** One lock as someone took it. */
export interface Taking {
  readonly lock: number;
  readonly shared: boolean;
  /** The backtrace, innermost first. */
  readonly calls: readonly number[];
}

/** Someone waited for `to` while holding `from`. */
export interface Edge {
  readonly from: Taking;
  readonly to: Taking;
  /** All that was held, `from` included, in the order of their addresses. */
  readonly guards: readonly Taking[];
  /** Everyone who has done just this. */
  readonly actors: readonly Witness[];
}

/** A process or a CPU. Two processes that had the same pid are two witnesses. */
export interface Witness {
  readonly key: string;
  readonly id: number;
  readonly entry: number;
}

export interface Link {
  readonly edge: Edge;
  readonly actor: Witness;
}

/** How many may hold the lock at once, readers aside; `Infinity` if it turned out to be no lock. */
export type Capacity = (lock: number) => number;

const MAX_WITNESSES = 64;
const SEARCH_BUDGET = 200_000;

export function edgeKey({ from, to, guards }: Omit<Edge, 'actors'>): string {
  return [from, to, ...guards].map(({ lock, shared }) => (shared ? `${lock}s` : lock)).join();
}

/** A different actor for each edge, if there is such a choice: a matching, grown by augmenting paths. */
function cast(path: readonly Edge[]): Link[] | undefined {
  const links: Link[] = [];
  const parts = new Map<string, number>();
  const assign = (index: number, tried: Set<string>): boolean =>
    path[index].actors.some((actor) => {
      if (tried.has(actor.key)) return false;
      tried.add(actor.key);
      const other = parts.get(actor.key);
      if (other !== undefined && !assign(other, tried)) return false;
      parts.set(actor.key, index);
      links[index] = { edge: path[index], actor };
      return true;
    });
  return path.every((_, index) => assign(index, new Set())) ? links : undefined;
}

/** Whether the edge's actor could hold its locks while the actors of the path hold theirs. */
function fits(path: readonly Edge[], edge: Edge, capacity: Capacity): boolean {
  return edge.guards.every(({ lock, shared }) => {
    const others = path.flatMap(({ guards }) => guards.filter((guard) => guard.lock === lock));
    return others.length < capacity(lock) || (shared && others.every((other) => other.shared));
  });
}

/** Readers do not wait for readers. */
function blocks(wanted: Taking, held: Taking): boolean {
  return !(wanted.shared && held.shared);
}

export class OrderGraph {
  /** By the lock that was held, and then by `edgeKey`. */
  private readonly edges: ForkableMap<number, ReadonlyMap<string, Edge>>;

  constructor(from?: OrderGraph) {
    this.edges = from?.edges.fork() ?? new ForkableMap();
  }

  all(): Edge[] {
    return this.edges.entries().flatMap(([, edges]) => [...edges.values()]);
  }

  /** Returns the edge if it is new, or new for this actor. */
  add(seen: Omit<Edge, 'actors'>, actor: Witness): Edge | undefined {
    const key = edgeKey(seen);
    const edges = this.edges.get(seen.from.lock);
    const known = edges?.get(key) ?? { ...seen, actors: [] };
    if (known.actors.length === MAX_WITNESSES || known.actors.some((each) => each.key === actor.key))
      return undefined;
    const edge = { ...known, actors: [...known.actors, actor] };
    this.edges.set(seen.from.lock, new Map(edges).set(key, edge));
    return edge;
  }

  /** Drops every edge to or from the lock. */
  forget(lock: number): void {
    this.edges.delete(lock);
    for (const [from, edges] of this.edges.entries()) {
      const kept = [...edges].filter(([, edge]) => edge.to.lock !== lock);
      if (kept.length < edges.size) this.edges.set(from, new Map(kept));
    }
  }

  /** A cycle through the edge in which all could wait at once; short ones are tried first. */
  cycleThrough(first: Edge, capacity: Capacity): Link[] | 'too many' | undefined {
    const home = first.from.lock;
    const distance = this.distancesTo(home, first.to.lock, capacity);
    let budget = SEARCH_BUDGET;
    const extend = (path: readonly Edge[]): Link[] | undefined => {
      const { to } = path[path.length - 1];
      if (to.lock === home) return blocks(to, first.from) ? cast(path) : undefined;
      const away = (edge: Edge): number => distance.get(edge.to.lock) ?? Infinity;
      const onward = this.leaving(to.lock).filter((edge) => away(edge) < Infinity);
      for (const edge of onward.sort((a, b) => away(a) - away(b))) {
        if (--budget < 0) return undefined;
        if (path.some((each) => each.to.lock === edge.to.lock) || !blocks(to, edge.from)) continue;
        const longer = [...path, edge];
        const cycle = fits(path, edge, capacity) && cast(longer) && extend(longer);
        if (cycle) return cycle;
      }
      return undefined;
    };
    if (!distance.has(first.to.lock)) return undefined;
    return extend([first]) ?? (budget < 0 ? 'too many' : undefined);
  }

  private leaving(lock: number): Edge[] {
    return [...(this.edges.get(lock)?.values() ?? [])];
  }

  /** For each lock that lies on a way from `start` to `home`: how many edges are left. */
  private distancesTo(home: number, start: number, capacity: Capacity): Map<number, number> {
    const sources = new Map<number, number[]>([[start, []]]);
    for (const lock of sources.keys()) {
      if (capacity(lock) !== 1) continue;
      for (const { to } of this.leaving(lock)) {
        const list = sources.get(to.lock) ?? [];
        sources.set(to.lock, list);
        list.push(lock);
      }
    }
    const distance = new Map(capacity(home) === 1 ? [[home, 0]] : []);
    for (const [lock, steps] of distance) {
      for (const source of sources.get(lock) ?? [])
        if (!distance.has(source)) distance.set(source, steps + 1);
    }
    return distance;
  }
}
