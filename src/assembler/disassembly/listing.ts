// The source beside the addresses and the bytecode that it became, then the segments and the symbols.

import { encodedLength, type Instruction } from '../../isa/encoding';
import { type CodeLine, type Image, type ImageSymbol, segmentEnd } from '../../isa/image';
import { printableSource } from '../../text/printable';
import { hexDigits } from '../../text/words';
import { instructionsOf } from './disassemble';
import { formatInstruction } from './format';

const DWORDS_A_ROW = 4;
const BYTES_SHOWN = 12;
const CODE_WIDTH = DWORDS_A_ROW * 9 - 1;

const digits = (dword: number): string => hexDigits(dword, 8);

function row(address: string, code: string, line: string, text: string): string {
  return `${address.padEnd(8)}  ${code.padEnd(CODE_WIDTH)} ${line.padStart(5)}  ${printableSource(text)}`.trimEnd();
}

function bytesAt(image: Image, address: number, size: number): Uint8Array {
  const segments = [image.code, image.userCode, image.data, image.userData];
  const segment = segments.find((s) => address >= s.start && address < segmentEnd(s));
  return segment?.bytes.subarray(address - segment.start, address - segment.start + size) ?? new Uint8Array();
}

function dwordsOf(bytes: Uint8Array): string[] {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  return Array.from({ length: bytes.length >> 2 }, (_, i) => digits(view.getInt32(4 * i, true)));
}

function instructionRows(
  image: Image,
  address: number,
  instruction: Instruction,
  line: string,
  text: string,
): string[] {
  const dwords = dwordsOf(bytesAt(image, address, encodedLength(instruction.operands)));
  const rows = [row(digits(address), dwords.splice(0, DWORDS_A_ROW).join(' '), line, text)];
  while (dwords.length > 0) rows.push(row('', dwords.splice(0, DWORDS_A_ROW).join(' '), '', ''));
  return rows;
}

/** What a macro or a repeat wrote is shown under its line, marked with `+`. */
function sourceRows(image: Image): string[] {
  const instructions = new Map(
    [image.code, image.userCode].flatMap((segment) => [...instructionsOf(segment, !!image.debug)]),
  );
  const byLine = image.sources.map(() => new Map<number, CodeLine[]>());
  for (const entry of image.lines) {
    const { file, line } = entry.from ?? entry;
    const entries = byLine[file].get(line) ?? [];
    entries.push(entry);
    byLine[file].set(line, entries);
  }
  return image.sources.flatMap(({ name, text }, file) => {
    const rows = text
      .split('\n')
      .slice(0, -1)
      .flatMap((source, i) => {
        const entries = byLine[file].get(i + 1) ?? [];
        const direct = entries.length === 1 && !entries[0].from;
        const code = entries.flatMap(({ address }) => {
          const instruction = instructions.get(address);
          if (!instruction) return [];
          if (direct) return instructionRows(image, address, instruction, String(i + 1), source);
          return instructionRows(
            image,
            address,
            instruction,
            '+',
            `        ${formatInstruction(instruction, image)}`,
          );
        });
        return direct ? code : [row('', '', String(i + 1), source), ...code];
      });
    return [printableSource(name), ...rows, ''];
  });
}

function dataRow(image: Image, { name, value, size, type }: ImageSymbol): string {
  const shown = type === 'byte' ? BYTES_SHOWN : 4 * DWORDS_A_ROW;
  const bytes = bytesAt(image, value, Math.min(size, shown));
  const cells = type === 'byte' ? Array.from(bytes, (byte) => hexDigits(byte, 2)) : dwordsOf(bytes);
  return row(digits(value), cells.join(' '), size > shown ? '...' : '', `${name}: ${size} bytes of ${type}`);
}

export function listing(image: Image): string {
  const { code, userCode, data, userData } = image;
  const segments = Object.entries({ code, 'user code': userCode, data, 'user data': userData })
    .filter(([, segment]) => segment.bytes.length > 0)
    .map(([name, { start, bytes }]) => `${digits(start)}  ${name}, ${bytes.length} bytes`);
  const byAddress = image.symbols.toSorted((a, b) => a.value - b.value);
  const dataRows = byAddress.filter(({ kind }) => kind === 'data').map((symbol) => dataRow(image, symbol));
  const symbols = image.symbols
    .filter(({ name }) => !name.includes('@'))
    .sort((a, b) => (a.name < b.name ? -1 : 1))
    .map(({ name, kind, value }) => `${digits(value)}  ${kind.padEnd(8)}  ${printableSource(name)}`);
  const part = (title: string, rows: readonly string[]): string[] =>
    rows.length > 0 ? [title, ...rows, ''] : [];
  return [
    ...sourceRows(image),
    ...part('Data', dataRows),
    ...part('Segments', segments),
    ...part('Symbols', symbols),
  ].join('\n');
}
