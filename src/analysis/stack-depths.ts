// How far above `esp` the return address lies at each instruction, worked out from the code alone.
// Backtraces therefore need no frame pointers, and cost a run nothing.

import { ENDS_FLOW, Op } from '../isa/instructions';
import { Reg } from '../isa/registers';
import { type Argument, type Decoded, Kind, type Program } from '../machine/program';

interface Depths {
  /** The bytes pushed since the routine was entered. */
  readonly esp: number;
  /** The depth that `ebp` was given by `mov ebp, esp`. */
  readonly ebp: number | undefined;
}

function isRegister(operand: Argument, register: Reg): boolean {
  return operand.kind === Kind.Register && operand.base === register;
}

function after({ op, a, b }: Decoded, depths: Depths): Depths {
  const moved = (bytes: number): Depths => ({ ...depths, esp: depths.esp + bytes });
  if (op === Op.Push || op === Op.Pushf) return moved(4);
  if (op === Op.Pop || op === Op.Popf) return moved(-4);
  if (op === Op.Mov && isRegister(a, Reg.Ebp) && isRegister(b, Reg.Esp))
    return { ...depths, ebp: depths.esp };
  if (!isRegister(a, Reg.Esp)) return depths;
  if (op === Op.Sub && b.kind === Kind.Constant) return moved(b.value);
  if (op === Op.Add && b.kind === Kind.Constant) return moved(-b.value);
  if (op === Op.Lea && b.base === Reg.Esp) return moved(-b.value);
  if (op === Op.Mov && isRegister(b, Reg.Ebp)) return { ...depths, esp: depths.ebp ?? depths.esp };
  // Anything else is a context switch, and the stack that it turns to was left at the same depth.
  return depths;
}

function analyse(program: Program): Map<number, number> {
  const depths = new Map<number, number>();
  const instructions = program.instructions.filter((instruction) => instruction !== undefined);
  const entries = new Set([
    ...program.image.symbols.filter((symbol) => symbol.kind === 'proc').map((symbol) => symbol.value),
    ...instructions.filter(({ op, a }) => op === Op.Call && a.kind === Kind.Constant).map(({ a }) => a.value),
  ]);
  // Whatever no entry leads to (a handler outside any proc) is taken for an entry itself.
  for (const entry of [...entries, ...instructions.map(({ address }) => address)]) {
    const work: [number, Depths][] = [[entry, { esp: 0, ebp: undefined }]];
    for (let item = work.pop(); item; item = work.pop()) {
      const [address, before] = item;
      const instruction = program.at(address);
      if (!instruction || depths.has(address) || (address !== entry && entries.has(address))) continue;
      depths.set(address, before.esp);
      const { op, a, next } = instruction;
      if ((op === Op.Jmp || op === Op.Jcc) && a.kind === Kind.Constant) work.push([a.value, before]);
      if (!ENDS_FLOW.has(op)) work.push([next, after(instruction, before)]);
    }
  }
  return depths;
}

const analysed = new WeakMap<Program, Map<number, number>>();

/** The bytes that the routine has pushed when it is about to run the instruction at `pc`. */
export function stackDepthAt(program: Program, pc: number): number {
  const depths = analysed.get(program) ?? analyse(program);
  analysed.set(program, depths);
  return Math.max(0, depths.get(pc) ?? depths.get(program.before(pc)?.address ?? 0) ?? 0);
}
