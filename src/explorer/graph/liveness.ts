// Which registers and flags can still matter at each instruction, worked out from the code alone. Two states
// that differ only in the others have the same future. A value that feeds nothing but dead values is dead too,
// so a spin loop that counts its turns for nobody still has few states.

import { ENDS_FLOW, Op } from '../../isa/instructions';
import { type Argument, type Decoded, Kind, type Program } from '../../machine/program';

/** A set of registers and flags. Bits 0 to 15 are the registers, by number. */
export const enum Live {
  Eax = 1 << 0,
  Edx = 1 << 2,
  Esp = 1 << 4,
  Registers = 0xffff,
  /** The flags lie this far above their places in the flags word. */
  FlagShift = 16,
  Carry = 0x1 << FlagShift,
  Zero = 0x40 << FlagShift,
  Sign = 0x80 << FlagShift,
  Overflow = 0x800 << FlagShift,
  Flags = Carry | Zero | Sign | Overflow,
  All = Registers | Flags,
}

export interface Effects {
  /** What the instruction needs in any case. */
  readonly needs: number;
  /** What it needs only if something that it changes is live. */
  readonly inputs: number;
  readonly changes: number;
  /** What it is sure to overwrite whole. */
  readonly kills: number;
}

const bit = (register: number): number => (1 << register) & Live.Registers;
const valueIn = (operand: Argument): number => (operand.kind === Kind.Register ? bit(operand.base) : 0);
const addressIn = (operand: Argument): number =>
  operand.kind === Kind.Memory ? bit(operand.base) | bit(operand.index) : 0;

function flagsTested(condition: number): number {
  const less = Live.Sign | Live.Overflow;
  return [Live.Overflow, Live.Carry, Live.Zero, Live.Carry | Live.Zero, Live.Sign, less, less | Live.Zero][
    condition >> 1
  ];
}

export function effectsOf({ op, args, a, b, c, variant, effects }: Decoded): Effects {
  const addresses = args.reduce((set, operand) => set | addressIn(operand), 0);
  const values = args.reduce((set, operand) => set | valueIn(operand), 0);
  const target = valueIn(a);
  const whole = a.size === 4 ? target : 0;
  const computes = (inputs: number, changes: number, kills: number): Effects => ({
    needs: addresses | (a.kind === Kind.Memory && op !== Op.Cmp && op !== Op.Test ? inputs : 0),
    inputs,
    changes,
    kills,
  });
  const acts = (needs: number, changes = 0, kills = 0): Effects => ({
    needs: addresses | needs,
    inputs: 0,
    changes,
    kills,
  });
  switch (op) {
    case Op.Mov:
    case Op.Movzx:
    case Op.Movsx:
    case Op.Cpuid:
      return computes(valueIn(b), target, whole);
    case Op.Lea:
      return { needs: 0, inputs: addresses, changes: target, kills: target };
    case Op.Setcc:
      return computes(flagsTested(variant), target, 0);
    case Op.Cmovcc:
      return computes(values | flagsTested(variant), target, 0);
    case Op.Xor:
    case Op.Sub:
      return computes(whole && whole === valueIn(b) ? 0 : values, target | Live.Flags, whole | Live.Flags);
    case Op.Add:
    case Op.And:
    case Op.Or:
    case Op.Neg:
      return computes(values, target | Live.Flags, Live.Flags);
    case Op.Adc:
    case Op.Sbb:
      return computes(values | Live.Carry, target | Live.Flags, Live.Flags);
    case Op.Inc:
    case Op.Dec:
      return computes(values, target | (Live.Flags & ~Live.Carry), Live.Flags & ~Live.Carry);
    case Op.Cmp:
    case Op.Test:
      return computes(values, Live.Flags, Live.Flags);
    case Op.Not:
      return computes(values, target, 0);
    case Op.Shl:
    case Op.Shr:
    case Op.Sar:
    case Op.Rol:
    case Op.Ror:
      return computes(values, target | Live.Flags, 0);
    case Op.Cdq:
      return computes(Live.Eax, Live.Edx, Live.Edx);
    case Op.Imul:
    case Op.Mul:
      if (b.kind === Kind.None) return acts(values | Live.Eax, Live.Eax | Live.Edx | Live.Flags);
      return computes(c.kind === Kind.None ? values : valueIn(b), target | Live.Flags, target);
    case Op.Div:
    case Op.Idiv:
      return acts(values | Live.Eax | Live.Edx, Live.Eax | Live.Edx);
    case Op.Xchg:
      return acts(values, values);
    case Op.Xadd:
      return acts(values, values | Live.Flags, Live.Flags);
    case Op.Cmpxchg:
      return acts(values | Live.Eax, target | Live.Eax | Live.Flags, Live.Flags);
    case Op.Bt:
    case Op.Bts:
    case Op.Btr:
      return acts(values, target | Live.Carry, Live.Carry);
    case Op.Rdclr:
    case Op.Remque:
      return acts(valueIn(b), target | Live.Zero, target | Live.Zero);
    case Op.Cas:
    case Op.Insque:
      return acts(values, target | Live.Zero, Live.Zero);
    case Op.Choose:
      return acts(valueIn(b), target, target);
    case Op.Pop:
      return acts(0, target | Live.Esp, target);
    case Op.Push:
    case Op.Call:
    case Op.Ret:
      return acts(values, Live.Esp);
    case Op.Pushf:
      return acts(Live.Flags, Live.Esp);
    case Op.Jcc:
      return acts(flagsTested(variant));
    case Op.Print:
    case Op.Tally:
      return acts(0);
    // A handler may come next, and can look at anything.
    case Op.Sti:
    case Op.Popf:
    case Op.Int:
    case Op.Iret:
      return acts(Live.All, Live.All);
    default:
      return acts(
        values | effects.reads | effects.addresses | (effects.flagsRead << Live.FlagShift),
        effects.writes | (effects.flagsWritten << Live.FlagShift),
      );
  }
}

