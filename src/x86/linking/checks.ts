// Refuses what cannot run: instructions that the machine lacks, and names that nothing defines.

import { effectsOf, Use } from '../../isa/effects';
import { suggestion } from '../../language/spelling';
import { inlinedAt } from '../dwarf/scopes';
import { linedOffset, type X86Instruction } from '../lifting/decode';
import { lift, THREAD_LOOKUP } from '../lifting/lift';
import { type ElfSymbol, functionAt, ownerAt, type Relocation, type Section } from '../object';
import { type Resolution, TABLE_NAME } from './addresses';
import type { Problems } from './problems';
import type { ForeignProgram, UnitCode } from './program';
import { rowAt, type Unit } from './unit';

/** What a compiler calls in place of floating-point instructions when it is told to use none: `__adddf3`, `__fixsfsi`. */
const SOFT_FLOAT = /^__([a-z]+[sdxth]f[a-z]*\d?|(mul|div)[sdxt]c3)$/;

const floating = (what: string): string =>
  `uses floating point or vector code${what}, and this machine has only integers`;

/** The functions that nothing reaches from `main`. Headers are full of them, and they may hold anything. */
export function unusedFunctions(
  program: ForeignProgram,
  isRoot: (symbol: ElfSymbol) => boolean,
): Set<ElfSymbol> {
  const callees = new Map<ElfSymbol | undefined, Set<ElfSymbol>>();
  const note = (from: ElfSymbol | undefined, relocation: Relocation, onlyEntry: boolean): void => {
    const target = program.resolve(relocation);
    const to = target && functionAt(target.code.section, target.offset);
    if (to && (!onlyEntry || to.value === target.offset))
      callees.set(from, (callees.get(from) ?? new Set()).add(to));
  };
  for (const section of program.globals.sections.keys()) {
    for (const relocation of program.inData(section)) note(undefined, relocation, true);
    for (const { offset, operands } of program.codes.get(section)?.instructions.values() ?? [])
      for (const { reference } of operands)
        if (reference) note(functionAt(section, offset), reference, false);
  }
  const functions = [...program.codes.keys()].flatMap(({ symbols }) =>
    symbols.filter(({ kind }) => kind === 'function'),
  );
  const roots = functions.filter(isRoot).map(({ section, value }) => functionAt(section as Section, value));
  const reached = new Set([undefined, ...roots]);
  for (const from of reached) for (const to of callees.get(from) ?? []) reached.add(to);
  return new Set(functions.filter((symbol) => !reached.has(symbol)));
}

export class Checks {
  constructor(
    private readonly program: ForeignProgram,
    private readonly unused: ReadonlySet<ElfSymbol>,
    private readonly problems: Problems,
  ) {}

  /** Reports the first instruction of each function that cannot be lifted. */
  instructions(): void {
    for (const code of this.program.codes.values()) {
      const told = new Set<ElfSymbol | undefined>();
      for (const x86 of [...code.instructions.values()].sort((a, b) => a.offset - b.offset)) {
        const trouble = this.troubleWith(code, x86);
        if (!trouble) continue;
        const owner = ownerAt(code.section, x86.offset);
        if (told.has(owner)) continue;
        told.add(owner);
        this.report(code.section, linedOffset(x86), (who) => `${who} ${trouble}`);
      }
    }
  }

  /** `known` has the names that a misspelt one may have meant. */
  symbols(resolution: Resolution, known: readonly string[]): void {
    const { sections, units } = this.program.globals;
    const hintFor = (name: string): string | undefined => {
      const hider = units.find(({ object }) =>
        object.symbols.some((other) => other.name === name && other.defined),
      );
      return hider
        ? `${hider.object.name} has one, but keeps it to itself (it is static, or not global)`
        : suggestion(name, known);
    };
    for (const section of sections.keys()) {
      const told = new Set<string>();
      for (const { symbol, offset } of section.relocations) {
        const { name, binding } = symbol;
        if (binding !== 'global' || name === TABLE_NAME || name === THREAD_LOOKUP) continue;
        if (resolution.addressOf(symbol, 0, 'value') !== undefined) continue;
        const soft = SOFT_FLOAT.test(name);
        const key = `${ownerAt(section, offset)?.name} ${soft || name}`;
        if (told.has(key)) continue;
        told.add(key);
        if (soft) this.report(section, offset, (who) => `${who} ${floating('')}`);
        else
          this.report(
            section,
            offset,
            (who) => `undefined symbol '${name}', used by ${who}`,
            () => hintFor(name),
          );
      }
    }
  }

  private troubleWith({ decoder }: UnitCode, x86: X86Instruction): string | undefined {
    const lifted = lift(x86, { valueOf: () => 0, address: 0 });
    const quoted = (): string => `'${decoder.textOf(x86)}'`;
    if (lifted) {
      const reference = x86.operands.find((operand) => operand.reference?.use === 'memory')?.reference;
      const target = reference && this.program.resolve(reference);
      const inCode = target && this.program.isInInstruction(target.code.section, target.offset);
      const { uses, memory } = inCode ? effectsOf(lifted[0]) : { uses: [], memory: [] };
      if (!memory.some((position) => uses[position] & Use.Write)) return undefined;
      return `writes to its own code (${quoted()}), and code cannot change on this machine`;
    }
    if (x86.marked) return "marks an instruction of smplab's that does not exist with those operands";
    if (decoder.isFloating(x86.offset)) return floating(` (${quoted()})`);
    const instead = /^(in|out)(s[bwd])?$/.test(x86.name) ? ': its devices have addresses, and no ports' : '';
    return `uses ${quoted()}, which this machine does not have${instead}`;
  }

  private report(
    section: Section,
    offset: number,
    message: (who: string) => string,
    hint?: () => string | undefined,
  ): void {
    const { problems } = this;
    if (problems.full) return;
    const unit = this.program.globals.sections.get(section) as Unit;
    const owner = ownerAt(section, offset);
    const unused = owner !== undefined && this.unused.has(owner);
    const main = unit.compilations[0]?.main;
    // What a header offers and the program does not use is not worth a word.
    if (unused && (rowAt(unit, section, offset)?.source ?? main) !== main) return;
    const inlined = problems.readingDebug(unit.object.name, () =>
      unit.compilations.map(({ root }) => inlinedAt(root, section.address + offset)).find(Boolean),
    );
    const outer = owner ? `'${owner.name}'` : `section ${section.name}`;
    const text = message(inlined ? `'${inlined}' (inlined in ${outer})` : outer);
    if (unused)
      problems.add('warning', { unit, section, offset }, text, 'nothing calls it, so the rest can run');
    else problems.add('error', { unit, section, offset }, text, hint?.());
  }
}
