// Which addresses are semaphores: those that probes have named so, and those that are declared so.

import type { Image, Struct } from '../../isa/image';
import { symbolTable } from '../../language/symbols';
import type { Machine } from '../../machine/machine';

const declared = new WeakMap<Image, ReadonlySet<number>>();

/** The offsets in a struct of the semaphores that it is or holds. `.equ NAME.SEMAPHORE, 1` makes a struct one. */
function offsetsIn(image: Image, struct: Struct, known: Map<Struct, number[]>): number[] {
  const offsets =
    known.get(struct) ??
    (symbolTable(image).lookup(`${struct.name}.SEMAPHORE`)?.name === `${struct.name}.SEMAPHORE`
      ? [0]
      : struct.fields.flatMap(({ type, offset, size }) => within(image, type, offset, size, known)));
  known.set(struct, offsets);
  return offsets;
}

/** The semaphores in `size` bytes of a type. */
function within(
  image: Image,
  type: string | undefined,
  start: number,
  size: number,
  known: Map<Struct, number[]>,
): number[] {
  const struct = image.structs.find(({ name }) => name === type);
  const offsets = struct?.size ? offsetsIn(image, struct, known) : [];
  if (!struct || offsets.length === 0) return [];
  const copies = Array.from({ length: size / struct.size }, (_, i) => start + i * struct.size);
  return copies.flatMap((copy) => offsets.map((offset) => copy + offset));
}

export function declaredSemaphores(image: Image): ReadonlySet<number> {
  const known = new Map<Struct, number[]>();
  const addresses =
    declared.get(image) ??
    new Set(
      image.symbols.flatMap(({ type, value, size }) => (type ? within(image, type, value, size, known) : [])),
    );
  declared.set(image, addresses);
  return addresses;
}

export function semaphoreValue(machine: Machine, address: number): number | undefined {
  return machine.isReadable(address, 4) ? machine.read(address, 4) : undefined;
}

/** The ledger hears of a semaphore only at its first `down` or `up`. Before that, its sleepers make it negative. */
export function isSemaphore(machine: Machine, address: number): boolean {
  const { locks, semaphores } = machine.ledger;
  if (semaphores.find(address) >= 0) return true;
  if (locks.find(address) >= 0) return false;
  return declaredSemaphores(machine.image).has(address) || (semaphoreValue(machine, address) ?? 0) < 0;
}
