// Takes the steps of a move one by one, and watches each: what it touches goes into the footprint, what it uses is
// checked against the guesses that have been made, and what it leaves dead is wiped.

import { codeFacts, Trait as RaceTrait } from '../../analysis/checkers/races/code';
import { Probe } from '../../isa/probes';
import { Flag, maskOf, Reg } from '../../isa/registers';
import type { Choice } from '../../machine/choice';
import { BLOCK_SIZE } from '../../machine/config';
import { takesNext } from '../../machine/cpu/lines';
import { addressOf } from '../../machine/cpu/operands';
import { step } from '../../machine/cpu/step';
import { isInterrupt, Vector } from '../../machine/ending';
import { Actor, Board, Cpu, Status } from '../../machine/layout';
import type { Machine } from '../../machine/machine';
import { Access, type Observer } from '../../machine/observer';
import type { Decoded } from '../../machine/program';
import { Phase, siteOf } from '../learning/lessons';
import type { Reached } from '../reached';
import { Footprint, Use } from './footprint';
import { Handlers } from './handlers';
import { PrivateStacks } from './private';
import type { Policy } from './rules';
import { assertsUnequal } from './specials';
import { Things } from './things';
import { Trait, Traits } from './traits';
import { DeadWords } from './wiping/dead-words';
import { Wiper } from './wiping/wiper';

const NO_WORD = -1;

export class Stepper implements Observer {
  readonly footprint: Footprint;
  readonly deadWords: DeadWords;
  readonly wiper: Wiper;
  readonly traits: Traits;
  readonly things: Things;
  readonly handlers: Handlers | undefined;
  readonly privateStacks: PrivateStacks | undefined;
  /** The steps of the move so far, and where to add their choices. */
  steps = 0;
  log: Choice[] | undefined;
  /** Of the latest step: whether others can tell it, and whether an interrupt could as well have come before it. */
  shared = false;
  portable = false;
  /** Is told of each step. */
  reached: Pick<Reached, 'note'> | undefined;

  /** By site. */
  private readonly sharedSites: Uint8Array;
  private readonly peeks: Uint16Array | undefined;
  /** Of the step that is under way. */
  private cpu = 0;
  private site = 0;
  private instruction: Decoded | undefined;
  private trait = 0;
  private entered = -1;
  private stored = NO_WORD;
  private spent = NO_WORD;

  constructor(
    private readonly machine: Machine,
    private readonly policy: Policy,
  ) {
    const { known, history } = policy;
    this.reached = policy.reached;
    this.footprint = new Footprint(machine);
    this.deadWords = new DeadWords(machine, policy, this.footprint);
    this.wiper = new Wiper(machine, policy, this.footprint, this.deadWords);
    this.traits = new Traits(machine, policy);
    this.things = new Things(machine, policy, this.footprint, this.wiper);
    this.handlers = policy.blindHandlers
      ? new Handlers(machine, policy, this.footprint, this.wiper)
      : undefined;
    if (policy.waits && !machine.tso) this.privateStacks = new PrivateStacks(machine, policy, this.footprint);
    this.sharedSites = new Uint8Array(siteOf(machine.program.instructions.length, Phase.First));
    for (const site of known.sharedSites) this.sharedSites[site] = 1;
    this.peeks = history ? codeFacts(machine.program).traits : undefined;
  }

  begin(cpu: number, log: Choice[] | undefined): void {
    this.cpu = cpu;
    this.log = log;
    this.steps = 0;
    this.footprint.begin();
    this.handlers?.begin(cpu);
  }

  /** Whether the first step of the instruction is known to race. */
  isShared(ordinal: number): boolean {
    return this.sharedSites[siteOf(ordinal, Phase.First)] === 1;
  }

  isSharedWord(address: number, size: number): boolean {
    if (this.policy.racy) return true;
    const first = address >> 2;
    const last = (address + size - 1) >> 2;
    const { sharedWords } = this.policy.known;
    return sharedWords.has(first) || sharedWords.has(last) || this.isWatched(first) || this.isWatched(last);
  }

