// An image back to source that assembles to the same bytes.

import { effectsOf } from '../../isa/effects';
import { decode, encodedLength, type Instruction } from '../../isa/encoding';
import { type Image, type ImageSymbol, type Segment, segmentEnd } from '../../isa/image';
import { UserError } from '../../isa/user-error';
import { isReserved } from '../../language/lexer';
import { symbolTable } from '../../language/symbols';
import { printableSource } from '../../text/printable';
import { hex } from '../../text/words';
import { isNewerName } from '../reading/newer-words';
import type { Namer } from './format';
import { format, formatNumber, quote, STRING_ESCAPES, withOffset } from './format';

/** The instructions of a code segment, by address. Only lifted code has gaps between them. */
export function instructionsOf(segment: Segment, lifted = false): Map<number, Instruction> {
  const { bytes, start } = segment;
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const instructions = new Map<number, Instruction>();
  for (let offset = 0; offset < bytes.length; ) {
    const instruction = decode(view, offset);
    if (!instruction && !lifted)
      throw new UserError(`the image is damaged: there is no instruction at ${hex(start + offset)}`);
    if (instruction) instructions.set(start + offset, instruction);
    offset += instruction ? encodedLength(instruction.operands) : 4;
  }
  return instructions;
}

const INDENT = ' '.repeat(8);
const USABLE_NAME = /^[\p{L}_.][\p{L}\p{N}\p{M}_.@]*$/u;
const DWORDS_A_LINE = 8;
const BYTES_A_LINE = 64;
const SHORTEST_SPACE = 32;

class Disassembler {
  private readonly lines: string[] = [];
  /** Every label is global and has its full name, so none can hide another. */
  private readonly labels = new Map<number, ImageSymbol[]>();
  private readonly taken = new Set<string>();
  private readonly code: Map<number, Instruction>[];

  constructor(private readonly image: Image) {
    this.code = [image.code, image.userCode].map((segment) => instructionsOf(segment, !!image.debug));
    const isInstruction = (address: number): boolean => this.code.some((segment) => segment.has(address));
    const { entry } = image;
    const start = image.symbols.find(({ name }) => name === '_start');
    if (entry !== undefined && !start && isInstruction(entry)) this.addCodeLabel('_start', entry);
    for (const symbol of image.symbols) {
      const inData = symbol.kind === 'data' && symbol.size > 0;
      if (inData || (symbol.kind !== 'constant' && symbol.kind !== 'data' && isInstruction(symbol.value)))
        this.add(symbol);
    }
    for (const instruction of this.code.flatMap((segment) => [...segment.values()])) {
      const target = effectsOf(instruction).target ?? 0;
      if (isInstruction(target) && !this.labels.has(target))
        this.addCodeLabel(`L${target.toString(16)}`, target);
    }
  }

  private addCodeLabel(name: string, value: number): void {
    this.add({ name, value, kind: 'label', size: 0 });
  }

  private add(symbol: ImageSymbol): void {
    const { name, value } = symbol;
    if (
      this.taken.has(name) ||
      !USABLE_NAME.test(name) ||
      isReserved(name) ||
      isNewerName(name) ||
      name === '__PROC__'
    )
      return;
    this.taken.add(name);
    this.labels.set(value, [...(this.labels.get(value) ?? []), symbol]);
  }

  private readonly name: Namer = (address) => {
    const exact = this.labels.get(address);
    const data = exact ? undefined : symbolTable(this.image).dataAt(address);
    const symbol =
      exact?.find(({ kind }) => kind === 'proc') ?? exact?.[0] ?? this.labels.get(data?.value ?? -1)?.[0];
    return symbol && { text: withOffset(symbol.name, address - symbol.value), symbol };
  };

  text(): string {
    const { image, lines } = this;
    if (image.debug)
      lines.push('; Lifted from x86. This is for reading: it does not assemble to the same program.');
    if (image.cpus !== undefined) lines.push(`.cpus ${image.cpus}`);
    for (const { resolved, text } of image.expects)
      lines.push(printableSource(`.expect ${resolved} ; ${text}`));
    for (const { resolved, text } of image.invariants)
      lines.push(printableSource(`.invariant ${resolved} ; ${text}`));
    for (const { start, end } of image.sync) {
      if (end > start) lines.push(`.sync ${this.name(start)?.text ?? hex(start)}, ${end - start}`);
    }
    this.writeCode(this.code[0]);
    this.writeData(image.data);
    if (image.userCode.bytes.length + image.userData.bytes.length > 0) lines.push('', '.user');
    this.writeCode(this.code[1]);
    this.writeData(image.userData);
    return `${lines.join('\n').trim()}\n`;
  }

