// One instruction as text.

import type { Instruction, MemoryOperand, Operand } from '../../isa/encoding';
import { CODE_START, type Image, type ImageSymbol } from '../../isa/image';
import { CONDITIONS, type InstructionSpec, Op, RELATIONS, specOf } from '../../isa/instructions';
import { PROBES } from '../../isa/probes';
import { BYTE_REGISTERS, HIGH_REGISTERS, REGISTERS, Reg, WORD_REGISTERS } from '../../isa/registers';
import { symbolTable } from '../../language/symbols';
import { hex, hexDigits } from '../../text/words';
import { SIZE_NAMES } from '../encoding/operands';

/** An address as `label` or `label + 4`, or undefined if it has no name. */
export type Namer = (address: number) => { text: string; symbol: ImageSymbol } | undefined;

export const STRING_ESCAPES: Readonly<Record<number, string>> = {
  9: '\\t',
  10: '\\n',
  13: '\\r',
  34: '\\"',
  92: '\\\\',
};

export function quote(bytes: Uint8Array): string {
  const characters = Array.from(bytes, (byte) => {
    const plain = byte >= 32 && byte < 127;
    return STRING_ESCAPES[byte] ?? (plain ? String.fromCharCode(byte) : `\\x${hexDigits(byte, 2)}`);
  });
  return `"${characters.join('')}"`;
}

export function formatNumber(value: number): string {
  return Math.abs(value) < CODE_START ? String(value) : hex(value);
}

function formatAddress({ size, base, index, scale, displacement }: MemoryOperand, name: Namer): string {
  const terms: string[] = [];
  if (base !== Reg.None) terms.push(REGISTERS[base]);
  if (index !== Reg.None)
    terms.push(scale === 1 && base !== Reg.None ? REGISTERS[index] : `${REGISTERS[index]}*${scale}`);
  const named = name(displacement);
  // A dword address in the middle of a string is more likely `table - 4`, of the table after it.
  const doubtful = size === 4 && named?.symbol.type === 'byte' && named.symbol.value !== displacement;
  if (named && !doubtful) terms.unshift(named.text);
  else if (displacement !== 0 || terms.length === 0) terms.push(formatNumber(displacement));
  return `[${terms.join(' + ').replace('+ -', '- ')}]`;
}

function formatOperand(operand: Operand, { op, operands }: Instruction, name: Namer): string {
  switch (operand.kind) {
    case 'register':
      if (operand.size === 1) return (operand.high ? HIGH_REGISTERS : BYTE_REGISTERS)[operand.register];
      return (operand.size === 2 ? WORD_REGISTERS : REGISTERS)[operand.register];
    case 'text':
      return quote(operand.bytes);
    case 'constant': {
      const named = name(operand.value);
      if (!named) return formatNumber(operand.value);
      return named.symbol.kind === 'data' && op !== Op.Probe ? `offset ${named.text}` : named.text;
    }
    case 'memory': {
      const sizes = operands.flatMap((other) => (other.kind === 'register' ? [other.size] : []));
      const evident =
        operand.size === 4 && (op === Op.Probe || sizes.includes(4)) && sizes.every((size) => size === 4);
      return `${evident ? '' : `${SIZE_NAMES[operand.size]} `}${operand.gs ? 'gs:' : ''}${formatAddress(operand, name)}`;
    }
  }
}

export function format(instruction: Instruction, name: Namer, width: number): string {
  const { op, variant, lock } = instruction;
  const spec = specOf(op) as InstructionSpec;
  const repeat = spec.repeats ? ['', spec.flags.includes('Z') ? 'repe ' : 'rep ', 'repne '][variant] : '';
  const mnemonic = `${lock ? 'lock ' : repeat}${spec.name}${spec.conditional ? CONDITIONS[variant][0] : ''}`;
  const operands = instruction.operands.map((operand) => formatOperand(operand, instruction, name));
  if (op === Op.Probe) operands.unshift(PROBES[variant].name);
  if (op === Op.Assert) operands.splice(0, 2, `${operands[0]} ${RELATIONS[variant]} ${operands[1]}`);
  return `${mnemonic.padEnd(width)} ${operands.join(', ')}`.trimEnd();
}

export function withOffset(name: string, offset: number): string {
  return offset === 0 ? name : `${name} + ${offset}`;
}

/** One instruction, with the image's names for the addresses in it. */
export function formatInstruction(instruction: Instruction, image?: Image): string {
  const table = image && symbolTable(image);
  const name: Namer = (address) => {
    const proc = table?.procAt(address);
    const symbol = table?.dataAt(address) ?? (proc?.value === address ? proc : table?.labelAt(address));
    if (!table || !symbol) return undefined;
    return {
      text: withOffset(table.shortName(symbol), address - symbol.value),
      symbol,
    };
  };
  return format(instruction, name, 0);
}
