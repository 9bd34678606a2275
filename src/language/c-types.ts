// Questions about C types: their sizes, their names, and what lies at an offset in one.

import type { Aggregate, CType, Member, TypeId } from '../isa/debug-info';

type Types = readonly CType[];

const isWrapper = (type: CType): type is Extract<CType, { of: TypeId }> =>
  type.kind === 'typedef' || type.kind === 'const' || type.kind === 'volatile' || type.kind === 'atomic';

/** The type without its typedefs and qualifiers. */
export function bareType(types: Types, id: TypeId): CType {
  const type = types[id];
  return isWrapper(type) ? bareType(types, type.of) : type;
}

/** Whether it is `_Atomic` or `volatile`, which both count as synchronization. */
export function isSyncType(types: Types, id: TypeId): boolean {
  const type = types[id];
  return (
    isWrapper(type) && (type.kind === 'volatile' || type.kind === 'atomic' || isSyncType(types, type.of))
  );
}

/** In bytes. 0 for `void`, a function, and a type that is not complete. */
export function sizeOfType(types: Types, id: TypeId): number {
  const type = bareType(types, id);
  if (type.kind === 'array') return type.length * sizeOfType(types, type.of);
  return type.kind === 'pointer' ? 4 : 'size' in type ? type.size : 0;
}

/** As C writes it: `struct box *`, `int [4]`, `void *(*)(void *)`. `inner` is the name being declared. */
export function typeName(types: Types, id: TypeId, inner = ''): string {
  const type = types[id];
  const before = (text: string): string => `${text} ${inner}`.trim();
  const grouped = inner.startsWith('*') ? `(${inner})` : inner;
  switch (type.kind) {
    case 'void':
      return before('void');
    case 'struct':
    case 'union':
    case 'enum':
      return before(`${type.kind} ${type.name || '{...}'}`);
    case 'pointer':
      return typeName(types, type.of, `*${inner}`);
    case 'array':
      return typeName(types, type.of, `${grouped}[${type.length || ''}]`);
    case 'function': {
      const parameters = type.parameters.map((parameter) => typeName(types, parameter)).join(', ');
      return typeName(types, type.of, `${grouped}(${parameters || 'void'})`);
    }
    case 'const':
    case 'volatile':
    case 'atomic': {
      const word = type.kind === 'atomic' ? '_Atomic' : type.kind;
      if (types[type.of].kind === 'pointer') return typeName(types, type.of, ` ${before(word)}`);
      const rest = typeName(types, type.of, inner);
      // gcc qualifies both an array and its elements.
      return rest.startsWith(`${word} `) ? rest : `${word} ${rest}`;
    }
    default:
      return before(type.name);
  }
}

/** The member of that name, also within unnamed members. Its offset is from the start of `type`. */
export function findMember(types: Types, type: Aggregate, name: string): Member | undefined {
  for (const member of type.members) {
    if (member.name === name) return member;
    const inner = bareType(types, member.type);
    const found = !member.name && 'members' in inner ? findMember(types, inner, name) : undefined;
    if (found) return { ...found, offset: member.offset + found.offset };
  }
  return undefined;
}

/** A part of an object. */
export interface Part {
  /** What follows the object's name: `[2].balance`, `.total+4`, or nothing. */
  readonly path: string;
  readonly type: TypeId;
  /** Whether it, or something around it, is `_Atomic` or `volatile`. */
  readonly sync: boolean;
}

function memberAt(types: Types, { members }: Aggregate, offset: number, size: number): Member | undefined {
  const bytesOf = ({ type, bits }: Member): number =>
    bits ? Math.ceil((bits.first + bits.count) / 8) : sizeOfType(types, type);
  const last = members.at(-1);
  const isOpenArray = (member: Member): boolean => member === last && bytesOf(member) === 0;
  const around = members.filter(
    (member) => offset >= member.offset && (offset < member.offset + bytesOf(member) || isOpenArray(member)),
  );
  // In a union, the size of the access tells which member is meant.
  const fits = (member: Member): boolean =>
    sizeOfType(types, partAt(types, member.type, offset - member.offset, size).type) === size;
  return around.length > 1 ? (around.find(fits) ?? around[0]) : around[0];
}

/**
 * The innermost part at `offset`. `size` is that of the access, if there is one. A struct or an array that starts
 * just there is not gone into if it has at most `whole` bytes.
 */
export function partAt(types: Types, id: TypeId, offset: number, size = 4, whole = 0): Part {
  const type = bareType(types, id);
  const sync = isSyncType(types, id);
  if (offset === 0 && whole > 0 && sizeOfType(types, id) <= whole) return { path: '', type: id, sync };
  const within = (step: string, inner: TypeId, rest: number): Part => {
    const part = partAt(types, inner, rest, size, whole);
    return { path: step + part.path, type: part.type, sync: sync || part.sync };
  };
  const stride = type.kind === 'array' ? sizeOfType(types, type.of) : 0;
  if (type.kind === 'array' && stride)
    return within(`[${Math.floor(offset / stride)}]`, type.of, offset % stride);
  const member = 'members' in type ? memberAt(types, type, offset, size) : undefined;
  if (!member) return { path: offset ? `+${offset}` : '', type: id, sync };
  const part = within(member.name && `.${member.name}`, member.type, offset - member.offset);
  return 'library' in type && type.library && offset === 0 ? { path: '', type: id, sync: part.sync } : part;
}