  /** Whether the CPU is where it would let an interrupt in. */
  isOpen(cpu: number): boolean {
    const { words } = this.machine;
    const record = this.machine.record(cpu);
    return (
      this.policy.devices &&
      (words[record + Cpu.Flags] & Flag.Interrupts) !== 0 &&
      words[record + Cpu.Status] === Status.Running &&
      !words[record + Cpu.Shadow]
    );
  }

  /** The step of a buffer, a timer or a device. */
  apply(event: Choice): void {
    this.instruction = undefined;
    this.trait = 0;
    this.shared = false;
    this.stored = NO_WORD;
    this.machine.apply(event);
    if (event.kind === 'drain' && this.stored !== NO_WORD) this.wiper.wipeDrained(event.cpu, this.stored);
    this.steps++;
    this.log?.push(event);
  }

  /** One step of the CPU. `chosen` is what a `choose` gives, or -1 if the step is none. */
  take(chosen = -1): void {
    const { machine, footprint, wiper, handlers, cpu } = this;
    const { words, program } = machine;
    const record = machine.record(cpu);
    const ordinal = program.ordinalAt(words[record + Cpu.Pc]);
    const open = this.isOpen(cpu);
    const interrupted = open && takesNext(machine, cpu) !== 0;
    const midway = words[record + Cpu.Status] === Status.Midway;
    const user = (words[record + Cpu.Flags] & Flag.User) !== 0;
    const instruction = interrupted || ordinal < 0 ? undefined : program.instructions[ordinal];
    const trait = instruction ? this.traits.at(ordinal) : 0;
    const first = footprint.accesses.length;
    const esp = words[record + Reg.Esp];
    const low = words[record + Cpu.StackLow];
    this.site = siteOf(ordinal, interrupted ? Phase.Interrupt : midway ? Phase.Second : Phase.First);
    this.instruction = instruction;
    this.trait = trait;
    this.shared = this.sharedSites[this.site] === 1 || (trait & Trait.Shown) !== 0;
    this.portable = handlers !== undefined && !user && (trait & Trait.Portable) !== 0;
    this.entered = -1;
    this.stored = NO_WORD;
    this.spent = NO_WORD;
    if (open) footprint.dependOn(machine.layout.board + Board.Pending);
    if (handlers) handlers.esp = esp;
    if (interrupted) wiper.wipeRegisters(cpu);
    const unknown = instruction ? wiper.checkRegisters(cpu, ordinal, instruction, trait) : 0;
    if (instruction && trait & Trait.Runtime && this.things.beforeRuntime(cpu, instruction, this.site))
      this.shared = true;

    if (instruction && trait & Trait.Idle && !user) {
      words[record + Cpu.Pc] = instruction.next;
      words[record + Cpu.Shadow] = 0;
    } else step(machine, machine.ledger, cpu, chosen);
    machine.clock.advance(1);
    this.steps++;
    this.log?.push(chosen < 0 ? { kind: 'run', cpu, steps: 1 } : { kind: 'choose', cpu, value: chosen });

    if (instruction && !footprint.spoiled) this.reached?.note(ordinal, instruction, words[record + Cpu.Pc]);
    if (machine.ending) this.things.end(this.site);
    else {
      if (unknown !== 0) wiper.markRegisters(record, unknown);
      if (instruction) this.finish(ordinal, instruction);
      if (this.entered >= 0) this.finishEntry(user);
      if (words[record + Reg.Esp] !== esp) wiper.wipeStack(cpu, esp, low);
      if (this.spent !== NO_WORD && !this.shared) this.deadWords.afterUse(this.spent, this.site);
    }
    const status = words[record + Cpu.Status];
    if (status === Status.Halted) this.things.halt(cpu, this.site);
    this.portable &&= open && !this.shared && this.entered < 0 && status !== Status.Halted;
    const waits = this.policy.devices && instruction?.effects.flow === 'wait';
    const polls = (open && !interrupted && !this.portable) || waits;
    if (polls && this.things.poll(cpu, this.site)) this.shared = true;
    if (this.shared) footprint.share(first);
  }

