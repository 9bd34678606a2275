// The code of all the objects, decoded and told apart from the data among it.

import { rowsIn } from '../dwarf/lines';
import { type Arithmetic, findArithmetic } from '../lifting/arithmetic';
import { Decoder, type Iced } from '../lifting/decode';
import { type Code, Discovery, type Resolver } from '../lifting/discover';
import type { Relocation, Section } from '../object';
import { cluesFor } from './clues';
import type { Globals } from './globals';
import type { SourceRow, Unit } from './unit';

export interface UnitCode extends Code {
  readonly unit: Unit;
  readonly rows: readonly SourceRow[];
}

export class ForeignProgram {
  readonly codes = new Map<Section, UnitCode>();
  readonly arithmetic: Arithmetic;
  private readonly discovery: Discovery;

  constructor(
    readonly globals: Globals,
    iced: Iced,
  ) {
    for (const [section, unit] of globals.sections) {
      if (section.kind !== 'code') continue;
      const rows = rowsIn(unit.rows, { start: section.address, end: section.address + section.size });
      const decoder = new Decoder(iced, section);
      this.codes.set(section, {
        section,
        unit,
        decoder,
        rows,
        ...cluesFor(section, rows),
        instructions: new Map(),
      });
    }
    const codes = [...this.codes.values()];
    const sections = [...globals.sections.keys()];
    this.discovery = new Discovery(codes, this.resolve);
    this.discovery.find(sections.flatMap(({ relocations }) => relocations));
    const find = (): Arithmetic =>
      findArithmetic(
        codes,
        sections.flatMap((section) => this.inData(section)),
        this.resolve,
      );
    this.arithmetic = find();
    if (!this.arithmetic.used) return;
    this.discovery.sweep();
    this.arithmetic = find();
  }

  readonly resolve: Resolver = ({ symbol, addend }) => {
    const { section, value = 0 } = this.globals.meaning(symbol) ?? {};
    const code = section && this.codes.get(section);
    return code && { code, offset: value + addend };
  };

  isInInstruction(section: Section, offset: number): boolean {
    const code = this.codes.get(section);
    return code !== undefined && this.discovery.isInInstruction({ code, offset });
  }

  /** A section's relocations, less those that are operands of instructions. */
  inData(section: Section): Relocation[] {
    return section.relocations.filter(({ offset }) => !this.isInInstruction(section, offset));
  }

  free(): void {
    for (const { decoder } of this.codes.values()) decoder.free();
  }
}
