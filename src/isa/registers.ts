/** General registers, in the order of their numbers (the same as on x86). */
export const REGISTERS: readonly string[] =
  'eax ecx edx ebx esp ebp esi edi r8d r9d r10d r11d r12d r13d r14d r15d'.split(' ');

/** The low byte of each general register. */
export const BYTE_REGISTERS: readonly string[] =
  'al cl dl bl spl bpl sil dil r8b r9b r10b r11b r12b r13b r14b r15b'.split(' ');

/** The low two bytes of each. */
export const WORD_REGISTERS: readonly string[] =
  'ax cx dx bx sp bp si di r8w r9w r10w r11w r12w r13w r14w r15w'.split(' ');

/** The second byte of the first four. */
export const HIGH_REGISTERS: readonly string[] = ['ah', 'ch', 'dh', 'bh'];

export const enum Reg {
  Eax = 0,
  Ecx = 1,
  Edx = 2,
  Ebx = 3,
  Esp = 4,
  Ebp = 5,
  Esi = 6,
  Edi = 7,
  /** Stands for an absent base or index. The machine keeps a zero there. */
  None = 16,
  /** The base of `gs`. No instruction names it, but the machine adds it to an address as it does a register. */
  Gs = 31,
}

/** Bits of the flags word. All but `User` stand where x86 has them. */
export const enum Flag {
  Carry = 0x1,
  Parity = 0x4,
  Zero = 0x40,
  Sign = 0x80,
  Interrupts = 0x200,
  Direction = 0x400,
  Overflow = 0x800,
  User = 0x1000,
  Arithmetic = Carry | Parity | Zero | Sign | Overflow,
}

/** The bits of a value of 1, 2 or 4 bytes. */
export function maskOf(size: number): number {
  return (-1 >>> (32 - 8 * size)) | 0;
}

/** The value of that many bytes, read as a signed number. */
export function signExtend(value: number, size: number): number {
  return (value << (32 - 8 * size)) >> (32 - 8 * size);
}
