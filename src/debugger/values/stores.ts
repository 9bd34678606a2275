// Setting memory by hand, for which the machine has choices of a byte and of an aligned dword.

import type { Choice } from '../../machine/choice';

/** The choices that put the low `size` bytes of `bits` at an address. */
export function storesOf(address: number, size: number, bits: bigint): Choice[] {
  const unit = (address | size) & 3 ? 1 : 4;
  return Array.from({ length: size / unit }, (_, i) => ({
    kind: 'set-memory',
    address: address + i * unit,
    size: unit,
    value: Number(BigInt.asUintN(8 * unit, bits >> BigInt(8 * unit * i))) | 0,
  }));
}
