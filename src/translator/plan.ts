// What to compile, and when. All machines of one program and layout share this, so they compile once.

import type { Program } from '../machine/program';
import { type Block, Blocks } from './blocks';
import type { Target } from './locals';
import { compileRegion, type Region } from './region';

export interface Policy {
  /** How many steps a machine takes before it even counts blocks. */
  readonly warmUp: number;
  /** With fewer steps than this to take, entering compiled code costs more than it saves. */
  readonly shortestRun: number;
  /** How often a block must have run to be compiled. */
  readonly hot: number;
  /** Compiling waits until hot blocks have been interpreted for about as long as it takes. In steps. */
  readonly regionCost: number;
  readonly stepCost: number;
  /** The most steps in a region. The host's optimizer takes more than linear time. */
  readonly regionSize: number;
}

/** How many sets of breakpoints keep their regions. */
const MOST_PLANS = 8;

const enum Stage {
  Cold = 0,
  Waiting = 1,
  /** Compiled, or never to be. */
  Settled = 2,
}

const sizeOf = (blocks: readonly Block[]): number => blocks.reduce((sum, { steps }) => sum + steps, 0);

/** The regions for one set of breakpoints. A block with a breakpoint is never compiled. */
export class Plan {
  /** Replaced whole when it changes. */
  regions: readonly Region[];
  /** The `Stage` of each block, by its index. */
  private readonly stages: Uint8Array;
  private waiting: Block[] = [];
  /** The steps that the waiting blocks have cost, less the cost of compiling them. */
  private debt = 0;

  constructor(
    readonly profile: Profile,
    breakpoints: ReadonlySet<number>,
    inherited: readonly Region[],
  ) {
    const stops = ({ instructions }: Block): boolean =>
      breakpoints.size > 0 && instructions.some(({ address }) => breakpoints.has(address));
    this.stages = Uint8Array.from(profile.blocks.all, (block) => (stops(block) ? Stage.Settled : Stage.Cold));
    this.regions = inherited.filter(({ blocks }) => !blocks.some(stops));
    for (const { blocks } of this.regions) for (const { index } of blocks) this.stages[index] = Stage.Settled;
  }

  /** Notes that the block with this index is about to be interpreted. */
  count(index: number): void {
    const { heat, policy, blocks } = this.profile;
    if (this.stages[index] === Stage.Settled || ++heat[index] < policy.hot) return;
    const block = blocks.all[index];
    if (this.stages[index] === Stage.Cold) {
      if (this.waiting.length === 0)
        this.debt = -policy.regionCost - policy.stepCost * this.openSize(block.user);
      this.stages[index] = Stage.Waiting;
      this.waiting.push(block);
      this.debt -= policy.stepCost * block.steps;
    }
    this.debt += block.steps;
    if (this.debt >= 0) this.compile();
  }

  /** The latest region, if it has room. New blocks join it, since going between regions is slow. */
  private open(user: boolean): Region | undefined {
    const region = this.regions.findLast(({ blocks }) => blocks[0].user === user);
    return region && sizeOf(region.blocks) < this.profile.policy.regionSize * 0.75 ? region : undefined;
  }

  private openSize(user: boolean): number {
    return sizeOf(this.open(user)?.blocks ?? []);
  }

  private compile(): void {
    for (const user of [false, true]) {
      const added = this.waiting.filter((block) => block.user === user);
      if (added.length === 0) continue;
      const open = this.open(user);
      const regions = this.profile.compile([...added, ...(open?.blocks ?? [])]);
      if (regions) this.regions = [...this.regions.filter((region) => region !== open), ...regions];
    }
    for (const { index } of this.waiting) this.stages[index] = Stage.Settled;
    this.waiting = [];
  }
}

export class Profile {
  readonly blocks: Blocks;
  /** By a block's index: how often it was interpreted. */
  readonly heat: Float64Array;
  private readonly plans = new Map<string, Plan>();
  private lastId = 0;

  constructor(
    private readonly program: Program,
    private readonly target: Target,
    readonly policy: Policy,
  ) {
    this.blocks = new Blocks(program);
    this.heat = new Float64Array(this.blocks.all.length);
  }

  planFor(breakpoints: ReadonlySet<number>): Plan {
    const { plans } = this;
    const key = [...breakpoints].sort().join();
    const plan = plans.get(key) ?? new Plan(this, breakpoints, plans.get('')?.regions ?? []);
    // A map keeps its keys in order, so the first is the one unused for longest.
    plans.delete(key);
    plans.set(key, plan);
    if (plans.size > MOST_PLANS) plans.delete([...plans.keys()][0]);
    return plan;
  }

  /** Undefined if the host will not compile them: a browser may forbid it, or limit it on its main thread. */
  compile(blocks: Block[]): Region[] | undefined {
    const parts: Block[][] = [];
    let room = 0;
    for (const block of blocks.sort((a, b) => a.index - b.index)) {
      if (block.steps > room) {
        parts.push([]);
        room = this.policy.regionSize;
      }
      parts[parts.length - 1].push(block);
      room -= block.steps;
    }
    try {
      return parts.map((part) => compileRegion(this.program, this.target, ++this.lastId, part, this.heat));
    } catch (error) {
      if (!isRefusal(error)) throw error;
      return undefined;
    }
  }
}

/** Whether the host is at a limit or allows no compiling at all, rather than the module being at fault. */
function isRefusal(error: unknown): boolean {
  if (error instanceof RangeError) return true;
  try {
    new WebAssembly.Module(Uint8Array.of(0x00, 0x61, 0x73, 0x6d, 1, 0, 0, 0));
    return false;
  } catch {
    return true;
  }
}
