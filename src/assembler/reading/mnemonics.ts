// Every way to spell an instruction.

import { CONDITIONS, INSTRUCTIONS, type InstructionSpec, Op, Repeat } from '../../isa/instructions';
import type { ProbeSpec } from '../../isa/probes';

export interface Mnemonic {
  readonly spec: InstructionSpec;
  /** The number of the condition, or of the `Repeat`. */
  readonly variant: number;
  /** Whether a macro or a parameter of this name always comes first, as programs may be older than the word. */
  readonly yields: boolean;
}

/** Spellings from textbooks and other assemblers. `tst r` is `test r, r`. */
// biome-ignore format: a table
export const ALIASES: Readonly<Record<string, string>> = {
  move: 'mov', tst: 'test', sal: 'shl', pushfd: 'pushf', popfd: 'popf', iretd: 'iret', beq: 'je', blt: 'jl', bgt: 'jg',
  loopz: 'loope', loopnz: 'loopne', pusha: 'pushad', popa: 'popad', xlat: 'xlatb',
};

// biome-ignore format: a table
export const PREFIXES: ReadonlyMap<string, Repeat> = new Map([
  ['rep', Repeat.Rep], ['repe', Repeat.Rep], ['repz', Repeat.Rep], ['repne', Repeat.Repne], ['repnz', Repeat.Repne],
]);

const ON_PARITY = CONDITIONS.findIndex(([suffix]) => suffix === 'p');

function spellings(): Map<string, Mnemonic> {
  const table = new Map<string, Mnemonic>();
  for (const spec of INSTRUCTIONS) {
    if (!spec.conditional) {
      table.set(spec.name, { spec, variant: 0, yields: spec.op > Op.Tally });
      continue;
    }
    for (const stem of spec.op === Op.Jcc ? [spec.name, 'b'] : [spec.name]) {
      CONDITIONS.forEach((suffixes, variant) => {
        const yields = variant >= ON_PARITY;
        if (yields && stem === 'b') return;
        for (const suffix of suffixes) table.set(stem + suffix, { spec, variant, yields });
      });
    }
  }
  for (const [alias, name] of Object.entries(ALIASES)) table.set(alias, table.get(name) as Mnemonic);
  return table;
}

/** By spelling, in lower case. */
export const MNEMONICS: ReadonlyMap<string, Mnemonic> = spellings();

const TYPE_NAMES: Readonly<Record<string, string>> = { i: 'imm', target: 'label', text: 'string' };

/** The forms of an instruction as a manual writes them: `add r, r/m/imm`. */
export function formsOf(spec: InstructionSpec, name: string): string[] {
  return spec.forms.map((form) => {
    const operands = form.map((types) => types.map((type) => TYPE_NAMES[type] ?? type).join('/'));
    return `${name} ${operands.join(', ')}`.trim();
  });
}

/** `probe block, X[, pid]`. */
export function probeUsage({ name, operands }: ProbeSpec): string {
  const parts = operands.map((operand) =>
    operand.endsWith('?') ? `[, ${operand.slice(0, -1)}]` : `, ${operand}`,
  );
  return `probe ${name}${parts.join('')}`;
}
