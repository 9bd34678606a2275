// Which sections are linked, and which definition each global name means.

import type { ElfSymbol, Section } from '../object';
import type { Problems } from './problems';
import type { Unit } from './unit';

export interface Definition {
  readonly unit: Unit;
  readonly symbol: ElfSymbol;
}

const STRENGTH = { local: 0, weak: 1, common: 2, global: 3 };

export class Globals {
  /** The sections that go into the image, in the order of the command line. */
  readonly sections = new Map<Section, Unit>();
  /** What the objects define. */
  readonly definitions = new Map<string, Definition>();

  constructor(
    readonly units: readonly Unit[],
    problems: Problems,
  ) {
    const groups = new Map<string | undefined, Unit>();
    for (const unit of units) {
      for (const section of unit.object.sections) {
        if (section.group !== undefined && !groups.has(section.group)) groups.set(section.group, unit);
        if (section.kind !== 'about' && (groups.get(section.group) ?? unit) === unit)
          this.sections.set(section, unit);
      }
      for (const symbol of unit.object.symbols) {
        const linked = symbol.section ? this.sections.has(symbol.section) : symbol.defined;
        if (linked && symbol.binding !== 'local') this.define({ unit, symbol }, problems);
      }
    }
    // Whoever forgets to make the entry global still means it.
    for (const unit of units) {
      const entry = unit.object.symbols.find(({ name, section }) => name === '_start' && section);
      if (entry && !this.definitions.has(entry.name))
        this.definitions.set(entry.name, { unit, symbol: entry });
    }
    for (const [section] of this.sections) {
      const [symbol] = section.symbols;
      if (symbol?.binding === 'common' && this.meaning(symbol) !== symbol) this.sections.delete(section);
    }
  }

  /** The symbol that defines it. Undefined if no object does. */
  meaning(symbol: ElfSymbol): ElfSymbol | undefined {
    return symbol.binding === 'local' ? symbol : this.definitions.get(symbol.name)?.symbol;
  }

  /**
   * The names that the objects need from elsewhere. Those that are declared and never used come first: a header
   * declares one to say which library the others are to come from.
   */
  needs(): string[] {
    const used = new Set(
      [...this.sections.keys()].flatMap(({ relocations }) => relocations.map(({ symbol }) => symbol.name)),
    );
    const needed = this.units
      .flatMap(({ object }) => object.symbols)
      .filter((symbol) => symbol.binding === 'global' && !this.meaning(symbol))
      .map(({ name }) => name);
    return [...new Set(needed)].sort((a, b) => Number(used.has(a)) - Number(used.has(b)));
  }

  private define(definition: Definition, problems: Problems): void {
    const { unit, symbol } = definition;
    const first = this.definitions.get(symbol.name);
    const lead = STRENGTH[symbol.binding] - STRENGTH[first?.symbol.binding ?? 'local'];
    const larger = lead === 0 && symbol.binding === 'common' && symbol.size > (first?.symbol.size ?? 0);
    if (lead > 0 || larger) this.definitions.set(symbol.name, definition);
    else if (first && lead === 0 && symbol.binding === 'global') {
      const at = { unit, section: symbol.section, offset: symbol.value };
      problems.add(
        'error',
        at,
        `'${symbol.name}' is defined twice: in ${first.unit.object.name} and in ${unit.object.name}`,
      );
    }
  }
}
