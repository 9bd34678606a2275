// A litmus test as an image for this machine, with a CPU for each thread.
//
// The machine has 32 bits. A test with 64-bit instructions is modelled exactly as long as every value stays
// from 0 to 2^31 - 1, so its arithmetic is followed by a check, and the test is refused if that can fail.
// Likewise an access through a register follows a check that it points to a location.

import { encode, encodedLength, type Instruction, type Operand } from '../isa/encoding';
import { CODE_START, type Image, type ImageSymbol, SEGMENT_ALIGNMENT } from '../isa/image';
import { CONDITIONS, Op } from '../isa/instructions';
import { REGISTERS, Reg } from '../isa/registers';
import { type Cell, type Context, parseCell } from './instruction';
import { registerNamed } from './registers';
import { LitmusError, type LitmusTest, NAME, type Piece, type Place, placeText, type Value } from './test';

/** Far from the numbers that tests use, so that an address can be told from one. */
const DATA_START = 0x21000;
const MAX_LOCATIONS = 1024;
/** The room for locations. As far above each location lies a dword of `MARK`. */
const DATA_BYTES = 12 * MAX_LOCATIONS;
const MARK = 0x4c4f4341;
const IF_NEGATIVE = CONDITIONS.findIndex(([suffix]) => suffix === 's');
const ARITHMETIC = new Set([Op.Add, Op.Sub, Op.Inc, Op.Dec, Op.Neg, Op.Xadd]);
const TOO_WIDE = ' too wide';

export const LITMUS_RAM = 0x38000;

/** What the check of a 64-bit value says when it fails. */
export const OUT_OF_RANGE = 'a 64-bit value that leaves the range from 0 to 2^31 - 1';

/** Two ways to give the nth location its offset. No distance between locations is the same in both. */
export const LAYOUTS = [(n: number) => 4 * n, (n: number) => DATA_BYTES - 12 * (n + 1)] as const;

export interface CompiledTest {
  readonly image: Image;
  readonly entries: readonly string[];
  /** The expression that gives the final value of each place that was asked for. */
  readonly expressions: readonly string[];
  /** The name of each location by its address, if any address is ever a value. */
  readonly locations: ReadonlyMap<number, string>;
}

type Item = { readonly label: string } | (Cell & { readonly line: number });

const constant = (value: number): Operand => ({ kind: 'constant', value });

function plain(op: Op, operands: Operand[] = [], target?: string, variant = 0): Item {
  return { instruction: { op, variant, lock: false, operands }, target, wide: false, line: 0 };
}

const LABELS = new RegExp(`^(?:${NAME}\\s*:\\s*|\\d\\w*\\s*:\\s*)*`);

function parseColumn(context: Context, cells: readonly Piece[]): Item[] {
  const seen = new Set<string>();
  return cells.flatMap(({ text, line }): Item[] => {
    const [start = ''] = LABELS.exec(text) ?? [];
    const labels = start.split(/[\s:]+/).filter(Boolean);
    for (const label of labels) {
      if (seen.has(label)) throw new LitmusError(`this thread has the label '${label}' twice`, line);
      seen.add(label);
    }
    const rest = text.slice(start.length);
    const cell = rest ? withPointerCheck({ ...parseCell(context, { text: rest, line }), line }) : [];
    return [...labels.map((label) => ({ label })), ...cell];
  });
}

function withPointerCheck(cell: Cell & { line: number }): Item[] {
  const memory = cell.instruction.operands.find((operand) => operand.kind === 'memory');
  if (!memory || memory.base === Reg.None) return [cell];
  return [plain(Op.Assert, [{ ...memory, displacement: DATA_BYTES }, constant(MARK)]), cell];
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
        plain(Op.Assert, [
          constant(0),
          constant(1),
          { kind: 'text', bytes: new TextEncoder().encode(OUT_OF_RANGE) },
        ]),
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

export function compileLitmus(
  test: LitmusTest,
  observed: readonly Place[],
  offsetOf: (n: number) => number,
): CompiledTest {
  const { architecture } = test;
  const addresses = new Map<string, number>();
  let outOfRange: LitmusError | undefined;
  let hasPointers = false;
  const data = new Int32Array((2 * DATA_BYTES) / 4);
  const addressOf = (location: string, line?: number): number => {
    const offset = offsetOf(addresses.size);
    if (!addresses.has(location)) {
      if (addresses.size === MAX_LOCATIONS)
        throw new LitmusError(`cannot model more than ${MAX_LOCATIONS} locations`, line);
      addresses.set(location, DATA_START + offset);
      data[(DATA_BYTES + offset) / 4] = MARK;
    }
    return addresses.get(location) ?? 0;
  };
  const numberOf = (value: Value, line: number): number => {
    hasPointers ||= typeof value === 'string';
    if (typeof value === 'string') return addressOf(value, line);
    if (value < 0 || value >= 2 ** 31)
      outOfRange ??= new LitmusError(`cannot model ${value} as a 64-bit value`, line);
    return value | 0;
  };
  const registerOf = (name: string): number => registerNamed(architecture, name)?.number ?? 0;

  // At reset eax and ebx hold the CPU's id and the number of CPUs.
  const registers = test.threads.map(
    () => new Map([Reg.Eax, Reg.Ebx].map((register) => [register as number, 0])),
  );
  for (const { place: where, value, line } of test.initial) {
    // 32-bit instructions keep the upper half at 0, but only if it starts so.
    if (Number(value) < 0 && test.types.get(placeText(where))?.bits === 64)
      throw new LitmusError(`cannot model ${value} as a 64-bit value`, line);
    if (where.kind === 'register') registers[where.thread].set(registerOf(where.name), numberOf(value, line));
    else data[(addressOf(where.name, line) - DATA_START) / 4] = numberOf(value, line);
  }
  const columns = test.threads.map((cells) => parseColumn({ architecture, addressOf, numberOf }, cells));
  const wide = columns.flat().some((item) => 'wide' in item && item.wide);
  if (wide && outOfRange) throw outOfRange;

  const { code, symbols } = encodeThreads(columns, registers, wide);

  const expressions = observed.map((where) =>
    where.kind === 'register'
      ? `cpu${where.thread}.${REGISTERS[registerOf(where.name)]}`
      : `[${addressOf(where.name)}]`,
  );
  const empty = (start: number): Image['code'] => ({ start, bytes: new Uint8Array() });
  const image: Image = {
    code: { start: CODE_START, bytes: code },
    userCode: empty(Math.ceil((CODE_START + code.length) / SEGMENT_ALIGNMENT) * SEGMENT_ALIGNMENT),
    data: {
      start: DATA_START,
      bytes: new Uint8Array(data.buffer, 0, hasPointers ? data.byteLength : 4 * addresses.size),
    },
    userData: empty(DATA_START + data.byteLength),
    symbols,
    structs: [],
    stacks: [],
    sync: [],
    expects: [],
    invariants: [],
    sources: [],
    lines: [],
  };
  const locations = new Map([...(hasPointers ? addresses : [])].map(([name, address]) => [address, name]));
  return { image, entries: symbols.map(({ name }) => name), expressions, locations };
}
