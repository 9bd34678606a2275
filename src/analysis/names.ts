// Addresses, places and actors in the user's own words.

import { type Image, linesIn, type SourceLine } from '../isa/image';
import { symbolTable } from '../language/symbols';
import { NOBODY } from '../machine/layout';
import type { Machine } from '../machine/machine';
import { hex } from '../text/words';
import { backtrace } from './backtrace';
import { ownCallsAt } from './c/frames';
import { nameAccess } from './c/places';
import { functionToStart } from './c/threads';
import { hasThreads } from './uses';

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

/** Whether the instruction comes from the user's own files rather than the package's. */
export function isOwnCode(image: Image, pc: number): boolean {
  const line = sourceLineAt(image, pc);
  return line !== undefined && !image.sources[line.file].library;
}

export function isC(image: Image, pc: number): boolean {
  const line = sourceLineAt(image, pc);
  return line !== undefined && image.sources[line.file].language === 'c';
}

/** The C function, inlined or not, or the proc that holds the address, or else the nearest label. */
export function routineName(image: Image, pc: number): string {
  const [call] = ownCallsAt(image, pc);
  if (call) return call.name;
  const symbols = symbolTable(image);
  return symbols.describe(symbols.procAt(pc)?.value ?? pc).replace(/\+0x[0-9a-f]+$/, '');
}

export const sourceLines = (image: Image, file: number): readonly string[] => linesIn(image.sources[file]);

const STRINGS = /"(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*'/.source;
const COMMENTS = { c: '//.*|/\\*.*?(?:\\*/|$)', gas: '#.*|//.*|/\\*.*?(?:\\*/|$)', nasm: ';.*' };

/** A line as the user wrote it, without its label, its comment and its extra spaces. */
export function statementOn(image: Image, { file, line }: SourceLine): string {
  const { language = 'nasm' } = image.sources[file];
  const text = (sourceLines(image, file)[line - 1] ?? '')
    .replace(
      new RegExp(`(${STRINGS})|(?:${COMMENTS[language]}|\\s)+`, 'g'),
      (_, quoted?: string) => quoted ?? ' ',
    )
    .trim();
  return language === 'c' ? text : text.replace(/^([^\s:"'[]+: ?)+/, '');
}

export function statementAt(image: Image, pc: number): string {
  const line = sourceLineAt(image, pc);
  return line ? statementOn(image, line) : '';
}

/** `busy`, `accounts[2].balance`, or `box->owners` as the pointers of that CPU stand now. */
export function dataName(machine: Machine, address: number, cpu = 0, size = 4): string {
  const { image, heap, program } = machine;
  const named = nameAccess(machine, cpu, address, size)?.name;
  const block = named ? undefined : heap.blockAt(address);
  if (!block) return named ?? symbolTable(image).describe(address, size);
  const from = placeName(image, program.before(block.allocatedAt)?.address ?? 0);
  return `block(${from})${address === block.start ? '' : `+${address - block.start}`}`;
}

/** `'busy'`. */
export function quoted(machine: Machine, address: number, cpu?: number, size?: number): string {
  return `'${dataName(machine, address, cpu, size)}'`;
}

/** `CPU 1`, `process 3 (worker)`, or in a C program `main` and `thread 1 (worker)`. */
export function titleOf(image: Image, id: number, entry = 0): string {
  if (id < 0 && !hasThreads(image)) return `CPU ${-1 - id}`;
  if (id === -1) return 'main';
  const title = id < 0 ? `thread ${-1 - id}` : `process ${id}`;
  return entry && (id >= 0 || isOwnCode(image, entry))
    ? `${title} (${symbolTable(image).describe(entry)})`
    : title;
}

/** The routine that a thread began in, given the instructions under way in it, innermost first. */
export function entryOf(image: Image, pcs: readonly number[]): number {
  return symbolTable(image).procAt(pcs.findLast((pc) => isOwnCode(image, pc)) ?? 0)?.value ?? 0;
}

/** The same as `titleOf`, with the entry that the ledger or the thread's stack has. */
export function actorName(machine: Machine, id: number): string {
  const { image } = machine;
  if (id === NOBODY) return 'a holder in transit';
  if (id >= 0 || !hasThreads(image) || -id > machine.cpus)
    return titleOf(image, id, machine.ledger.actor(id)?.entry);
  const cpu = -1 - id;
  const pcs = backtrace(machine, cpu).map(({ pc }) => pc);
  return titleOf(image, id, functionToStart(machine, cpu) ?? entryOf(image, pcs));
}
