// To NASM, `push mutex` and `mov ebx, mutex` give an address. Here they load the word at that address. When a fault
// comes of using such a word as an address, this follows it back through registers, the stack and memory.

import { REGISTERS, Reg } from '../../isa/registers';
import { symbolTable } from '../../language/symbols';
import { Status } from '../../machine/layout';
import type { Machine } from '../../machine/machine';
import { Access, type Observer } from '../../machine/observer';
import type { Decoded } from '../../machine/program';
import { placeName, sourceLines, statementAt } from '../names';
import { type Past, Replay } from './replay';

const STEPS_FOLLOWED = 300_000;
/** An address this near to the word is taken to be a field of what the word was thought to point at. */
const REACH = 1024;

/** A load of a name that was written without brackets. */
interface Origin {
  readonly pc: number;
  readonly address: number;
  readonly value: number;
}

function isBareLoad({ image }: Machine, { address: pc, args, effects }: Decoded): boolean {
  const operand = args[effects.memory[0]];
  if (operand?.base !== Reg.None || operand.index !== Reg.None) return false;
  const symbols = symbolTable(image);
  const [at, data] = [symbols.lineAt(pc), symbols.dataAt(operand.value)];
  if (!at || !data || image.sources[at.file].language) return false;
  // The brackets may stand in a macro, or in the line that called it.
  const own = sourceLines(image, at.file)[at.line - 1].replace(/;.*/, '');
  return (
    !own.includes('[') &&
    !statementAt(image, pc)
      .replace(/\[\s+/g, '[')
      .includes(`[${symbols.shortName(data)}`)
  );
}

/** Whatever a step writes is taken to come from whatever it read. */
class Origins implements Observer {
  private readonly registers: (Origin | undefined)[][];
  private readonly memory = new Map<number, Origin | undefined>();
  /** By CPU: where the values of its present instruction come from. */
  private readonly carried: (Origin | undefined)[] = [];
  private readonly bare = new Map<Decoded, boolean>();
  private open: { readonly cpu: number; readonly instruction: Decoded } | undefined;

  constructor(private readonly machine: Machine) {
    this.registers = Array.from({ length: machine.cpus }, () => []);
  }

  /** Of the registers in a set. */
  of(cpu: number, registers: number): Origin[] {
    return this.registers[cpu].filter((origin, n): origin is Origin => !!origin && !!(registers & (1 << n)));
  }

  step(cpu: number): void {
    const { machine, carried, open } = this;
    if (open && machine.status(open.cpu) !== Status.Midway) {
      const { writes } = open.instruction.effects;
      for (let n = 0; n < REGISTERS.length; n++)
        if (writes & (1 << n) && n !== Reg.Esp) this.registers[open.cpu][n] = carried[open.cpu];
    }
    const midway = machine.status(cpu) === Status.Midway;
    const instruction = midway || machine.atInstruction(cpu) ? machine.instruction(cpu) : undefined;
    this.open = instruction && { cpu, instruction };
    if (!midway) [carried[cpu]] = this.of(cpu, instruction?.effects.reads ?? 0);
  }

  access(cpu: number, kind: Access, address: number, _size: number, value: number): void {
    const { carried, memory, bare } = this;
    const instruction = this.open?.instruction;
    if (kind === Access.Write || kind === Access.AtomicWrite) {
      // `inc total` is no load of an address.
      memory.set(address, carried[cpu]?.address === address ? undefined : carried[cpu]);
    } else if (instruction && (kind === Access.Read || kind === Access.AtomicRead)) {
      if (!bare.has(instruction)) bare.set(instruction, isBareLoad(this.machine, instruction));
      const loaded = bare.get(instruction) ? { pc: instruction.address, address, value } : undefined;
      carried[cpu] = memory.get(address) ?? loaded ?? carried[cpu];
    }
  }
}

/** For a machine that has ended in a fault. */
export function explainAddress(machine: Machine, past: Past): string[] {
  const { ending, image } = machine;
  const effects = ending?.kind === 'fault' ? machine.instruction(ending.cpu)?.effects : undefined;
  if (ending?.kind !== 'fault' || !effects) return [];
  const used = (effects.addresses | (effects.elsewhere ? effects.reads : 0)) & ~(1 << Reg.Esp);
  if (used === 0) return [];

  const replay = new Replay(past);
  const origins = new Origins(replay.until(machine.steps - STEPS_FOLLOWED));
  replay.machine.observe(origins);
  replay.until(machine.steps);
  const origin = origins
    .of(ending.cpu, used)
    .find(({ value }) => Math.abs((ending.fault.address | 0) - value) < REACH);
  if (!origin) return [];
  const name = symbolTable(image).describe(origin.address);
  return [
    `the address comes from '${statementAt(image, origin.pc)}' at ${placeName(image, origin.pc)}, which loaded the ${origin.value} that is stored in '${name}'`,
    `unlike in NASM, a bare name means its contents: for its address, write 'offset ${name}'`,
  ];
}
