// Processes that spin while a kernel moves them from CPU to CPU have too many states to search: every order of
// the run queue, with each process at any point of its loop. They are stuck all the same if nothing that they
// look at ever changes, and they compute nothing new. That is tested here on a long and finely interleaved run, in
// which the only changes allowed are the kernel's own, made and seen with interrupts masked.

import { Op } from '../../isa/instructions';
import { Probe } from '../../isa/probes';
import { Flag } from '../../isa/registers';
import { Frame } from '../../machine/cpu/traps';
import { ActorState, Cpu } from '../../machine/layout';
import type { Machine } from '../../machine/machine';
import { Access, type Observer } from '../../machine/observer';
import { Kind } from '../../machine/program';
import { Random } from '../../schedule/random';
import { Agent, cpusOf, DEVICES, drainsOf, eventOf, isEnabled, isTimer, timersOf } from '../agents';
import { PairTable } from '../store/tables';
import { experiment, STALL_RULES } from './experiment';
import type { TimeWatch } from './time';

/** The trial is longer than the survey, so a loop that went right round in the one does so again in the other. */
const SURVEY_STEPS = 1 << 20;
const TRIAL_STEPS = 2 * SURVEY_STEPS;
/** Slices are from 1 to 2 to this power steps long. */
const SLICE_BITS = 10;
/** Processes that compute or look at more values than this are taken to be at work. */
const MOST_VALUES = 1 << 15;

const ARITHMETIC = new Set([
  ...[Op.Inc, Op.Dec, Op.Add, Op.Sub, Op.Adc, Op.Sbb, Op.Xadd, Op.Imul, Op.Mul, Op.Lea],
  ...[Op.Shl, Op.Shr, Op.Sar, Op.Rol, Op.Ror, Op.Xor],
]);

/** Each value that each instruction has computed with. A count, wherever it is kept, keeps adding to these. */
class Computed implements Observer {
  readonly values = new PairTable();

  constructor(private readonly machine: Machine) {}

  step(cpu: number): void {
    const instruction = this.machine.instruction(cpu);
    if (!instruction || !ARITHMETIC.has(instruction.op) || !this.machine.atInstruction(cpu)) return;
    const { op, a, b } = instruction;
    const source = op === Op.Lea ? b : a;
    if (a.kind === Kind.Register) this.note(cpu, this.machine.register(cpu, source.base));
  }

  access(cpu: number, kind: Access, _address: number, _size: number, value: number): void {
    const instruction = this.machine.instruction(cpu);
    const reads = kind === Access.Read || kind === Access.AtomicRead;
    if (reads && instruction && ARITHMETIC.has(instruction.op)) this.note(cpu, value);
  }

  private note(cpu: number, value: number): void {
    this.values.intern(this.machine.pc(cpu), value);
  }
}

/** Returns false if it came to a `choose`, or `givesUp` said so. */
function play(machine: Machine, random: Random, steps: number, givesUp: () => boolean): boolean {
  const cpus = cpusOf(machine);
  const agents = [...cpus, ...drainsOf(machine, cpus), ...timersOf(cpus), ...DEVICES];
  for (const end = machine.steps + steps; machine.steps < end; ) {
    const enabled = agents.filter((agent) => isEnabled(machine, agent));
    if (enabled.length === 0) break;
    const agent = enabled[random.below(enabled.length)];
    if (agent < Agent.Drain) {
      if (machine.alternatives(agent) > 0) return false;
      machine.run(agent, Math.floor(2 ** (SLICE_BITS * random.next())));
    } else if (!isTimer(agent) || random.below(8) === 0)
      machine.apply(eventOf(machine, agent, STALL_RULES.input));
    if (givesUp()) return false;
  }
  return true;
}

export function onlyKernelMoves(machine: Machine, time: TimeWatch): boolean {
  if (machine.ledger.records().length === machine.cpus) return false;
  return experiment(machine, (goesOn) => {
    const changed = new Set<number>();
    const exposed = new Set<number>();
    let moves = false;
    const access = (cpu: number, kind: Access, address: number, size: number, value: number): void => {
      const word = (field: Cpu): number => machine.register(cpu, field);
      const own =
        (address >= word(Cpu.StackLow) && address < word(Cpu.StackHigh)) ||
        (address >= word(Cpu.KernelEsp) - Frame.Size && address < word(Cpu.KernelEsp));
      const writes = kind === Access.Write || kind === Access.AtomicWrite || kind === Access.Drain;
      if (writes && machine.memory.read(address, size) !== value) changed.add(address >> 2);
      if (kind !== Access.Drain && !own && word(Cpu.Flags) & Flag.Interrupts) exposed.add(address >> 2);
      moves ||= changed.has(address >> 2) && exposed.has(address >> 2);
    };
    const computed = new Computed(machine);
    const waiting = new Set<number>();
    const probe = (_cpu: number, kind: Probe, pid: number): void => {
      if (kind === Probe.Switch) waiting.delete(pid);
    };
    machine.setObservers([{ access, probe }, computed, time]);

    const random = new Random(1);
    const seen = (): number => computed.values.size + exposed.size;
    const leadsOn = (): boolean => moves || time.matters || goesOn();
    // The survey shows what goes round and round. The trial must add nothing, and give every process a turn.
    if (!play(machine, random, SURVEY_STEPS, () => leadsOn() || seen() > MOST_VALUES)) return false;
    const known = seen();
    for (const { id, state } of machine.ledger.actors())
      if (id >= 0 && state === ActorState.Ready) waiting.add(id);
    return play(machine, random, TRIAL_STEPS, () => leadsOn() || seen() > known) && waiting.size === 0;
  });
}
