// What the search puts in place of a value that it has wiped or hidden.

/** Numbers that a program is unlikely to come upon. If it does, that only looks like a wrong guess. */
export const enum Mark {
  /** All have these top bits. */
  Family = 0xdba00000 >> 20,
  Shift = 20,
  Register = 0xdba00001 | 0,
  Word = 0xdba00003 | 0,
  Stack = 0xdba79db5 | 0,
  /** From here up, what the handlers hide. */
  Hidden = 0xdba80000 | 0,
  MostHidden = 0x80000,
}

/** Dwords of the unmapped first page, in which the search keeps what belongs to a state but not to the machine. */
export const enum Aside {
  /** The number of what the checkers remember. */
  History = 0,
  /** The number of the set of contexts that are interrupted. */
  Interrupted = 1,
  /** 1 while some device has something to do. */
  Busy = 2,
}

/** The same in a CPU's record: how far it has come, and which shared dwords it can spare there. */
export const enum Note {
  Label = 63,
  Spare = 62,
}
