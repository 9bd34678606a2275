// Which stack an address belongs to, so that an overflow is caught before it does damage.

import { type Extent, type Image, STACK_GUARD, segmentEnd } from '../../isa/image';
import { UserError } from '../../isa/user-error';
import type { MachineConfig } from '../config';

const CPU_STACK_BYTES = 0x10000;
/** Threads of a compiled program keep whole arrays on their stacks. They get up to a quarter of RAM. */
const THREAD_STACK_BYTES = 0x100000;
const LEAST_CPU_STACK_BYTES = 0x200;

/** The values of `esp` from `low` to `high`, both inclusive: one stack, or the gap between two. */
export interface StackRange {
  readonly low: number;
  readonly high: number;
  readonly stack: Extent | undefined;
}

export class Stacks {
  /** The stack that each CPU starts on. */
  readonly ofCpu: readonly Extent[];
  /** In order, and together covering every signed 32-bit number. */
  private readonly ranges: StackRange[] = [];

  constructor(image: Image, { ram, cpus }: MachineConfig, forThreads: boolean) {
    const used = Math.max(...[image.code, image.userCode, image.data, image.userData].map(segmentEnd));
    const wanted = forThreads ? Math.min(THREAD_STACK_BYTES, ram / 4 / cpus) : CPU_STACK_BYTES;
    const size = Math.floor(Math.min(wanted, (ram - used) / cpus) / 0x100) * 0x100;
    if (size < LEAST_CPU_STACK_BYTES) {
      const needed = Math.ceil((used + cpus * CPU_STACK_BYTES) / 2 ** 20);
      throw new UserError(
        `the program and ${cpus === 1 ? 'its stack' : `${cpus} stacks`} do not fit in ${ram >> 10}K of RAM; try --ram ${needed}M`,
      );
    }
    this.ofCpu = Array.from({ length: cpus }, (_, cpu) => ({
      start: ram - (cpu + 1) * size + STACK_GUARD,
      end: ram - cpu * size,
    }));

    let next = -(2 ** 31);
    for (const stack of [...image.stacks, ...this.ofCpu.toReversed()]) {
      // Where a stack starts is also the top of whatever lies below it, unless that is a guard.
      const first = stack.start === next - 1 + STACK_GUARD ? stack.start : stack.start + 1;
      if (first > next) this.ranges.push({ low: next, high: first - 1, stack: undefined });
      this.ranges.push({ low: stack.start, high: stack.end, stack });
      next = stack.end + 1;
    }
    this.ranges.push({ low: next, high: 2 ** 31 - 1, stack: undefined });
  }

  rangeAt(esp: number): StackRange {
    let first = 0;
    let last = this.ranges.length - 1;
    while (first < last) {
      const middle = (first + last) >> 1;
      if (esp > this.ranges[middle].high) first = middle + 1;
      else last = middle;
    }
    return this.ranges[first];
  }
}
