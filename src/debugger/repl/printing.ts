// What `print`, `x` and `display` show.

import { formatInstruction } from '../../assembler/disassembly/format';
import { tried, UserError } from '../../isa/user-error';
import { symbolTable } from '../../language/symbols';
import type { Machine } from '../../machine/machine';
import { bufferedStores } from '../../machine/memory/store-buffer';
import { indent, table } from '../../text/columns';
import { hex, hexDigits } from '../../text/words';
import type { Display, Session } from '../session';
import { dataNamed, evaluate, operandAt, type Place } from '../values';
import { addressText, contentsOf, quote, stringAt, valueText } from './formats';

const MAX_EXAMINED = 4096;

/** The lines, or else what was wrong. */
export function orError(lines: () => string[]): string[] {
  const result = tried(lines);
  return result instanceof UserError ? [result.message] : result;
}

/** Under TSO: the stores to a place that memory does not show yet. */
function storesOnTheirWay(session: Session, place: Place | undefined): string[] {
  if (!place || !session.machine.tso) return [];
  return session.cpus().flatMap((cpu) =>
    bufferedStores(session.machine, cpu)
      .filter(({ address, size }) => address < place.address + place.size && address + size > place.address)
      .map(({ address, value }) => {
        const name = symbolTable(session.image).describe(address);
        return `CPU ${cpu} has a store of ${value} to [${name}] in its buffer`;
      }),
  );
}

export function printed(session: Session, text: string, format: string, pc = session.pc): string[] {
  const { machine } = session;
  const data = dataNamed(session, text, pc);
  const value = data ? data.address | 0 : evaluate(session, text, pc);
  const whole = format === 's' || format === 'a' || text.startsWith('&');
  return [
    `${text} = ${valueText(machine, value, data && !whole && format ? 'x' : format)}`,
    ...indent(data && !whole ? contentsOf(machine, data, format) : []),
    ...indent(storesOnTheirWay(session, data ?? operandAt(session, text, pc))),
  ];
}

/** A row for each of `limit` instructions from an address, and the address after them. */
export function instructionRows(
  session: Session,
  start: number,
  limit: number,
  end = Infinity,
): [rows: string[][], next: number] {
  const { machine, image, pc } = session;
  const rows: string[][] = [];
  let address = start;
  for (; rows.length < limit && address < end; ) {
    const instruction = machine.program.at(address);
    if (!instruction && rows.length === 0) throw new UserError(`no instruction starts at ${hex(address)}`);
    if (!instruction) break;
    rows.push([
      address === pc ? '=>' : '  ',
      `${addressText(image, address)}:`,
      formatInstruction(instruction, image),
    ]);
    address = instruction.next;
  }
  return [rows, address];
}

function stringRows(machine: Machine, start: number, total: number): [string[][], number] {
  const rows: string[][] = [];
  let address = start;
  while (rows.length < total) {
    const bytes = stringAt(machine, address);
    rows.push([`${addressText(machine.image, address)}:`, quote(bytes)]);
    address += bytes.length + (machine.read(address + bytes.length, 1) === 0 ? 1 : 0);
  }
  return [rows, address];
}

/** `format` is what follows the slash of `x`: a count, a format letter and a size. Also returns where it ended. */
export function examined(session: Session, address: number, format: string): [lines: string[], next: number] {
  const { machine } = session;
  const [, digits, letters] = /^(\d*)([a-z]*)$/.exec(format) ?? [];
  if (letters === undefined || /[hg]/.test(letters) || letters.replace(/[bw]/, '').length > 1)
    throw new UserError(
      `cannot read '/${format}': give a count, one of x d u t o c a s i, and b or w for the size`,
    );
  const total = Math.min(Number(digits || 1), MAX_EXAMINED);
  const letter = letters.replace(/[bw]/, '') || 'x';
  if (letter === 'i' || letter === 's') {
    const [rows, next] =
      letter === 'i' ? instructionRows(session, address, total) : stringRows(machine, address, total);
    return [table(rows), next];
  }
  const size = letters.includes('b') || (letter === 'c' && !letters.includes('w')) ? 1 : 4;
  const across = letter === 'a' || letter === 't' ? 2 : size === 1 ? 8 : 4;
  const rows: string[][] = [];
  let at = address;
  for (let i = 0; i < total && (i === 0 || machine.isReadable(at, size)); i++, at += size) {
    if (i % across === 0) rows.push([`${addressText(machine.image, at)}:`]);
    const value = machine.read(at, size);
    const padded = `0x${hexDigits(value, 2 * size)}`;
    rows[rows.length - 1].push(letter === 'x' ? padded : valueText(machine, value, letter));
  }
  return [table(rows, letter === 'a' ? [] : [1, 2, 3, 4, 5, 6, 7, 8]), at];
}

/** `x [total]` means the memory at `total`, as `x total` does. */
export function addressToExamine(session: Session, text: string, pc = session.pc): number {
  const operand = text.startsWith('*') ? undefined : operandAt(session, text, pc);
  return operand?.address ?? evaluate(session, text, pc) >>> 0;
}

export function showDisplay(session: Session, { id, format, text, pc }: Display): void {
  const [first, ...rest] = orError(() =>
    /[\dibw]/.test(format)
      ? [`x/${format} ${text}`, ...examined(session, addressToExamine(session, text, pc), format)[0]]
      : printed(session, text, format, pc),
  );
  session.say(`${id}: ${first}`, ...rest);
}

export function showDisplays(session: Session): void {
  for (const display of session.displays) showDisplay(session, display);
}
