// Disks: one request at a time, copied by DMA when it completes. Blocks written during the run are kept in
// the machine's state, so they go back with a snapshot; the rest are read from the host.

import { count } from '../../text/words';
import type { DeviceEvent } from '../choice';
import { BLOCK_SIZE, MAX_DISKS } from '../config';
import { raise, withdraw } from '../cpu/lines';
import { Permit } from '../memory/memory';
import type { State } from '../state';
import { type Device, type EventSource, misuse, type Registers } from './device';

declare module '../choice' {
  interface DeviceEvents {
    /** The disk finishes its request, with an error if `fail` is set. */
    disk: { readonly kind: 'disk'; readonly disk: number; readonly fail?: boolean };
  }
}

export const DISK_VECTOR = 20;
/** Where the first disk's state lies on the board, and how many dwords each has. */
const BOARD = 24;
const FIELDS = 4;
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
  return state.layout.board + BOARD + disk * FIELDS + register / 4;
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

function completeRequest(state: State, { disk, fail }: DeviceEvent<'disk'>): void {
  const { memory, words } = state;
  const { block, address, request } = viewDisk(state, disk);
  const served = !fail && canServe(state, disk, block, address);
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
  raise(state, DISK_VECTOR + disk);
}

const registers: Registers = {
  start: 0xffff4000,
  units: MAX_DISKS,
  stride: 0x100,
  read(state, _cpu, disk, offset) {
    if (offset === Register.Blocks) return state.config.disks[disk]?.blocks ?? 0;
    return offset <= Register.Status && offset !== Register.Command
      ? state.words[field(state, disk, offset)]
      : undefined;
  },
  write(state, _cpu, value, disk, offset) {
    const status = field(state, disk, Register.Status);
    if (offset === Register.Ack) {
      state.memory.set(status, state.words[status] & StatusBit.Busy);
      withdraw(state, DISK_VECTOR + disk);
      return true;
    }
    if (offset > Register.Command) return false;
    if (isBusy(state, disk)) throw misuse(`disk ${disk} was given a new request while it was busy`);
    if (offset === Register.Command) {
      if (value !== Command.Read && value !== Command.Write)
        throw misuse(`disk ${disk} has no command ${value}`);
      state.memory.set(status, StatusBit.Busy);
      state.schedule('disk', disk, REQUEST_TIME);
    }
    state.memory.set(field(state, disk, offset), value);
    return true;
  },
  orders: (_cpu, _value, disk) => ({ way: 'both', vector: DISK_VECTOR + disk }),
};

const completion: EventSource<DeviceEvent<'disk'>> = {
  kind: 'disk',
  number: 5,
  units: MAX_DISKS,
  transfers: true,
  fields: ({ disk, fail }) => [disk, fail ? 1 : 0],
  event: (disk, fail) =>
    fail === undefined ? { kind: 'disk', disk } : { kind: 'disk', disk, fail: fail === 1 },
  isArmed: isBusy,
  happen: completeRequest,
  tell: ({ disk, fail }) => `disk ${disk} ${fail ? 'fails' : 'finishes'} its request`,
  fire: {
    word: 'disk',
    subject: (disk) => `disk ${disk}`,
    idle: (disk) => `disk ${disk} has no request under way`,
  },
};

export const disks: Device = {
  board: [BOARD, MAX_DISKS * FIELDS],
  registers: [registers],
  interrupts: [{ vector: DISK_VECTOR, units: MAX_DISKS, word: 'disk', name: (disk) => `disk ${disk}` }],
  events: [completion],
  describe: (state, wording) =>
    state.config.disks.map(({ blocks }, disk) => {
      const { block, address, request, done, error } = viewDisk(state, disk);
      const doing = request === 'read' ? `reading block ${block} into` : `writing block ${block} from`;
      const parts = [
        count(blocks, 'block'),
        request ? `${doing} ${wording.address(address)}, ${wording.due('disk', disk)}` : 'idle',
        done && `block ${block} ${error ? 'failed' : 'is done'} and not acknowledged`,
      ];
      return [`disk ${disk}`, parts];
    }),
};
