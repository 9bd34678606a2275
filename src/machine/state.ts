// What every part of the machine works on: the state array and its layout, the clock, and the observers.

import { CODE_START, type Image, type Segment, segmentEnd } from '../isa/image';
import type { DeviceEvent } from './choice';
import { Clock, type Timed } from './clock';
import { checkConfig, type MachineConfig } from './config';
import type { Ending } from './ending';
import { Board, Cpu, type Layout, layOut, Page, Status } from './layout';
import { CHUNK, Heap } from './memory/heap';
import { Memory, Permit } from './memory/memory';
import { Stacks } from './memory/stacks';
import { type Host, Observers } from './observer';
import { type Program, programOf } from './program';

export class State {
  readonly program: Program;
  readonly layout: Layout;
  readonly memory: Memory;
  /** The same as `memory.words`. */
  readonly words: Int32Array;
  readonly stacks: Stacks;
  readonly heap: Heap;
  readonly clock: Clock;
  readonly tso: boolean;
  observers = new Observers([]);
  ending: Ending | undefined = undefined;
  /** Set during a step to end the slice after it. */
  stopping = false;
  /** As `config.timeless` at first. A search that starts from a live run sets it for a while. */
  timeless: boolean;
  /** How many `probe progress` have run, and whether a store found its buffer full. Never rolled back. */
  progress = 0;
  depthReached = false;

  constructor(
    readonly image: Image,
    readonly config: MachineConfig,
    public host: Host,
    events: readonly Timed[],
  ) {
    checkConfig(config);
    this.program = programOf(image);
    this.stacks = new Stacks(image, config, this.program.uses.threads);
    this.layout = layOut(config);
    this.memory = new Memory(this.layout.end, this.program.ordinals.length);
    this.words = this.memory.words;
    this.heap = this.makeHeap();
    this.clock = new Clock(config.cpus, events);
    this.tso = config.model === 'tso';
    this.timeless = config.timeless;
    this.load();
  }

  /** The CPUs from this one on have never been on, so there is nothing to run or to show of them. */
  get cpusStarted(): number {
    return this.config.cpus - this.words[this.layout.board + Board.UnusedCpus];
  }

  /** The index of a CPU's record. */
  record(cpu: number): number {
    return this.layout.cpus + cpu * Cpu.Size;
  }

  /** For a CPU that starts or stops waiting, or halts. */
  setStatus(cpu: number, status: Status): void {
    this.memory.set(this.record(cpu) + Cpu.Status, status);
    let awake = 0;
    let halted = 0;
    for (let id = 0; id < this.config.cpus; id++) {
      const each = this.words[this.record(id) + Cpu.Status];
      if (each === Status.Halted) halted++;
      else if (each !== Status.Waiting) awake++;
    }
    this.clock.setAwake(awake);
    this.stopping = true;
    if (halted === this.config.cpus) this.end({ kind: 'halted' });
  }

  /** Sets a deadline. If nothing else is due sooner the slice ends, so that the scheduler can take note. */
  schedule(kind: DeviceEvent['kind'], unit: number, delay: number): void {
    if (this.clock.schedule(kind, unit, delay)) this.stopping = true;
  }

  end(ending: Ending): void {
    this.ending = ending;
    this.stopping = true;
  }

  /** A chunk is left free after the image, as `__image_end` promises some. */
  private makeHeap(): Heap {
    const { memory, config, program } = this;
    const start = (Math.ceil(segmentEnd(this.image.userData) / CHUNK) + 1) * CHUNK;
    const end = this.stacks.ofCpu[config.cpus - 1].start & -CHUNK;
    const exists = program.uses.heap && start < end;
    return new Heap(memory, this, exists ? start : 0, exists ? end : 0, config.cpus);
  }

  private load(): void {
    const { memory } = this;
    const { userCode, data, userData, readOnly } = this.image;
    memory.permit(CODE_START, data.start, Permit.Read);
    memory.permit(data.start, this.config.ram, Permit.Read | Permit.Write);
    memory.permit(this.heap.start, this.heap.end, Permit.Read | Permit.Write | Permit.Guarded);
    if (readOnly) memory.permit(readOnly.start, readOnly.end, Permit.Read);
    memory.permit(userCode.start, segmentEnd(userCode), Permit.Read | Permit.User);
    memory.permit(userData.start, segmentEnd(userData), Permit.Read | Permit.Write | Permit.User);
    for (const { start, bytes } of contentsOf(this.image)) memory.writeBytes(start, bytes);
  }
}

const contents = new WeakMap<Image, Segment[]>();

/** The image's runs of pages that are not all zeros. Most of a kernel's data is empty stacks. */
export function contentsOf(image: Image): Segment[] {
  const runs =
    contents.get(image) ?? [image.code, image.userCode, image.data, image.userData].flatMap(runsOf);
  contents.set(image, runs);
  return runs;
}

function runsOf({ start, bytes }: Segment): Segment[] {
  const runs: Segment[] = [];
  const pageBytes = Page.Words * 4;
  // A dword at a time, unless the bytes are not aligned for it.
  const unit = (bytes.byteOffset | bytes.length) & 3 ? 1 : 4;
  const units = unit === 4 ? new Int32Array(bytes.buffer, bytes.byteOffset, bytes.length / 4) : bytes;
  const isEmpty = (page: number): boolean => {
    const end = Math.min(page + pageBytes, bytes.length) / unit;
    for (let i = page / unit; i < end; i++) if (units[i] !== 0) return false;
    return true;
  };
  for (let first = 0; first < bytes.length; first += pageBytes) {
    let end = first;
    while (!isEmpty(end)) end += pageBytes;
    if (end > first) runs.push({ start: start + first, bytes: bytes.subarray(first, end) });
    first = end;
  }
  return runs;
}
