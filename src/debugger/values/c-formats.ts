// Values of C as text, much as gdb writes them.

import type { Member, TypeId } from '../../isa/debug-info';
import { tried, UserError } from '../../isa/user-error';
import { bitsAt, type CObject, loaded, OptimizedOut, partOf } from '../../language/c/storage';
import { type TypeTable, typeTable } from '../../language/c/types';
import type { MachineView } from '../../language/evaluation';
import { symbolTable } from '../../language/symbols';
import type { Machine } from '../../machine/machine';
import { hex } from '../../text/words';
import { addressText, quote, stringAt, valueText } from './formats';

const MAX_ELEMENTS = 16;
const MAX_CHARACTERS = 200;
/** The most numbers in one text. */
const MAX_PARTS = 200;

const RADIXES: Record<string, [prefix: string, radix: number]> = {
  x: ['0x', 16],
  o: ['0', 8],
  t: ['', 2],
  u: ['', 10],
};

/** What to show in place of a value that cannot be had. */
export function troubleText(error: UserError): string {
  return error instanceof OptimizedOut ? '<optimized out>' : `<${error.message}>`;
}

/** Those of unnamed structs and unions within it count as its own. */
export function namedMembers(types: TypeTable, id: TypeId): Member[] {
  const type = types.bare(id);
  return ('members' in type ? type.members : []).flatMap((member) =>
    member.name
      ? member
      : namedMembers(types, member.type).map((inner) => ({ ...inner, offset: member.offset + inner.offset })),
  );
}

export class CPrinter {
  private readonly types: TypeTable;
  private partsLeft = MAX_PARTS;

  /** `format` is one of `print`'s letters. */
  constructor(
    private readonly machine: Machine,
    private readonly view: MachineView,
    private readonly format = '',
  ) {
    this.types = typeTable(machine.image);
  }

  number(id: TypeId, value: bigint): string {
    const { machine, types, format } = this;
    const type = types.bare(id);
    const dword = Number(BigInt.asIntN(32, value));
    const [prefix, radix] = RADIXES[format] ?? [];
    if (radix) return prefix + BigInt.asUintN(8 * types.size(id), value).toString(radix);
    if (format) return format === 'd' ? String(value) : valueText(machine, dword, format);
    switch (type.kind) {
      case 'bool':
        return value > 1n ? String(value) : String(value === 1n);
      case 'enum':
        return type.values.find((each) => BigInt(each.value) === value)?.name ?? String(value);
      case 'char':
        return value >= 32n && value < 127n ? valueText(machine, dword, 'c') : String(value);
      case 'pointer': {
        const text = types.bare(type.of).kind === 'char' && machine.isReadable(dword, 1);
        return text
          ? `${valueText(machine, dword, 'x')} ${quote(stringAt(machine, dword))}`
          : this.pointer(type.of, dword);
      }
      default:
        return String(value);
    }
  }

  /** Throws a `UserError` if it cannot be read. A part that cannot be says so in its place. */
  object(object: CObject): string {
    const { types, view } = this;
    const type = types.bare(object.type);
    if (object.storage.kind === 'absent') throw new OptimizedOut();
    if (types.isScalar(object.type)) return this.number(object.type, loaded(types, view, object));
    bitsAt(view, object.storage, 1);
    if (type.kind === 'array' && type.length > 0) return this.array(object, type.of, type.length);
    if (type.kind === 'float' && type.size <= 8) {
      const { buffer } = BigUint64Array.of(bitsAt(view, object.storage, type.size));
      return String(
        type.size === 4 ? Number(new Float32Array(buffer)[0].toPrecision(7)) : new Float64Array(buffer)[0],
      );
    }
    const members = namedMembers(types, object.type);
    if (members.length === 0)
      return object.storage.kind === 'memory'
        ? addressText(this.machine.image, object.storage.address)
        : '{}';
    return this.list(
      members.length,
      members.length,
      (i) => `${members[i].name} = ${this.part(partOf(object, members[i]))}`,
    );
  }

  /** A pointer to `accounts[1]` is named so, and not after the first member there. */
  private pointer(target: TypeId, address: number): string {
    const { types, machine } = this;
    const symbols = symbolTable(machine.image);
    const data = symbols.dataAt(address);
    if (data?.cType === undefined) return addressText(machine.image, address);
    let [name, type, offset] = [symbols.shortName(data), data.cType, (address >>> 0) - data.value];
    while (offset > 0 || types.size(type) > (types.size(target) || Infinity)) {
      const bare = types.bare(type);
      const stride = bare.kind === 'array' ? types.size(bare.of) : 0;
      const index = Math.floor(offset / stride);
      const member = namedMembers(types, type).findLast((each) => each.offset <= offset);
      if (bare.kind === 'array' && stride)
        [name, type, offset] = [`${name}[${index}]`, bare.of, offset % stride];
      else if (member) [name, type, offset] = [`${name}.${member.name}`, member.type, offset - member.offset];
      else break;
    }
    return `${hex(address)} <${name}${offset ? `+${offset}` : ''}>`;
  }

  private part(object: CObject): string {
    const text = tried(() => this.object(object));
    return text instanceof UserError ? troubleText(text) : text;
  }

  private array(object: CObject, type: TypeId, length: number): string {
    const element = (i: number): CObject => partOf(object, { type, offset: i * this.types.size(type) });
    if (this.types.bare(type).kind === 'char' && (!this.format || this.format === 's')) {
      const bytes = Array.from({ length: Math.min(length, MAX_CHARACTERS) }, (_, i) =>
        Number(bitsAt(this.view, element(i).storage, 1)),
      );
      const text = bytes.includes(0) ? bytes.slice(0, bytes.indexOf(0)) : bytes;
      if (text.length > 0 && text.every((byte) => byte >= 32 || byte === 9 || byte === 10))
        return quote(text) + (text.length === MAX_CHARACTERS ? '...' : '');
    }
    return this.list(length, MAX_ELEMENTS, (i) => this.part(element(i)));
  }

  private list(total: number, most: number, text: (index: number) => string): string {
    const parts: string[] = [];
    while (parts.length < Math.min(total, most) && this.partsLeft-- > 0) parts.push(text(parts.length));
    return `{${[...parts, ...(parts.length < total ? [`... ${total} in all`] : [])].join(', ')}}`;
  }
}
