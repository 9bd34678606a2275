// What `print`, `x` and `display` show.

import { tried, UserError } from '../../isa/user-error';
import type { CExpression } from '../../language/c/compile';
import { typeTable } from '../../language/c/types';
import type { Machine } from '../../machine/machine';
import { indent, table } from '../../text/columns';
import { hex, hexDigits } from '../../text/words';
import type { Session } from '../session';
import { cExpression, cValue } from '../values/c-values';
import { addressText, contentsOf, type Place, quote, stringAt, valueText } from '../values/formats';
import { membersOf } from '../values/members';
import { dataNamed, evaluate, operandAt, placeNamed } from '../values/paths';
import type { Scope } from '../values/scope';
import type { Dialog, Display } from './dialog';

const MAX_EXAMINED = 4096;
const WIDEST_VALUE = 80;
const MAX_MEMBERS = 32;

/** Under TSO: the stores to a place that memory does not show yet. */
function storesOnTheirWay(session: Session, place: Place | undefined): string[] {
  if (!place || !session.machine.tso) return [];
  return session
    .cpus()
    .flatMap(({ cpu, buffer }) =>
      buffer
        .filter(({ address, size }) => address < place.address + place.size && address + size > place.address)
        .map(({ name, value }) => `CPU ${cpu} has a store of ${value} to [${name}] in its buffer`),
    );
}

/** A whole number is shown in hex too, a pointer with its type, and a long struct or array a member to a line. */
function printedInC(session: Session, scope: Scope, c: CExpression, text: string, format: string): string[] {
  const { number, type = '', address, members, text: shown } = cValue(scope, c, text, text, format);
  const stores = indent(
    c.local || address === undefined ? [] : storesOnTheirWay(session, placeNamed(scope, text)),
  );
  if (number === undefined && shown.length > WIDEST_VALUE && /^\{(\{|\w+ =)/.test(shown) && !format) {
    const rows = membersOf(scope, text, 0, MAX_MEMBERS).map((member) => `${member.name} = ${member.text}`);
    return [
      `${text} = {`,
      ...indent(members > rows.length ? [...rows, `... ${members} in all`] : rows),
      '}',
      ...stores,
    ];
  }
  if (number === undefined || format) return [`${text} = ${shown}`, ...stores];
  const isDword = shown === String(number) && number >= -(2 ** 31) && number < 2 ** 32;
  return [
    `${text} = ${type.endsWith('*') ? `(${type}) ` : ''}${shown}${isDword ? ` (${hex(number)})` : ''}`,
    ...stores,
  ];
}

export function printed(session: Session, text: string, format: string, scope = session.scope): string[] {
  const { machine } = session;
  const c = cExpression(scope, text);
  if (c) return printedInC(session, scope, c, text, format);
  const data = dataNamed(scope, text);
  const value = data ? data.address | 0 : evaluate(scope, text);
  const whole = format === 's' || format === 'a' || text.startsWith('&');
  return [
    `${text} = ${valueText(machine, value, data && !whole && format ? 'x' : format)}`,
    ...indent(data && !whole ? contentsOf(machine, data, format) : []),
    ...indent(storesOnTheirWay(session, data ?? operandAt(scope, text))),
  ];
}

/** A row for each of `limit` instructions from an address, and the address after them. */
export function instructionRows(
  session: Session,
  start: number,
  limit: number,
  end = Infinity,
): [rows: string[][], next: number] {
  const all = session.instructions(start, limit);
  if (all.length === 0 && limit > 0) throw new UserError(`no instruction starts at ${hex(start)}`);
  const here = session.scope.pc;
  const rows = all
    .filter(({ pc }) => pc < end)
    .map(({ pc, text }) => [pc === here ? '=>' : '  ', `${addressText(session.image, pc)}:`, text]);
  return [rows, all.reduce((address, { size }) => address + size, start)];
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
  if (letters === undefined || letters.includes('g') || letters.replace(/[bhw]/, '').length > 1)
    throw new UserError(
      `cannot read '/${format}': give a count, one of x d u t o c a s i, and b, h or w for the size`,
    );
  const total = Math.min(Number(digits || 1), MAX_EXAMINED);
  const letter = letters.replace(/[bhw]/, '') || 'x';
  if (letter === 'i' || letter === 's') {
    const [rows, next] =
      letter === 'i' ? instructionRows(session, address, total) : stringRows(machine, address, total);
    return [table(rows), next];
  }
  const size = letters.includes('h')
    ? 2
    : letters.includes('b') || (letter === 'c' && !letters.includes('w'))
      ? 1
      : 4;
  const across = letter === 'a' || letter === 't' ? 2 : size < 4 ? 8 : 4;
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

/** `x [total]` means the memory at `total`, as `x total` does. In C, `x pointer` means where it points. */
export function addressToExamine(scope: Scope, text: string): number {
  const c = cExpression(scope, text);
  const isPointer = c && typeTable(scope.image).bare(c.type).kind === 'pointer';
  if (c) return (isPointer ? undefined : placeNamed(scope, text)?.address) ?? evaluate(scope, text) >>> 0;
  const operand = text.startsWith('*') ? undefined : operandAt(scope, text);
  return operand?.address ?? evaluate(scope, text) >>> 0;
}

export function showDisplay(dialog: Dialog, { id, format, text, pc }: Display): void {
  const { session } = dialog;
  const scope = session.scope.but({ namesAt: pc });
  const lines = tried(() =>
    /[\dibhw]/.test(format)
      ? [`x/${format} ${text}`, ...examined(session, addressToExamine(scope, text), format)[0]]
      : printed(session, text, format, scope),
  );
  const [first, ...rest] = lines instanceof UserError ? [lines.message] : lines;
  dialog.say(`${id}: ${first}`, ...rest);
}

export function showDisplays(dialog: Dialog): void {
  for (const display of dialog.displays) showDisplay(dialog, display);
}
