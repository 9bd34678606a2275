// Refuses what cannot run: instructions that the machine lacks, and names that nothing defines.

import { effectsOf } from '../../isa/effects';
import { suggestion } from '../../language/spelling';
import { linedOffset, type X86Instruction } from '../lifting/decode';
import { lift, THREAD_LOOKUP } from '../lifting/lift';
import { type ElfSymbol, functionAt, ownerAt, type Relocation, type Section } from '../object';
import { type Resolution, TABLE_NAME } from './addresses';
import type { Problems } from './problems';
import type { ForeignProgram, UnitCode } from './program';
import { rowAt } from './unit';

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
        const owner = trouble && ownerAt(code.section, x86.offset);
        if (!trouble || told.has(owner || undefined)) continue;
        told.add(owner || undefined);
        this.report(code.section, linedOffset(x86), (who) => `${who} ${trouble}`);
      }
    }
  }

  /** `known` gives the names that a misspelt one may have meant. */
  symbols(resolution: Resolution, known: () => string[]): void {
    for (const section of this.program.globals.sections.keys()) {
      for (const { symbol, offset } of section.relocations) {
        const { name, binding } = symbol;
        if (binding !== 'global' || name === TABLE_NAME || name === THREAD_LOOKUP) continue;
        if (resolution.addressOf(symbol, 0, 'value') !== undefined) continue;
        if (SOFT_FLOAT.test(name)) {
          this.report(section, offset, (who) => `${who} ${floating('')}`);
          continue;
        }
        const hider = this.program.globals.units.find(({ object }) =>
          object.symbols.some((other) => other.name === name && other.defined),
        );
        const hint = hider
          ? `${hider.object.name} has one, but keeps it to itself (it is static, or not global)`
          : suggestion(name, known());
        this.report(section, offset, (who) => `undefined symbol '${name}', used by ${who}`, hint);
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
      return inCode &&
        x86.operands[0].kind === 'memory' &&
        effectsOf(lifted[0]).stores &&
        !/^(push|call)$/.test(x86.name)
        ? `writes to its own code (${quoted()}), and code cannot change on this machine`
        : undefined;
    }
    if (x86.marked) return "marks an instruction of smplab's that does not exist with those operands";
    if (decoder.isFloating(x86.offset)) return floating(` (${quoted()})`);
    return `uses ${quoted()}, which this machine does not have`;
  }

  private report(section: Section, offset: number, message: (who: string) => string, hint?: string): void {
    const unit = this.program.globals.sections.get(section);
    const owner = ownerAt(section, offset);
    const text = message(owner ? `'${owner.name}'` : `section ${section.name}`);
    if (!unit) return;
    const at = { unit, section, offset };
    if (!owner || !this.unused.has(owner)) this.problems.add('error', at, text, hint);
    // What a header offers and the program does not use is not worth a word.
    else if (
      (rowAt(unit, section, offset)?.source ?? unit.compilations[0]?.main) === unit.compilations[0]?.main
    )
      this.problems.add('warning', at, text, 'nothing calls it, so the rest can run');
  }
}
