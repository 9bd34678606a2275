/** General registers, in the order of their numbers (the same as on x86). */
export const REGISTERS: readonly string[] =
  'eax ecx edx ebx esp ebp esi edi r8d r9d r10d r11d r12d r13d r14d r15d'.split(' ');

/** The low byte of each general register. */
export const BYTE_REGISTERS: readonly string[] =
  'al cl dl bl spl bpl sil dil r8b r9b r10b r11b r12b r13b r14b r15b'.split(' ');

export const enum Reg {
  Eax = 0,
  Ecx = 1,
  Edx = 2,
  Ebx = 3,
  Esp = 4,
  Ebp = 5,
  /** Stands for an absent base or index. The machine keeps a zero there. */
  None = 16,
}

/** Bits of the flags word. All but `User` stand where x86 has them. */
export const enum Flag {
  Carry = 0x1,
  Zero = 0x40,
  Sign = 0x80,
  Interrupts = 0x200,
  Overflow = 0x800,
  User = 0x1000,
  Arithmetic = Carry | Zero | Sign | Overflow,
}
