// Disks: one request at a time, copied by DMA when it completes. Blocks written during the run are kept in
// the machine's state, so they go back with a snapshot; the rest are read from the host.

import { Deadline } from '../clock';
import { BLOCK_SIZE, MAX_DISKS } from '../config';
import { raise, withdraw } from '../cpu/lines';
import { Vector } from '../ending';
import { Board } from '../layout';
import { Permit } from '../memory/memory';
import type { State } from '../state';
import { type Device, misuse } from './device';

const REQUEST_TIME = 2000;
const ZERO_BLOCK = new Uint8Array(BLOCK_SIZE);

/** The first four are also the fields of a disk's state, a dword each. */
const enum Register {
  Block = 0,
  Address = 4,
  Command = 8,
  Status = 12,
  Ack = 16,
  Blocks = 20,
}

const enum Command {
  Read = 1,
  Write = 2,
}

const enum StatusBit {
  Busy = 1,
  Done = 2,
  Error = 4,
}

export interface DiskView {
  readonly block: number;
  readonly address: number;
  /** The request under way, if any. */
  readonly request: 'read' | 'write' | undefined;
  readonly done: boolean;
  readonly error: boolean;
}

function field(state: State, disk: number, register: Register): number {
  return state.layout.board + Board.Disks + disk * 4 + register / 4;
}

export function viewDisk(state: State, disk: number): DiskView {
  const [block, address, command, status] = state.words.subarray(field(state, disk, Register.Block));
  const request = command === Command.Read ? 'read' : command === Command.Write ? 'write' : undefined;
  return {
    block,
    address,
    request,
    done: (status & StatusBit.Done) !== 0,
    error: (status & StatusBit.Error) !== 0,
  };
}

export function isBusy(state: State, disk: number): boolean {
  return (state.words[field(state, disk, Register.Status)] & StatusBit.Busy) !== 0;
}

/** A block as the guest would read it now. It must exist. */
export function blockContents(state: State, disk: number, block: number): Uint8Array {
  const { written, blocks } = state.layout.disks[disk];
  if (!(state.words[written + (block >> 5)] & (1 << block)))
    return state.host.readBlock?.(disk, block) ?? ZERO_BLOCK;
  const start = blocks * 4 + block * BLOCK_SIZE;
  return state.memory.bytes.subarray(start, start + BLOCK_SIZE);
}

function canServe(state: State, disk: number, block: number, address: number): boolean {
  const config = state.config.disks[disk];
  if (!config || block >>> 0 >= config.blocks || config.failing.includes(block)) return false;
  if (address & 3 || (address >>> 0) + BLOCK_SIZE > state.config.ram) return false;
  // All that is writable lies together, so the block's first byte tells.
  return (state.memory.permits(address) & Permit.Write) !== 0;
}

export function completeRequest(state: State, disk: number, fail: boolean): void {
  const { memory, words } = state;
  const { block, address, request } = viewDisk(state, disk);
  const served = !fail && canServe(state, disk, block, address);
  state.clock.reach(Deadline.Disk + disk);
  if (served) {
    state.observers.dma?.(disk, request === 'read', address);
    if (request === 'read') memory.writeBytes(address, blockContents(state, disk, block));
    else {
      const { written, blocks } = state.layout.disks[disk];
      const bytes = memory.bytes.subarray(address, address + BLOCK_SIZE);
      state.host.writeBlock?.(disk, block, bytes);
      memory.writeBytes(blocks * 4 + block * BLOCK_SIZE, bytes);
      memory.set(written + (block >> 5), words[written + (block >> 5)] | (1 << block));
    }
  }
  memory.set(field(state, disk, Register.Command), 0);
  memory.set(field(state, disk, Register.Status), StatusBit.Done | (served ? 0 : StatusBit.Error));
  raise(state, Vector.Disk + disk);
}

export const disks: Device = {
  start: 0xffff4000,
  units: MAX_DISKS,
  stride: 0x100,
  read(state, _cpu, disk, offset) {
    if (offset === Register.Blocks) return state.config.disks[disk]?.blocks ?? 0;
    return offset <= Register.Status && offset !== Register.Command
      ? state.words[field(state, disk, offset)]
      : undefined;
  },
  write(state, _cpu, disk, offset, value) {
    const status = field(state, disk, Register.Status);
    if (offset === Register.Ack) {
      state.memory.set(status, state.words[status] & StatusBit.Busy);
      withdraw(state, Vector.Disk + disk);
      return true;
    }
    if (offset > Register.Command) return false;
    if (isBusy(state, disk)) throw misuse(`disk ${disk} was given a new request while it was busy`);
    if (offset === Register.Command) {
      if (value !== Command.Read && value !== Command.Write)
        throw misuse(`disk ${disk} has no command ${value}`);
      state.memory.set(status, StatusBit.Busy);
      state.schedule(Deadline.Disk + disk, REQUEST_TIME);
    }
    state.memory.set(field(state, disk, offset), value);
    return true;
  },
};
