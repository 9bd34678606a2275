// Values and data as text.

import type { Image } from '../../isa/image';
import { UserError } from '../../isa/user-error';
import { symbolTable } from '../../language/symbols';
import type { Machine } from '../../machine/machine';
import { hex } from '../../text/words';

const MAX_ELEMENTS = 16;
const MAX_STRING = 200;

/** `size` bytes that hold one or more of a type: `byte`, `dword` or a struct. */
export interface Shape {
  readonly type: string;
  readonly size: number;
}

export interface Place extends Shape {
  readonly address: number;
}

export function strideOf(image: Image, type: string): number {
  return symbolTable(image).struct(type)?.size || (type === 'byte' ? 1 : type === 'word' ? 2 : 4);
}

/** What to write before `[address]` for that many bytes. */
export function sizePrefix(size: number): string {
  return size === 1 ? 'byte ' : size === 2 ? 'word ' : '';
}

/** `0x2000 <total>`, or without a name just the number. */
export function addressText(image: Image, address: number): string {
  const name = symbolTable(image).describe(address);
  return name === hex(address) ? name : `${hex(address)} <${name}>`;
}

/** In decimal, unless it is the address of something. */
export function wordText(image: Image, value: number): string {
  return symbolTable(image).describe(value) === hex(value) ? String(value) : addressText(image, value);
}

export function quote(bytes: ArrayLike<number>): string {
  return JSON.stringify(new TextDecoder().decode(Uint8Array.from(bytes)));
}

/** The bytes up to the next zero. */
export function stringAt(machine: Machine, address: number): number[] {
  const bytes: number[] = [];
  for (let byte = machine.read(address, 1); byte !== 0 && bytes.length < MAX_STRING; ) {
    bytes.push(byte);
    byte = machine.isReadable(address + bytes.length, 1) ? machine.read(address + bytes.length, 1) : 0;
  }
  return bytes;
}

/** By one of gdb's format letters; without one, as `42 (0x2a)`. */
export function valueText(machine: Machine, value: number, format = ''): string {
  switch (format) {
    case '':
      return `${value} (${hex(value)})`;
    case 'x':
      return hex(value);
    case 'd':
      return String(value);
    case 'u':
      return String(value >>> 0);
    case 't':
      return (value >>> 0).toString(2);
    case 'o':
      return `0${(value >>> 0).toString(8)}`;
    case 'c':
      return `${value & 0xff} '${quote([value]).slice(1, -1)}'`;
    case 'a':
      return addressText(machine.image, value);
    case 's':
      return quote(stringAt(machine, value));
    default:
      throw new UserError(`there is no format '/${format}'; the formats are x, d, u, t, o, c, a and s`);
  }
}

/** Bytes or dwords on one line. */
export function scalarsText(machine: Machine, { address, size, type }: Place, format = ''): string {
  const stride = strideOf(machine.image, type);
  const total = Math.floor(size / stride);
  const at = (i: number): number => machine.read(address + i * stride, stride);
  const text = (value: number): string =>
    format ? valueText(machine, value, format) : wordText(machine.image, value);
  if (total === 1) return text(at(0));
  const bytes = stride === 1 && !format ? stringAt(machine, address).slice(0, size) : [];
  if (bytes.length > 1 && bytes.every((byte) => byte >= 32 || byte === 9 || byte === 10)) return quote(bytes);
  const shown = Array.from({ length: Math.min(total, MAX_ELEMENTS) }, (_, i) => text(at(i)));
  return `{${shown.join(', ')}${total > shown.length ? `, ... ${total} in all` : ''}}`;
}

/** Each field's name and value. Those of a struct within a struct are `outer.inner`. */
function fieldsOf(machine: Machine, place: Place, format: string, name = ''): string[] {
  const struct = symbolTable(machine.image).struct(place.type);
  if (!struct) return [`${name}: ${scalarsText(machine, place, format)}`];
  const total = Math.max(1, Math.floor(place.size / Math.max(1, struct.size)));
  const fields = (address: number, prefix: string): string[] =>
    struct.fields.flatMap((field) =>
      fieldsOf(machine, { ...field, address: address + field.offset }, format, prefix + field.name),
    );
  if (total === 1) return fields(place.address, name && `${name}.`);
  const shown = Array.from(
    { length: Math.min(total, MAX_ELEMENTS) },
    (_, i) => `${name}[${i}]: {${fields(place.address + i * struct.size, '').join(', ')}}`,
  );
  return total > shown.length ? [...shown, `... ${total} in all`] : shown;
}

/** What lies at a place: a line for each field of a struct, or for each struct of an array. */
export function contentsOf(machine: Machine, place: Place, format = ''): string[] {
  if (place.size === 0 || !machine.isReadable(place.address, 1)) return [];
  if (symbolTable(machine.image).struct(place.type)) return fieldsOf(machine, place, format);
  return [`an address, which holds ${scalarsText(machine, place, format)}`];
}
