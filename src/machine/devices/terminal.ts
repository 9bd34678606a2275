// Terminals: one key at a time in, and a small FIFO out.

import { count } from '../../text/words';
import { type DeviceEvent, END_OF_INPUT } from '../choice';
import { TERMINAL_COUNT } from '../config';
import { raise, withdraw } from '../cpu/lines';
import type { State } from '../state';
import { type Device, type EventSource, misuse, type Registers } from './device';

declare module '../choice' {
  interface DeviceEvents {
    /** The terminal has sent all that it was given. */
    transmit: { readonly kind: 'transmit'; readonly terminal: number };
    /** A key arrives, or `END_OF_INPUT`. */
    key: { readonly kind: 'key'; readonly terminal: number; readonly byte: number };
  }
}

const INPUT_VECTOR = 24;
const OUTPUT_VECTOR = 28;
/** Where the first terminal's fields lie on the board. */
const BOARD = 8;
const FIFO_BYTES = 16;
const TRANSMIT_TIME = 200;
const KEY_TIME = 200;
/** A new line of input takes longer, so that what the last one started can show its output first. */
const LINE_TIME = 50_000;

const enum Register {
  Data = 0,
  Status = 4,
  Control = 8,
  Room = 12,
}

const enum StatusBit {
  HasKey = 1,
  AtEnd = 2,
}

const enum ControlBit {
  Input = 1,
  Output = 2,
}

const enum Field {
  Status = 0,
  Key = 1,
  Control = 2,
  /** Bytes in the FIFO. */
  Sending = 3,
  /** The program looked for a key and found none. */
  Polled = 4,
  /** How many keys have arrived. */
  Received = 5,
  AfterNewline = 6,
  Size = 8,
}

function fieldsOf(state: State, terminal: number): number {
  return state.layout.board + BOARD + terminal * Field.Size;
}

export function inputEnded(state: State, terminal: number): boolean {
  return state.words[fieldsOf(state, terminal) + Field.Status] === StatusBit.AtEnd;
}

/** How many keys have arrived: the place in the input, for whoever supplies it. */
export function keysReceived(state: State, terminal: number): number {
  return state.words[fieldsOf(state, terminal) + Field.Received];
}

function hasRoomForKey(state: State, terminal: number): boolean {
  return state.words[fieldsOf(state, terminal) + Field.Status] === 0;
}

/** Whether the program waits for a key. */
export function isListening(state: State, terminal: number): boolean {
  const fields = fieldsOf(state, terminal);
  const asked = state.words[fields + Field.Control] & ControlBit.Input || state.words[fields + Field.Polled];
  return asked !== 0 && hasRoomForKey(state, terminal);
}

export function anyListening(state: State): boolean {
  for (let terminal = 0; terminal < TERMINAL_COUNT; terminal++) if (isListening(state, terminal)) return true;
  return false;
}

export function listeningTerminals(state: State): number[] {
  return Array.from({ length: TERMINAL_COUNT }, (_, i) => i).filter((i) => isListening(state, i));
}

function receiveKey(state: State, { terminal, byte }: DeviceEvent<'key'>): void {
  const { memory, words } = state;
  const fields = fieldsOf(state, terminal);
  memory.set(fields + Field.Polled, 0);
  memory.set(fields + Field.Status, byte === END_OF_INPUT ? StatusBit.AtEnd : StatusBit.HasKey);
  if (byte !== END_OF_INPUT) {
    memory.set(fields + Field.Key, byte);
    memory.set(fields + Field.Received, words[fields + Field.Received] + 1);
    memory.set(fields + Field.AfterNewline, Number(byte === 0x0a));
  }
  if (words[fields + Field.Control] & ControlBit.Input) raise(state, INPUT_VECTOR + terminal);
}

/** Sets a field, and if the terminal thereby starts to listen, says when a key may come. */
function setAndListen(state: State, terminal: number, field: Field, value: number): void {
  const fields = fieldsOf(state, terminal);
  const listened = isListening(state, terminal);
  state.memory.set(fields + field, value);
  if (listened || !isListening(state, terminal)) return;
  const newLine = state.words[fields + Field.AfterNewline] || !state.words[fields + Field.Received];
  state.schedule('key', terminal, newLine ? LINE_TIME : KEY_TIME);
}

function poll(state: State, terminal: number): number {
  const fields = fieldsOf(state, terminal);
  const status = state.words[fields + Field.Status];
  if (status === 0 && !isListening(state, terminal)) setAndListen(state, terminal, Field.Polled, 1);
  return status;
}

function takeKey(state: State, terminal: number): number {
  if (!(poll(state, terminal) & StatusBit.HasKey)) return -1;
  const index = fieldsOf(state, terminal) + Field.Key;
  const key = state.words[index];
  state.memory.set(index, 0);
  setAndListen(state, terminal, Field.Status, 0);
  return key;
}

