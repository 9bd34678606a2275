// What a routine has done to the stack and the registers at each instruction, worked out from the code alone.
// Backtraces therefore need no frame pointers, and cost a run nothing.

import { Op } from '../isa/instructions';
import { Reg } from '../isa/registers';
import { type Argument, type Decoded, Kind, type Program } from '../machine/program';

export interface Depths {
  /** The bytes pushed since the routine was entered. */
  readonly esp: number;
  /** The depth that `ebp` was given by `mov ebp, esp`, while it still has it. */
  readonly ebp: number | undefined;
  /** A bit for each register that no longer holds the caller's value. */
  readonly changed: number;
  /** The depth at which the caller's value of a register was pushed. */
  readonly saved: ReadonlyMap<number, number>;
}

/** Those that a call may change. */
export const SCRATCH_REGISTERS = (1 << Reg.Eax) | (1 << Reg.Ecx) | (1 << Reg.Edx);

const AT_ENTRY: Depths = { esp: 0, ebp: undefined, changed: 0, saved: new Map() };
const EVERY_REGISTER = [0, 1, 2, 3, 4, 5, 6, 7];

function isRegister(operand: Argument, register: Reg): boolean {
  return operand.kind === Kind.Register && operand.base === register;
}

/** The registers that an instruction pushes or pops, the one nearest to the return address first. */
function stacked({ op, a }: Decoded): readonly number[] {
  if (op === Op.Pushad || op === Op.Popad) return EVERY_REGISTER;
  if (op === Op.Enter || op === Op.Leave) return [Reg.Ebp];
  return (op === Op.Push || op === Op.Pop) && a.kind === Kind.Register && a.size === 4 ? [a.base] : [];
}

function after(instruction: Decoded, before: Depths): Depths {
  const { op, a, b, effects } = instruction;
  if (effects.flow === 'call') return { ...before, changed: before.changed | SCRATCH_REGISTERS };
  if (effects.flow === 'trap' || effects.flow === 'wait') return before;
  const fromEbp = op === Op.Leave || (effects.copies && isRegister(a, Reg.Esp) && isRegister(b, Reg.Ebp));
  const start = (fromEbp ? before.ebp : undefined) ?? before.esp;
  // Any other change to esp is a context switch, and the stack that it turns to was left at the same depth.
  const esp = start + (op === Op.Leave ? -4 : (effects.growth ?? 0));
  let changed = before.changed | effects.writes;
  let { saved } = before;
  stacked(instruction).forEach((register, i) => {
    const depth = Math.min(start, esp) + 4 * (i + 1);
    if (esp < start && saved.get(register) === depth) changed &= ~(1 << register);
    if (esp > start && !(before.changed & (1 << register)) && !saved.has(register))
      saved = new Map(saved).set(register, depth);
  });
  if (esp < before.esp) saved = new Map([...saved].filter(([, depth]) => depth <= esp));
  const framed = op === Op.Enter || (effects.copies && isRegister(a, Reg.Ebp) && isRegister(b, Reg.Esp));
  const ebp = framed
    ? start + (op === Op.Enter ? 4 : 0)
    : effects.writes & (1 << Reg.Ebp)
      ? undefined
      : before.ebp;
  return { esp, ebp, changed, saved };
}

function analyse(program: Program): Map<number, Depths> {
  const depths = new Map<number, Depths>();
  const instructions = program.instructions.filter((instruction) => instruction !== undefined);
  const entries = new Set([
    ...program.image.symbols.filter((symbol) => symbol.kind === 'proc').map((symbol) => symbol.value),
    ...instructions.flatMap(({ effects }) => (effects.flow === 'call' && effects.target) || []),
  ]);
  // Whatever no entry leads to (a handler outside any proc) is taken for an entry itself.
  for (const entry of [...entries, ...instructions.map(({ address }) => address)]) {
    const work: [number, Depths][] = [[entry, AT_ENTRY]];
    for (let item = work.pop(); item; item = work.pop()) {
      const [address, before] = item;
      const instruction = program.at(address);
      if (!instruction || depths.has(address) || (address !== entry && entries.has(address))) continue;
      depths.set(address, before);
      const { flow, target, goesOn } = instruction.effects;
      if (target !== undefined && flow !== 'call') work.push([target, before]);
      if (goesOn) work.push([instruction.next, after(instruction, before)]);
    }
  }
  return depths;
}

const analysed = new WeakMap<Program, Map<number, Depths>>();

/** When the routine is about to run the instruction at `pc`. */
export function depthsAt(program: Program, pc: number): Depths {
  const depths = analysed.get(program) ?? analyse(program);
  analysed.set(program, depths);
  return depths.get(pc) ?? depths.get(program.before(pc)?.address ?? 0) ?? AT_ENTRY;
}