/** The ordinals that may follow each instruction. A `call` leads to its routine, and a `ret` to nothing. */
function successorsOf(program: Program): number[][] {
  return program.instructions.map((instruction, ordinal) => {
    if (!instruction) return [];
    const { op, a } = instruction;
    if (op !== Op.Jmp && ENDS_FLOW.has(op)) return [];
    if (op !== Op.Jmp && op !== Op.Call && op !== Op.Jcc) return [ordinal + 1];
    const target = a.kind === Kind.Constant ? program.ordinalAt(a.value) : -1;
    return [target, op === Op.Jcc ? ordinal + 1 : -1].filter((next) => next >= 0);
  });
}

/** Leads each `ret` back to after the calls of every routine that it belongs to. */
function addReturns({ instructions }: Program, successors: number[][]): void {
  const returnsOf = new Map<number, number[]>();
  const find = (entry: number): number[] => {
    const body = new Set([entry]);
    for (const at of body) {
      const op = instructions[at]?.op;
      if (op !== Op.Ret) for (const next of op === Op.Call ? [at + 1] : successors[at]) body.add(next);
    }
    return [...body].filter((at) => instructions[at]?.op === Op.Ret);
  };
  for (const [at, instruction] of instructions.entries()) {
    if (instruction?.op !== Op.Call || successors[at].length === 0) continue;
    const [entry] = successors[at];
    const returns = returnsOf.get(entry) ?? find(entry);
    returnsOf.set(entry, returns);
    for (const ret of returns) successors[ret].push(at + 1);
  }
}

export interface LivenessRules {
  /** What is live everywhere, and what is live when a CPU halts. */
  readonly always: number;
  readonly atHalt: number;
  /** Take each `ret` to go back to its callers. Whoever relies on that must check it as the code runs. */
  readonly plainReturns: boolean;
}

const analysed = new WeakMap<Program, Map<string, Int32Array>>();

/** For each ordinal: what is live before the instruction. */
export function liveBefore(program: Program, rules: LivenessRules): Int32Array {
  const known = analysed.get(program) ?? new Map<string, Int32Array>();
  const key = `${rules.always} ${rules.atHalt} ${rules.plainReturns}`;
  const live = known.get(key) ?? analyse(program, rules);
  analysed.set(program, known.set(key, live));
  return live;
}

function analyse(program: Program, { always, atHalt, plainReturns }: LivenessRules): Int32Array {
  const { instructions } = program;
  const effects = instructions.map((instruction) => instruction && effectsOf(instruction));
  const successors = successorsOf(program);
  if (plainReturns) addReturns(program, successors);
  const atExit = (instruction: Decoded): number => {
    const { op, a } = instruction;
    if (op === Op.Ret) return plainReturns ? atHalt : Live.All;
    if ((op === Op.Jmp || op === Op.Call) && a.kind !== Kind.Constant) return Live.All;
    return op === Op.Halt ? atHalt : 0;
  };
  const live = new Int32Array(instructions.length).fill(always | Live.Esp);
  for (let changed = true; changed; ) {
    changed = false;
    for (let at = instructions.length - 1; at >= 0; at--) {
      const instruction = instructions[at];
      const effect = effects[at];
      if (!instruction || !effect) continue;
      let after = always | Live.Esp | atExit(instruction);
      for (const next of successors[at]) after |= live[next];
      const before =
        live[at] | effect.needs | (after & effect.changes ? effect.inputs : 0) | (after & ~effect.kills);
      changed ||= before !== live[at];
      live[at] = before;
    }
  }
  return live;
}
