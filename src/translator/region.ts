// Compiles a region, a set of blocks, to one function:
//
//   load registers and flags into locals
//   loop: go to the entry that `Local.Entry` names
//     the blocks, in address order, each paying for all its steps first
//   write the locals back
//
// A jump forward, or to the top of an innermost loop, is a plain branch. Any other goes round the outer loop.

import { CODE_START } from '../isa/image';
import { Flag, Reg } from '../isa/registers';
import { Cpu } from '../machine/layout';
import { type Decoded, Kind, type Program } from '../machine/program';
import { type Block, fallsThrough, isJump, targetOf } from './blocks';
import { Emitter } from './emitter';
import * as flags from './flags';
import { emitInstruction, emitRepeated, flagsMatterBefore, flagsWord } from './instructions';
import { EntryTable, Exit, IMPORTS, Local, type Target } from './locals';
import { groupLoops } from './loops';
import * as w from './wasm';

export interface Region {
  /** Above 0, and unique among the regions that a machine uses together. */
  readonly id: number;
  readonly blocks: readonly Block[];
  /** The addresses at which it can be entered, by their numbers. */
  readonly entries: readonly number[];
  readonly module: WebAssembly.Module;
}

/** The host has few registers too. */
const MOST_REGISTERS_IN_LOCALS = 8;

function busiestRegisters(blocks: readonly Block[], heat: Float64Array): Set<number> {
  const uses = new Float64Array(Reg.None);
  for (const { index, instructions } of blocks) {
    for (const { effects } of instructions) {
      const used = effects.reads | effects.addresses | effects.writes;
      for (let register = 0; register < Reg.None; register++)
        if (used & (1 << register)) uses[register] += heat[index];
    }
  }
  const used = Array.from({ length: Reg.None }, (_, register) => register).filter((each) => uses[each] > 0);
  return new Set(used.sort((a, b) => uses[b] - uses[a]).slice(0, MOST_REGISTERS_IN_LOCALS));
}

class RegionWriter {
  private readonly dispatch: w.Label = {};
  private readonly blockAt: ReadonlyMap<number, Block>;
  private readonly entryOf: ReadonlyMap<Block, number>;
  /** The group being written. It is also the label of its loop. */
  private group: readonly Block[] = [];

  constructor(
    private readonly e: Emitter,
    private readonly id: number,
    private readonly groups: readonly (readonly Block[])[],
  ) {
    this.blockAt = new Map(groups.flat().map((block) => [block.address, block]));
    this.entryOf = new Map(groups.map(([first], entry) => [first, entry]));
  }

  write(): void {
    const { e, groups } = this;
    const firsts = groups.map(([first]) => first);
    this.enter();
    e.emit(w.block(e.exit), w.loop(this.dispatch), firsts.toReversed().map(w.block));
    e.emit(w.branchTable(w.get(Local.Entry), firsts, e.exit));
    groups.forEach((group, entry) => {
      this.group = group;
      const loops = group.some(({ last }) => targetOf(last) === group[0].address);
      e.emit(w.END, loops ? w.loop(group) : [], group.slice(1).toReversed().map(w.block));
      group.forEach((block, i) => {
        if (i > 0) e.emit(w.END);
        this.writeBlock(block, group[i + 1] ?? firsts[entry + 1]);
      });
      if (loops) e.emit(w.END);
    });
    e.emit(w.END, w.END);
    this.leave();
  }

  private enter(): void {
    const { e } = this;
    const word = e.keep(e.field(Cpu.Flags));
    const forbidden = w.or(e.isWild(e.field(Reg.Esp)), w.and(word, e.user ? 0 : Flag.User));
    e.emit(w.when(forbidden), w.give(w.get(Local.Budget)), w.END, flags.unpack(word, e.parity));
    e.journal?.enter();
    for (const register of e.inLocals) e.emit(w.set(Local.Registers + register, e.field(register)));
  }

  private leave(): void {
    const { e } = this;
    for (const register of e.written) e.setField(register, e.register(register));
    e.journal?.leave();
    e.setField(Cpu.Flags, flagsWord(e));
    e.setField(Cpu.Pc, w.and(w.get(Local.Exit), Exit.AddressMask));
    e.emit(w.add(w.get(Local.Budget), w.shr(w.get(Local.Exit), Exit.RefundShift)));
  }

