// Addresses, places and actors in the user's own words.

import type { Image, SourceLine } from '../isa/image';
import { symbolTable } from '../language/symbols';
import { NOBODY } from '../machine/layout';
import type { Machine } from '../machine/machine';
import { hex } from '../text/words';

/** `queue.asm:14`. */
export function lineName(image: Image, { file, line }: SourceLine): string {
  return `${image.sources[file].name}:${line}`;
}

/** The line that a reader would say an instruction is on: for a macro's, the line that called the macro. */
export function sourceLineAt(image: Image, pc: number): SourceLine | undefined {
  const line = symbolTable(image).lineAt(pc);
  return line?.from ?? line;
}

/** `queue.asm:14`, or the address if no instruction starts there. */
export function placeName(image: Image, pc: number): string {
  const line = sourceLineAt(image, pc);
  return line ? lineName(image, line) : hex(pc);
}

/** The proc that holds the address, or else the nearest label. */
export function routineName(image: Image, pc: number): string {
  const symbols = symbolTable(image);
  return symbols.describe(symbols.procAt(pc)?.value ?? pc).replace(/\+0x[0-9a-f]+$/, '');
}

const splitSources = new WeakMap<object, string[]>();

export function sourceLines(image: Image, file: number): readonly string[] {
  const source = image.sources[file];
  const lines = splitSources.get(source) ?? source.text.split('\n');
  splitSources.set(source, lines);
  return lines;
}

/** The statement at `pc` as the user wrote it, without its label, its comment and its extra spaces. */
export function statementAt(image: Image, pc: number): string {
  const line = sourceLineAt(image, pc);
  const text = line ? (sourceLines(image, line.file)[line.line - 1] ?? '') : '';
  return text
    .replace(/("(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*')|;.*|\s+/g, (_, quoted?: string) => quoted ?? ' ')
    .trim()
    .replace(/^([^\s:"'[]+: ?)+/, '');
}

/** `'busy'`. */
export function quoted(image: Image, address: number): string {
  return `'${symbolTable(image).describe(address)}'`;
}

/** `CPU 1`, or `process 3 (worker)`. */
export function titleOf(image: Image, id: number, entry = 0): string {
  if (id < 0) return `CPU ${-1 - id}`;
  return entry ? `process ${id} (${symbolTable(image).describe(entry)})` : `process ${id}`;
}

/** The same, with the entry that the ledger has. */
export function actorName(machine: Machine, id: number): string {
  if (id === NOBODY) return 'a holder in transit';
  return titleOf(machine.image, id, machine.ledger.actor(id)?.entry);
}