  access(cpu: number, kind: Access, address: number, size: number, value: number): void {
    const { machine, footprint, wiper, trait } = this;
    const writes = kind === Access.Write || kind === Access.AtomicWrite || kind === Access.Drain;
    if (cpu !== this.cpu || (trait & Trait.Discards && !writes && !machine.heap.contains(address))) return;
    const word = address >> 2;
    const whole = size === 4 && (address & 3) === 0;
    const buffered = machine.tso && kind === Access.Write;
    this.handlers?.access(address, size, writes, this.instruction, trait);
    if (machine.heap.contains(address)) {
      // A store that only enters a buffer conflicts with nothing yet, but for the freeing of its block.
      if (buffered) this.things.lookAtBlock(address, this.site);
      else this.things.useBlock(address, this.site);
    }
    if (whole && writes && kind !== Access.Drain && wiper.isMark(value) && this.policy.observed.looksAt(word))
      wiper.use(value);
    if (buffered || kind === Access.Drain) this.shared ||= this.isSharedWord(address, size);
    if (writes && !buffered) this.stored = whole ? word : NO_WORD;

    const use = this.useOf(kind, whole && value === machine.words[word]);
    const onStack = kind !== Access.Drain && this.isOnStack(address, size);
    if (!onStack) this.portable = false;
    // A search in the middle of a live run has no time to learn which steps race, and a racy program no need.
    this.shared ||= !onStack && (!this.policy.fromReset || this.policy.racy === true);
    for (let each = word; each <= (address + size - 1) >> 2; each++) {
      this.privateStacks?.note(cpu, each);
      const shift = 8 * (address - 4 * each);
      const bytes = shift < 0 ? maskOf(size) >>> -shift : maskOf(size) << shift;
      if (kind !== Access.Drain && !(trait & Trait.Discards))
        wiper.checkWord(cpu, each, bytes, writes, whole && (trait & Trait.Copies) !== 0);
      if (!writes || !whole) footprint.dependOn(each);
      if (writes && !buffered) {
        this.shared ||= this.isWatched(each);
        if (footprint.journal && !(whole && value === machine.words[each]))
          footprint.journal.push(each, machine.words[each]);
        footprint.willWrite(each, whole ? value : value ^ machine.words[each]);
      }
      if (onStack && !buffered) footprint.addOnce(each, use, this.site);
      else if (whole && kind === Access.Inspect && this.avoids(value)) {
        footprint.add(each, Use.Avoids, this.site, addressOf(machine, cpu, (this.instruction as Decoded).b));
      } else footprint.add(each, whole ? use | Use.Whole : use, this.site, value);
    }
    if (whole && !onStack && !footprint.journal) this.spent = word;
  }

  device(cpu: number, write: boolean, address: number, value: number): void {
    this.portable = false;
    if (write) this.wiper.use(value);
    if (this.things.device(cpu, write, address | 0, value, this.site)) this.shared = true;
  }

  dma(_disk: number, toMemory: boolean, address: number): void {
    this.handlers?.access(address, BLOCK_SIZE, toMemory, undefined, 0);
    for (let word = address >> 2; word <= (address + BLOCK_SIZE - 1) >> 2; word++) {
      this.privateStacks?.note(undefined, word);
      this.footprint.add(word, toMemory ? Use.Write : Use.Read, this.site);
      if (!toMemory) this.wiper.checkWord(this.cpu, word, -1, false, false);
    }
  }

  probe(_cpu: number, kind: Probe, x: number, y: number): void {
    if (kind !== Probe.Progress && !(this.trait & Trait.Idle)) this.things.probe(kind, x, y, this.site);
  }

  block(_cpu: number, _allocated: boolean, start: number, size: number): void {
    this.things.block(start, size, this.site);
  }