  /** `following` is the block that is written next. */
  private writeBlock(block: Block, following: Block | undefined): void {
    const { e } = this;
    const { instructions, last } = block;
    const flagsMatter = instructions.map(() => true);
    for (let i = instructions.length - 1; i > 0; i--)
      flagsMatter[i - 1] = flagsMatterBefore(instructions[i], flagsMatter[i]);

    let unspent = block.steps;
    e.known = 'nothing';
    e.emit(w.set(Local.Budget, w.sub(w.get(Local.Budget), unspent)));
    instructions.forEach((instruction, i) => {
      e.flagsMatter = flagsMatter[i];
      e.instruction(instruction, unspent, () => {
        if (i === 0) e.bailIf(w.less(w.get(Local.Budget), 0));
        if (isJump(instruction)) this.writeJump(instruction);
        else emitInstruction(e, instruction);
        if (instruction.effects.fence) e.journal?.fence();
      });
      unspent -= instruction.effects.steps;
    });
    if (fallsThrough(last) && following?.address !== last.next) this.goTo(last.next, last);
  }

  private writeJump(instruction: Decoded): void {
    const { e } = this;
    const { a, next, variant } = instruction;
    const { flow, target } = instruction.effects;
    if (instruction.effects.repeats) {
      this.goTo(instruction.address, instruction, emitRepeated(e, instruction));
      return;
    }
    if (target !== undefined) {
      if (flow === 'call') e.push(w.int(next));
      this.goTo(target, instruction, flow === 'branch' ? flags.holds(variant, e.known) : undefined);
      return;
    }
    const address = flow === 'return' ? e.peek() : e.keep(e.read(a));
    e.bailIf(w.notBelow(w.ror(w.sub(address, CODE_START), 2), e.program.ordinals.length));
    if (flow === 'call') e.push(w.int(next));
    else if (flow === 'return' && a.kind === Kind.None) e.drop();
    else if (flow === 'return') {
      const esp = e.keep(w.add(e.register(Reg.Esp), 4 + a.value));
      e.bailIf(e.isWild(esp));
      e.setRegister(Reg.Esp, esp);
    }
    // Any other region's entry, or none, is past the end of the branch table.
    const entry = w.sub(w.load(address, e.target.entries - CODE_START), this.id << EntryTable.Shift);
    e.emit(w.set(Local.Exit, address), w.set(Local.Entry, entry), w.branch(this.dispatch));
  }

  private goTo(address: number, from: Decoded, condition?: w.Code): void {
    const { e } = this;
    const block = this.blockAt.get(address);
    const entry = block && this.entryOf.get(block);
    const go = (label: w.Label): w.Code => (condition ? w.branchIf(condition, label) : w.branch(label));
    if (block && address > from.address) e.emit(go(block));
    else if (block === this.group[0]) e.emit(go(this.group));
    else if (entry !== undefined) e.emit(w.set(Local.Entry, w.int(entry)), go(this.dispatch));
    else e.emit(w.set(Local.Exit, w.int(address)), go(e.exit));
  }
}

/** The blocks are in address order, and all of the user or all of the kernel. `heat` is by a block's index. */
export function compileRegion(
  program: Program,
  target: Target,
  id: number,
  blocks: readonly Block[],
  heat: Float64Array,
): Region {
  const e = new Emitter(program, target, blocks[0].user, busiestRegisters(blocks, heat));
  const groups = groupLoops(blocks);
  new RegionWriter(e, id, groups).write();
  const locals = Array.from({ length: e.localCount - Local.Parameters }, (_, i) =>
    Local.Parameters + i === Local.Result ? w.Type.I64 : w.Type.I32,
  );
  const bytes = w.moduleOf({
    imports: IMPORTS,
    sharedMemory: target.sharedMemory,
    parameters: Local.Parameters,
    locals,
    body: e.code,
  });
  return {
    id,
    blocks,
    entries: groups.map(([first]) => first.address),
    module: new WebAssembly.Module(bytes),
  };
}
