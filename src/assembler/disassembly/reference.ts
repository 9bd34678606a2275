// The text of docs/instructions.md, made from the tables that the assembler and the decoder use.

import { CONDITIONS, INSTRUCTIONS, type InstructionSpec, Op } from '../../isa/instructions';
import { PROBES } from '../../isa/probes';
import { ALIASES, formsOf, probeUsage } from '../reading/mnemonics';

const INTRODUCTION = `# Instructions

<!-- Written by \`node scripts/instructions.js\` from src/isa. Change the tables there. -->

Instructions with x86's names give x86's results, and its ZF, SF, PF, CF and OF wherever Intel defines them.
[machine.md](machine.md) says what a step is, and [language.md](language.md) how operands are written.

| Operand | Is |
| --- | --- |
| \`r\`, \`r16\`, \`r8\` | a register of 32, 16 or 8 bits |
| \`m\`, \`m16\`, \`m8\`, \`m64\` | memory of 32, 16, 8 or 64 bits |
| \`imm\` | a constant |
| \`label\` | the address of code |
| \`string\` | text in quotes |

"Flags" lists those that an instruction may change: Z, S, P, C, O and D. "lock" marks one that accepts the prefix
when it writes memory, and "privileged" one that faults in user mode.`;

/** By condition number, for the even ones. Each odd one is its negation. */
const MEANINGS: readonly (readonly [holds: string, negated: string])[] = [
  ['overflow: OF', 'no overflow'],
  ['below, unsigned: CF', 'above or equal, unsigned'],
  ['equal: ZF', 'not equal'],
  ['below or equal, unsigned: CF or ZF', 'above, unsigned'],
  ['negative: SF', 'not negative'],
  ['less, signed: SF differs from OF', 'greater or equal, signed'],
  ['less or equal, signed: ZF, or SF differs from OF', 'greater, signed'],
  ['parity even: PF', 'parity odd'],
];

const code = (text: string): string => `\`${text}\``;

function table(headings: readonly string[], rows: readonly (readonly string[])[]): string {
  const line = (cells: readonly string[]): string =>
    `| ${cells.map((cell) => cell.replaceAll('|', '\\|')).join(' | ')} |`;
  return [headings, headings.map(() => '---'), ...rows].map(line).join('\n');
}

export const conditionMeaning = (condition: number): string => MEANINGS[condition >> 1][condition & 1];

export function usages(
  spec: InstructionSpec,
  name = spec.conditional ? `${spec.name}cc` : spec.name,
): string[] {
  const forms = formsOf(spec, name);
  if (spec.op === Op.Assert) return [`${forms[0].replace(', ', ' == ')}, ...`];
  if (spec.op === Op.Probe)
    return forms.map((form) => form.replace(/^probe( |$)/, (_, space) => `probe kind${space && ', '}`));
  return spec.rest ? forms.map((form) => `${form}, ...`) : forms;
}

function instructionRow(spec: InstructionSpec): string[] {
  const notes = [spec.lockable && !spec.atomic && 'lock', spec.privileged && 'privileged'];
  return [usages(spec).map(code).join('<br>'), spec.flags, notes.filter(Boolean).join(', '), spec.summary];
}

export function instructionReference(): string {
  const groups = [...new Set(INSTRUCTIONS.map(({ group }) => group))].flatMap((group) => [
    `## ${group}`,
    table(
      ['Forms', 'Flags', 'Notes', 'Does'],
      INSTRUCTIONS.filter((spec) => spec.group === group).map(instructionRow),
    ),
  ]);
  const conditions = CONDITIONS.map((suffixes, n) => [suffixes.map(code).join(' '), conditionMeaning(n)]);
  const aliases = Object.entries(ALIASES).map(([alias, name]) =>
    alias === 'tst' ? ['`tst r`', '`test r, r`'] : [code(alias), code(name)],
  );
  const parts = [
    INTRODUCTION,
    ...groups,
    '## Conditions',
    'The `cc` of `jcc`, `setcc` and `cmovcc` is one of these.',
    table(['Suffix', 'Holds if'], conditions),
    '## Other spellings',
    table(
      ['Spelling', 'Means'],
      [
        ['`bcc`, as in `bz` and `bne`', '`jcc`'],
        ...aliases,
        ['`shl x`, and so for every shift', '`shl x, 1`'],
      ],
    ),
    '## Probes',
    'An operand of a probe is a register, a constant or an address: a bare label and `[ebx + field]` both mean\nthe address, and memory is not read.',
    table(
      ['Probe', 'Says'],
      PROBES.map((probe) => [code(probeUsage(probe)), probe.summary]),
    ),
  ];
  return `${parts.join('\n\n')}\n`;
}
