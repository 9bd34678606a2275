// An object of C where it lies, and reading it.

import type { Member, TypeId } from '../../isa/debug-info';
import { UserError } from '../../isa/user-error';
import type { MachineView, Storage } from '../evaluation';
import type { TypeTable } from './types';

export interface CObject {
  readonly type: TypeId;
  readonly storage: Storage;
  readonly bits?: Member['bits'];
}

export class OptimizedOut extends UserError {
  constructor() {
    super('the value has been optimized out; -O0 keeps every variable');
  }
}

export function partOf({ storage }: CObject, { type, offset, bits }: Omit<Member, 'name'>): CObject {
  if (storage.kind === 'memory')
    return { type, bits, storage: { ...storage, address: (storage.address + offset) >>> 0 } };
  if (storage.kind === 'absent' || offset < 0) return { type, storage: { kind: 'absent' } };
  const register = offset === 0 ? storage.register : undefined;
  return { type, bits, storage: { kind: 'value', bytes: storage.bytes.slice(offset), register } };
}

/** How many bytes it touches. */
export function extentOf(types: TypeTable, { type, bits }: CObject): number {
  return bits ? Math.ceil((bits.first + bits.count) / 8) : types.size(type);
}

/** Those bytes, as an unsigned number. */
export function bitsAt(view: MachineView, storage: Storage, size: number): bigint {
  if (storage.kind === 'absent' || (storage.kind === 'value' && storage.bytes.length < size))
    throw new OptimizedOut();
  if (storage.kind === 'memory' && !storage.readByte && size === 4 && !(storage.address & 3))
    return BigInt(view.readWord(storage.address) >>> 0);
  let value = 0n;
  for (let i = 0; i < size; i++) {
    const byte =
      storage.kind === 'value' ? storage.bytes[i] : (storage.readByte ?? view.readByte)(storage.address + i);
    value |= BigInt(byte) << BigInt(8 * i);
  }
  return value;
}

/** The value of an object of a scalar type. */
export function loaded(types: TypeTable, view: MachineView, object: CObject): bigint {
  const size = extentOf(types, object);
  const { first, count } = object.bits ?? { first: 0, count: 8 * size };
  const value = bitsAt(view, object.storage, size) >> BigInt(first);
  return types.isSigned(object.type) ? BigInt.asIntN(count, value) : BigInt.asUintN(count, value);
}