function send(state: State, terminal: number, byte: number): void {
  const fields = fieldsOf(state, terminal);
  if (state.words[fields + Field.Control] & ControlBit.Output) {
    const sending = state.words[fields + Field.Sending];
    if (sending === FIFO_BYTES) throw misuse(`terminal ${terminal} was given a byte while it had no room`);
    if (sending === 0) state.schedule('transmit', terminal, TRANSMIT_TIME);
    state.memory.set(fields + Field.Sending, sending + 1);
  }
  state.host.output?.(byte, terminal);
}

function setControl(state: State, terminal: number, control: number): void {
  const { memory, words } = state;
  const fields = fieldsOf(state, terminal);
  const changed = control ^ words[fields + Field.Control];
  setAndListen(state, terminal, Field.Control, control);
  if (changed & ControlBit.Input) {
    memory.set(fields + Field.Polled, 0);
    if (!(control & ControlBit.Input)) withdraw(state, INPUT_VECTOR + terminal);
    else if (words[fields + Field.Status]) raise(state, INPUT_VECTOR + terminal);
  }
  if (!(control & ControlBit.Output)) memory.set(fields + Field.Sending, 0);
}

const registers: Registers = {
  start: 0xffff3000,
  units: TERMINAL_COUNT,
  stride: 0x100,
  read(state, _cpu, terminal, offset) {
    const fields = fieldsOf(state, terminal);
    switch (offset) {
      case Register.Data:
        return takeKey(state, terminal);
      case Register.Status:
        return poll(state, terminal);
      case Register.Control:
        return state.words[fields + Field.Control];
      case Register.Room:
        return FIFO_BYTES - state.words[fields + Field.Sending];
      default:
        return undefined;
    }
  },
  write(state, _cpu, value, terminal, offset) {
    if (offset === Register.Data) send(state, terminal, value & 0xff);
    else if (offset === Register.Control)
      setControl(state, terminal, value & (ControlBit.Input | ControlBit.Output));
    else return false;
    return true;
  },
  orders: (_cpu, _value, terminal) => ({ way: 'both', vector: INPUT_VECTOR + terminal }),
};

const transmit: EventSource<DeviceEvent<'transmit'>> = {
  kind: 'transmit',
  number: 6,
  units: TERMINAL_COUNT,
  fields: ({ terminal }) => [terminal],
  event: (terminal) => ({ kind: 'transmit', terminal }),
  isArmed: (state, terminal) => state.words[fieldsOf(state, terminal) + Field.Sending] !== 0,
  happen(state, { terminal }) {
    state.memory.set(fieldsOf(state, terminal) + Field.Sending, 0);
    raise(state, OUTPUT_VECTOR + terminal);
  },
  tell: ({ terminal }) => `terminal ${terminal} has sent its output`,
  fire: {
    word: 'terminal',
    subject: (terminal) => `the output of terminal ${terminal}`,
    idle: (terminal) => `terminal ${terminal} has no output under way`,
  },
};

const key: EventSource<DeviceEvent<'key'>> = {
  kind: 'key',
  number: 7,
  units: TERMINAL_COUNT,
  input: true,
  fields: ({ terminal, byte }) => [terminal, byte - END_OF_INPUT],
  event: (terminal, detail = 0) => ({ kind: 'key', terminal, byte: detail + END_OF_INPUT }),
  isArmed: isListening,
  allows: (state, { terminal, byte }) =>
    (byte === END_OF_INPUT || (byte & 0xff) === byte) && hasRoomForKey(state, terminal),
  happen: receiveKey,
  tell: ({ terminal, byte }) =>
    byte === END_OF_INPUT
      ? `the input of terminal ${terminal} ends`
      : `terminal ${terminal} gets the key ${JSON.stringify(String.fromCharCode(byte))}`,
};

export const terminals: Device = {
  board: [BOARD, TERMINAL_COUNT * Field.Size],
  registers: [registers],
  interrupts: [
    {
      vector: INPUT_VECTOR,
      units: TERMINAL_COUNT,
      word: 'terminal',
      name: (unit) => `terminal ${unit} input`,
    },
    {
      vector: OUTPUT_VECTOR,
      units: TERMINAL_COUNT,
      word: 'output',
      name: (unit) => `terminal ${unit} output`,
      partner: INPUT_VECTOR,
    },
  ],
  events: [transmit, key],
  describe: (state, wording) =>
    Array.from({ length: TERMINAL_COUNT }, (_, terminal) => {
      const [status, held, control, sending] = state.words.subarray(fieldsOf(state, terminal));
      const ahead = wording.typedAhead(terminal);
      const parts = [
        `input interrupt ${control & ControlBit.Input ? 'on' : 'off'}`,
        `output interrupt ${control & ControlBit.Output ? 'on' : 'off'}`,
        status === StatusBit.HasKey && `holds the key ${wording.key(held)}`,
        status === StatusBit.AtEnd && 'its input has ended',
        isListening(state, terminal) && 'waits for a key',
        ahead > 0 && `${count(ahead, 'key')} typed ahead`,
        sending > 0 && `sending ${count(sending, 'byte')}, ${wording.due('transmit', terminal)}`,
      ];
      return [`terminal ${terminal}`, parts];
    }),
};
