// The rules for finding a caller's frame, from .eh_frame and .debug_frame.

import { type Formula, OPERATORS, type Unwinding } from '../../isa/debug-info';
import type { Cursor } from '../cursor';
import type { Sections } from './entries';
import { type Addresses, formulaOf } from './expressions';

interface Rules {
  /** The frame's address is a register plus `offset`, or else a formula. */
  base: number | Formula | undefined;
  offset: number;
  saved: ReadonlyMap<number, Formula | undefined>;
}

/** What the entries of several functions share. */
interface Common {
  readonly codeUnit: number;
  readonly dataUnit: number;
  readonly augmented: boolean;
  /** Whether a function's address is given as a distance. */
  readonly relative: boolean;
  readonly program: Cursor;
}

const RELATIVE = 0x10;

function readCommon(section: Cursor): Common {
  const program = section.part(section.u32());
  program.skip(4);
  const version = program.u8();
  const letters = program.string();
  if (version >= 4) program.skip(2);
  const [codeUnit, dataUnit] = [program.uleb(), program.sleb(), program.uleb()];
  const augmented = letters.startsWith('z');
  const extra = program.part(augmented ? program.uleb() : 0);
  let relative = false;
  for (const letter of letters) {
    if (letter === 'R') relative = (extra.u8() & RELATIVE) !== 0;
    else extra.skip(letter === 'P' ? 5 : letter === 'L' ? 1 : 0);
  }
  return { codeUnit, dataUnit, augmented, relative, program };
}

/** Runs the instructions of one function, which change the rules as its code goes by. */
class RuleReader {
  readonly rows: Unwinding[] = [];
  private rules: Rules = { base: undefined, offset: 0, saved: new Map() };
  private readonly remembered: Rules[] = [];

  constructor(
    private readonly common: Common,
    private readonly addresses: Addresses,
    private address: number,
  ) {}

  run(program: Cursor): void {
    while (!program.done) this.apply(program.u8(), program);
  }

  advanceTo(end: number): void {
    const { base, offset, saved } = this.rules;
    const range = this.addresses.code({ start: this.address, end });
    const frame: Formula | undefined =
      typeof base !== 'number' ? base : base < 8 ? [OPERATORS[base], offset, '+'] : undefined;
    const registers = [...saved].flatMap(([register, at]) => (at ? { register, at } : []));
    if (range && frame) this.rows.push({ ...range, frame, saved: registers });
    this.address = end;
  }

  private save(register: number, at: Formula | undefined): void {
    if (register < 8) this.rules.saved = new Map(this.rules.saved).set(register, at);
  }

  private apply(opcode: number, program: Cursor): void {
    const { rules, addresses } = this;
    const { codeUnit, dataUnit } = this.common;
    const advance = (units: number): void => this.advanceTo(this.address + units * codeUnit);
    const inFrame = (units: number): Formula => ['frame', (units * dataUnit) | 0, '+'];
    const formula = (): Formula | undefined => formulaOf(program.take(program.uleb()), { addresses });
    // The top two bits may be an opcode, and the rest its operand.
    // biome-ignore format: a table reads best with one row a line
    switch (opcode & 0xc0 || opcode) {
      case 0x40: advance(opcode & 0x3f); break;
      case 0x80: this.save(opcode & 0x3f, inFrame(program.uleb())); break;
      case 0xc0: this.save(opcode & 0x3f, undefined); break;
      case 0x00: break;
      case 0x02: case 0x03: case 0x04: advance(program.unsigned(1 << (opcode - 2))); break;
      case 0x05: this.save(program.uleb(), inFrame(program.uleb())); break;
      case 0x06: case 0x07: case 0x08: this.save(program.uleb(), undefined); break;
      case 0x09: case 0x14: case 0x15: this.save(program.uleb(), undefined); program.uleb(); break;
      case 0x0a: this.remembered.push({ ...rules }); break;
      case 0x0b: this.rules = this.remembered.pop() ?? rules; break;
      case 0x0c: rules.base = program.uleb(); rules.offset = program.uleb() | 0; break;
      case 0x0d: rules.base = program.uleb(); break;
      case 0x0e: rules.offset = program.uleb() | 0; break;
      case 0x0f: rules.base = formula(); break;
      case 0x10: { const [register, at] = [program.uleb(), formula()]; this.save(register, at && ['frame', ...at]); break; }
      case 0x11: this.save(program.uleb(), inFrame(program.sleb())); break;
      case 0x12: rules.base = program.uleb(); rules.offset = (program.sleb() * dataUnit) | 0; break;
      case 0x13: rules.offset = (program.sleb() * dataUnit) | 0; break;
      case 0x16: this.save(program.uleb(), undefined); formula(); break;
      case 0x2e: program.uleb(); break;
      default: program.fail(`has the unknown rule ${opcode}`);
    }
  }
}

function readSection(sections: Sections, name: string, addresses: Addresses): Unwinding[] {
  const forExceptions = name === '.eh_frame';
  const rows: Unwinding[][] = [];
  for (const section = sections(name); !section.done; ) {
    const entry = section.part(section.u32());
    if (entry.done) continue;
    const [at, link] = [entry.at, entry.u32()];
    if (link === (forExceptions ? 0 : 0xffffffff)) continue;
    const common = readCommon(sections(name, forExceptions ? at - link : link));
    const start = ((common.relative ? entry.at : 0) + entry.u32()) >>> 0;
    const end = start + entry.u32();
    if (common.augmented) entry.skip(entry.uleb());
    const reader = new RuleReader(common, addresses, start);
    reader.run(common.program);
    reader.run(entry);
    reader.advanceTo(end);
    rows.push(reader.rows);
  }
  return rows.flat();
}

export function readUnwinding(sections: Sections, addresses: Addresses): Unwinding[] {
  const rows = readSection(sections, '.eh_frame', addresses);
  return rows.length > 0 ? rows : readSection(sections, '.debug_frame', addresses);
}