  private writeCode(instructions: ReadonlyMap<number, Instruction>): void {
    const { lines } = this;
    let procEnd: number | undefined;
    let x86 = false;
    if (instructions.size > 0) lines.push('', '.text');
    for (const [address, instruction] of instructions) {
      if (x86 !== !!instruction.x86) lines.push(x86 ? '.endx86' : '.x86');
      x86 = !!instruction.x86;
      const here = this.labels.get(address) ?? [];
      const proc =
        procEnd === undefined ? here.find(({ kind, size }) => kind === 'proc' && size > 0) : undefined;
      if (proc) {
        procEnd = address + proc.size;
        lines.push('', `proc ${proc.name}`);
      }
      for (const { name } of here.filter((symbol) => symbol !== proc)) {
        if (procEnd !== undefined) lines.push(`.globl ${name}`);
        lines.push(`${name}:`);
      }
      lines.push(`${(INDENT + format(instruction, this.name, 7)).padEnd(55)} ; ${hex(address)}`);
      if (procEnd !== undefined && address + encodedLength(instruction.operands) >= procEnd) {
        lines.push('endp');
        procEnd = undefined;
      }
    }
    if (procEnd !== undefined) lines.push('endp');
    if (x86) lines.push('.endx86');
  }

  /** Cuts the segment at its labels and stacks, and writes each piece. */
  private writeData(segment: Segment): void {
    const { start, bytes } = segment;
    const end = segmentEnd(segment);
    if (start === end) return;
    const stacks = new Map(this.image.stacks.map((stack) => [stack.start, stack.end]));
    const edges = [start, ...this.labels.keys(), ...stacks.keys(), ...stacks.values()];
    const cuts = [...new Set(edges)].filter((at) => at >= start && at < end).sort((a, b) => a - b);
    this.lines.push('', '.data');
    cuts.forEach((at, i) => {
      const here = this.labels.get(at) ?? [];
      for (const { name } of here) this.lines.push(`${name}:`);
      const piece = bytes.subarray(at - start, (cuts[i + 1] ?? end) - start);
      const uniform = at % 4 === 0 && piece.every((byte) => byte === piece[0]);
      if (uniform && (stacks.has(at) || piece.length >= SHORTEST_SPACE)) {
        this.lines.push(`${INDENT}.space  ${piece.length}${piece[0] ? `, ${piece[0]}` : ''}`);
      } else this.writePiece(piece, at % 4 === 0 && here[0]?.type !== 'byte');
    });
  }

  private writePiece(piece: Uint8Array, asDwords: boolean): void {
    const view = new DataView(piece.buffer, piece.byteOffset, piece.length);
    let at = 0;
    while (asDwords && at + 4 <= piece.length) {
      let zeros = 0;
      while (piece[at + zeros] === 0) zeros++;
      if (zeros >= SHORTEST_SPACE) {
        this.lines.push(`${INDENT}.space  ${zeros & ~3}`);
        at += zeros & ~3;
        continue;
      }
      const values: string[] = [];
      for (; values.length < DWORDS_A_LINE && at + 4 <= piece.length; at += 4) {
        const value = view.getInt32(at, true);
        values.push(this.name(value)?.text ?? formatNumber(value));
      }
      this.lines.push(`${INDENT}.dd     ${values.join(', ')}`);
    }
    for (; at < piece.length; at += BYTES_A_LINE) {
      const row = piece.subarray(at, at + BYTES_A_LINE);
      const text =
        row.length > 1 &&
        row.every((byte) => byte === 0 || byte in STRING_ESCAPES || byte >= 32) &&
        row[0] !== 0;
      this.lines.push(`${INDENT}.db     ${text ? quote(row) : row.join(', ')}`);
    }
  }
}

/** Source that assembles to the same bytes in all four segments, unless the image has lifted code. */
export function disassemble(image: Image): string {
  return new Disassembler(image).text();
}