  bookkeeping(index: number, value?: number): void {
    if (value === undefined) this.footprint.dependOn(index);
    else this.footprint.willWrite(index, value);
  }

  enter(cpu: number, vector: number): void {
    this.entered = vector;
    if (this.things.enter(cpu, vector, this.site)) this.shared = true;
  }

  /** A write that leaves a dword as it was is only a read, which makes a failed `xchg` one. */
  private useOf(kind: Access, same: boolean): number {
    const { history } = this.policy;
    if (kind === Access.Drain) return Use.Write | Use.Drain;
    if (kind === Access.Write) return this.machine.tso && !history ? Use.Buffered : Use.Write;
    if (kind === Access.AtomicWrite) return same && !history ? Use.Read : Use.Write;
    // To the race checker, these reads make the dword one that synchronises.
    const ordinal = Math.floor(this.site / Phase.Count) - 1;
    return this.peeks && (kind === Access.AtomicRead || this.peeks[ordinal] & RaceTrait.Peek)
      ? Use.Write
      : Use.Read;
  }

  /** Whether the step only asserts that a dword with this value is not some other. */
  private avoids(value: number): boolean {
    const instruction = this.instruction as Decoded;
    return assertsUnequal(instruction) && addressOf(this.machine, this.cpu, instruction.b) !== value;
  }

  /** Whether a condition may look at the dword while a CPU still runs. */
  private isWatched(word: number): boolean {
    const { throughout, cutShort } = this.policy.observed;
    return (throughout || cutShort) && this.policy.observed.looksAt(word);
  }

  /** Whether the bytes lie in the part of the CPU's stack that is in use. */
  private isOnStack(address: number, size: number): boolean {
    const { words } = this.machine;
    const record = this.machine.record(this.cpu);
    const high = words[record + Cpu.StackHigh];
    if (address < words[record + Cpu.StackLow] || address + size > high) return false;
    if (!this.machine.stacks.rangeAt(high).stack) return false;
    const { handlers, instruction } = this;
    if (!handlers) return true;
    const { exposed } = this.policy.known;
    if (exposed.size > 0 && (exposed.has(address >> 2) || exposed.has((address + size - 1) >> 2)))
      this.portable = false;
    // An interrupt would overwrite what lies below `esp`, and where depends on when it comes.
    const traps = !instruction || instruction.effects.flow === 'trap' || instruction.effects.flow === 'wait';
    if (!traps && address < words[record + Reg.Esp] - Math.max(0, instruction.effects.stack))
      handlers.refute();
    return true;
  }

  private finish(ordinal: number, instruction: Decoded): void {
    const { machine, wiper, cpu } = this;
    const { flow, growth, writes } = instruction.effects;
    if (this.entered < 0) this.handlers?.after(cpu, instruction, this.stored);
    if (growth === undefined && writes & (1 << Reg.Esp)) wiper.use(machine.register(cpu, Reg.Esp));
    if (flow === 'return' && this.entered < 0 && this.policy.plainReturns) wiper.checkArrival(cpu, ordinal);
    if (flow === 'call' || flow === 'return') wiper.wipeRegisters(cpu, false);
    if (flow === 'resume') this.forgetHandlers();
  }

  private finishEntry(fromUser: boolean): void {
    const { policy, entered } = this;
    const interrupt = isInterrupt(entered) && this.instruction?.effects.flow !== 'trap';
    if (entered < Vector.Timer && policy.deadFlags) this.wiper.break('dead-flags');
    if (interrupt && !fromUser) this.handlers?.enter(this.cpu);
    this.shared ||= policy.observed.running !== 0 || policy.observed.pc;
    this.forgetHandlers();
  }

  /** The ledger counts them for each process, and here it is not told of processes. */
  private forgetHandlers(): void {
    const { machine } = this;
    if (this.policy.onlyLocks) machine.memory.set(machine.register(this.cpu, Cpu.Actor) + Actor.Handlers, 0);
  }
}
