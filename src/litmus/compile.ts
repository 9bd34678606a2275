// A litmus test as an image for this machine, with a CPU for each thread.
//
// The machine has 32 bits. A test with 64-bit instructions is modelled exactly as long as every value stays
// from 0 to 2^31 - 1, so its arithmetic is followed by a check, and the test is refused if that can fail.

import { encode, encodedLength, type Instruction, type Operand } from '../isa/encoding';
import { CODE_START, type Image, type ImageSymbol, SEGMENT_ALIGNMENT } from '../isa/image';
import { CONDITIONS, Op } from '../isa/instructions';
import { REGISTERS, Reg } from '../isa/registers';
import { type Cell, type Context, parseCell } from './instruction';
import { registerNamed } from './registers';
import { LitmusError, type LitmusTest, type Piece, type Place, type Value } from './test';

/** Far from the numbers that tests use, so that an address can be told from one. */
const DATA_START = 0x21000;
const MAX_LOCATIONS = SEGMENT_ALIGNMENT / 4;
const IF_NEGATIVE = CONDITIONS.findIndex(([suffix]) => suffix === 's');
const ARITHMETIC = new Set([Op.Add, Op.Sub, Op.Inc, Op.Dec, Op.Neg, Op.Xadd]);
const TOO_WIDE = ' too wide';

export const LITMUS_RAM = 0x30000;

export interface CompiledTest {
  readonly image: Image;
  readonly entries: readonly string[];
  /** The expression that gives the final value of each place that was asked for. */
  readonly expressions: readonly string[];
  /** The name of each location, by its address. */
  readonly locations: ReadonlyMap<number, string>;
}

type Item = { readonly label: string } | (Cell & { readonly line: number });

const constant = (value: number): Operand => ({ kind: 'constant', value });

function plain(op: Op, operands: Operand[] = [], target?: string, variant = 0): Item {
  return { instruction: { op, variant, lock: false, operands }, target, wide: false, line: 0 };
}

function parseColumn(context: Context, cells: readonly Piece[]): Item[] {
  return cells.flatMap(({ text, line }): Item[] => {
    const [, label, rest] = /^(?:(\w+)\s*:)?\s*(.*)$/s.exec(text) ?? [];
    return [
      ...(label ? [{ label }] : []),
      ...(rest ? [{ ...parseCell(context, { text: rest, line }), line }] : []),
    ];
  });
}

function withWidthChecks(item: Item): Item[] {
  if ('label' in item) return [item];
  const { op } = item.instruction;
  if (op === Op.Not) throw new LitmusError("cannot model 'not' in a test of 64-bit values", item.line);
  return ARITHMETIC.has(op) ? [item, plain(Op.Jcc, [constant(0)], TOO_WIDE, IF_NEGATIVE)] : [item];
}

/** Gives each instruction its address from `start`, and each jump its target. */
function place(items: readonly Item[], start: number): { placed: [number, Instruction][]; end: number } {
  const labels = new Map<string, number>();
  const cells: [number, Cell & { line: number }][] = [];
  let end = start;
  for (const item of items) {
    if ('label' in item) labels.set(item.label, end);
    else {
      cells.push([end, item]);
      end += encodedLength(item.instruction.operands);
    }
  }
  const placed = cells.map(([address, { instruction, target, line }]): [number, Instruction] => {
    if (target === undefined) return [address, instruction];
    const value = labels.get(target);
    if (value === undefined) throw new LitmusError(`this thread has no label '${target}'`, line);
    return [address, { ...instruction, operands: [constant(value)] }];
  });
  return { placed, end };
}

/** A proc for each thread, which sets its registers, runs its column and halts. */
function encodeThreads(
  columns: readonly Item[][],
  registers: readonly ReadonlyMap<number, number>[],
  wide: boolean,
): { code: Uint8Array; symbols: ImageSymbol[] } {
  const symbols: ImageSymbol[] = [];
  const instructions: [number, Instruction][] = [];
  let end = CODE_START;
  for (const [thread, column] of columns.entries()) {
    const prologue = [...registers[thread]].map(([register, value]) =>
      plain(Op.Mov, [{ kind: 'register', size: 4, register }, constant(value)]),
    );
    const body = wide ? column.flatMap(withWidthChecks) : column;
    const laid = place(
      [
        ...prologue,
        ...body,
        plain(Op.Halt),
        { label: TOO_WIDE },
        plain(Op.Assert, [constant(0), constant(1)]),
      ],
      end,
    );
    symbols.push({ name: `P${thread}`, kind: 'proc', value: end, size: laid.end - end });
    instructions.push(...laid.placed);
    end = laid.end;
    if (end > DATA_START) throw new LitmusError('the threads are too long');
  }
  const code = new Uint8Array(end - CODE_START);
  const view = new DataView(code.buffer);
  for (const [address, instruction] of instructions) encode(instruction, view, address - CODE_START);
  return { code, symbols };
}

export function compileLitmus(test: LitmusTest, observed: readonly Place[]): CompiledTest {
  const { architecture } = test;
  const addresses = new Map<string, number>();
  let outOfRange: LitmusError | undefined;
  const numberOf = (value: Value, line?: number): number => {
    if (typeof value === 'number') {
      if (value < 0 || value >= 2 ** 31)
        outOfRange ??= new LitmusError(`cannot model ${value} as a 64-bit value`, line);
      return value | 0;
    }
    if (addresses.size === MAX_LOCATIONS)
      throw new LitmusError(`cannot model more than ${MAX_LOCATIONS} locations`, line);
    const address = addresses.get(value) ?? DATA_START + 4 * addresses.size;
    addresses.set(value, address);
    return address;
  };
  const registerOf = (name: string): number => registerNamed(architecture, name)?.number ?? 0;

  const data = new Int32Array(MAX_LOCATIONS);
  // At reset eax and ebx hold the CPU's id and the number of CPUs.
  const registers = test.threads.map(
    () => new Map([Reg.Eax, Reg.Ebx].map((register) => [register as number, 0])),
  );
  for (const { place: where, value, line } of test.initial) {
    if (where.kind === 'register') registers[where.thread].set(registerOf(where.name), numberOf(value, line));
    else data[(numberOf(where.name, line) - DATA_START) / 4] = numberOf(value, line);
  }
  const columns = test.threads.map((cells) => parseColumn({ architecture, numberOf }, cells));
  const wide = columns.flat().some((item) => 'wide' in item && item.wide);
  if (wide && outOfRange) throw outOfRange;

  const { code, symbols } = encodeThreads(columns, registers, wide);

  const expressions = observed.map((where) =>
    where.kind === 'register'
      ? `cpu${where.thread}.${REGISTERS[registerOf(where.name)]}`
      : `[${numberOf(where.name)}]`,
  );
  const empty = (start: number): Image['code'] => ({ start, bytes: new Uint8Array() });
  const image: Image = {
    code: { start: CODE_START, bytes: code },
    userCode: empty(Math.ceil((CODE_START + code.length) / SEGMENT_ALIGNMENT) * SEGMENT_ALIGNMENT),
    data: { start: DATA_START, bytes: new Uint8Array(data.buffer, 0, 4 * addresses.size) },
    userData: empty(DATA_START + SEGMENT_ALIGNMENT),
    symbols,
    structs: [],
    stacks: [],
    sync: [],
    expects: [],
    invariants: [],
    sources: [],
    lines: [],
  };
  const locations = new Map([...addresses].map(([name, address]) => [address, name]));
  return { image, entries: symbols.map(({ name }) => name), expressions, locations };
}
