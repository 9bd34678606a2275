// Finds the code that does arithmetic on its own addresses.
//
// Our instructions are longer than x86's, and a distance between two labels is just a number by the time it
// is in an object. So such code is given addresses in a copy of the x86 bytes, where its distances are right,
// and the program's indirect jumps look those up in a table. All other code gets true addresses.

import { Reg } from '../../isa/registers';
import { Fix, functionAt, isRelative, type Relocation } from '../object';
import type { X86Instruction, X86Operand } from './decode';
import type { Code, Resolver } from './discover';

export interface Arithmetic {
  /** The offsets whose addresses are to be those in the copy. */
  readonly labels: Map<Code, Set<number>>;
  /** The calls that only fetch their own address, each with the register that gets it, or none for the stack. */
  readonly fetches: Map<X86Instruction, number | undefined>;
  /** Whether a jump may be to the copy. */
  readonly used: boolean;
}

/** How many instructions after `mov r, label` to look for arithmetic on `r`. */
const LOOK_AHEAD = 8;

/** By register: the instructions that take an address from it without naming it. */
const IMPLIED_ADDRESS: Readonly<Record<number, RegExp>> = {
  3: /^xlatb$/,
  6: /^(lods|movs|cmps)[bwd]$/,
  7: /^(stos|scas|movs|cmps)[bwd]$/,
};

const isRegister = (operand: X86Operand | undefined, register: number): boolean =>
  operand?.kind === 'register' && operand.register === register;

const addressesWith = (operand: X86Operand, register: number): boolean =>
  operand.kind === 'memory' && (operand.base === register || operand.index === register);

/** Whether the label that the instruction names is added to, or read through, at once or soon after. */
function addsTo(code: Code, { name, operands: [first, second], next }: X86Instruction): boolean {
  if (name === 'add' || name === 'sub') return true;
  if (second?.kind === 'memory' && (second.base !== Reg.None || second.index !== Reg.None)) return true;
  if (first.kind !== 'register') return false;
  let later = code.instructions.get(next);
  for (let left = LOOK_AHEAD; later && left > 0; left--, later = code.instructions.get(later.next)) {
    const { name, operands } = later;
    if (/^(add|sub|inc|dec)$/.test(name) && operands.some((operand) => isRegister(operand, first.register)))
      return true;
    if (operands.some((operand) => addressesWith(operand, first.register))) return true;
    if (IMPLIED_ADDRESS[first.register]?.test(name)) return true;
    if (/^(call|jmp|ret)$/.test(name) || isRegister(operands[0], first.register)) break;
  }
  return false;
}

/** If the call only fetches its own address: where that is left. */
function fetchedBy(code: Code, call: X86Instruction, resolve: Resolver): { register?: number } | undefined {
  const reference = call.name === 'call' ? call.operands[0]?.reference : undefined;
  const target = reference?.use === 'branch' ? resolve(reference) : undefined;
  const first = target?.code.instructions.get(target.offset);
  if (!target || !first) return undefined;
  const [to, from] = first.operands;
  const skipped =
    target.code === code &&
    target.offset >= call.next &&
    (target.offset === call.next || !code.instructions.has(call.next));
  if (first.name === 'pop' && skipped) return {};
  const readsTop =
    from?.kind === 'memory' && from.base === Reg.Esp && from.index === Reg.None && from.displacement === 0;
  const returns = target.code.instructions.get(first.next)?.name === 'ret';
  return first.name === 'mov' && to?.kind === 'register' && readsTop && returns
    ? { register: to.register }
    : undefined;
}

/** `relocations` are those that lie in data. */
export function findArithmetic(
  codes: readonly Code[],
  relocations: readonly Relocation[],
  resolve: Resolver,
): Arithmetic {
  const labels = new Map(codes.map((code) => [code, new Set<number>()]));
  const fetches = new Map<X86Instruction, number | undefined>();
  for (const code of codes) {
    const { section } = code;
    const instructions = [...code.instructions.values()];
    const jumping = new Set(
      instructions
        .filter(({ name, operands }) => name === 'jmp' && operands[0]?.kind !== 'constant')
        .map(({ offset }) => functionAt(section, offset)),
    );
    // Position-independent code adds to its own address only to find a table, and the linker sees to that.
    const anchors = new Set(
      section.relocations
        .filter(({ type }) => type === Fix.ToTable)
        .map(({ offset, addend }) => offset - addend),
    );
    for (const instruction of instructions) {
      const fetched = anchors.has(instruction.next) ? undefined : fetchedBy(code, instruction, resolve);
      if (fetched) fetches.set(instruction, fetched.register);
      const reference = instruction.operands.find((operand) => operand.reference?.use === 'value')?.reference;
      const target = reference && resolve(reference);
      if (!target?.code.instructions.has(target.offset)) continue;
      const around = functionAt(target.code.section, target.offset);
      const own = labels.get(target.code) as Set<number>;
      if (!around) {
        if (reference?.type === Fix.Absolute && addsTo(code, instruction)) own.add(target.offset);
      } else if (around.value !== target.offset && jumping.has(around) && !own.has(target.offset)) {
        // A compiler may carry a label anywhere before adding to it, so all those of the function go together.
        for (let offset = around.value + 1; offset < around.value + around.size; offset++) own.add(offset);
      }
    }
  }
  const distances = relocations.some((relocation) => isRelative(relocation.type) && resolve(relocation));
  return {
    labels,
    fetches,
    used: distances || fetches.size > 0 || [...labels.values()].some(({ size }) => size > 0),
  };
}
